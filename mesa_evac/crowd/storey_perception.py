"""What people perceive in a building of several storeys."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.perception import Perception
from mesa_evac.kernels.geometry.cells import Cells, sort_into_cells
from mesa_evac.kernels.senses.across import Question, list_pairs, see_things
from mesa_evac.kernels.senses.haze import SHOWS

_ANY_DISTANCE = 1e7
_SEEN = Question(_ANY_DISTANCE, by_ear=False, all_round=False, anyone=False)
_SHARES = np.array([0.1, 0.5, 0.9])[:, None, None]


class StoreyPerception(Perception):
    """Every answer about people comes from one list of pairs. Things are also seen from the next flight."""

    def perceived(self, asking: np.ndarray, *, by_ear: bool) -> tuple[np.ndarray, np.ndarray]:
        askers, found, _ = self._pairs(asking, _SEEN._replace(by_ear=bool(by_ear)))
        return askers.searchsorted(np.arange(len(asking) + 1)), found

    def within(self, asking: np.ndarray, metres: float, visible: bool) -> tuple[np.ndarray, np.ndarray]:
        question = _SEEN._replace(metres=min(metres, _ANY_DISTANCE), anyone=not visible)
        askers, found, distances = self._pairs(asking, question)
        return askers.searchsorted(np.arange(len(asking) + 1)), found[np.lexsort((distances, askers))]

    def nearest(self, asking: np.ndarray, among: np.ndarray) -> np.ndarray:
        cells = sort_into_cells(self.senses.position, among, self._farthest)
        askers, found, distances = self._pairs(asking, _SEEN._replace(by_ear=True), cells)
        least, nearest = np.full(len(asking), np.inf), np.full(len(asking), -1)
        np.minimum.at(least, askers, distances)
        best = distances == least[askers]
        nearest[askers[best]] = found[best]
        return nearest

    def mean_seen(self, asking: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        askers, found, _ = self._pairs(asking, _SEEN)
        sums = np.column_stack([np.bincount(askers, values[found], len(asking)) for values in vectors.T])
        return sums / np.bincount(askers, minlength=len(asking)).clip(1)[:, None]

    def count_ahead(self, asking: np.ndarray, own: np.ndarray, ways: np.ndarray) -> np.ndarray:
        askers, found, _ = self._pairs(asking, _SEEN._replace(all_round=True))
        return np.bincount(askers[ways[found] < own[askers]], minlength=len(asking))

    def sees(self, place: int, x: float, y: float) -> bool:
        tile, own = self._world.atlas.tile_at(np.array([(x, y), self.senses.position[place]]))
        if tile == own:
            return super().sees(place, x, y)
        return bool(self.see_points(np.array([place]), np.array([(x, y)])).item())

    def see_door(self, lines: np.ndarray) -> np.ndarray:
        return super().see_door(lines) | self._see_lines(np.arange(len(self.rows)), lines).any(axis=1)

    def legible(self, signs: np.ndarray, chance: np.ndarray) -> np.ndarray:
        return chance & self._see(np.arange(len(self.rows)), signs)

    def exit_in_sight(self, asking: np.ndarray, only: int | None = None) -> np.ndarray:
        plan, found = self._world.plan, super().exit_in_sight(asking, only)
        wanted = np.flatnonzero((plan.exit_of_segment == only) | (only is None))
        askers, lines = self._see_lines(asking[found < 0], plan.exit_segments[wanted]).nonzero()
        found[np.flatnonzero(found < 0)[askers]] = plan.exit_of_segment[wanted[lines]]
        return found

    def see_points(self, asking: np.ndarray, points: np.ndarray, all_round: bool = False) -> np.ndarray:
        """By asker and point."""
        return self._see(asking, np.hstack([points, np.tile((0, 0, -1, SHOWS), (len(points), 1))]), all_round)

    def _see_lines(self, asking: np.ndarray, lines: np.ndarray) -> np.ndarray:
        points = (lines[:, :2] + _SHARES * (lines[:, 2:] - lines[:, :2])).reshape(-1, 2)
        return np.logical_or.reduce(np.split(self.see_points(asking, points), len(_SHARES), axis=1))

    def _see(self, asking: np.ndarray, things: np.ndarray, all_round: bool = False) -> np.ndarray:
        seen = np.empty((len(asking), len(things)), bool)
        senses = self.senses._replace(facing=0 * self.facing) if all_round else self.senses
        see_things(senses, self._world.sight, self._world.atlas.tiles, asking, things, seen)
        return seen

    def _pairs(
        self, asking: np.ndarray, question: Question, cells: Cells | None = None
    ) -> tuple[np.ndarray, ...]:
        search = (
            self.senses,
            self._world.sight,
            self._world.atlas.tiles,
            cells or self._cells,
            asking,
            question,
        )
        count, room = 32 * len(asking), -1
        while count > room:
            room, pairs, distances = count, np.empty((count, 2), int), np.empty(count)
            count = list_pairs(*search, pairs, distances)
        return pairs[:count, 0].copy(), pairs[:count, 1].copy(), distances[:count]
