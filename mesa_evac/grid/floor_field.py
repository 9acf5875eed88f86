"""The floor-field cellular automaton."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mesa_evac.behaviours.deciding import decide
from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.enrolment import warn_of_idle_traits
from mesa_evac.crowd.person import Person
from mesa_evac.crowd.roster import Roster
from mesa_evac.declared import Declared
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.shapes import parts, place
from mesa_evac.grid.hosting import Hosting
from mesa_evac.grid.model import GridModel
from mesa_evac.grid.openings import shut_raster
from mesa_evac.grid.parameters import MAX_WEIGHT, FloorFieldParameters, GridParameters, PedestrianParameters
from mesa_evac.grid.potentials import fire_repulsion, position_attraction
from mesa_evac.groups import Group
from mesa_evac.kernels.grids.floor_field import MAX_FIELDS, Fields, Steps, Walkers, advance, propose, settle
from mesa_evac.kernels.grids.floor_field_terms import DX, DY, Floor, Rule

_OWN_FIELDS = MAX_FIELDS - 2
_ANGLES = np.arctan2(DY, DX)
_NO_FIELD, _NO_BIAS = np.empty(0), np.empty((0, 8))
_FIXED = {"walking_speed", "neighborhood", "static_field", "fire", "fire_blocks"}


class _Call(NamedTuple):
    """The kernel's arguments that last as long as the parameters do and the scratch has room."""

    parameters: Any
    room: int
    floor: Floor
    rule: Rule
    scratch: tuple[np.ndarray, ...]
    steps: Steps


class FloorFieldModel(GridModel):
    """One person a cell. All step at once to a free neighbour, by Eq. 1 of Zhao, Yang, Li, Zhu and Zou:

    ``p = N exp(kS S + kF F + kR R + kA A + kD D) (1 - n)``

    The weights, the radii, ``hesitation``, ``friction`` and the trace's rates are attributes that can be
    set during a run. The fields ``static``, ``fire``, ``fire_repulsion`` and ``trace`` can be written to.

    >>> from mesa_evac import FloorPlan
    >>> plan = FloorPlan("POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))", {"east": "LINESTRING (8 1.6, 8 2.4)"})
    >>> FloorFieldModel(plan, people=20, run_seed=1).run().summary["evacuated"]
    20
    """

    Parameters = FloorFieldParameters
    name = "floor_field"
    _capacity = 1
    _longest_step = 20

    @classmethod
    def _extended(cls, holders: list[Any], declared: list[Declared], *more: Any) -> Any:
        hosts = any(not isinstance(holder, type) or issubclass(holder, Person) for holder in holders)
        return super()._extended(holders, declared, *more, *([PedestrianParameters] if hosts else []))

    def contest(self, rivals: list[Any]) -> Any:
        """Override this to decide who gets a cell that several want. Return one of them, or None for nobody.

        The rivals come in random order, so the first is the paper's choice. ``friction`` and ``hesitation``
        can still hold the winner back.
        """
        return rivals[0]

    @property
    def flux_per_width(self) -> float:
        """q: people out a second, for each cell of exit width, over the run so far."""
        time = self._reported_time()
        return self.evacuated / time / self._exit_cells if time else 0.0

    @property
    def summary(self) -> dict[str, Any]:
        return {**super().summary, "flux_per_width": self.flux_per_width}

    def add_field(self, name: str, values: Any = 0.0, weight: float = 1.0) -> np.ndarray:
        """Add ``weight * values`` to the exponent of Eq. 1, and return the live array.

        ``values`` is a number or an array indexed ``[x, y]``. It becomes a layer of the grid.
        """
        try:
            array = np.array(np.broadcast_to(values, self._raster.shape), dtype=float, order="C")
        except (TypeError, ValueError):
            raise InputError(
                f"field {shorten(name)} must be a number or an array of shape {self._raster.shape}, "
                f"not {shorten(values)}."
            ) from None
        if np.isnan(array).any():
            raise InputError(f"field {shorten(name)} holds NaN. Give every cell a number.")
        self._board.check_new_field(name)
        self._check_weight(name, weight)
        self._add_field(name, array)
        self._board.weights[name] = float(weight)
        return array

    def set_field_weight(self, name: str, weight: float) -> None:
        """Weigh a field of your own: one from ``add_field``, or a layer that you created on the grid."""
        own = set(self._board.arrays) - self._board.built_in
        if name not in own:
            raise InputError(f"there is no field {shorten(name)} of your own. {suggestion(name, own)}")
        self._check_weight(name, weight)
        self._board.weights[name] = float(weight)

    def _check_weight(self, name: str, weight: Any) -> None:
        if not isinstance(weight, int | float | np.number) or not abs(float(weight)) <= MAX_WEIGHT:
            raise InputError(
                f"the weight of {name!r} is {shorten(weight)}: it must be a number within "
                f"{MAX_WEIGHT:,.0f} of 0."
            )
        if len({*self._board.weights, name}) > _OWN_FIELDS:
            raise InputError(f"a model weighs at most {_OWN_FIELDS} fields of your own. Add some together.")

    def _stepping_rule(self) -> tuple[int, float]:
        given = self.parameters
        return 8 if given.neighborhood == "moore" else 4, given.cell_size / given.walking_speed

    def _prepare(self) -> None:
        given, shape = self.parameters, self._raster.shape
        self._exit_cells = self._count_exit_cells()
        self._call: _Call | None = None
        self._fire_seen, self._fire_radius_seen = self._burning(), given.fire_radius
        self._computed = self._from_fire()
        self._board.arrays |= {name: values.copy() for name, values in self._computed.items()}
        self._board.arrays |= {"fire": self._fire_seen.copy(), "trace": np.zeros(shape)}
        self._hosting: Hosting | None = None
        self._drawn = self._raster
        if given.signs and not isinstance(self._roster, Crowd):
            raise InputError(
                "signs: a GridPedestrian reads none. Give the floor field agent_class=UninformedPedestrian."
            )
        if isinstance(self._roster, Crowd):
            self._hosting = Hosting(
                self._roster, self._board, self._world, self._timeline, self._streams, given
            )
            self.internals.scene = self._hosting.scene

    def _after_door(self, opening: int, shut: bool) -> None:
        self._raster = self._board.raster = shut_raster(self._drawn, self._world, self._world.shut)
        self._space.reconnect()
        self._renew_fields()

    def _count_cut_off(self) -> int:
        return int(
            self._board.count[~self._raster.reachable_around(np.zeros(self._raster.shape, bool))].sum()
        )

    def _new_roster(self, rules: Sequence[Any]) -> Roster:
        return (Crowd if isinstance(self.parameters, PedestrianParameters) else Roster)(0, rules)

    def _changeable(self) -> Any:
        own = set(FloorFieldParameters.model_fields) - set(GridParameters.model_fields)
        return super()._changeable() | own - _FIXED

    def _populate(self) -> None:
        super()._populate()
        if self._hosting:
            self.updates_per_step = self.parameters.updates_per_step or 1
            self._check_one_update_a_step()
            warn_of_idle_traits(self._hosting.scene.crowd, self.parameters)

    def _check_one_update_a_step(self) -> None:
        if self.updates_per_step != 1:
            raise InputError(
                f"updates_per_step = {self.updates_per_step}: Pedestrians decide at every update. Leave it "
                "at 1."
            )

    def _enrol(self, group: Group, index: int) -> np.ndarray:
        return self._hosting.enrol(group, index) if self._hosting else super()._enrol(group, index)

    def _add_person(self, kind: Any, position: Any, traits: Mapping[str, Any]) -> int:
        if self._hosting:
            return self._hosting.add_one(kind, position, traits, self._start_cells())
        return super()._add_person(kind, position, traits)

    def _remove_person(self, row: int) -> None:
        if self._hosting:
            self._hosting.remove(row)

    def _bring_in(self, rows: np.ndarray) -> None:
        if self._hosting:
            self._hosting.enter(rows)
        super()._bring_in(rows)

    def _decide(self) -> None:
        if not self._hosting:
            return super()._decide()
        self._check_one_update_a_step()
        decide(self)
        self._hosting.hold_those_who_stand()

    def _run_to(self, until: float, *, even_if_empty: bool = False) -> bool:
        ran = super()._run_to(until, even_if_empty=even_if_empty)
        if self._hosting:
            self._hosting.note_moves()
        return ran

    def _see_out(self, rows: np.ndarray, exits: np.ndarray) -> None:
        if not self._hosting:
            return super()._see_out(rows, exits)
        self._hosting.see_out(rows, exits)
        self._unintended += self._hosting.scene.crowd.count_astray(rows)
        for row in rows.tolist():
            self.deregister_agent(self._roster.agents[row])

    def _count_exit_cells(self) -> int:
        """A line across the floor is an exit from both sides, but its width counts once."""
        raster = self._raster
        exits = raster.exit_at >= 0
        two_sided = (exits[:-1, :, 0] & exits[1:, :, 2]).sum() + (exits[:, :-1, 1] & exits[:, 1:, 3]).sum()
        return int(exits.sum() - two_sided)

    def _burning(self) -> np.ndarray:
        fire = self.parameters.fire
        if fire is None:
            return np.zeros(self._raster.shape, bool)
        for part in parts(fire):
            if not part.intersects(self.plan.walkable.envelope):
                raise InputError(
                    f"the fire at {place(part.centroid)} is off the plan. Give it in the plan's metres."
                )
        return self._raster.touching(fire)

    def _from_fire(self) -> dict[str, np.ndarray]:
        given = self.parameters
        obstacle = self._fire_seen if given.fire_blocks else None
        return {
            "static": position_attraction(self._raster, given.static_field, obstacle),
            "fire_repulsion": fire_repulsion(self._fire_seen, given.fire_radius),
        }

    def _start_cells(self) -> np.ndarray:
        return ~self._fire_seen

    def _read_fields(self) -> None:
        """Follow a change of the fire. What the user has added to S or F stays."""
        fire, radius = self._board.arrays["fire"], self.parameters.fire_radius
        if radius != self._fire_radius_seen or (self._board.lent and (fire != self._fire_seen).any()):
            self._fire_seen, self._fire_radius_seen = fire.copy(), radius
            self._renew_fields()

    def _renew_fields(self) -> None:
        self._call = None
        if self._hosting:
            self._hosting.forget_fields()
        before, self._computed = self._computed, self._from_fire()
        for name, values in self._computed.items():
            self._board.arrays[name][:] = self._board.arrays[name] - before[name] + values

    def _update(self, ids: np.ndarray, cells: np.ndarray, standing: np.ndarray, until: int) -> Any:
        if self._call is None or self._call.parameters is not self.parameters or self._call.room < len(ids):
            self._call = self._new_call(len(ids))
        _, _, floor, rule, scratch, steps = self._call
        walkers = Walkers._make((ids, cells, *scratch, self._bias(ids, rule)))
        passages = np.empty((len(ids), 4), np.int64)
        if type(self).contest is not FloorFieldModel.contest:
            now, fields = self.updates + 1, self._weighted_fields()
            active = propose(floor, rule, fields, walkers, len(ids), steps, self._key, now)
            self._hold_contests(floor, walkers, active, steps)
            moving, passed = settle(floor, rule, walkers, len(ids), active, steps, self._key, now, passages)
            floor.claims[:] = 0
            return now, moving, passages[:passed]
        now, moving, passed = advance(
            floor, rule, self._weighted_fields(), walkers, steps, self._key, self.updates, until, passages
        )
        return now, moving, passages[:passed]

    def _bias(self, ids: np.ndarray, rule: Rule) -> np.ndarray:
        if not self._hosting:
            return _NO_BIAS
        static = self._computed["static"]
        return self._hosting.bias(
            ids, static, self._static_for, self.parameters.static_weight, rule.exit_gain
        )

    def _static_for(self, exits: Any, shut: frozenset[int]) -> np.ndarray:
        given = self.parameters
        return position_attraction(
            shut_raster(self._drawn, self._world, shut),
            given.static_field,
            self._fire_seen if given.fire_blocks else None,
            exits,
        )

    def _hold_contests(self, floor: Floor, walkers: Walkers, active: int, steps: Steps) -> None:
        choosers = np.flatnonzero(walkers.choice[:active] >= 0)
        targets = steps.target[walkers.choice[choosers]]
        for cell in np.unique(targets[floor.claims[targets] > 1]).tolist():
            places = self.stream("contests").permutation(choosers[targets == cell]).tolist()
            rivals = [self._roster.agents[walkers.person[place]] for place in places]
            winner = self.contest(list(rivals))
            if winner is not None and not any(winner is rival for rival in rivals):
                raise InputError(f"contest() returned {shorten(winner)}. Return one of the rivals, or None.")
            floor.winner[cell] = -1 if winner is None else places[rivals.index(winner)]

    def _new_call(self, room: int) -> _Call:
        raster, fields, cells = self._raster, self._board.arrays, len(self._board.motion)
        floor = Floor(
            raster.shape[1], raster.step, raster.links.ravel(), raster.doors.ravel(),
            fields["fire"].ravel(), self._board.count.ravel(), self._board.motion, fields["trace"].ravel(),
            *(self._call.floor[-3:] if self._call else (np.zeros(cells), *np.zeros((2, cells), np.int32))),
        )  # fmt: skip
        scratch = *np.empty((3, room), np.uint32), *np.empty((2, room)), np.empty(room, np.int64)
        most = room * self._board.directions + 1
        owner, direction, target = np.empty((3, most), np.uint32)
        steps = Steps(owner, direction, target, np.empty(most))
        return _Call(self.parameters, room, floor, self._rule(), scratch, steps)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_call": None}  # its views would come back as copies

    def _rule(self) -> Rule:
        given = self.parameters
        return Rule(
            directions=self._board.directions,
            repulsion=given.repulsion_weight,
            repulsion_radius=given.repulsion_radius,
            attraction=given.attraction_weight,
            attraction_radius=given.attraction_radius,
            herding=given.herding_weight,
            herding_radius=given.herding_radius,
            trace=given.trace_weight,
            diffusion=given.trace_diffusion,
            decay=given.trace_decay,
            hesitation=given.hesitation,
            friction=given.friction,
            fire_blocks=given.fire_blocks and bool(self._fire_seen.any()),
            exit_gain=given.static_weight * (2 if given.static_field == "barriers" else 1),
        )

    def _weighted_fields(self) -> Fields:
        given = self.parameters
        fire_weight = given.fire_weight if self._board.lent or given.fire is not None else 0.0
        weights = {"static": given.static_weight, "fire_repulsion": fire_weight, **self._board.weights}
        used = {name: weight for name, weight in weights.items() if weight}
        values = [np.asarray(self._board.arrays[name], dtype=float).ravel() for name in used]
        values += [_NO_FIELD] * (MAX_FIELDS - len(values))
        return Fields(tuple(values), np.array(list(used.values())))

    def _orientations(self, cells: np.ndarray) -> np.ndarray:
        return _ANGLES[self._board.motion[cells]]

    def _ending(self) -> tuple[str, str] | None:
        ending = super()._ending()
        if ending and ending[0] == "time_limit" and self.parameters.fire_blocks and self._fire_seen.any():
            trapped = self._board.count[~self._raster.reachable_around(self._fire_seen)].sum()
            return ending[0], ending[1] + (f"; fire cuts off {trapped:,} of them" if trapped else "")
        return ending

    def _reporters(self) -> dict[str, Any]:
        return {**super()._reporters(), "flux_per_width": "flux_per_width"}
