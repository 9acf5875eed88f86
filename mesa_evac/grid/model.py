"""What the two grid models share: cells, people, fields, the Mesa grid and the step."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from mesa_evac._compat import SharedLayer
from mesa_evac.crowd.enrolment import label_of
from mesa_evac.crowd.roster import has_own_step
from mesa_evac.crowd.states import check_names, give_states
from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.raster import Raster
from mesa_evac.geometry.readers.files import about
from mesa_evac.grid.agents import GridPedestrian
from mesa_evac.grid.board import ABSENT, ROUNDING, Board
from mesa_evac.grid.openings import slowed_by_smoke
from mesa_evac.grid.parameters import GridParameters
from mesa_evac.grid.placing import Arrivals, check_exits, warn_of_idle_keys
from mesa_evac.grid.space import Space
from mesa_evac.groups import STAIR_SPEEDS, Group
from mesa_evac.kernels.grids.floor_field_terms import STANDING
from mesa_evac.model import EvacuationModel
from mesa_evac.results.trajectories import Frame
from mesa_evac.world.building import BUILDING_KEYS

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
    _kept_apart = ("updates_per_step", *BUILDING_KEYS)
    _capacity: ClassVar[int | None] = None
    _longest_step: ClassVar[int]
    """The most updates that a step makes unless the user asks for more."""

    def __init__(
        self, plan: FloorPlan, groups: Sequence[Group | Mapping[str, Any]] | None = None, **kwargs: Any
    ) -> None:
        if getattr(plan, "atlas", None):
            raise InputError(
                f"the model {self.name} has no storeys or stairs. Use social_force or spherocylinder."
            )
        super().__init__(plan, groups, **kwargs)
        for number, group in enumerate(self.groups):
            for key in group.model_fields_set & {"storey", *STAIR_SPEEDS}:
                raise InputError(
                    f"{group.label(number)} sets {key}, but the model {self.name} has no storeys."
                )
        self._raster = raster = Raster(plan, self.parameters.cell_size)
        check_exits(raster)
        self.origin = raster.origin
        self._step_end = 0
        self._key = int(self.stream("moves").integers(2**63))
        self._roster = self.internals.roster
        self._board = self.internals.board = Board(
            raster, self._roster, self._capacity, *self._stepping_rule()
        )
        self._space = Space(self._board, self)
        self._departed = 0
        self._prepare()
        if self.internals.scene is None:
            warn_of_idle_keys(self.groups, self.name)
        self._board.built_in = set(self._board.arrays)
        self.updates_per_step: int = self.parameters.updates_per_step or min(
            self._last_update // _BATCH_RUN_STEPS + (self._last_update % _BATCH_RUN_STEPS > 0) or 1,
            self._longest_step,
        )
        self._populate()
        self._start_building()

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
        rows = [self._enrol(group, index) for index, group in enumerate(self.groups)]
        arrival = self._roster.column("arrival_time", 0.0)[np.concatenate([np.empty(0, int), *rows])]
        due, exclusive = self._board.in_updates(arrival), self._capacity == 1
        self._arrivals = Arrivals(self._raster, self.groups, due, self._start_cells(), exclusive)
        self._admit()

    def _enrol(self, group: Group, index: int) -> np.ndarray:
        roster, given = self._roster, self.parameters
        kind = group.source_of("agent_class", given).agent_class or GridPedestrian
        if not issubclass(kind, GridPedestrian) or roster.rules:
            if roster.rules:
                raise InputError(f"social_rules: the {self.name} model has none, as its people walk blindly.")
            raise InputError(
                f"agent_class = {kind.__name__}: on this model it must derive from GridPedestrian."
            )
        rows = roster.add(group.count)
        with about(label_of(group, index)):
            check_names(kind, (), GridPedestrian)
            roster.group[rows], roster.kind[rows] = index, roster.kind_number(kind)
            give_states(roster, group, rows, given, self._streams)
        for name in ("arrival_time", "start_delay") if index >= 0 else ():
            drawn = group.source_of(name, given).draw(name, group.count, self.stream(f"{name} {index}"))
            roster.column(name, 0.0)[rows] = drawn
        self._board.start[rows] = self._board.in_updates(roster.column("start_delay", 0.0)[rows])
        return rows

    def _add_person(self, kind: Any, position: Any, traits: Mapping[str, Any]) -> int:
        row = int(self._enrol(Group(count=1, agent_class=kind), -1)[0])
        self._board.start[row] = self.updates
        return row

    def _admit(self) -> None:
        if self._arrivals.next_due() <= self.updates:
            self._bring_in(self._arrivals.admit(self._board, self.updates, self.stream("placement")))

    def _bring_in(self, rows: np.ndarray) -> None:
        self._board.start[rows] += self.updates
        self._roster.make_agents(rows, self)

    def _see_out(self, rows: np.ndarray, exits: np.ndarray) -> None:
        for row in rows.tolist():
            if not self._board.gone[row]:
                self._roster.agents[row].remove()

    def _still_taking_part(self) -> np.ndarray:
        return np.union1d(self._board.inside(), self._arrivals.waiting)

    def _biography(self) -> tuple[np.ndarray, np.ndarray | None, dict[str, np.ndarray]]:
        if self.internals.scene is not None:
            return super()._biography()
        board, traits = (
            self._board,
            {name: self._roster.column(name, 0.0) for name in ("start_delay", "arrival_time")},
        )
        started = (board.start < self.updates) & ~np.isnan(self._roster.start_position[:, 0])
        return np.where(started, board.start * board.update_duration, np.nan), None, traits

    def _reseed(self, run_seed: int) -> None:
        super()._reseed(run_seed)
        self._key = int(self.stream("moves").integers(2**63))

    @property
    def _last_update(self) -> int:
        return math.floor(self.parameters.time_limit / self._board.update_duration + ROUNDING)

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
        self._step_end = self.updates + self.updates_per_step
        while self.updates < (end := min(self._step_end, self._last_update)):
            if not self._run_to(min(end, self._next_arrival(), self._next_frame(), self._next_event())):
                break
            self._admit()
            if self._recorder is not None:
                self._recorder.record(self.elapsed, self._frame())
            if self.updates < end and self._timeline.next_event <= self.elapsed + 1e-9 and self.remaining:
                self._fire_events()
                self._read_fields()
        if self.updates >= self._last_update and self.remaining:
            self.elapsed = max(self.elapsed, self.parameters.time_limit)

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
            until = min(until, board.start[ids[held]].min())
        if self._world.smokes and self.internals.scene is None:
            self._world.past_the_smoke(self.elapsed)
            held, until = (
                held | slowed_by_smoke(board, self._world, ids, self.stream("pace")),
                self.updates + 1,
            )
            board.motion[board.cell[ids[held]]] = STANDING
        if held.any():
            ids, standing = ids[~held], ids[held]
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
            gone = board.cell[who] < 0
            self._departed += int(gone.sum())
            self._see_out(who[gone], exits[gone])
        return True

    def _next_arrival(self) -> float:
        return max(self._arrivals.next_due(), self.updates + 1)

    def _next_event(self) -> float:
        return max(self._board.in_updates(self._timeline.next_event), self.updates + 1)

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
