"""Head for the nearest exit that one knows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour

if TYPE_CHECKING:
    from mesa_evac.continuous.people import People


class ExitSeeking(Behaviour):
    """Those who know exits take the shortest way to the nearest: Eq. 8 of Xue et al., as a unit vector."""

    def apply(self, people: People) -> np.ndarray:
        return people.heading_to_exit()
