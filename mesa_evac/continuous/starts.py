"""Where people start, and the errors for starts that cannot work."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.continuous.enrolment import known_exits
from mesa_evac.errors import InputError
from mesa_evac.geometry.placement import Region, place
from mesa_evac.geometry.shapes import place as spot
from mesa_evac.groups import Group

if TYPE_CHECKING:
    from mesa_evac.continuous.model import ContinuousModel


def freedom(group: Group) -> float:
    """The room that each of a group has. Those with the least are placed first."""
    if group.positions is not None:
        return -1.0
    return np.inf if group.area is None else group.area.area / max(group.count, 1)


def scatter(model: ContinuousModel, region: Region, rows: np.ndarray, label: str) -> np.ndarray:
    """Free spots in the region for these rows."""
    crowd, radii, rng = model._crowd, model._footprint(rows), model.stream("placement")
    spots = place(region, radii, crowd.position[crowd.bodies], model._footprint(crowd.bodies), rng)
    if spots is None:
        raise InputError(
            f"{label} does not fit: {len(rows):,} people of radius {radii.mean():.2f} m, where centres have "
            f"{region.area.area:,.1f} m2 clear of the walls. Lower the count or widen the area."
        )
    if len(spots) > 5_000 and not np.ptp(radii):  # in strips, so that neighbours are near in memory too
        return spots[np.lexsort((spots[:, 0], spots[:, 1] // 10))]
    return spots


def reentry_region(model: ContinuousModel) -> Region | None:
    if model.parameters.reentry_area is None or not model.people:
        return None
    area = model.parameters.reentry_area.intersection(_floor(model, np.arange(model.people), None))
    if area.area == 0:
        raise InputError("reentry_area has no spot off the walls with a way to an exit. Move or widen it.")
    return Region(area)


def start_region(model: ContinuousModel, group: Group, rows: np.ndarray, label: str) -> Region:
    """The part of the group's area from which its exits can be reached."""
    floor = _floor(model, rows, _exits_needed(model, group, rows))
    area = floor if group.area is None else floor.intersection(group.area)
    if area.area > 0:
        return Region(area)
    if group.area is not None and not group.area.intersects(model.plan.walkable):
        raise InputError(
            f"{label}: its area at {spot(group.area.centroid)} is off the plan. Move it onto the floor."
        )
    start = "anywhere on the plan" if group.area is None else "its area"
    raise _no_route(group, label, start, model._footprint(rows).max())


def check_positions(model: ContinuousModel, group: Group, rows: np.ndarray, label: str) -> None:
    crowd, points = model._crowd, model._crowd.position[rows]
    off = ~shapely.contains_xy(model.plan.walkable, *points.T)
    if off.any():
        raise InputError(f"{label}: the position {spot(points[off][0])} is off the walkable area. Move it.")
    for name, shape in model.plan.exits.items():
        if shape.area > 0 and (within := shapely.contains_xy(shape, *points.T)).any():
            raise InputError(
                f"{label}: the position {spot(points[within][0])} is inside exit {name!r}. Move it out."
            )
    exits, radius = _exits_needed(model, group, rows), float(crowd.radius[rows].min())
    router = model._navigator.router_for(radius)
    doubtful = points[np.isinf(router.distance(points, exits))]
    # Someone put close to a wall may see no proper way, but need only step out into the room.
    steps = (
        shapely.shortest_line(shapely.points(doubtful), router.reachable_area(exits)) if len(doubtful) else []
    )
    for point, step in zip(doubtful, steps, strict=True):
        if step is None or step.length > 2 * radius or not model.plan.walkable.covers(step):
            raise _no_route(group, label, f"the position {spot(point)}", radius)


def _floor(model: ContinuousModel, rows: np.ndarray, exits: tuple[int, ...] | None) -> BaseGeometry:
    """Where the largest of these people is clear of the walls and has a way to the exits."""
    radius = float(model._footprint(rows).max())
    floor = model._navigator.router_for(radius).reachable_area(exits)
    fixed_clearance = model.parameters.route_clearance is not None
    return floor.intersection(model.plan.walkable.buffer(-radius)) if fixed_clearance else floor


def _exits_needed(model: ContinuousModel, group: Group, rows: np.ndarray) -> tuple[int, ...] | None:
    return known_exits(model, group) if (model._crowd.known[rows] >= 0).any() else None


def _no_route(group: Group, label: str, start: str, radius: float) -> InputError:
    exits = (
        "an exit"
        if group.known_exits is None
        else "its known exits, " + ", ".join(map(repr, group.known_exits))
    )
    return InputError(
        f"{label} has no route from {start} to {exits}, for a body {2 * radius:.2f} m wide. Open a "
        "door, widen the narrowest gap or move the group; `mesa-evac check` shows what can be reached."
    )
