"""Feel one's way along the walls."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour, normalised

if TYPE_CHECKING:
    from mesa_evac.continuous.people import People


_STALLED = 0.2
"""A follower slower than this share of their desired speed is held up."""
_DETOUR = 6.0
"""Metres, at most, along a wall that one has already been round."""
_WALK_AWAY = 3.0
"""Seconds for which a wall that one has just left is not taken up again."""


class WallFollowing(Behaviour):
    """p_w: towards the point where the edge of sight meets the wall (section 2.4 of Xue et al.).

    Nearer than a personal distance of 0.5 to 1 perception radii, it runs parallel to the wall. The way
    round is chosen once, on first seeing a wall, as the one nearer to the walking direction.

    Two additions end searches that would go on for ever. A follower who is held up turns round after
    ``turn_round_after`` seconds on average. With ``leave_loops``, one who has been all round a pillar or a
    room walks off in a random direction.
    """

    def default_weight(self, people: People) -> float | np.ndarray:
        weight = people.parameters.wall_weight
        return 1 / people.perception_radius if weight is None else weight

    def apply(self, people: People) -> np.ndarray | None:
        if not people.parameters.wall_following:
            return None
        wall, side = people.state("wall", -1), people.state("wall_side", 0)
        wall[people.knows_exit] = -1
        self._take_up_walls(people, wall, side)
        self._turn_round_if_held_up(people, wall, side)
        who = np.flatnonzero(wall >= 0)
        before = wall[who]
        wall[who], attraction, tangent, distance = people.along_wall(who, before, side[who])
        personal = people.state("wall_distance_share", 0.0)[who] * people.perception_radius[who]
        direction = np.zeros((len(people), 2))
        direction[who] = np.where((distance < personal)[:, None], tangent, normalised(attraction))
        if people.parameters.leave_loops:
            moved_on = (wall[who] != before) & (wall[who] >= 0)
            self._leave_loops(people, who[moved_on], before[moved_on], tangent[moved_on], direction)
        return direction

    def _take_up_walls(self, people: People, wall: np.ndarray, side: np.ndarray) -> None:
        outline, walls = people.state("outline", -1), people.outlines
        ignored = np.where(people.state("wall_left_at", -np.inf) > people.time - _WALK_AWAY, outline, -1)
        seen = people.wall_in_sight(where=(wall < 0) & ~people.knows_exit, ignoring=ignored)
        who = np.flatnonzero(seen >= 0)
        if not len(who):
            return
        wall[who] = seen[who]
        first = who[side[who] == 0]
        ends = walls.lines.segments[wall[first]]
        side[first] = np.where(((ends[:, 2:] - ends[:, :2]) * people.facing[first]).sum(axis=1) >= 0, 1, -1)
        people.state("wall_distance_share", 0.0)[first] = people.rng.uniform(0.5, 1, len(first))
        new = who[
            (outline[who] != walls.outline[wall[who]]) | (people.state("wall_left_at", -np.inf)[who] > 0)
        ]
        outline[new] = walls.outline[wall[new]]
        known = people.state("outlines_done", 0)[new] & _mark(outline[new]) != 0
        detour = people.rng.uniform(0, _DETOUR, len(new))
        people.state("wall_to_cover", 0.0)[new] = np.where(known, detour, walls.perimeter[wall[new]])
        people.state("wall_covered", (0.0, 0.0, 0.0))[new] = 0
        people.state("wall_left_at", -np.inf)[new] = -np.inf

    def _turn_round_if_held_up(self, people: People, wall: np.ndarray, side: np.ndarray) -> None:
        patience = people.parameters.turn_round_after
        if patience:
            headway = np.einsum("ij,ij->i", people.velocity, people.direction)
            held_up = np.flatnonzero(
                (wall >= 0) & people.under_way & (headway < _STALLED * people.desired_speed)
            )
            side[held_up[people.rng.random(len(held_up)) < people.parameters.step_length / patience]] *= -1

    def _leave_loops(
        self, people: People, who: np.ndarray, before: np.ndarray, tangent: np.ndarray, direction: np.ndarray
    ) -> None:
        """``wall_covered`` holds how far along the outline one is, and the least and most that it has been."""
        if not len(who):
            return
        wall, side, walls = people.state("wall", -1), people.state("wall_side", 0)[who], people.outlines
        covered = people.state("wall_covered", (0.0, 0.0, 0.0))
        place = covered[who, 0] + side * (
            (side * (walls.place[wall[who]] - walls.place[before])) % walls.perimeter[before]
        )
        covered[who] = np.column_stack(
            [place, np.minimum(covered[who, 1], place), np.maximum(covered[who, 2], place)]
        )
        done = covered[who, 2] - covered[who, 1] >= people.state("wall_to_cover", 0.0)[who]
        who = who[done]
        angle = np.arctan2(tangent[done, 1], tangent[done, 0]) + side[done] * people.rng.uniform(
            0, np.pi, len(who)
        )
        direction[who] = np.column_stack([np.cos(angle), np.sin(angle)])
        people.state("outlines_done", 0)[who] |= _mark(walls.outline[wall[who]])
        people.state("wall_left_at", -np.inf)[who] = people.time
        wall[who] = -1


def _mark(outlines: np.ndarray) -> np.ndarray:
    """One bit an outline. Where a plan has more than 62, some pass for each other."""
    return np.left_shift(1, outlines % 62)
