"""Search a building in which one can see."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People

_LOOK_EVERY = 0.5


class Exploring(Behaviour):
    """Make for the nearest place where one's view ends: a door, a corner, or the far end of a corridor.

    Entering a room counts as ``room_cost`` more metres, so corridors come first. What has been seen is not
    sought again, so a dead end is tried once. Those who see less far than ``search_sight`` are left to
    ``WallFollowing``. The rule and its values are ours.
    """

    searches = True

    def apply(self, people: People) -> np.ndarray | None:
        parameters = people.parameters
        if parameters.search == "walls" or people.perception_radius.max() < parameters.search_sight:
            people.state("exploring", False)[:] = False
            return None
        exploring = people.state("exploring", False)
        has_news = (people.state("heard_exit", -1) >= 0) | (people.state("remembered_exit", -1) >= 0)
        on_way = people.knows_exit | (has_news & (people.last_route[0] >= 0))
        exploring[:] = ~on_way & (people.sight >= parameters.search_sight) & people.under_way
        if not exploring.any():
            return None
        spots, due_at = people.state("exploring_spot", (np.nan, np.nan)), people.state("exploring_due", 0.0)
        due = exploring & (people.time >= due_at)
        spots[due], due_at[due] = people.unseen(parameters.room_cost, due)[due], people.time + _LOOK_EVERY
        heading = people.heading_to(spots, exploring & ~np.isnan(spots[:, 0]))
        exploring &= heading.any(axis=1)
        return heading
