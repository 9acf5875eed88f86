"""What the models in continuous space share: everything but the body and its forces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from mesa_evac.behaviours.deciding import decide
from mesa_evac.continuous.arrivals import Arrivals
from mesa_evac.continuous.parameters import ContinuousParameters
from mesa_evac.continuous.physics import Physics
from mesa_evac.continuous.spreading import Spreading
from mesa_evac.continuous.storeys import check_runout, pace_stairs
from mesa_evac.continuous.watchdog import Watchdog
from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.enrolment import warn_of_idle_traits
from mesa_evac.crowd.knowledge import LEVELS
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError
from mesa_evac.geometry.atlas import places
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.groups import CLASS_KEYS, Group
from mesa_evac.kernels.bodies.bookkeeping import take_census
from mesa_evac.kernels.bodies.packing import GONE, INSIDE, WAITING
from mesa_evac.model import EvacuationModel
from mesa_evac.model_parameters import ModelParameters
from mesa_evac.results.trajectories import Frame
from mesa_evac.world.doors import out_of_the_doorway

_CENSUS = ("mean_speed", "mean_pressure", "max_pressure", *LEVELS)


class ContinuousModel(EvacuationModel):
    """People who decide, then move. A subclass gives them a body by naming its ``_Physics``."""

    Parameters: ClassVar[type[ContinuousParameters]] = ContinuousParameters
    _Physics: ClassVar[type[Physics]]

    def __init__(
        self, plan: FloorPlan, groups: Sequence[Group | Mapping[str, Any]] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(plan, groups, **kwargs)
        parameters, crowd, world = self.parameters, self.internals.roster, self._world
        assert isinstance(crowd, Crowd)
        check_runout(parameters, world.atlas)
        navigator = Navigator(
            world,
            crowd,
            clearance=parameters.route_clearance,
            inset=parameters.exit_inset,
            threads=parameters.threads,
        )
        self._crowd, self._physics = crowd, self._Physics(crowd, world, self._streams, parameters)
        self._scene = Scene(crowd, world, self._physics, navigator, self._timeline, self._streams, parameters)
        self.internals.scene = self._scene
        self._spreading = Spreading(crowd, world, navigator, parameters.manner(), parameters.threads)
        self._remaining = sum(group.count for group in self.groups)
        self._census: tuple[float, ...] = ()
        self._arrivals = Arrivals(self._scene, self._bring_in)
        self._arrivals.populate(self.groups)
        warn_of_idle_traits(crowd, parameters)
        self._watchdog = Watchdog(crowd, parameters.stall_time)
        self._start_building()

    @property
    def people(self) -> int:
        return self._crowd.count

    @property
    def remaining(self) -> int:
        return self._remaining

    def snapshot(self) -> pd.DataFrame:
        """``id, x, y, orientation, vx, vy, radius, mass, pressure`` of everyone inside now.

        With storeys, it also has ``z, storey, stair``.
        """
        return pd.DataFrame(self._snapshot_columns())

    def _new_roster(self, rules: Sequence[Any]) -> Crowd:
        return Crowd(1, rules)

    def _still_taking_part(self) -> np.ndarray:
        status = self._crowd.status[: self._crowd.count]
        return np.flatnonzero((status == INSIDE) | (status == WAITING))

    def _changeable(self) -> Any:
        fixed = {
            "start_velocity",
            "route_clearance",
            "exit_inset",
            "reentry",
            "reentry_area",
            "threads",
            "body_length",
        }
        physical = set(self._Physics.Parameters.model_fields) - set(ModelParameters.model_fields)
        return super()._changeable() | physical - fixed - {"informed_share", *CLASS_KEYS}

    def _follow(self, parameters: Any, names: list[str]) -> None:
        if "stop_after" in names and (parameters.stop_after or np.inf) <= self.evacuated:
            raise InputError(f"stop_after = {parameters.stop_after}, but {self.evacuated:,} are out already.")
        check_runout(parameters, self._world.atlas)
        super()._follow(parameters, names)
        self._physics.configure(parameters)
        self._watchdog.patience = parameters.stall_time
        if not parameters.steering:
            self._spreading.stop()

    def _add_person(self, kind: Any, position: Any, traits: Mapping[str, Any]) -> int:
        row = self._arrivals.add_one(kind, position, traits)
        self._remaining += 1
        for opening in self._world.shut:
            self._clear_doorway(np.array([row]), opening)
        return row

    def _remove_person(self, row: int) -> None:
        if self._crowd.status[row] == INSIDE:
            self._crowd.set_status(row, GONE)
            self._remaining -= 1

    def _after_door(self, opening: int, shut: bool) -> None:
        if shut:
            self._clear_doorway(self._crowd.inside, opening)

    def _clear_doorway(self, rows: np.ndarray, opening: int) -> None:
        crowd, world = self._crowd, self._world
        radii, lines = self._physics.footprint(rows), world.lines(opening)
        crowd.position[rows] = out_of_the_doorway(crowd.position[rows], radii, lines, world.plan.walkable)

    def _count_cut_off(self) -> int:
        return int(self._scene.navigator.are_cut_off(self._crowd.inside).sum())

    def _bring_in(self, rows: np.ndarray) -> None:
        """Make the agents of these rows, or register again those who have been here before."""
        crowd = self._crowd
        for opening in self._world.shut:
            self._clear_doorway(rows, opening)
        crowd.make_agents(rows[crowd.exit[rows] < 0], self)
        for row in rows[crowd.exit[rows] >= 0].tolist():
            self.register_agent(crowd.agents[row])
            crowd.agents[row].unique_id = row + 1

    def _advance(self) -> None:
        crowd, parameters = self._crowd, self.parameters
        self._arrivals.admit()
        if parameters.steering:
            self._spreading.update(self.elapsed)
        decide(self)
        parameters = self.parameters  # a rule may have changed them
        until = max(min(round(self.elapsed + parameters.step_length, 9), parameters.time_limit), self.elapsed)
        if self._world.atlas:
            pace_stairs(crowd, self._world.atlas)
        crowd.note_starts(self.elapsed, until)
        inside, bodies = crowd.inside, crowd.bodies
        before = crowd.position.take(inside, 0) if parameters.stop_after else None
        if len(bodies) and self._physics.move(self.elapsed, until):
            self._let_out(inside, before)
            if parameters.reentry:
                self._arrivals.wait_to_reenter(bodies[crowd.status[bodies] == GONE])
        self._timeline.now = until
        counts = np.zeros(len(LEVELS), int)
        means = take_census(crowd.inside, crowd.velocity, crowd.pressure, crowd.knowledge, counts)
        self._census = (*means, *counts.tolist())

    def _let_out(self, inside: np.ndarray, before: np.ndarray | None) -> None:
        """Count the passages of this step. Anyone past ``stop_after`` stays where they were ``before`` it."""
        crowd = self._crowd
        out = (crowd.status[inside] != INSIDE).nonzero()[0]
        out = out[crowd.exit_time[inside[out]].argsort(kind="stable")]
        if before is not None:
            wanted = self.parameters.stop_after - self.evacuated
            out, surplus = out[:wanted], out[wanted:]
            crowd.position[inside[surplus]], crowd.status[inside[surplus]] = before[surplus], INSIDE
        crowd.note_change()
        rows = inside[out]
        self._unintended += crowd.count_astray(rows)
        self._count_passages(rows + 1, crowd.exit[rows], crowd.exit_time[rows])
        self._remaining -= 0 if self.parameters.reentry else len(rows)
        for row in rows.tolist():
            self.deregister_agent(crowd.agents[row])

    def _ending(self) -> tuple[str, str] | None:
        if self._remaining and self.evacuated == self.parameters.stop_after:
            return (
                "complete",
                f"{self.evacuated:,} are out after {self._clock(self._last_passage())}; the setting "
                f"stop_after ends the run there, with {self._remaining:,} still inside",
            )
        ending, watchdog = super()._ending(), self._watchdog
        if (
            not ending
            and watchdog.is_due(self.elapsed)
            and watchdog.has_stalled(self.elapsed, self._waits_until())
        ):
            return (
                "stalled",
                f"stalled at {self._clock()}: {watchdog.describe(self._world.drawn)}{self._standing()}",
            )
        return ending

    def _waits_until(self) -> float:
        """Until when standing still is no stall: something is yet to happen, or somebody means to stand."""
        is_expected = self._expects_event() or self._scene.is_waiting_on_purpose().any()
        return np.inf if is_expected else self._arrivals.next_time

    def _frame(self) -> Frame:
        rows = self._crowd.inside
        return Frame(rows + 1, self._crowd.position.take(rows, 0), self._physics.orientation(rows))

    def _snapshot_columns(self) -> dict[str, np.ndarray]:
        crowd, rows, (ids, position, orientation) = self._crowd, self._crowd.inside, self._frame()
        return {
            "id": ids,
            **places(position, self._world.atlas),
            "orientation": orientation,
            "vx": crowd.velocity[rows, 0],
            "vy": crowd.velocity[rows, 1],
            **{name: getattr(crowd, name)[rows] for name in ("radius", "mass", "pressure")},
        }

    def _reporters(self) -> dict[str, Any]:
        census = {
            name: partial(ContinuousModel._from_census, index=index) for index, name in enumerate(_CENSUS)
        }
        return {**super()._reporters(), "inside": partial(ContinuousModel._count_inside), **census}

    def _from_census(self, index: int) -> float:
        return self._census[index] if self._census else 0

    def _count_inside(self) -> int:
        return len(self._crowd.inside)
