"""Start to move because others do."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People
from mesa_evac.declared import Parameter, State


class StartingToMove(Behaviour):
    """The three stages of Lovreglio, Ronchi and Nilsson (2016): normal, investigating and leaving.

    Left alone, a person sets off after their ``start_delay``. The larger the share of those heard or seen who
    are leaving, the sooner they look up, investigate and go. Both coefficients are ours.
    """

    stage = State("normal", "normal, investigating or leaving.")
    cue_rate = Parameter(0.5, "Rate of looking up when all around are leaving.", low=0, high=100, unit="1/s")
    investigation_time = Parameter(5.0, "From looking up to setting off.", low=0, high=1000, unit="s")

    def apply(self, people: People) -> None:
        i, j = people.neighbors
        leaving = np.bincount(i, people.everyone.under_way[j], len(people))
        share = leaving / np.maximum(np.bincount(i, minlength=len(people)), 1)
        cued = people.rng.random(len(people)) < -np.expm1(
            -self.cue_rate * share * people.parameters.step_length
        )
        to_wait = -people.time_under_way
        people.start_delay -= np.where(cued, np.maximum(to_wait - self.investigation_time, 0), 0)
        looking = cued | (to_wait <= self.investigation_time)
        people.stage = np.select([to_wait <= 0, looking], ["leaving", "investigating"], "normal")
