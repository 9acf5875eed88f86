"""Fear that spreads."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People
from mesa_evac.declared import Parameter, State


class FearContagion(Behaviour):
    """dq_i/dt = sum of w (q_j - q_i) over those near, as in the ASCRIBE model. The frightened hurry.

    Fear is shared and not made, so its mean stays the same. All three coefficients are ours.
    """

    fear = State(0.0, "From calm to terrified.", low=0, high=1)
    contagion = Parameter(0.2, "Rate at which two neighbours' fears meet.", low=0, high=100, unit="1/s")
    contagion_radius = Parameter(
        2.0, "How near they must be, with no wall between.", low=0, high=100, unit="m"
    )
    haste = Parameter(0.5, "Share by which full fear raises the speed.", low=0, high=5)

    def apply(self, people: People) -> None:
        i, j = people.neighbors
        j = people.among(j)
        near = (j >= 0) & (np.hypot(*(people.position[i] - people.position[j]).T) < self.contagion_radius)
        i, j = i[near], j[near]
        contacts = np.bincount(i, minlength=len(people))
        # However many are near, nobody takes on more than the whole difference in one step.
        weight = np.minimum(
            self.contagion * people.parameters.step_length, 1 / (1 + np.maximum(contacts[i], contacts[j]))
        )
        caught = np.bincount(i, weight * (people.fear[j] - people.fear[i]), len(people))
        people.fear = np.clip(people.fear + caught, 0, 1)
        people.scale_speed(1 + self.haste * people.fear)
