"""Search a building in which one can see."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.behaviours.stair_taking import is_lost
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
        exploring[:] = is_lost(people) & (people.sight >= parameters.search_sight)
        exploring &= ~people.state("taking_stairs", False)
        if not exploring.any():
            return None
        due_at = people.state("exploring_due", 0.0)
        due = exploring & (people.time >= due_at)
        due_at[due] = people.time + _LOOK_EVERY
        heading = people.heading_to_unseen(parameters.room_cost, where=exploring, looking=due)
        exploring &= heading.any(axis=1)
        return heading
