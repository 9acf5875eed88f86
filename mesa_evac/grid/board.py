"""The cells of a run: who is on which, and the fields."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from mesa_evac.crowd.roster import Roster
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.raster import Raster
from mesa_evac.kernels.grids.floor_field_terms import STANDING

ABSENT = -1
ROUNDING = 1e-6
_CELL_NAMES = {
    "agents", "capacity", "connect", "connections", "coordinate", "disconnect", "empty", "is_empty",
    "is_full", "neighborhood", "position", "properties", "random", "show", "belong_to", "forget_neighborhoods"
}  # fmt: skip


class Board:
    """A person's row in the roster is their id.

    Attributes:
        capacity: How many a cell holds; None for any number.
        count: The number of people on each cell, indexed ``[x, y]``.
        motion: By cell number, the direction in which the person on it last moved.
        arrays: The fields by name. Those in ``built_in`` belong to the model.
        weights: The weight of each field of the user's that has one.
        lent: Whether the user has had the chance to write to the fields.
        updates: How many updates have been made, each ``update_duration`` long.
    """

    def __init__(
        self, raster: Raster, roster: Roster, capacity: int | None, directions: int, update_duration: float
    ) -> None:
        self.raster, self.roster, self.capacity, self.directions = raster, roster, capacity, directions
        self.update_duration, self.updates = update_duration, 0
        self.count = np.zeros(raster.shape, np.int32)
        self.motion = np.full(raster.floor.size, STANDING, np.uint8)
        self.arrays = {"floor": raster.floor, "occupancy": self.count}
        self.read_only, self.built_in = set(self.arrays), set[str]()
        self.weights: dict[str, float] = {}
        self.lent = False
        self._empty: np.ndarray | None = None
        self._on_cell: dict[int, list[Any]] | None = None

    @property
    def cell(self) -> np.ndarray:
        """The number of each person's cell, or ``ABSENT``."""
        return self.roster.column("cell", np.int32(ABSENT))

    @property
    def start(self) -> np.ndarray:
        """The update after which each person moves."""
        return self.roster.column("start", 0.0)

    @property
    def gone(self) -> np.ndarray:
        """Whether each person has left for good."""
        return self.roster.column("gone", False)

    @property
    def empty(self) -> np.ndarray:
        """Mesa's layer of that name. It is kept up to date once somebody has asked for it."""
        if self._empty is None:
            self._empty = self.count == 0
        return self._empty

    def lend_fields(self) -> Mapping[str, np.ndarray]:
        self.lent = True
        return MappingProxyType(
            {
                name: np.lib.stride_tricks.as_strided(values, writeable=False)
                if name in self.read_only
                else values
                for name, values in self.arrays.items()
            }
        )

    def check_new_field(self, name: str) -> None:
        if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
            raise InputError(f"the field name {shorten(name)} must be letters, digits and inner underscores.")
        if name in self.arrays or name in _CELL_NAMES:
            raise InputError(f"the name {name!r} is taken by a field or by Mesa's cells. Choose another.")

    def drop_field(self, name: str) -> None:
        if name in self.built_in:
            raise InputError(f"the layer {name!r} belongs to the model and cannot be removed.")
        del self.arrays[name]
        self.weights.pop(name, None)

    def in_updates(self, time: Any) -> Any:
        return np.ceil(time / self.update_duration - ROUNDING)

    def hold(self, row: int, time: float) -> None:
        """Let someone stand until this time."""
        if not isinstance(time, int | float | np.number) or np.isnan(time):
            raise InputError(f"start_time = {shorten(time)}: it must be a number.")
        self.start[row] = self.in_updates(time)
        if self.cell[row] >= 0 and self.start[row] > self.updates:
            self.motion[self.cell[row]] = STANDING

    def inside(self) -> np.ndarray:
        """The ids of those on a cell, in rising order."""
        return (self.cell >= 0).nonzero()[0]

    def check_room(self, cell: int) -> None:
        coordinate = divmod(cell, self.raster.shape[1])
        if not self.raster.floor[coordinate]:
            raise InputError(f"cell {coordinate} is not floor. Choose one where cell.floor is true.")
        if self.capacity and self.count[coordinate]:
            raise InputError(f"cell {coordinate} is taken, and holds one person. Choose an empty cell.")

    def put(self, rows: np.ndarray, cells: np.ndarray) -> None:
        """Put absent people on cells."""
        self.cell[rows] = cells
        self.roster.note_positions(rows, self.raster.centres(cells))
        np.add.at(self.count.reshape(-1), cells, 1)
        self.moved()

    def move(self, row: int, cell: int) -> None:
        """Move one person to a cell, or to ``ABSENT``."""
        old, agent = int(self.cell[row]), self.roster.agents[row]
        self.cell[row] = cell
        if old < 0 <= cell:
            self.roster.note_positions(np.array([row]), self.raster.centres(np.array([cell])))
        if self._on_cell is not None and old >= 0:
            self._on_cell[old].remove(agent)
        if self._on_cell is not None and cell >= 0:
            others = self._on_cell.setdefault(cell, [])
            others.append(agent)
            others.sort(key=lambda agent: agent.unique_id)
        for number, change in ((old, -1), (cell, 1)):
            if number >= 0:
                self.count.flat[number] += change
                self.motion[number] = STANDING
                if self._empty is not None:
                    self._empty.flat[number] = not self.count.flat[number]

    def moved(self) -> None:
        """Note that the arrays have changed."""
        self._on_cell = None
        if self._empty is not None:
            np.equal(self.count, 0, out=self._empty)

    def note_agent(self) -> None:
        """Someone who was already on a cell has got their agent."""
        self._on_cell = None

    def agents_on(self, cell: int) -> list[Any]:
        """The agents on a cell, by id. The first question after a change sorts everyone into cells."""
        if self._on_cell is None:
            self._on_cell = {}
            rows, agents = self.inside(), self.roster.agents
            for row, number in zip(rows.tolist(), self.cell[rows].tolist(), strict=True):
                if agents[row] is not None:
                    self._on_cell.setdefault(number, []).append(agents[row])
        return self._on_cell.get(cell, [])
