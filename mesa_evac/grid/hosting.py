"""``Pedestrian``s on the floor field: their rules say where to, and Eq. 1 moves them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.enrolment import enrol, group_of_one
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.scene import Bodies, Scene
from mesa_evac.errors import InputError, RuleError
from mesa_evac.geometry.shapes import place
from mesa_evac.grid.board import ABSENT, Board
from mesa_evac.grid.placing import free_cell
from mesa_evac.groups import Group
from mesa_evac.kernels.bodies.packing import GONE, INSIDE, WAITING
from mesa_evac.kernels.grids.floor_field_terms import DX, DY, STANDING
from mesa_evac.kernels.routes.ways import STAYS
from mesa_evac.seeds import RandomStreams
from mesa_evac.world.clock import Clock
from mesa_evac.world.world import World

_STEPS = np.column_stack([DX, DY])[:8]


class Cells(Bodies):
    """A body is a cell. It has no mass, feels no pressure and takes at most one step an update."""

    plain_traits = frozenset[str]()

    def __init__(self, crowd: Crowd, board: Board) -> None:
        super().__init__(crowd)
        self._board, size = board, board.raster.cell_size
        self.precision, self.usual_speed = 0.75 * size, size / board.update_duration

    def require(self, name: str) -> None:
        if name in ("mass", "pressure", "radius", "velocity"):
            raise InputError(
                f"the floor field cannot offer {name}: people there are cells, not bodies. Use "
                "SocialForceModel."
            )

    def check_speeds(self, speeds: np.ndarray) -> None:
        if speeds.max(initial=0) > self.usual_speed + 1e-9:
            raise RuleError(
                f"desired_speed = {speeds.max():g}: on the floor field nobody is faster than walking_speed, "
                f"{self.usual_speed:g} m/s. Raise that"
            )

    def shape(self, rows: np.ndarray) -> None:
        crowd = self._crowd
        crowd.radius[rows], crowd.mass[rows] = self._board.raster.cell_size / 2, np.nan

    def put(self, row: int, x: float, y: float) -> None:
        board = self._board
        cells = board.raster.cells_near((x, y))
        if not len(cells):
            raise InputError(f"there is no cell at {place((x, y))}. Choose a point further from the walls.")
        if cells[0] != board.cell[row]:
            board.check_room(int(cells[0]))
            board.move(row, int(cells[0]))
        self._crowd.position[row] = board.raster.centres(cells[:1])[0]


class _Navigator(Navigator):
    """Remembers the last heading to a set of exits, since who keeps to it can use that set's static field."""

    def ways(self, rows: np.ndarray, sets: np.ndarray) -> np.ndarray:
        headings = super().ways(rows, sets)
        self._crowd.column("routed_set", -1)[rows] = sets
        self._crowd.column("routed_heading", (0.0, 0.0))[rows] = headings
        return headings


class Hosting:
    """Keeps the crowd in step with the board, and gives each person their own term kS S.

    Someone bound for exits climbs the static field of those exits. For anyone else S rises by one a cell in
    their direction.
    """

    def __init__(
        self, crowd: Crowd, board: Board, world: World, clock: Clock, stream: RandomStreams, parameters: Any
    ) -> None:
        self._crowd, self._board, self._cells = crowd, board, Cells(crowd, board)
        clearance = board.raster.cell_size / 4
        navigator = _Navigator(world, crowd, clearance=clearance, inset=None, threads=1)
        self.scene = Scene(crowd, world, self._cells, navigator, clock, stream, parameters)
        self._statics: dict[tuple[int, frozenset[int]], np.ndarray] = {}

    def enrol(self, group: Group, number: int) -> np.ndarray:
        rows = enrol(self.scene, group, number)
        self._crowd.set_status(rows, WAITING)
        return rows

    def add_one(self, kind: Any, position: Any, traits: Mapping[str, Any], allowed: np.ndarray) -> int:
        scene, count, group = self.scene, self._crowd.count, group_of_one(kind, position, traits)
        cell = free_cell(self._board, group, allowed, scene.stream("placement"))
        try:
            rows = self.enrol(group, -1)
        except InputError:
            scene.crowd.take_back(count)
            raise
        self._board.put(rows, np.array([cell]))
        self.enter(rows)
        return int(rows[0])

    def remove(self, row: int) -> None:
        if self._crowd.is_inside(row):
            self._board.move(row, ABSENT)
            self._crowd.set_status(row, GONE)

    def see_out(self, rows: np.ndarray, exits: np.ndarray) -> None:
        """Someone who climbs the field of several exits aims for whichever they take."""
        crowd = self._crowd
        crowd.exit[rows], crowd.exit_time[rows] = exits, self.scene.clock.now
        crowd.route["exit"][rows] = np.where(self._are_on_route(rows), exits, crowd.route["exit"][rows])
        crowd.set_status(rows, GONE)

    def enter(self, rows: np.ndarray) -> None:
        """These rows have been put on cells."""
        crowd = self._crowd
        crowd.position[rows] = self._board.raster.centres(self._board.cell[rows])
        crowd.set_status(rows, INSIDE)
        crowd.appear(rows, self.scene.clock.now)

    def hold_those_who_stand(self) -> None:
        """Someone slower than ``walking_speed`` sits out a share of the updates."""
        crowd, board, rows = self._crowd, self._board, self._crowd.inside
        speed = crowd.desired_speed[rows] * crowd.drive[rows]
        try:
            self._cells.check_speeds(speed)
        except RuleError as error:
            raise InputError(f"a rule asks for {error}.") from None
        steps = self.scene.stream("pace").random(len(rows)) * self._cells.usual_speed < speed
        steps &= (board.in_updates(crowd.start_time[rows]) <= board.updates) & crowd.direction[rows].any(
            axis=1
        )
        board.start[rows] = np.where(steps, 0, board.updates + 1)
        board.motion[board.cell[rows[~steps]]] = STANDING
        crowd.note_starts(self.scene.clock.now, self.scene.clock.now + 1e-6)

    def forget_fields(self) -> None:
        self._statics.clear()

    def bias(
        self,
        rows: np.ndarray,
        static: np.ndarray,
        static_for: Callable[[Any, frozenset[int]], np.ndarray],
        weight: float,
        gain: float,
    ) -> np.ndarray:
        """What each step of each row gains over the model's own ``static``. ``gain`` is that of an exit."""
        crowd, raster, cells = self._crowd, self._board.raster, self._board.cell[rows, None]
        exits = np.pad(raster.exit_at.reshape(-1, 4)[cells[:, 0]], ((0, 0), (0, 4)), constant_values=-1)
        targets = np.where(exits >= 0, cells, np.clip(cells + raster.step[:8], 0, static.size - 1))
        direction, sets = crowd.direction[rows], crowd.column("routed_set", -1)[rows]
        on_route = self._are_on_route(rows)
        stays = crowd.route["exit"][rows] == STAYS
        bias = weight * (direction @ _STEPS.T - static.flat[targets]) - gain * (exits >= 0)
        bias[stays[:, None] & (exits >= 0)] = -np.inf
        for shut, believing in self.scene.navigator.beliefs_of(rows):
            for number in np.unique(sets[on_route & believing]).tolist():
                who, own = on_route & believing & (sets == number), self.scene.navigator.exit_sets[number]
                if (number, shut) not in self._statics:
                    self._statics[number, shut] = static_for(own, shut)
                change = weight * (self._statics[number, shut].flat[targets[who]] - static.flat[targets[who]])
                bias[who] = np.where((exits[who] < 0) | np.isin(exits[who], own), change, -np.inf)
        return bias

    def _are_on_route(self, rows: np.ndarray) -> np.ndarray:
        """Whether each one's direction is still the heading to a set of exits."""
        crowd = self._crowd
        agreement = (crowd.direction[rows] * crowd.column("routed_heading", (0.0, 0.0))[rows]).sum(axis=1)
        return (agreement > 1 - 1e-9) & (crowd.route["exit"][rows] != STAYS)

    def note_moves(self) -> None:
        crowd, board = self._crowd, self._board
        rows = crowd.inside[board.cell[crowd.inside] >= 0]
        now = board.raster.centres(board.cell[rows])
        crowd.velocity[rows], crowd.position[rows] = (now - crowd.position[rows]) / board.update_duration, now
        self.scene.look_again()
