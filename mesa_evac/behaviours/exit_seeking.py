"""Head for the nearest exit that one knows."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.behaviours.quickest_exit import QuickestExit
from mesa_evac.crowd.people import People


class ExitSeeking(Behaviour):
    """Those who know exits take the shortest way to the nearest: Eq. 8 of Xue et al., as a unit vector."""

    def apply(self, people: People) -> np.ndarray:
        if people.parameters.exit_choice == "quickest":
            return QuickestExit().apply(people)
        return people.heading_to_exit()
