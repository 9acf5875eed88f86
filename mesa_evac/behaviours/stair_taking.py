"""Take the stairs while searching."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People

_LOOK_EVERY = 0.5


def is_lost(people: People) -> np.ndarray:
    """Whether each is under way with no exit to go to, known or heard of."""
    has_news = (people.state("heard_exit", -1) >= 0) | (people.state("remembered_exit", -1) >= 0)
    return ~(people.knows_exit | (has_news & (people.last_route[0] >= 0))) & people.under_way


class StairTaking(Behaviour):
    """A searcher who sees a flight towards the level of the exits takes it, and walks it to its end.

    They take any other after two minutes on one floor, and the oftener they have used a flight, the longer
    they search before they use it again. List the rule before ``Exploring`` and ``WallFollowing``. It is
    ours.
    """

    def apply(self, people: People) -> np.ndarray | None:
        if not people.has_stairs:
            return None
        taking, due_at = people.state("taking_stairs", False), people.state("stairs_due", 0.0)
        lost, due = is_lost(people), people.time >= due_at
        due_at[due] = people.time + _LOOK_EVERY
        heading = people.heading_to_stairs(where=lost, looking=due)
        taking[:] = heading.any(axis=1)
        return heading
