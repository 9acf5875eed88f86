"""Work out the walkable area from a sketch's outlines and walls."""

from __future__ import annotations

import math

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.openings import SNAP_DISTANCE
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.repairs import join_lines, nest, only_areas, union, valid_areas
from mesa_evac.geometry.readers.sketch import Sketch, counted
from mesa_evac.geometry.shapes import parts, place

_WIDEST_DOOR = 3.0
"""Where only walls are drawn, a gap in them up to this many metres still bounds the floor."""
_CAVITY = 0.35
"""An enclosed space narrower than this many metres is the inside of a wall."""


def walkable_area(sketch: Sketch, keys: PlanKeys, exits: list[BaseGeometry]) -> BaseGeometry:
    floor = _outlined_floor(sketch, keys) if sketch.floors else None
    if floor is not None and not sketch.walls:
        return floor
    solid = _solid(sketch, keys, floor, exits)
    if floor is None:
        floor = _floor_within(solid, exits, sketch.notes)
    walkable = only_areas(floor.difference(solid, grid_size=1e-6))
    rooms = [room for room in parts(walkable) if not room.buffer(-_CAVITY / 2).is_empty]
    if not rooms:
        raise InputError("the walls and obstacles leave no floor. Check the layers and the units.")
    return only_areas(shapely.MultiPolygon(rooms))


def _outlined_floor(sketch: Sketch, keys: PlanKeys) -> BaseGeometry:
    notes = sketch.notes
    drawn = [shape for shape in sketch.floors if shape.geom_type == "Polygon"]
    lines = [shape for shape in sketch.floors if shape.geom_type == "LineString"]
    if not lines and shapely.MultiPolygon(drawn).is_valid:
        return only_areas(shapely.MultiPolygon(drawn))
    closed, loose = join_lines(lines, keys.close_gaps, notes)
    drawn += closed + _close_outlines(loose, drawn + closed, notes)
    areas = [area for polygon in drawn for area in valid_areas(polygon, "the plan", notes)]
    if not areas:
        raise InputError("the floor's outline encloses nothing. Draw it as a closed polygon.")
    return only_areas(nest(areas, notes) if sketch.inner_floors_are_holes else union(areas))


def _close_outlines(
    loose: list[BaseGeometry], areas: list[BaseGeometry], notes: list[str]
) -> list[BaseGeometry]:
    """What the open lines on a floor layer enclose. The floor is closed, so a single gap has one mend."""
    if not loose:
        return []
    faces = list(parts(shapely.polygonize(list(parts(union(loose))))))
    found = list(parts(union(faces), "Polygon")) if faces else []
    known = shapely.GeometryCollection(areas + found).convex_hull
    edges = union([area.boundary for area in found]).buffer(1e-4) if found else shapely.Polygon()
    rest = [line for line in loose if line.difference(edges).length > line.length / 2]
    bent = [line for line in rest if len(line.coords) > 2 and _gap(line) < 0.75 * line.length]
    nearly = [line for line in bent if _gap(line) <= 0.05 * line.length]
    beyond = [
        line for line in bent if line not in nearly and line.convex_hull.difference(known).area > known.area
    ]
    if len(beyond) > 1 or (beyond and len(beyond[0].coords) < 4) or not (areas or found or nearly or beyond):
        line = max(rest, key=lambda line: line.length)
        raise InputError(
            f"the floor's outline is open at {place(line.coords[0])}. Close it, or let wider gaps be "
            f"joined with {how_to_set('close_gaps', '1.0')}. If the lines are walls, use wall_layers."
        )
    for line in nearly + beyond:
        notes.append(f"closed an outline across a gap of {_gap(line):.2f} m at {place(line.coords[0])}.")
    if stray := len(rest) - len(nearly) - len(beyond):
        notes.append(
            f"left out {counted(stray, 'stray line')} on the floor's layer. "
            "If they are walls, move them to a layer of walls."
        )
    return found + [shapely.Polygon(line.coords) for line in nearly + beyond]


def _gap(line: BaseGeometry) -> float:
    return math.dist(line.coords[0], line.coords[-1])


def _solid(
    sketch: Sketch, keys: PlanKeys, floor: BaseGeometry | None, exits: list[BaseGeometry]
) -> BaseGeometry:
    """All that nobody can walk on: obstacles, and lines given a thickness."""
    notes = sketch.notes
    closed, lines = join_lines(
        [w for w in sketch.walls if w.geom_type == "LineString"], keys.close_gaps, notes
    )
    drawn = [wall for wall in sketch.walls if wall.geom_type == "Polygon"] + closed
    areas = [area for polygon in drawn for area in valid_areas(polygon, "an obstacle", notes)]
    if floor is not None:
        around = [
            area.area > floor.area / 2 and area.intersection(floor).area > 0.9 * floor.area for area in areas
        ]
    else:
        around = _enclosing(areas, [*areas, *lines, *exits, *(start.area for start in sketch.starts)])
    lines += [area.boundary for area, hollow in zip(areas, around, strict=True) if hollow]
    if lines:
        notes.append(f"gave {counted(len(lines), 'wall line')} a thickness of {keys.wall_thickness:g} m.")
    thick = shapely.buffer(
        lines, keys.wall_thickness / 2, cap_style="flat", join_style="mitre", mitre_limit=2
    )
    return union([*thick, *(area for area, hollow in zip(areas, around, strict=True) if not hollow)])


def _enclosing(areas: list[BaseGeometry], shapes: list[BaseGeometry]) -> list[bool]:
    """Which closed outlines run around a room, and are not a solid obstacle."""
    tree = shapely.STRtree(shapes)
    whole = shapely.GeometryCollection(shapes).convex_hull.area
    return [
        not area.interiors
        and (area.area > whole / 2 or len(tree.query(area, "contains_properly")) > 0)
        and not area.buffer(-0.5).is_empty
        for area in areas
    ]


def _floor_within(solid: BaseGeometry, exits: list[BaseGeometry], notes: list[str]) -> BaseGeometry:
    """The building that the walls and exits enclose; failing that, all the ground between them."""
    barrier = union([solid, *(shapely.make_valid(shape).buffer(0.01, cap_style="square") for shape in exits)])
    grown = barrier.buffer(_WIDEST_DOOR / 2, join_style="mitre")
    filled = union([shapely.Polygon(part.exterior) for part in parts(grown, "Polygon")])
    building = filled.buffer(-_WIDEST_DOOR / 2 - 0.002, join_style="mitre")
    inside = building.difference(barrier).buffer(-_CAVITY / 2).buffer(_CAVITY / 2 + 2 * SNAP_DISTANCE)
    if solid.intersection(inside).area > 0.8 * solid.area and all(map(inside.intersects, exits)):
        notes.append("only walls are drawn, so the floor is what they enclose.")
        return building
    notes.append("the walls do not enclose a floor, so it is all the ground between them and the exits.")
    return barrier.convex_hull.buffer(-0.002, join_style="mitre")
