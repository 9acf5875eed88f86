"""Go where the others go."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour, normalised
from mesa_evac.crowd.people import People


class Herding(Behaviour):
    """p_h: the mean direction of those in sight, for whoever hears no answer (Eq. 10 of Xue et al.)."""

    def default_weight(self, people: People) -> float:
        return people.parameters.herding_weight

    def apply(self, people: People) -> np.ndarray | None:
        if not people.parameters.herding:
            return None
        unanswered = ~people.knows_exit & (people.state("heard_exit", -1) < 0)
        if not unanswered.any():
            return None
        return normalised(people.mean_seen(people.everyone.velocity, where=unanswered))
