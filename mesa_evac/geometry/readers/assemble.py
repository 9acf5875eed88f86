"""From a sketch to a floor plan with named exits and start areas."""

from __future__ import annotations

from collections.abc import Mapping

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan, check_exit_count
from mesa_evac.geometry.readers.floor import walkable_area
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.repairs import join_lines, mended_area
from mesa_evac.geometry.readers.sketch import Reading, Sketch, counted, distinct
from mesa_evac.geometry.readers.starts import named_starts
from mesa_evac.geometry.readers.units import to_metres
from mesa_evac.geometry.shapes import check_vertices, place

_MOST_NOTES = 30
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
    starts = named_starts(sketch, keys, plan)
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
    names = distinct([name for name, _ in found], "exit")
    return {
        name: mended_area(shape, f"exit {name!r}", sketch.notes)
        if shapely.get_dimensions(shape) == 2
        else shape
        for name, (_, shape) in zip(names, found, strict=True)
    }


def _within_reach(name: str, shape: BaseGeometry, walkable: BaseGeometry, notes: list[str]) -> BaseGeometry:
    """Widen a small exit area on open floor. People would ring it, and keep each other out."""
    is_small = shape.area > 0 and shapely.minimum_bounding_radius(shape) < 2 * _BODY_RADIUS
    if not is_small or not walkable.contains(wider := shape.buffer(_BODY_RADIUS, join_style="mitre")):
        return shape
    notes.append(f"{name!r} is hardly larger than a body, so it was widened by {_BODY_RADIUS} m all round.")
    return wider
