"""What everyone perceives at one moment. Nothing is worked out before a rule asks for it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.geometry.outlines import WallOutlines
from mesa_evac.geometry.routing import clearance_for, size_classes
from mesa_evac.geometry.vectors import normalised
from mesa_evac.kernels.geometry.cells import Cells, sort_into_cells
from mesa_evac.kernels.senses.around import count_ahead, list_within, sees_point
from mesa_evac.kernels.senses.fittings import read_signs, see_door
from mesa_evac.kernels.senses.haze import CLEAR, SHOWS, extinction_at
from mesa_evac.kernels.senses.people import Senses, average_seen, find_nearest, list_perceived, look_ahead
from mesa_evac.kernels.senses.sightlines import find_in_sight, find_nearest_points, follow_walls
from mesa_evac.world.world import World

_ARMS_LENGTH = 0.8


class Perception:
    """People go by their *place*: their position in ``rows``, the crowd's rows of those inside."""

    def __init__(self, crowd: Crowd, world: World, now: float, *, walls_block_hearing: bool) -> None:
        self.rows = crowd.inside
        self.changes = crowd.changes
        self._crowd, self._world = crowd, world
        self._walls_block_hearing = walls_block_hearing
        self._now = now

    @cached_property
    def places(self) -> np.ndarray:
        """Each row's place; -1 for those not inside."""
        places = np.full(self._crowd.count, -1)
        places[self.rows] = np.arange(len(self.rows))
        return places

    @cached_property
    def facing(self) -> np.ndarray:
        """People face the way they move; at a standstill, the way they want to."""
        crowd, rows = self._crowd, self.rows
        return normalised(crowd.velocity.take(rows, 0) + 1e-3 * crowd.direction.take(rows, 0))

    @cached_property
    def senses(self) -> Senses:
        """Someone who is not on their way anywhere looks all round, which a facing of zero stands for."""
        crowd, rows, facing = self._crowd, self.rows, np.empty_like(self.facing)
        look_ahead(rows, crowd.state, crowd.has_turned, self._now, self.facing, facing)
        sight, hearing = crowd.perception_radius[rows], crowd.hearing_radius[rows]
        hearing = np.where(np.isnan(hearing), sight, hearing)
        return Senses(
            crowd.position.take(rows, 0),
            facing,
            sight,
            hearing,
            self._walls_block_hearing,
            self._world.haze(self._now),
        )

    @cached_property
    def extinction(self) -> np.ndarray:
        """The smoke at each place."""
        return extinction_at(self._world.haze(self._now), self._crowd.position.take(self.rows, 0))

    @cached_property
    def near_senses(self) -> Senses:
        """For walls: sight is as far as the smoke at one's own place allows, and at least an arm's length."""
        if not len(self.senses.haze.values):
            return self.senses
        reach = np.maximum(SHOWS / np.maximum(self.extinction, 1e-9), _ARMS_LENGTH)
        return self.senses._replace(sight=np.minimum(self.senses.sight, reach), haze=CLEAR)

    def see_door(self, lines: np.ndarray) -> np.ndarray:
        seen = np.empty(len(self.rows), bool)
        see_door(self.senses, self._world.sight, lines, seen)
        return seen

    def legible(self, signs: np.ndarray, chance: np.ndarray) -> np.ndarray:
        """``chance``, by place and sign, where the sign can be read now."""
        read_signs(self.senses, self._world.sight, signs, chance)
        return chance

    def perceived(self, asking: np.ndarray, *, by_ear: bool) -> tuple[np.ndarray, np.ndarray]:
        """Asker ``a`` perceives the places ``found[start[a]:start[a + 1]]``. Returns ``start, found``."""
        start, found = np.empty(len(asking) + 1, int), np.empty(32 * len(asking), int)
        search = self.senses, self._world.sight, self._cells, asking, by_ear, start
        while (count := list_perceived(*search, found)) > len(found):
            found = np.empty(count, int)
        return start, found[:count]

    def within(self, asking: np.ndarray, metres: float, visible: bool) -> tuple[np.ndarray, np.ndarray]:
        """As ``perceived``, for those within a distance, nearest first."""
        start, found = np.empty(len(asking) + 1, int), np.empty(64 * len(asking), int)
        search = self.senses, self._world.sight, self._cells, asking, min(metres, 1e7), visible
        while (count := list_within(*search, np.empty(len(self.rows)), start, found)) > len(found):
            found = np.empty(count, int)
        return start, found[:count]

    def sees(self, place: int, x: float, y: float) -> bool:
        return sees_point(self.senses, self._world.sight, place, x, y)

    def count_ahead(self, asking: np.ndarray, own: np.ndarray, ways: np.ndarray) -> np.ndarray:
        """How many each asker can see whose way, one for each place, is shorter than their ``own``."""
        counts = np.empty(len(asking), int)
        count_ahead(self.senses, self._world.sight, self._cells, asking, own, ways, counts)
        return counts

    def nearest(self, asking: np.ndarray, among: np.ndarray) -> np.ndarray:
        position, nearest = self.senses.position, np.empty(len(asking), int)
        cells = sort_into_cells(position, among, self._farthest)
        find_nearest(self.senses, self._world.sight, cells, position.take(cells.order, 0), asking, nearest)
        return nearest

    def mean_seen(self, asking: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        cells, mean = self._cells, np.empty((len(asking), 2))
        in_order = self.senses.position.take(cells.order, 0), vectors.take(cells.order, 0)
        average_seen(self.senses, self._world.sight, cells, *in_order, asking, mean)
        return mean

    def exit_in_sight(self, asking: np.ndarray, only: int | None = None) -> np.ndarray:
        """The nearest exit that each asker sees, or ``only`` that one; -1 for none."""
        exits, found = self._world.plan.exit_of_segment, np.empty(len(asking), int)
        lines = self._world.exits("sight", self._farthest)
        ranks = np.ones(len(exits)) if only is None else (exits == only).astype(float)
        find_in_sight(self.senses, self._world.sight, lines, ranks, asking, np.zeros(len(asking)), 0.0, found)
        return np.append(exits, -1)[found]

    @cached_property
    def exits_in_sight(self) -> np.ndarray:
        """Whether each place sees each exit."""
        seeing = np.flatnonzero(self.exit_in_sight(np.arange(len(self.rows))) >= 0)
        table = np.zeros((len(self.rows), len(self._world.drawn.exits)), bool)
        for exit in range(table.shape[1]):
            table[seeing, exit] = self.exit_in_sight(seeing, exit) >= 0
        return table

    @cached_property
    def nearest_walls(self) -> np.ndarray:
        """For each place, the nearest point of a wall within the perception radius; NaN for none."""
        nearest = np.empty((len(self.rows), 2))
        walls = self._world.walls("sight", self._farthest)
        find_nearest_points(walls, self.senses.position, self.near_senses.sight, nearest)
        return nearest

    @cached_property
    def outlines(self) -> WallOutlines:
        """With a layer for everyone who is inside. Each keeps theirs for the run."""
        outlines, layers = self._world.outlines, self._crowd.column("outline_layer", np.int16(-1))
        new = self.rows[layers[self.rows] < 0]
        if len(new):
            sizes = size_classes(self._crowd.radius[new])
            for size in np.unique(sizes)[::-1]:
                layers[new[sizes == size]] = outlines.layer_for(self._world.plan, clearance_for(size))
        return outlines

    def wall_in_sight(self, asking: np.ndarray, ignored: np.ndarray) -> np.ndarray:
        outlines, found = self.outlines, np.empty(len(asking), int)
        search = self.near_senses, self._world.sight, self._world.outline_index(self._farthest)
        for layer, part in self._by_layer(asking):
            sizes, seen = outlines.size * (outlines.layer == layer), found[part]
            find_in_sight(*search, sizes, asking[part], ignored[part], outlines.lines_of(layer).offset, seen)
            found[part] = seen
        return found

    def along_wall(self, asking: np.ndarray, wall: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, ...]:
        outlines, wall, view = self.outlines, wall.copy(), np.zeros((len(asking), 5))
        for layer, part in self._by_layer(asking):
            lines, ahead, seen = outlines.lines_of(layer), wall[part], view[part]
            walls = self._world.walls("following", lines.offset)
            follow_walls(self.near_senses, walls, lines, asking[part], ahead, side[part], seen)
            if outlines.layers > 1:  # a door has changed the outline that they followed
                ahead[outlines.layer[ahead] != layer] = -1
            wall[part], view[part] = ahead, seen
        view[wall < 0] = 0
        return wall, view[:, :2], view[:, 2:4], view[:, 4]

    def _by_layer(self, asking: np.ndarray) -> list[tuple[int, np.ndarray | slice]]:
        if self.outlines.layers == 1:
            return [(0, slice(None))]
        layers = self._crowd.column("outline_layer", None)[self.rows[asking]]
        return [(layer, np.flatnonzero(layers == layer)) for layer in np.unique(layers).tolist()]

    @cached_property
    def _farthest(self) -> float:
        sight = self.senses.sight
        return max(sight.item(sight.argmax()), 0.5) if len(sight) else 0.5

    @cached_property
    def _cells(self) -> Cells:
        return sort_into_cells(self.senses.position, np.arange(len(self.rows)), min(self._farthest, 10) / 2)
