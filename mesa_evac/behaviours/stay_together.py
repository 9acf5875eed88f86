"""Parties that find each other and leave together."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People
from mesa_evac.declared import Parameter, State

_TOGETHER = 2.0
"""Metres within which members are together. Each member adds 0.3."""


class StayTogether(Behaviour):
    """The others go to the slowest of their party, who waits.

    Then all take one exit, and those ahead slow down.

    Sizes follow a Poisson law without zero, and n together walk at (1.26 - 0.04 n) / 1.22 of their speed, as
    Moussaid and others (2010) measured. The mean of that law, the gathering and the slowing are ours.
    """

    party = State(
        -1, "Those with the same number belong together. 0: alone. -1: with those who start nearest.", low=-1
    )
    party_mean = Parameter(1.0, "Mean of the Poisson law for the parties that are drawn.", low=0.01, high=20)
    party_patience = Parameter(60.0, "How long a party waits for a member.", low=0, high=1e5, unit="s")

    def apply(self, people: People) -> None:
        if (people.party < 0).any():
            self._form_parties(people)
        _, party, sizes = np.unique(
            np.where(people.party > 0, people.party, -people.ids - 1), return_inverse=True, return_counts=True
        )
        by_speed = np.lexsort((people.desired_speed, party))
        leader, size = by_speed[np.cumsum(sizes) - sizes][party], sizes[party]
        gathered = self._gather(people, party, leader, size)
        exit, way = people.last_route
        led = gathered & (size > 1) & (leader != np.arange(len(people)))
        people.leave(exit[leader], where=led & (exit[leader] >= 0))
        people.follow(people.places[leader], where=led & ~people.knows_exit[leader] & (exit[leader] < 0))
        way, rear = np.where((exit >= 0) & np.isfinite(way), way, np.nan), np.zeros(len(sizes))
        np.fmax.at(rear, party, way)
        ahead = np.nan_to_num(rear[party] - way - 0.3 * size)
        pace = np.clip(1.26 - 0.04 * size, 0.6, None) / 1.22 * np.clip(1.5 - ahead / _TOGETHER, 0.25, 1)
        people.scale_speed(np.where(gathered & (size > 1), pace, 1))

    def _gather(self, people: People, party: np.ndarray, leader: np.ndarray, size: np.ndarray) -> np.ndarray:
        """Whether each person's party has come together, or has given up waiting."""
        gathered, seeking = people.state("party_gathered", False), people.state("party_seeking", False)
        leads, ready = leader == np.arange(len(people)), (people.time_under_way >= 0) & (size > 1) & ~gathered
        near = seeking & (leads | (people.last_route[1] < _TOGETHER + 0.3 * size))
        waited = np.bincount(party, ready & (people.time_under_way > self.party_patience))[party] > 0
        done = ready & (waited | (np.bincount(party, near | gathered)[party] == size))
        people.leave(where=done)
        gathered |= done
        seeking[:] = ready & ~done
        people.wait(where=seeking & leads)
        people.follow(people.places[leader], where=seeking & ~leads)
        return gathered

    def _form_parties(self, people: People) -> None:
        """Each in turn takes as many of their nearest free neighbours as the drawn size asks for."""
        i, j = people.neighbors
        j = people.among(j)
        order = np.lexsort((np.hypot(*(people.position[i] - people.position[j]).T), i))
        neighbours = np.split(j[order], np.searchsorted(i, np.arange(1, len(people))))
        for person in people.rng.permutation(np.flatnonzero(people.party < 0)).tolist():
            if people.party[person] < 0:
                free = [other for other in neighbours[person] if other >= 0 and people.party[other] < 0]
                people.party[[person, *free[: self._draw_size(people.rng) - 1]]] = (
                    1_000_000 + people.ids[person]
                )

    def _draw_size(self, rng: np.random.Generator) -> int:
        while not (size := rng.poisson(self.party_mean)):
            pass
        return int(size)
