"""Ask the way."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour, normalised
from mesa_evac.crowd.people import People


class Communication(Behaviour):
    """Ask the nearest informed person within perception, and head for the spot that they name.

    p_n = N_c - P in metres, where N_c is the exit's middle plus Gaussian noise (section 2.5 of Xue et al.).
    Later rules find this step's answers in the states ``heard_exit`` and ``heard_spot``.
    """

    def default_weight(self, people: People) -> float:
        return people.parameters.communication_weight

    def apply(self, people: People) -> np.ndarray | None:
        parameters, everyone, asking = people.parameters, people.everyone, ~people.knows_exit
        if not parameters.communication:
            return None
        exits, spots = people.state("heard_exit", -1), people.state("heard_spot", (0.0, 0.0))
        exits[:] = -1
        answering = everyone.knows_exit if parameters.answer_after_seeing else everyone.informed
        if not (asking.any() and answering.any()):
            return None
        source = people.nearest(among=answering, where=asking)
        told = (source >= 0).nonzero()[0]
        if not len(told):
            return None
        asked = np.bincount(source[told], minlength=len(everyone)) > 0
        exits[told] = everyone.known_exit(where=asked)[source[told]]
        noise = np.sqrt(parameters.communication_noise) * people.rng.standard_normal((len(told), 2))
        spots[:] = people.spread(told, people.exit_positions.take(exits[told], 0) + noise)
        people.hear_of(exits, source)
        way = people.way_to_spot(exits, spots)
        return normalised(way) if parameters.unit_vectors else way
