"""Remember what one was told."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour, normalised
from mesa_evac.crowd.people import People


class Memory(Behaviour):
    """Head for the remembered spot: p_m = N_c - P in metres (section 2.5 of Xue et al.).

    The first answer is always kept, and a later one replaces it with probability alpha. Someone who comes
    within ``forget_distance`` of the spot and still knows no exit drops it.
    """

    def default_weight(self, people: People) -> float:
        return people.parameters.memory_weight

    def apply(self, people: People) -> np.ndarray | None:
        parameters = people.parameters
        if not parameters.memory:
            return None
        exits, spots = people.state("remembered_exit", -1), people.state("remembered_spot", (0.0, 0.0))
        heard = people.state("heard_exit", -1)
        if max(exits.max(), heard.max()) < 0:
            return None
        exits[people.forgot(exits)] = -1
        persuaded = people.rng.random(len(people)) < parameters.memory_update
        updated = (heard >= 0) & ((exits < 0) | persuaded)
        who = updated.nonzero()[0]
        exits[who] = heard[who]
        exits[people.knows_exit] = -1
        for remembered, told in zip(spots.T, people.state("heard_spot", (0.0, 0.0)).T, strict=True):
            remembered[who] = told[who]  # x, then y: several times faster than whole rows
        way = people.way_to_spot(exits, spots)
        if parameters.forget_distance:
            exits[way[:, 0] ** 2 + way[:, 1] ** 2 < parameters.forget_distance**2] = -1
        return normalised(way) if parameters.unit_vectors else way
