"""Keep the packed copy of the crowd, and its lists of neighbours and walls, for any kind of body."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.kernels.bodies.motion import LONGEST_MOVE, Exits
from mesa_evac.kernels.bodies.neighbours import list_neighbours
from mesa_evac.kernels.bodies.packing import BODY, DISC, Lists, State, pack, survey, unpack
from mesa_evac.kernels.bodies.seams import copy_bodies, join_neighbours, join_walls, to_atlas, to_true
from mesa_evac.kernels.geometry.cells import Cells, sort_into_cells
from mesa_evac.kernels.geometry.segment_index import SegmentIndex
from mesa_evac.kernels.threads import BLOCK, shared_out
from mesa_evac.world.world import World

_MOST_LEEWAY = 0.25
_pack, _list_neighbours, _unpack = shared_out(pack), shared_out(list_neighbours), shared_out(unpack)


class NeighbourLists:
    """Verlet lists: they hold all that is in range until someone has moved by ``leeway``.

    Args:
        crowd: Whom to pack.
        world: The plan's indexes.
        gap: The widest gap across which two bodies act on each other.
        wall_gap: The same for a body and a wall.
    """

    def __init__(self, crowd: Crowd, world: World, gap: float, wall_gap: float) -> None:
        self._crowd, self._world = crowd, world
        self._gap, self._wall_gap = gap, max(wall_gap, LONGEST_MOVE)
        self.lists = _allocate(0, 0, 0)
        self.count = 0
        self.leeway = self.smallest = self.fastest = 0.0

    def build(self, threads: int, duration: float, state: State | None = None) -> None:
        """Pack the bodies and make lists that should last ``duration``. They grow as they need."""
        rows, world, state = self._crowd.bodies, self._world, state or self._crowd.state
        self.count = len(rows)
        self.smallest, largest, self.fastest, keenest = survey(
            rows, state.radius, state.velocity, state.desired_speed
        )
        self.leeway = min(max(1.1 * self.fastest, 0.4 * keenest) * duration + 0.02, _MOST_LEEWAY)
        gap, wall_range = self._gap + 2 * self.leeway, self._wall_gap + self.leeway
        cells = sort_into_cells(state.position, rows, 2 * largest + gap)
        walls = world.walls("forces", largest + self._wall_gap + _MOST_LEEWAY)
        if self.count > len(self.lists.discs):
            self._grow(8 * BLOCK, BLOCK)
        packing = walls, self._exit_lines, wall_range
        while (
            need := _pack(threads, self.count, state, cells, self.lists, *packing)[0]
        ) > self.lists.walls_a_block:
            self._grow(0, 2 * need)
        farthest = self._gap + 2 * (_MOST_LEEWAY + largest)
        screens = world.now.index("between bodies", world.sight.segments, farthest)
        listing = screens, world.exits("between bodies", farthest), gap, largest
        while (
            need := _list_neighbours(threads, self.count, cells, self.lists, *listing)[0]
        ) > self.lists.neighbours_a_block:
            room = 3 * need // 2
            neighbours, owners = (_slots(len(self.lists.discs), room) for _ in range(2))
            self.lists = self.lists._replace(neighbours=neighbours, owners=owners, neighbours_a_block=room)
        self._finish(cells, walls, wall_range, gap, largest)

    @property
    def walls(self) -> np.ndarray:
        """The segments that the lists name."""
        return self._world.sight.segments

    def _finish(
        self, cells: Cells, walls: SegmentIndex, wall_range: float, gap: float, largest: float
    ) -> None:
        """One floor needs no more."""

    @property
    def longest_move(self) -> float:
        """What a sub-step should keep to. It is below the hard limit, to leave room for gathering speed."""
        return 0.8 * min(self.smallest, LONGEST_MOVE)

    def store(self, threads: int) -> bool:
        """Copy the bodies back to the crowd. Returns whether anyone's status changed."""
        (changed,) = _unpack(threads, self.count, self._crowd.state, self.lists)
        if changed:
            self._crowd.note_change()
        return bool(changed)

    def exits(self, runout: float, *, orderly: bool) -> Exits:
        crowd, exit_of_line = self._crowd, self._world.plan.exit_of_segment
        return Exits(
            self._exit_lines, exit_of_line, runout, crowd.exit, crowd.exit_time, crowd.route, orderly
        )

    @property
    def _exit_lines(self) -> SegmentIndex:
        return self._world.exits("passing", _MOST_LEEWAY + 2 * LONGEST_MOVE)

    def _grow(self, neighbours: int, walls: int) -> None:
        lists = self.lists
        bodies = max(len(lists.discs), -(-self.count // BLOCK) * BLOCK)
        self.lists = _allocate(
            bodies, max(neighbours, lists.neighbours_a_block), max(walls, lists.walls_a_block)
        )


class JoinedLists(NeighbourLists):
    """For storeys: the lists reach over the ends of flights, and the packed bodies are at their true x."""

    def __init__(self, crowd: Crowd, world: World, gap: float, wall_gap: float) -> None:
        super().__init__(crowd, world, gap, wall_gap)
        self._apart = self._joined = self.lists
        self._true_walls: tuple[np.ndarray, np.ndarray] | None = None

    def build(self, threads: int, duration: float, state: State | None = None) -> None:
        self.lists = self._apart
        super().build(threads, duration, state)

    @property
    def walls(self) -> np.ndarray:
        if self._true_walls is None or self._true_walls[0] is not self._world.plan.walls:
            self._true_walls = self._world.plan.walls, self._world.atlas.true(self._world.plan.walls)
        return self._true_walls[1]

    def store(self, threads: int) -> bool:
        to_atlas(self.count, self.lists, self._world.atlas.tiles, self._crowd.position)
        return super().store(threads)

    def _finish(
        self, cells: Cells, walls: SegmentIndex, wall_range: float, gap: float, largest: float
    ) -> None:
        apart, joined, tiles, count = self.lists, self._joined, self._world.atlas.tiles, self.count
        needs = joined.neighbours_a_block, joined.walls_a_block
        while True:
            if len(joined.discs) < len(apart.discs) or needs != (
                joined.neighbours_a_block,
                joined.walls_a_block,
            ):
                joined = _allocate(len(apart.discs), *needs)
            copy_bodies(count, apart, joined)
            neighbours = join_neighbours(count, apart, joined, tiles, cells, gap, largest)
            found = neighbours, join_walls(count, apart, joined, tiles, walls, wall_range)
            if found[0] <= needs[0] and found[1] <= needs[1]:
                break
            needs = max(needs[0], 3 * found[0] // 2, BLOCK), max(needs[1], 3 * found[1] // 2, BLOCK)
        self._apart, self._joined, self.lists = apart, joined, joined
        to_true(count, joined, tiles)


def neighbour_lists(crowd: Crowd, world: World, gap: float, wall_gap: float) -> NeighbourLists:
    return (JoinedLists if world.atlas else NeighbourLists)(crowd, world, gap, wall_gap)


def _slots(bodies: int, a_block: int) -> np.ndarray:
    return np.empty(bodies // BLOCK * a_block, np.uint32)


def _allocate(bodies: int, neighbours: int, walls: int) -> Lists:
    packed = np.zeros(bodies, DISC), np.zeros(bodies, BODY), np.empty((bodies, 4))
    slots = (_slots(bodies, a_block) for a_block in (neighbours, neighbours, walls))
    return Lists._make((*packed, *slots, neighbours, walls))
