"""What keeps a wall follower from going round one pillar or room for ever."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.people import People

_ALIKE = 1.1
"""Outlines whose sizes differ by less than this factor pass for the same kind of thing."""
_WALK_AWAY = 3.0
"""Seconds after walking off in which only a larger outline is taken up."""


class Loops:
    """Who has been all round an outline is *done* with it, and with everything that is no larger.

    They change to the first larger one in sight, and so work outwards to the outer wall. If none shows
    within a random share of another round, they walk off in a random direction.
    """

    def __init__(self, people: People) -> None:
        self._people, self._walls = people, people.outlines
        self._done = people.state("outline_size_done", 0.0)
        self._size = people.state("outline_size", 0.0)
        self._left_at = people.state("outline_left_at", -np.inf)
        self._to_cover = people.state("outline_to_cover", 0.0)
        # How far along the outline one is, and the least and the most that this has been.
        self._covered = people.state("outline_covered", (0.0, 0.0, 0.0))

    def choose_walls(self, wall: np.ndarray, searching: np.ndarray) -> np.ndarray:
        """Give a ``wall`` to those who have none, or one that is done, and see a better. Returns who."""
        people = self._people
        looking = searching & ((wall < 0) | (self._size <= self._done))
        if not looking.any():
            return np.empty(0, int)
        seen = people.wall_in_sight(where=looking, ignoring=self._done)
        any_will_do = looking & (seen < 0) & (wall < 0) & (self._done != 0)
        if any_will_do.any():
            any_will_do &= self._left_at < people.time - _WALK_AWAY
            seen = np.maximum(seen, people.wall_in_sight(where=any_will_do))
        who = (seen >= 0).nonzero()[0]
        wall[who] = seen[who]
        new = who[self._size[who] != self._walls.size[wall[who]]]
        if len(new):
            self._size[new] = self._walls.size[wall[new]]
            self._start_round(new, wall[new])
        return who

    def leave_if_done(
        self,
        who: np.ndarray,
        before: np.ndarray,
        wall: np.ndarray,
        side: np.ndarray,
        tangent: np.ndarray,
        direction: np.ndarray,
    ) -> None:
        """Count the way of the followers ``who`` from their walls ``before``, and turn away the done."""
        moved_on = ((wall[who] != before) & (wall[who] >= 0)).nonzero()[0]
        if not len(moved_on):
            return
        who, before, walls, covered = who[moved_on], before[moved_on], self._walls, self._covered
        way = (side[who] * (walls.place[wall[who]] - walls.place[before])) % walls.perimeter[before]
        covered[who, 0] += side[who] * way
        covered[who, 1], covered[who, 2] = covered[who].min(axis=1), covered[who].max(axis=1)
        ended = covered[who, 2] - covered[who, 1] > self._to_cover[who] + 1e-6
        if not ended.any():
            return
        who, tangent = who[ended], tangent[moved_on[ended]]
        again = self._size[who] <= self._done[who]
        self._done[who] = np.maximum(self._done[who], _ALIKE * self._size[who])
        self._start_round(who, wall[who])
        who, tangent = who[again], tangent[again]
        angle = np.arctan2(tangent[:, 1], tangent[:, 0]) + side[who] * self._people.rng.uniform(
            0, np.pi, len(who)
        )
        direction[who] = np.column_stack([np.cos(angle), np.sin(angle)])
        wall[who], self._left_at[who] = -1, self._people.time

    def _start_round(self, who: np.ndarray, wall: np.ndarray) -> None:
        share = np.where(self._size[who] <= self._done[who], self._people.rng.random(len(who)), 1)
        self._to_cover[who], self._covered[who] = share * self._walls.perimeter[wall], 0
