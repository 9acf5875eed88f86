"""Where people can start, and the errors for starts that cannot work."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.crowd.enrolment import known_exits
from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError
from mesa_evac.geometry.atlas import where
from mesa_evac.geometry.placement import Region
from mesa_evac.geometry.readers.files import about
from mesa_evac.geometry.routing import size_classes
from mesa_evac.geometry.shapes import reaches_further
from mesa_evac.groups import Group

_THIN = 0.05


class Party(NamedTuple):
    """Those of a group who can start in the same places."""

    label: str
    rows: np.ndarray
    region: Region


def start_parties(scene: Scene, group: Group, rows: np.ndarray, label: str) -> list[Party]:
    """The group's people, with the parts of its area from which their own bodies reach its exits."""
    parties, exits = [], _exits_needed(scene, group, rows)
    for own, radius, area in _by_floor(scene, rows, exits, group.area):
        if area.area == 0:
            raise InputError(_no_start(scene, group, label, exits, radius))
        parties.append(Party(label, own, Region(area)))
    return parties


def reentry_parties(scene: Scene, rows: np.ndarray) -> list[Party]:
    parties = []
    for own, radius, area in _by_floor(scene, rows, None, _reentry_area(scene)):
        if area.area == 0:
            raise InputError(
                f"reentry_area has no spot off the walls with a way to an exit, for {_body(radius)}. "
                "Move or widen it."
            )
        parties.append(Party("reentry_area", own, Region(area)))
    return parties


def _reentry_area(scene: Scene) -> BaseGeometry:
    with about("reentry_area"):
        return scene.world.lay(scene.parameters.reentry_area, None)


def check_positions(scene: Scene, group: Group, rows: np.ndarray, label: str) -> None:
    crowd, points = scene.crowd, scene.crowd.position[rows]
    off = ~shapely.contains_xy(scene.world.plan.walkable, *points.T)
    if off.any():
        raise InputError(
            f"{label}: the position {where(scene.world.plan, points[off][0])} is off the walkable area. "
            "Move it."
        )
    for name, shape in scene.world.plan.exits.items():
        if shape.area > 0 and (within := shapely.contains_xy(shape, *points.T)).any():
            raise InputError(
                f"{label}: the position {where(scene.world.plan, points[within][0])} is inside exit "
                f"{name!r}. Move it out."
            )
    exits = _exits_needed(scene, group, rows)
    for router, own in scene.navigator.routers_of(rows):
        doubtful = own[np.isinf(router.distance(crowd.position[own], exits))]
        if not len(doubtful):
            continue
        # Someone put close to a wall may see no proper way, but need only step out into the room.
        steps = shapely.shortest_line(shapely.points(crowd.position[doubtful]), router.reachable_area(exits))
        for point, radius, step in zip(crowd.position[doubtful], crowd.radius[doubtful], steps, strict=True):
            if step is None or step.length > 2 * radius or not scene.world.plan.walkable.covers(step):
                near = shapely.Point(point).buffer(2 * _THIN)
                raise InputError(
                    _no_route(
                        scene,
                        group,
                        label,
                        f"the position {where(scene.world.plan, point)}",
                        near,
                        exits,
                        radius,
                    )
                )


def warn_of_unusable_exits(scene: Scene) -> None:
    """An exit that nobody can use would otherwise pass for one that nobody chose."""
    if not scene.crowd.count:
        return
    radius = float(scene.crowd.radius[: scene.crowd.count].min())
    for exit in scene.navigator.router_for(radius).impassable_exits:
        name = scene.world.plan.exit_names[exit]
        warnings.warn(
            f"nobody can use exit {name!r}: it is too narrow, or too near a wall, for {_body(radius)}.",
            stacklevel=5,
        )


def _by_floor(
    scene: Scene, rows: np.ndarray, exits: tuple[int, ...] | None, within: BaseGeometry | None
) -> Iterator[tuple[np.ndarray, float, BaseGeometry]]:
    """People who reach the same floor, the widest of their radii and that floor. The widest come first."""
    radii = scene.bodies.footprint(rows)
    sizes = size_classes(radii)
    widest, shared, upto = 0.0, None, np.inf
    for size in np.unique(sizes)[::-1]:
        radius = float(radii[sizes == size].max())
        floor = _floor(scene, radius, exits)
        floor = floor if within is None else floor.intersection(within)
        if shared is None or shared.area == 0 or reaches_further(floor, shared, widest - radius + 0.02):
            if shared is not None:
                yield rows[(sizes > size) & (sizes <= upto)], widest, shared
            widest, shared, upto = radius, floor, size
    if shared is not None:
        yield rows[sizes <= upto], widest, shared


def _floor(scene: Scene, radius: float, exits: tuple[int, ...] | None) -> BaseGeometry:
    """Where a body is clear of the walls and has a way to the exits."""
    floor = scene.navigator.router_for(radius).reachable_area(exits)
    fixed_clearance = scene.parameters.route_clearance is not None
    return floor.intersection(scene.world.plan.walkable.buffer(-radius)) if fixed_clearance else floor


def _exits_needed(scene: Scene, group: Group, rows: np.ndarray) -> tuple[int, ...] | None:
    return known_exits(scene, group) if (scene.crowd.known[rows] >= 0).any() else None


def _no_start(scene: Scene, group: Group, label: str, exits: tuple[int, ...] | None, radius: float) -> str:
    """Why no spot of the group's area will do."""
    plan, given = scene.world.plan, group.area is not None
    area = plan.walkable.intersection(group.area) if given else plan.walkable
    what = f"its area at {where(scene.world.plan, group.area.centroid)}" if given else "the plan"
    if area.area == 0:
        return f"{label}: {what} is off the plan. Move it onto the floor."
    standing = area.intersection(plan.walkable.buffer(-radius - 0.02))
    covering = [name for name, shape in plan.exits.items() if shape.intersection(area).area > 0]
    outside = shapely.union_all([plan.exits[name] for name in covering]).buffer(0.01)
    if covering and (area if standing.is_empty else standing).difference(outside).area == 0:
        return f"{label}: {what} lies inside exit {covering[0]!r}. Move it out."
    if standing.area == 0:
        return (
            f"{label}: no spot of {what} is clear of the walls for {_body(radius)}. An area holds "
            f"people's centres, so it must reach over {radius + 0.03:.2f} m from the walls."
        )
    return _no_route(
        scene, group, label, "its area" if given else "anywhere on the plan", area, exits, radius
    )


def _no_route(
    scene: Scene,
    group: Group,
    label: str,
    start: str,
    area: BaseGeometry,
    exits: tuple[int, ...] | None,
    radius: float,
) -> str:
    goal = (
        "an exit"
        if group.known_exits is None
        else "its known exits, " + ", ".join(map(repr, group.known_exits))
    )
    cause = (
        "Every way has a gap or an exit that is too narrow. Widen it, lower the radius"
        if _floor(scene, _THIN, exits).intersects(area)
        else "Walls close it off. Open a door"
    )
    return (
        f"{label} has no route from {start} to {goal}, for {_body(radius)}. {cause} or move the group; "
        "`mesa-evac check` shows what can be reached."
    )


def _body(radius: float) -> str:
    return f"a body {2 * radius:.2f} m wide"
