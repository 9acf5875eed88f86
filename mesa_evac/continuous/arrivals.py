"""Bring people into a run: at the start, later on, from a user's code, and again after they have left."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from mesa_evac.behaviours import Behaviour
from mesa_evac.continuous.agents import Pedestrian
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.placement import Region, place
from mesa_evac.geometry.shapes import place as spot
from mesa_evac.groups import Group
from mesa_evac.kernels.bodies import INSIDE, WAITING
from mesa_evac.kernels.darts import throw_darts

if TYPE_CHECKING:
    from mesa_evac.continuous.model import ContinuousModel

_TRAITS = (
    "desired_speed",
    "radius",
    "mass",
    "start_delay",
    "arrival_time",
    "perception_radius",
    "hearing_radius",
)
_TRIES = 12
"""Spots that a waiting person is offered in one step."""


class Arrivals:
    def __init__(self, model: ContinuousModel) -> None:
        self._model = model
        self._regions: dict[int, Region] = {}
        """Where each group's people appear; at -1, those added from code."""
        self._waiting = np.empty(0, int)
        self._reserved: int | None = None

    def populate(self) -> None:
        """Give every group its rows and traits, and bring in those who are there from the start."""
        model, crowd = self._model, self._model._crowd
        members = [self._enrol(group, number) for number, group in enumerate(model.groups)]
        by_need = sorted(range(len(members)), key=lambda number: _freedom(model.groups[number]))
        for number in by_need:
            self._position(model.groups[number], number, members[number])
        self._waiting = np.flatnonzero(crowd.status == WAITING)
        self._enter(crowd.inside)

    def claim_row(
        self, agent: Pedestrian, position: Sequence[float] | None, traits: Mapping[str, Any]
    ) -> int:
        """The row of an agent under construction: the one reserved for it, or a new one."""
        model = self._model
        if self._reserved is None:
            row = self._add_one(type(agent), position, traits)
        else:
            row, self._reserved = self._reserved, None
            agent.model, agent._row = model, row
            for name, value in {**traits, **({} if position is None else {"position": position})}.items():
                if not isinstance(getattr(Pedestrian, name, None), property):
                    raise InputError(
                        f"{type(agent).__name__}: set {name} in the group, not in the constructor."
                    )
                setattr(agent, name, value)
        model._agents_by_row[row] = agent
        return row

    def wait_to_reenter(self, rows: np.ndarray) -> None:
        self._model._crowd.set_status(rows, WAITING)
        self._waiting = np.concatenate([self._waiting, rows])

    def admit(self) -> None:
        """Bring in those whose time has come, in order, as far as there is free room."""
        if not len(self._waiting):
            return
        model, crowd = self._model, self._model._crowd
        due = self._waiting[crowd.arrival_time[self._waiting] <= model.elapsed + 1e-9]
        if not len(due):
            return
        due = due[np.argsort(crowd.arrival_time[due], kind="stable")]
        for number in np.unique(crowd.group[due]).tolist():
            rows = due[crowd.group[due] == number]
            fixed = (
                crowd.exit[rows] < 0
                if number >= 0 and model.groups[number].positions
                else np.zeros(len(rows), bool)
            )
            for row in rows[fixed]:
                self._offer(np.array([row]), crowd.position[[row]])
            back = crowd.exit[rows] >= 0
            for part, region in ((rows[~fixed & ~back], None), (rows[back], model._reentry_region)):
                if len(part):
                    spots = (region or self._regions[number]).sample(
                        _TRIES * min(len(part), 200), model.stream("arrivals")
                    )
                    self._offer(part, spots)
        self._waiting = self._waiting[crowd.status[self._waiting] == WAITING]

    @property
    def next_time(self) -> float:
        """When the last of those who wait is due."""
        return float(self._model._crowd.arrival_time[self._waiting].max(initial=0))

    def _enrol(self, group: Group, number: int) -> np.ndarray:
        model, crowd, label = self._model, self._model._crowd, self._label(group, number)
        rows = crowd.add(group.count)
        model._agents_by_row += [None] * group.count
        crowd.group[rows] = number
        try:
            for trait in _TRAITS:
                source = group.source_of(trait, model.parameters)
                if getattr(source, trait) is not None:
                    getattr(crowd, trait)[rows] = source.draw(trait, group.count, model.stream(trait))
            exits = self._known_exits(group)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        model._shape_bodies(rows, group)
        model._navigator.fit_routers(rows)
        share = group.source_of("informed_share", model.parameters).informed_share
        informed = model.stream("informed").permutation(group.count) < int(share * group.count + 0.5)
        for role, chosen in (("informed_class", informed), ("uninformed_class", ~informed)):
            if chosen.any():
                kind = getattr(group, role) or group.agent_class or getattr(model.parameters, role)
                crowd.kind[rows[chosen]] = self._kind_number(kind, f"{label}: {role}")
        angle = model.stream("direction").uniform(0, 2 * np.pi, group.count)
        crowd.direction[rows] = np.column_stack([np.cos(angle), np.sin(angle)])
        crowd.velocity[rows] = model.stream("velocity").normal(
            0, model.parameters.start_velocity, (group.count, 2)
        )
        if informed.any():
            model._knowledge.inform(rows[informed], exits, model.elapsed)
        return rows

    def _position(self, group: Group, number: int, rows: np.ndarray) -> None:
        """Check that the group has a way out, and find spots for those who are there from the start."""
        if not len(rows):
            return
        model, crowd, label = self._model, self._model._crowd, self._label(group, number)
        present = crowd.arrival_time[rows] <= model.elapsed
        if group.positions is None or (model.parameters.reentry and number not in self._regions):
            self._regions[number] = self._region(group, rows, label)
        if group.positions is not None:
            crowd.position[rows] = group.positions
            self._check_positions(group, rows, label)
        elif present.any():
            region, others = self._regions[number], crowd.bodies
            radii = model._footprint(rows[present])
            spots = place(
                region, radii, crowd.position[others], model._footprint(others), model.stream("placement")
            )
            if spots is None:
                raise InputError(
                    f"{label} does not fit: {present.sum():,} people of radius {radii.mean():.2f} m, where "
                    f"centres have {region.area.area:,.1f} m2 clear of the walls. Lower the count or widen "
                    "the area."
                )
            crowd.position[rows[present]] = spots if np.ptp(radii) else _in_strips(spots)
        crowd.set_status(rows, WAITING)
        crowd.set_status(rows[present], INSIDE)

    def _region(self, group: Group, rows: np.ndarray, label: str) -> Region:
        model = self._model
        radius = float(model._footprint(rows).max())
        reachable = model._navigator.router_for(radius).reachable_area(self._exits_needed(group, rows))
        area = reachable if group.area is None else reachable.intersection(group.area)
        if model.parameters.route_clearance is not None:
            area = area.intersection(model.plan.walkable.buffer(-radius))
        if area.area > 0:
            return Region(area)
        if group.area is not None and not group.area.intersects(model.plan.walkable):
            raise InputError(
                f"{label}: its area at {spot(group.area.centroid)} is off the plan. Move it onto the floor."
            )
        raise self._no_route(
            group, label, "its area" if group.area is not None else "anywhere on the plan", radius
        )

    def _check_positions(self, group: Group, rows: np.ndarray, label: str) -> None:
        model, points = self._model, self._model._crowd.position[rows]
        off = ~shapely.contains_xy(model.plan.walkable, *points.T)
        if off.any():
            raise InputError(
                f"{label}: the position {spot(points[off][0])} is off the walkable area. Move it."
            )
        for name, shape in model.plan.exits.items():
            if shape.area > 0 and (within := shapely.contains_xy(shape, *points.T)).any():
                raise InputError(
                    f"{label}: the position {spot(points[within][0])} is inside exit {name!r}. Move it out."
                )
        known = model._crowd.known[rows]
        stuck = ~model._navigator.have_ways(
            rows, np.where(known >= 0, known, model._navigator.set_number(range(len(model.plan.exits))))
        )
        if stuck.any():
            raise self._no_route(
                group, label, f"the position {spot(points[stuck][0])}", model._crowd.radius[rows[stuck][0]]
            )

    def _no_route(self, group: Group, label: str, start: str, radius: float) -> InputError:
        exits = (
            "an exit"
            if group.known_exits is None
            else "its known exits, " + ", ".join(map(repr, group.known_exits))
        )
        return InputError(
            f"{label} has no route from {start} to {exits}, for a body {2 * radius:.2f} m wide. Open a "
            "door, widen the narrowest gap or move the group; `mesa-evac check` shows what can be reached."
        )

    def _known_exits(self, group: Group) -> tuple[int, ...]:
        plan = self._model.plan
        return tuple(map(plan.exit_index, dict.fromkeys(group.known_exits or plan.exit_names)))

    def _exits_needed(self, group: Group, rows: np.ndarray) -> tuple[int, ...] | None:
        return self._known_exits(group) if (self._model._crowd.known[rows] >= 0).any() else None

    def _kind_number(self, kind: Any, what: str) -> int:
        kinds = self._model._kinds
        if kind not in kinds:
            if not issubclass(kind, Pedestrian):
                raise InputError(f"{what} is {shorten(kind)}. It must be a subclass of Pedestrian.")
            if not isinstance(kind.behaviours, Sequence) or not all(
                isinstance(b, Behaviour) for b in kind.behaviours
            ):
                raise InputError(
                    f"{kind.__name__}.behaviours must be a list of rules, like [ExitSeeking(), MyRule()]."
                )
            kinds.append(kind)
        return kinds.index(kind)

    def _add_one(
        self, kind: type[Pedestrian], position: Sequence[float] | None, traits: Mapping[str, Any]
    ) -> int:
        model = self._model
        informed = kind.starts_informed or "known_exits" in traits
        values: dict[str, Any] = {"informed_share": float(informed), **traits}
        values["positions"] = None if position is None else [position]
        group = Group(count=1, agent_class=kind, **values)
        if group.arrival_time:
            raise InputError(
                f"{kind.__name__}: arrival_time is for groups. Create the person when they arrive."
            )
        count = model._crowd.count
        try:
            rows = self._enrol(group, -1)
            self._position(group, -1, rows)
        except InputError:
            model._crowd.take_back(count)
            model._knowledge.take_back(count)
            del model._agents_by_row[count:]
            raise
        model._remaining += 1
        model._crowd.start_time[rows] = model.elapsed + model._crowd.start_delay[rows]
        return int(rows[0])

    def _offer(self, rows: np.ndarray, spots: np.ndarray) -> None:
        """Bring in as many of these rows as find one of the spots free."""
        model, crowd = self._model, self._model._crowd
        others = crowd.bodies
        everyone = np.concatenate([others, rows])
        position = crowd.position[everyone]
        placed = throw_darts(spots, position, model._footprint(everyone), len(others))
        if placed > len(others):
            rows = everyone[len(others) : placed]
            crowd.position[rows], crowd.velocity[rows] = position[len(others) : placed], 0.0
            crowd.route["goal"][rows] = -1
            crowd.set_status(rows, INSIDE)
            self._enter(rows)

    def _enter(self, rows: np.ndarray) -> None:
        """Make the agents of these rows, or register again those who have been here before."""
        model, crowd = self._model, self._model._crowd
        crowd.start_time[rows] = model.elapsed + np.where(crowd.exit[rows] < 0, crowd.start_delay[rows], 0)
        for row, kind in zip(rows.tolist(), crowd.kind[rows].tolist(), strict=True):
            agent = model._agents_by_row[row]
            if agent is None:
                self._reserved = row
                model._kinds[kind](model)
            else:
                model.register_agent(agent)
                agent.unique_id = row + 1

    @staticmethod
    def _label(group: Group, number: int) -> str:
        return group.label(number) if number >= 0 else "the new person"


def _freedom(group: Group) -> float:
    """Groups with the least choice are placed first."""
    return (
        -1.0
        if group.positions is not None
        else np.inf
        if group.area is None
        else group.area.area / max(group.count, 1)
    )


def _in_strips(spots: np.ndarray) -> np.ndarray:
    """A large crowd in strips of 10 m, so that people who are near each other are near in memory too."""
    return spots[np.lexsort((spots[:, 0], spots[:, 1] // 10))] if len(spots) > 5_000 else spots
