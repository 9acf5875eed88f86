"""The start areas of a sketch, mended and named."""

from __future__ import annotations

import math
import re

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.repairs import join_lines, mended_area, only_areas, union
from mesa_evac.geometry.readers.sketch import Sketch, Start, counted, distinct
from mesa_evac.geometry.shapes import parts, place

_JOURNEY_REACH = 0.25
_ROOM_A_PERSON = 0.5
"""Square metres for each of several people who start at one point."""


def named_starts(sketch: Sketch, keys: PlanKeys, plan: FloorPlan) -> list[Start]:
    starts: list[Start] = []
    lines: list[Start] = []
    for start in sketch.starts:
        if shapely.get_dimensions(start.area) == 0:
            starts.append(_at_points(start, plan, sketch.notes))
        elif shapely.get_dimensions(start.area) == 1:
            lines.append(start)
        else:
            starts.append(
                Start(start.name, mended_area(start.area, "a start area", sketch.notes), start.settings)
            )
    starts += _within_lines(lines, keys, sketch.notes)
    for start, name in zip(starts, distinct([start.name for start in starts], "start"), strict=True):
        start.name = name
        if not start.area.intersects(plan.walkable):
            raise InputError(
                f"the start area {name!r} at {place(start.area.envelope.centroid)} is off the floor. Move it "
                "there, or leave all start areas out with start_layers = []."
            )
    _follow_journeys(sketch, starts, plan)
    return starts


def _at_points(start: Start, plan: FloorPlan, notes: list[str]) -> Start:
    """One person a point. Any other number of people stands on the floor around the points."""
    points = list(parts(start.area))
    count = _whole_number(start.settings.get("count", len(points)), start)
    if count == len(points) or not start.area.intersects(plan.walkable):
        positions = shapely.get_coordinates(points).tolist()
        return Start(start.name, start.area, {"count": len(points), "positions": positions})
    area = _floor_around(start.area, (count + 1) * _ROOM_A_PERSON, plan.walkable)
    notes.append(
        f"the start point at {place(points[0])} has a count of {count:,}, so its people start on the "
        f"{area.area:,.1f} m2 around it."
    )
    return Start(start.name, area, {**start.settings, "count": count})


def _whole_number(count: object, start: Start) -> int:
    if not re.fullmatch(r"\d{1,9}(\.0{1,2})?", text := str(count).strip()):
        raise InputError(
            f"the start point at {place(start.area.centroid)} has a count of {shorten(count)}. "
            "Make it a whole number."
        )
    return int(float(text))


def _floor_around(points: BaseGeometry, size: float, walkable: BaseGeometry) -> BaseGeometry:
    """About ``size`` square metres of the nearest floor that no wall parts from the points."""
    rooms = only_areas(union([room for room in parts(walkable) if room.intersects(points)]))
    radius = math.sqrt(size / math.pi / shapely.get_num_geometries(points))
    while not (near := points.buffer(radius)).covers(rooms):
        joined = [
            piece for piece in parts(near.intersection(rooms), "Polygon") if piece.dwithin(points, 1e-5)
        ]
        if shapely.area(joined).sum() >= size:
            return only_areas(union(joined))
        radius *= 1.05
    return rooms


def _within_lines(drawn: list[Start], keys: PlanKeys, notes: list[str]) -> list[Start]:
    """The areas that lines enclose, each with what its lines say of its people."""
    lines = [line for start in drawn for line in parts(start.area, "LineString")]
    closed, loose = join_lines(lines, keys.close_gaps, notes)
    if loose:
        notes.append(f"left out {counted(len(loose), 'open line')} among the start areas.")
    described = [start for start in drawn if start.settings]
    starts: dict[int, Start] = {}
    for outline in closed:
        area, edge = mended_area(outline, "a start area", notes), outline.boundary.buffer(1e-4)
        own = next((start for start in described if any(map(edge.covers, parts(start.area)))), None)
        start = starts.setdefault(id(own or outline), Start("", area, own.settings if own else {}))
        if start.area is not area:  # one feature with several rings
            start.area = only_areas(union([start.area, area]))
    return list(starts.values())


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
