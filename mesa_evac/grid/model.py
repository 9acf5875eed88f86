"""What the two grid models share: cells, people, fields, the Mesa grid and the step."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from mesa_evac._compat import SharedLayer
from mesa_evac.crowd.roster import Roster, has_own_step
from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.raster import Raster
from mesa_evac.grid.agents import GridPedestrian
from mesa_evac.grid.board import ABSENT, ROUNDING, Board
from mesa_evac.grid.parameters import GridParameters
from mesa_evac.grid.placing import Arrivals, check_exits, warn_of_idle_keys
from mesa_evac.grid.space import Space
from mesa_evac.groups import Group
from mesa_evac.model import EvacuationModel
from mesa_evac.results.trajectories import Frame

_BATCH_RUN_STEPS = 1000


class GridModel(EvacuationModel):
    """A model on square cells. A kind of grid model implements ``_prepare`` and ``_update``.

    Attributes:
        origin: The lower left corner of cell (0, 0) on the plan, in metres.
        cell_size: The side of a cell, in metres.
        updates_per_step: How many updates one Mesa step makes.
    """

    Parameters: ClassVar[type[GridParameters]] = GridParameters
    _moves_smoothly = False
    _capacity: ClassVar[int | None] = None
    _longest_step: ClassVar[int]
    """The most updates that a step makes unless the user asks for more."""

    def __init__(
        self, plan: FloorPlan, groups: Sequence[Group | Mapping[str, Any]] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(plan, groups, **kwargs)
        warn_of_idle_keys(self.groups, self.name)
        self._raster = raster = Raster(plan, self.parameters.cell_size)
        check_exits(raster)
        self.origin, self.cell_size = raster.origin, raster.cell_size
        self._step_end = 0
        self._key = int(self.stream("moves").integers(2**63))
        self._roster = self.internals.roster
        self._board = self.internals.board = Board(
            raster, self._roster, self._capacity, *self._stepping_rule()
        )
        self._space = Space(self._board, self)
        self._departed = 0
        self._prepare()
        self._board.built_in = set(self._board.arrays)
        self._last_update = math.floor(self.parameters.time_limit / self._board.update_duration + ROUNDING)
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
        return int(np.count_nonzero(self._board.cell >= 0)) + len(self._arrivals.waiting)

    @property
    def fields(self) -> Mapping[str, np.ndarray]:
        """The live arrays behind the grid's layers, by name, indexed ``[x, y]``. Write into them in place."""
        return self._board.lend_fields()

    @property
    def grid(self) -> Any:
        """The ``mesa.discrete_space`` grid. It is built on first use, at some 10 microseconds a cell."""
        return self._space.grid

    @property
    def updates(self) -> int:
        """How many updates have been made."""
        return self._board.updates

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._space.finish_restoring()

    def _stepping_rule(self) -> tuple[int, float]:
        """In how many directions people step, and how long an update lasts."""
        return 4, 1.0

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
        roster, board = self._roster, self._board
        for index, group in enumerate(self.groups):
            kind = group.source_of("agent_class", self.parameters).agent_class or GridPedestrian
            if not issubclass(kind, GridPedestrian):
                raise InputError(f"agent_class = {kind.__name__}: it must derive from GridPedestrian.")
            rows = roster.add(group.count)
            roster.group[rows], roster.kind[rows] = index, roster.kind_number(kind)
            for name, drawn in (("arrival_time", arrival), ("start_delay", delay)):
                source = group.source_of(name, self.parameters)
                drawn.append(source.draw(name, group.count, self.stream(f"{name} {index}")))
        board.start[: roster.count] = board.in_updates(np.concatenate(delay))
        due = board.in_updates(np.concatenate(arrival))
        self._arrivals = Arrivals(self._raster, self.groups, due, self._start_cells(), self._capacity == 1)
        self._admit()

    def _new_roster(self) -> Roster:
        return Roster(first_id=0)

    def _add_person(self, kind: Any, position: Any, traits: Mapping[str, Any]) -> int:
        (row,) = self._roster.add(1).tolist()
        self._roster.kind[row] = self._roster.kind_number(kind)
        return row

    def _admit(self) -> None:
        if self._arrivals.next_due() > self.updates:
            return
        rows = self._arrivals.admit(self._board, self.updates, self.stream("placement"))
        self._board.start[rows] += self.updates
        self._roster.make_agents(rows, self)

    def _add_field(self, name: str, values: np.ndarray) -> None:
        self._board.check_new_field(name)
        if self._space.built is None:
            self._board.arrays[name] = values
        else:
            self.grid.add_property_layer(SharedLayer(name, values))

    def _decide(self) -> None:
        """Agents step in the order in which they were made."""
        if stepping := tuple(kind for kind in self._roster.kinds if has_own_step(kind)):
            for agent in [agent for agent in self.agents if type(agent) in stepping]:
                if not self._board.gone[agent.unique_id]:
                    agent.step()

    def _advance(self) -> None:
        self._decide()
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
        board = self._board
        ids = board.inside()
        if not len(ids) and not len(self._arrivals.waiting) and not even_if_empty:
            return False
        held = board.start[ids] > self.updates
        standing = ids[:0]
        if held.any():
            ids, standing = ids[~held], ids[held]
            until = min(until, board.start[standing].min())
        cells = board.cell[ids].view(np.uint32)
        board.updates, moving, passages = self._update(
            ids, cells, board.cell[standing].view(np.uint32), int(until)
        )
        self.elapsed = self.updates * self._board.update_duration
        who, cell, direction, update = passages.T
        board.cell[who] = ABSENT
        board.cell[ids[:moving]] = cells[:moving]
        board.moved()
        if len(who):
            exits = self._raster.exit_at.reshape(-1, 4)[cell, direction]
            self._count_passages(who, exits, update * self._board.update_duration)
            gone = who[board.cell[who] < 0].tolist()
            self._departed += len(gone)
            for row in gone:
                if not board.gone[row]:
                    self._roster.agents[row].remove()
        return True

    def _next_arrival(self) -> float:
        return max(self._arrivals.next_due(), self.updates + 1)

    def _next_frame(self) -> float:
        """The update that the next frame shows, so that frames are exact however long a step is."""
        if self._recorder is None:
            return math.inf
        frames_an_update = self._recorder.trajectories.fps * self._board.update_duration
        frame = math.floor(self.updates * frames_an_update + ROUNDING) + 1
        return max(np.floor(frame / frames_an_update + ROUNDING), self.updates + 1)

    def _frame(self) -> Frame:
        ids = self._board.inside()
        cells = self._board.cell[ids]
        return Frame(ids, self._raster.centres(cells), self._orientations(cells))

    def _orientations(self, cells: np.ndarray) -> np.ndarray:
        return np.zeros(len(cells))
