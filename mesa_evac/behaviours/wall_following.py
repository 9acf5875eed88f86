"""Feel one's way along the walls."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour, normalised
from mesa_evac.behaviours.loops import Loops
from mesa_evac.crowd.people import People

_HELD_UP = 0.2
"""A follower slower than this share of their desired speed is held up."""


class WallFollowing(Behaviour):
    """p_w: towards the point where the edge of sight meets the wall (section 2.4 of Xue et al.).

    Nearer than a personal distance of 0.5 to 1 perception radii, it runs parallel to the wall. The way
    round is chosen once, on first seeing a wall, as the one nearer to the walking direction.

    Two additions end searches that would go on for ever. A follower who is held up turns round after
    ``turn_round_after`` seconds on average. With ``leave_loops``, one who has been all round a pillar or a
    room tries elsewhere.
    """

    searches = True

    def default_weight(self, people: People) -> float | np.ndarray:
        weight = people.parameters.wall_weight
        return 1 / people.sight if weight is None else weight

    def apply(self, people: People) -> np.ndarray | None:
        searching = ~people.knows_exit & ~people.state("exploring", False)
        if people.has_stairs:
            searching &= ~people.state("taking_stairs", False)
        if not (people.parameters.wall_following and searching.any()):
            return None
        wall, side, loops = people.state("wall", -1), people.state("wall_side", 0), Loops(people)
        wall[~searching] = -1
        self._take_up(people, loops.choose_walls(wall, searching), wall, side)
        self._turn_round_if_held_up(people, wall, side)
        who = (wall >= 0).nonzero()[0]
        before = wall[who]
        wall[who], attraction, tangent, distance = people.along_wall(who, before, side[who])
        personal = (people.state("wall_distance_share", 0.0) * people.sight)[who]
        direction = people.spread(
            who, np.where((distance < personal)[:, None], tangent, normalised(attraction))
        )
        if people.parameters.leave_loops:
            loops.leave_if_done(who, before, wall, side, tangent, direction)
        return direction

    def _take_up(self, people: People, who: np.ndarray, wall: np.ndarray, side: np.ndarray) -> None:
        first = who[side[who] == 0]
        if len(first):
            ends = people.outlines.lines.segments[wall[first]]
            along = ((ends[:, 2:] - ends[:, :2]) * people.facing[first]).sum(axis=1)
            side[first] = np.where(along >= 0, 1, -1)
            people.state("wall_distance_share", 0.0)[first] = people.rng.uniform(0.5, 1, len(first))

    def _turn_round_if_held_up(self, people: People, wall: np.ndarray, side: np.ndarray) -> None:
        if patience := people.parameters.turn_round_after:
            slow = people.speed < _HELD_UP * people.desired_speed
            held_up = (slow & (wall >= 0) & people.under_way).nonzero()[0]
            side[held_up[people.rng.random(len(held_up)) < people.parameters.step_length / patience]] *= -1
