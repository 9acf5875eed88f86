"""What the models in continuous space share: everything but the body and its forces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from mesa_evac.continuous.agents import Pedestrian
from mesa_evac.continuous.arrivals import Arrivals
from mesa_evac.continuous.crowd import Crowd
from mesa_evac.continuous.deciding import decide
from mesa_evac.continuous.knowledge import LEVELS, Knowledge
from mesa_evac.continuous.navigator import Navigator
from mesa_evac.continuous.parameters import ContinuousParameters
from mesa_evac.continuous.perception import Perception
from mesa_evac.continuous.streams import Streams
from mesa_evac.continuous.surroundings import Surroundings
from mesa_evac.continuous.watchdog import Watchdog
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.groups import Group
from mesa_evac.kernels.bodies import GONE, INSIDE
from mesa_evac.kernels.bookkeeping import take_census
from mesa_evac.model import EvacuationModel
from mesa_evac.results.trajectories import Frame

_CENSUS = ("mean_speed", "mean_pressure", "max_pressure", *LEVELS)


class ContinuousModel(EvacuationModel):
    """People who decide, then move. A subclass gives them a body by implementing ``_move``."""

    Parameters: ClassVar[type[ContinuousParameters]] = ContinuousParameters

    def __init__(
        self, plan: FloorPlan, groups: Sequence[Group | Mapping[str, Any]] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(plan, groups, **kwargs)
        parameters = self.parameters
        self._crowd = Crowd()
        self._surroundings = Surroundings(plan)
        self._navigator = Navigator(
            self._surroundings,
            self._crowd,
            clearance=parameters.route_clearance,
            inset=parameters.exit_inset,
            threads=parameters.threads,
        )
        self._knowledge = Knowledge(self._crowd, self._navigator)
        self._streams_of_people = (
            Streams(self._crowd, self._surroundings, self._navigator, parameters.manner(), parameters.threads)
            if parameters.steering
            else None
        )
        self._kinds: list[type[Pedestrian]] = []
        self._agents_by_row: list[Any] = []
        self._remaining = sum(group.count for group in self.groups)
        self._perceived: Perception | None = None
        self._deciding = False
        self._census: tuple[float, ...] = ()
        self._arrivals = Arrivals(self)
        self._arrivals.populate()
        self._watchdog = Watchdog(self._crowd, parameters.stall_time)

    @property
    def people(self) -> int:
        return self._crowd.count

    @property
    def remaining(self) -> int:
        return self._remaining

    def snapshot(self) -> pd.DataFrame:
        """``id, x, y, orientation, vx, vy, radius, mass, pressure`` of everyone inside now."""
        return pd.DataFrame(self._snapshot_columns())

    def _move(self, until: float) -> bool:
        """Run the physics from ``elapsed`` to ``until``. Returns whether anyone's status changed."""
        raise NotImplementedError

    def _shape_bodies(self, rows: np.ndarray, group: Group) -> None:
        """Give new rows whatever their bodies have beyond a radius and a mass."""

    def _footprint(self, rows: np.ndarray) -> np.ndarray:
        """The radius of the disc that must be free where each of these people appears."""
        return self._crowd.radius[rows]

    def _orientation(self, rows: np.ndarray) -> np.ndarray:
        direction = self._crowd.direction.take(rows, 0)
        return np.arctan2(direction[:, 1], direction[:, 0])

    def _advance(self) -> None:
        crowd, parameters = self._crowd, self.parameters
        self._arrivals.admit()
        if self._streams_of_people is not None:
            self._streams_of_people.update(self.elapsed)
        self._deciding = True
        try:
            decide(self)
        finally:
            self._deciding, self._perceived = False, None
        until = min(round(self.elapsed + parameters.step_length, 9), parameters.time_limit)
        inside, bodies = crowd.inside, crowd.bodies
        before = crowd.position.take(inside, 0) if parameters.stop_after else None
        if len(bodies) and self._move(until):
            self._let_out(inside, before)
            if parameters.reentry:
                self._arrivals.wait_to_reenter(bodies[crowd.status[bodies] == GONE])
        self.elapsed = until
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
        self._count_passages(rows + 1, crowd.exit[rows], crowd.exit_time[rows])
        self._remaining -= 0 if self.parameters.reentry else len(rows)
        for row in rows.tolist():
            self.deregister_agent(self._agents_by_row[row])

    def _ending(self) -> tuple[str, str] | None:
        if self._remaining and self.evacuated == self.parameters.stop_after:
            return (
                "complete",
                f"{self.evacuated:,} are out after {self._clock(self._last_passage())}, as asked",
            )
        ending, watchdog = super()._ending(), self._watchdog
        if (
            not ending
            and watchdog.is_due(self.elapsed)
            and watchdog.has_stalled(self.elapsed, self._arrivals.next_time)
        ):
            return "stalled", f"stalled at {self._clock()}: {watchdog.describe()}"
        return ending

    def _frame(self) -> Frame:
        rows = self._crowd.inside
        return Frame(rows + 1, self._crowd.position.take(rows, 0), self._orientation(rows))

    def _snapshot_columns(self) -> dict[str, np.ndarray]:
        crowd, rows, (ids, position, orientation) = self._crowd, self._crowd.inside, self._frame()
        return {
            "id": ids,
            "x": position[:, 0],
            "y": position[:, 1],
            "orientation": orientation,
            "vx": crowd.velocity[rows, 0],
            "vy": crowd.velocity[rows, 1],
            **{name: getattr(crowd, name)[rows] for name in ("radius", "mass", "pressure")},
        }

    def _reporters(self) -> dict[str, Any]:
        census = {name: partial(_from_census, index) for index, name in enumerate(_CENSUS)}
        return {**super()._reporters(), "inside": partial(_count_inside), **census}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {**super()._tables(), "knowledge": self._knowledge.table(self.plan.exit_names)}

    @property
    def _perception(self) -> Perception:
        if self._perceived is None or self._perceived.changes != self._crowd.changes:
            blocking = self.parameters.walls_block_hearing
            self._perceived = Perception(self._crowd, self._surroundings, walls_block_hearing=blocking)
        return self._perceived

    def _note_move(self, row: int) -> None:
        """Someone was put elsewhere. Within a step, all still perceive the crowd as it was at its start."""
        self._crowd.route["goal"][row] = -1
        if not self._deciding:
            self._perceived = None


def _from_census(index: int, model: ContinuousModel) -> float:
    return model._census[index] if model._census else 0


def _count_inside(model: ContinuousModel) -> int:
    return len(model._crowd.inside)
