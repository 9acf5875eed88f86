"""From a sketch to a floor plan with named exits and start areas."""

from __future__ import annotations

from collections.abc import Mapping

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan, check_exit_count
from mesa_evac.geometry.readers.floor import walkable_area
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.repairs import join_lines, only_areas, union, valid_areas
from mesa_evac.geometry.readers.sketch import Reading, Sketch, Start, counted
from mesa_evac.geometry.readers.units import to_metres
from mesa_evac.geometry.shapes import check_vertices, parts, place

_MOST_NOTES = 30
_JOURNEY_REACH = 0.25
_BODY_RADIUS = 0.2


def assemble(sketch: Sketch, keys: PlanKeys, added_exits: Mapping[str, BaseGeometry]) -> Reading:
    """``added_exits`` come from the scenario, in metres. They replace the file's exits of the same name."""
    converted = False
    if not sketch.clean:
        _drop_points(sketch)
        check_vertices(shapely.count_coordinates(sketch.floors + sketch.walls), "the plan")
        converted = to_metres(sketch, keys)
    exits = {**_named_exits(sketch, keys), **added_exits}
    walkable = sketch.floors[0] if sketch.clean else walkable_area(sketch, keys, list(exits.values()))
    for name in [name for name in exits if name not in added_exits]:
        exits[name] = _within_reach(name, exits[name], walkable, sketch.notes)
    try:
        plan = FloorPlan(walkable, exits)
    except InputError as error:
        if converted and added_exits and "off the plan" in str(error):
            raise InputError(
                f"{error} A scenario's own shapes are in metres, whatever the plan's unit."
            ) from None
        raise
    starts = _named_starts(sketch, keys, plan)
    _follow_journeys(sketch, starts, plan)
    notes = list(dict.fromkeys(sketch.notes))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"and {counted(len(notes) - _MOST_NOTES, 'more note')}."]
    return Reading(plan, starts, sketch.parameters, notes)


def _drop_points(sketch: Sketch) -> None:
    points = [shape for shape in sketch.floors + sketch.walls if shape.geom_type == "Point"]
    if points:
        sketch.notes.append(f"skipped {counted(len(points), 'point')}, which have no size.")
    for shapes in (sketch.floors, sketch.walls):
        shapes[:] = [
            shapely.LineString(shape) if shape.geom_type == "LinearRing" else shape
            for shape in shapes
            if shape.geom_type != "Point"
        ]
    if not sketch.floors and not sketch.walls:
        raise InputError("the plan holds no outline of a floor and no walls. Draw the floor as a polygon.")


def _named_exits(sketch: Sketch, keys: PlanKeys) -> dict[str, BaseGeometry]:
    """Lines without a name that meet are one exit, and an area if they close."""
    check_exit_count(len(sketch.exits) // 4)
    found, lines = [], []
    for name, shape in sketch.exits:
        if shape.length == 0:
            sketch.notes.append(
                f"skipped the exit at {place(shape.centroid)}: draw it as a line, not a point."
            )
        elif not name and shape.geom_type == "LineString":
            lines.append(shape)
        else:
            found.append((name, shape))
    closed, loose = join_lines(lines, keys.close_gaps, sketch.notes)
    order = shapely.STRtree(lines)
    joined = sorted(closed + loose, key=lambda shape: order.query_nearest(shape).min())
    found += [("", shape) for shape in joined]
    names = _distinct([name for name, _ in found], "exit")
    return {
        name: _mended(shape, f"exit {name!r}", sketch.notes) if shapely.get_dimensions(shape) == 2 else shape
        for name, (_, shape) in zip(names, found, strict=True)
    }


def _within_reach(name: str, shape: BaseGeometry, walkable: BaseGeometry, notes: list[str]) -> BaseGeometry:
    """Widen a small exit area on open floor. People would ring it, and keep each other out."""
    is_small = shape.area > 0 and shapely.minimum_bounding_radius(shape) < 2 * _BODY_RADIUS
    if not is_small or not walkable.contains(wider := shape.buffer(_BODY_RADIUS, join_style="mitre")):
        return shape
    notes.append(f"{name!r} is hardly larger than a body, so it was widened by {_BODY_RADIUS} m all round.")
    return wider


def _named_starts(sketch: Sketch, keys: PlanKeys, plan: FloorPlan) -> list[Start]:
    starts: list[Start] = []
    lines: list[BaseGeometry] = []
    for start in sketch.starts:
        if shapely.get_dimensions(start.area) == 0:
            positions = shapely.get_coordinates(start.area).tolist()
            starts.append(Start(start.name, start.area, {"count": len(positions), "positions": positions}))
        elif shapely.get_dimensions(start.area) == 1:
            lines += parts(start.area, "LineString")
        else:
            starts.append(
                Start(start.name, _mended(start.area, "a start area", sketch.notes), start.settings)
            )
    closed, loose = join_lines(lines, keys.close_gaps, sketch.notes)
    starts += [Start("", _mended(area, "a start area", sketch.notes)) for area in closed]
    if loose:
        sketch.notes.append(f"left out {counted(len(loose), 'open line')} among the start areas.")
    for start, name in zip(starts, _distinct([start.name for start in starts], "start"), strict=True):
        start.name = name
        if not start.area.intersects(plan.walkable):
            raise InputError(
                f"the start area {name!r} at {place(start.area.envelope.centroid)} is off the floor. Move it "
                "there, or leave all start areas out with start_layers = []."
            )
    return starts


def _mended(shape: BaseGeometry, what: str, notes: list[str]) -> BaseGeometry:
    areas = [area for polygon in parts(shape, "Polygon") for area in valid_areas(polygon, what, notes)]
    if not areas:
        raise InputError(f"{what} at {place(shape.envelope.centroid)} encloses nothing. Redraw it.")
    return areas[0] if len(areas) == 1 else only_areas(union(areas))


def _distinct(names: list[str], kind: str) -> list[str]:
    """The names on one line, with a number for those that are missing or taken."""
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = " ".join("".join(c if c.isprintable() else " " for c in name).split()) or f"{kind} {number}"
        while name in taken:
            name = f"{name} ({number})"
        taken[name] = None
    return list(taken)


def _follow_journeys(sketch: Sketch, starts: list[Start], plan: FloorPlan) -> None:
    """A line between a start area and an exit sends that area's people there."""
    followed = 0
    for journey in sketch.journeys:
        ends = shapely.MultiPoint(shapely.get_coordinates(journey)[[0, -1]])
        exits = [name for name, shape in plan.exits.items() if shape.distance(ends) <= _JOURNEY_REACH]
        origins = [start for start in starts if exits and start.area.intersects(ends)]
        for start in origins:
            start.settings["known_exits"] = list(dict.fromkeys(start.settings.get("known_exits", []) + exits))
        followed += bool(origins)
    if sketch.journeys:
        sketch.notes.append(
            f"{followed} of {counted(len(sketch.journeys), 'journey')} join a start area to an exit, which "
            "its people then take. Points on the way are not used."
        )
