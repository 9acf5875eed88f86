"""Head for the nearest exit that one knows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.behaviours.quickest_exit import QuickestExit

if TYPE_CHECKING:
    from mesa_evac.continuous.people import People


class ExitSeeking(Behaviour):
    """Those who know exits take the shortest way to the nearest: Eq. 8 of Xue et al., as a unit vector."""

    def apply(self, people: People) -> np.ndarray:
        if people.parameters.exit_choice == "quickest":
            return QuickestExit().apply(people)
        return people.heading_to_exit()
