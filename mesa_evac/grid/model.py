"""What the two grid models share: cells, people, fields, the Mesa grid and the step."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from mesa_evac._compat import SharedLayer
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.raster import Raster
from mesa_evac.grid.agents import GridPedestrian
from mesa_evac.grid.crowd import ABSENT, Crowd
from mesa_evac.grid.parameters import GridParameters
from mesa_evac.grid.placing import Arrivals, check_exits, warn_of_idle_keys
from mesa_evac.grid.space import build_grid
from mesa_evac.groups import Group
from mesa_evac.model import EvacuationModel
from mesa_evac.results.trajectories import Frame

_BATCH_RUN_STEPS = 1000
_ROUNDING = 1e-6
_CELL_NAMES = {
    "agents",
    "capacity",
    "connect",
    "connections",
    "coordinate",
    "disconnect",
    "empty",
    "is_empty",
}
_CELL_NAMES |= {"is_full", "neighborhood", "position", "properties", "random", "show"}


class GridModel(EvacuationModel):
    """A model on square cells. A kind of grid model implements ``_prepare`` and ``_update``.

    Attributes:
        origin: The lower left corner of cell (0, 0) on the plan, in metres.
        cell_size: The side of a cell, in metres.
        updates: How many updates have been made.
        updates_per_step: How many updates one Mesa step makes.
    """

    Parameters: ClassVar[type[GridParameters]] = GridParameters
    _moves_smoothly = False
    _capacity: ClassVar[int | None] = None
    _longest_step: ClassVar[int]
    """The most updates that a step makes unless the user asks for more."""
    _directions = 4
    _update_duration = 1.0

    def __init__(
        self, plan: FloorPlan, groups: Sequence[Group | Mapping[str, Any]] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(plan, groups, **kwargs)
        warn_of_idle_keys(self.groups, self.name)
        self._raster = Raster(plan, self.parameters.cell_size)
        check_exits(self._raster)
        self.origin, self.cell_size = self._raster.origin, self._raster.cell_size
        self.updates = self._step_end = 0
        self._key = int(self.stream("moves").integers(2**63))
        self._crowd = Crowd(sum(group.count for group in self.groups), self._raster.shape)
        self._fields = {"floor": self._raster.floor, "occupancy": self._crowd.count}
        self._read_only = set(self._fields)
        self._fields_lent = False
        self._grid: Any = None
        self._empty = np.ones(self._raster.shape, bool)
        self._stepping: dict[int, GridPedestrian] = {}
        self._arriving: int | None = None
        self._departed = 0
        self._prepare()
        self._built_in = set(self._fields)
        self._last_update = math.floor(self.parameters.time_limit / self._update_duration + _ROUNDING)
        self.updates_per_step: int = self.parameters.updates_per_step or min(
            self._last_update // _BATCH_RUN_STEPS + (self._last_update % _BATCH_RUN_STEPS > 0) or 1,
            self._longest_step,
        )
        self._populate()

    @property
    def people(self) -> int:
        return self.remaining + self._departed

    @property
    def remaining(self) -> int:
        return int(np.count_nonzero(self._crowd.cell >= 0)) + len(self._arrivals.waiting)

    @property
    def fields(self) -> Mapping[str, np.ndarray]:
        """The live arrays behind the grid's layers, by name, indexed ``[x, y]``. Write into them in place."""
        self._fields_lent = True
        return MappingProxyType(
            {
                name: np.lib.stride_tricks.as_strided(values, writeable=False)
                if name in self._read_only
                else values
                for name, values in self._fields.items()
            }
        )

    @property
    def grid(self) -> Any:
        """The ``mesa.discrete_space`` grid. It is built on first use, at some 10 microseconds a cell."""
        if self._grid is None:
            self._grid = build_grid(self)
            self._note_moves()
        return self._grid

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_grid": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_restored" in vars(self):  # somebody holds a cell
            _ = self.grid

    def _prepare(self) -> None:
        """Set up the model's own fields and state, before anyone is placed."""
        raise NotImplementedError

    def _read_fields(self) -> None:
        """Take in what Python has changed since the last step."""

    def _update(self, ids: np.ndarray, cells: np.ndarray, standing: np.ndarray, until: int) -> Any:
        """Run the kernel on the walkers ``ids``, to ``until`` at most, changing ``ids`` and ``cells``.

        Returns the update reached, how many walkers are left, and the passages.
        """
        raise NotImplementedError

    def _start_cells(self) -> np.ndarray:
        return self._raster.floor

    def _populate(self) -> None:
        arrival, delay = [np.empty(0)], [np.empty(0)]
        self._classes = []
        for index, group in enumerate(self.groups):
            kind = group.source_of("agent_class", self.parameters).agent_class or GridPedestrian
            if not issubclass(kind, GridPedestrian):
                raise InputError(f"agent_class = {kind.__name__}: it must derive from GridPedestrian.")
            self._classes.append(kind)
            for name, drawn in (("arrival_time", arrival), ("start_delay", delay)):
                source = group.source_of(name, self.parameters)
                drawn.append(source.draw(name, group.count, self.stream(f"{name} {index}")))
        self._crowd.start[:] = self._in_updates(np.concatenate(delay))
        due = self._in_updates(np.concatenate(arrival))
        self._arrivals = Arrivals(self._raster, self.groups, due, self._start_cells(), self._capacity == 1)
        self._admit()

    def _in_updates(self, time: Any) -> Any:
        return np.ceil(time / self._update_duration - _ROUNDING)

    def _admit(self) -> None:
        if self._arrivals.next_due() > self.updates:
            return
        rows = self._arrivals.admit(self._crowd, self.updates, self.stream("placement"))
        self._crowd.start[rows] += self.updates
        self._note_moves()
        for row, group in zip(rows.tolist(), self._arrivals.group_of[rows].tolist(), strict=True):
            self._arriving = row
            self._classes[group](self)

    def _enrol(self, agent: GridPedestrian) -> int:
        """Give a new agent its row: that of the person now arriving, or a new one."""
        row, self._arriving = self._crowd.add_row() if self._arriving is None else self._arriving, None
        self._crowd.agents[row] = agent
        if self._crowd.cell[row] >= 0:
            self._crowd.moved()
        if type(agent).step is not GridPedestrian.step:
            self._stepping[row] = agent
        return row

    def _check_room(self, cell: int) -> None:
        coordinate = divmod(cell, self._raster.shape[1])
        if not self._raster.floor[coordinate]:
            raise InputError(f"cell {coordinate} is not floor. Choose one where cell.floor is true.")
        if self._capacity and self._crowd.count[coordinate]:
            raise InputError(f"cell {coordinate} is taken, and holds one person. Choose an empty cell.")

    def _move(self, row: int, cell: int | None) -> None:
        """Move a person from Python."""
        old, new = int(self._crowd.cell[row]), ABSENT if cell is None else cell
        if new == old:
            return
        if new >= 0:
            if self._crowd.agents[row] is None:
                raise InputError(f"person {row} has left the model. Add a new GridPedestrian instead.")
            self._check_room(new)
        with self._joining() if old < 0 else nullcontext():
            self._crowd.move(row, new)
        for number in (old, new):
            if number >= 0:
                self._touched(number)

    def _touched(self, cell: int) -> None:
        """Python has moved somebody from or to this cell."""
        self._empty.flat[cell] = not self._crowd.count.flat[cell]

    def _hold(self, row: int, time: float) -> None:
        if not isinstance(time, int | float | np.number) or math.isnan(time):
            raise InputError(f"start_time = {shorten(time)}: it must be a number.")
        self._crowd.start[row] = self._in_updates(time)

    def _note_moves(self) -> None:
        self._crowd.moved()
        if self._grid is not None:
            np.equal(self._crowd.count, 0, out=self._empty)

    def _check_new_field(self, name: str) -> None:
        if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
            raise InputError(f"the field name {shorten(name)} must be letters, digits and inner underscores.")
        if name in self._fields or name in _CELL_NAMES:
            raise InputError(f"the name {name!r} is taken by a field or by Mesa's cells. Choose another.")

    def _add_field(self, name: str, values: np.ndarray) -> None:
        self._check_new_field(name)
        if self._grid is None:
            self._fields[name] = values
        else:
            self._grid.add_property_layer(SharedLayer(name, values))

    def _drop_field(self, name: str) -> None:
        if name in self._built_in:
            raise InputError(f"the layer {name!r} belongs to the model and cannot be removed.")
        del self._fields[name]

    def _advance(self) -> None:
        for row, agent in list(self._stepping.items()):
            if row in self._stepping:
                agent.step()
        self._read_fields()
        self._step_end = end = min(self.updates + self.updates_per_step, self._last_update)
        while self.updates < end and self._run_to(min(end, self._next_arrival(), self._next_frame())):
            self._admit()
            if self._recorder is not None:
                self._recorder.record(self.elapsed, self._frame())
        if self.updates == self._last_update and self.remaining:
            self.elapsed = self.parameters.time_limit

    def _pass_empty_steps(self, steps: int) -> None:
        """The step in which the last person left was cut short, so its rest passes too."""
        if steps:
            self._step_end = min(self._step_end + steps * self.updates_per_step, self._last_update)
            while self.updates < self._step_end:
                self._run_to(self._step_end, even_if_empty=True)
        if self.updates == self._last_update:
            self.elapsed = self.parameters.time_limit

    def _run_to(self, until: float, *, even_if_empty: bool = False) -> bool:
        """Update to ``until``, or to the moment when somebody sets off. False if nobody is left to."""
        crowd = self._crowd
        ids = crowd.inside()
        if not len(ids) and not len(self._arrivals.waiting) and not even_if_empty:
            return False
        held = crowd.start[ids] > self.updates
        standing = ids[:0]
        if held.any():
            ids, standing = ids[~held], ids[held]
            until = min(until, crowd.start[standing].min())
        cells = crowd.cell[ids].view(np.uint32)
        self.updates, moving, passages = self._update(
            ids, cells, crowd.cell[standing].view(np.uint32), int(until)
        )
        self.elapsed = self.updates * self._update_duration
        who, cell, direction, update = passages.T
        crowd.cell[who] = ABSENT
        crowd.cell[ids[:moving]] = cells[:moving]
        self._note_moves()
        if len(who):
            exits = self._raster.exit_at.reshape(-1, 4)[cell, direction]
            self._count_passages(who, exits, update * self._update_duration)
            gone = who[crowd.cell[who] < 0].tolist()
            self._departed += len(gone)
            for row in gone:
                if crowd.agents[row] is not None:
                    crowd.agents[row].remove()
        return True

    def _next_arrival(self) -> float:
        return max(self._arrivals.next_due(), self.updates + 1)

    def _next_frame(self) -> float:
        """The update that the next frame shows, so that frames are exact however long a step is."""
        if self._recorder is None:
            return math.inf
        frames_an_update = self._recorder.trajectories.fps * self._update_duration
        frame = math.floor(self.updates * frames_an_update + _ROUNDING) + 1
        return max(np.floor(frame / frames_an_update + _ROUNDING), self.updates + 1)

    def _frame(self) -> Frame:
        ids = self._crowd.inside()
        cells = self._crowd.cell[ids]
        return Frame(ids, self._raster.centres(cells), self._orientations(cells))

    def _orientations(self, cells: np.ndarray) -> np.ndarray:
        return np.zeros(len(cells))
