"""Fit exits to a plan: find the lines that count as leaving, and open the walls under them."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.shapes import line_segments, parts, place, rings, segments

SNAP_DISTANCE = 0.25
"""An exit line that runs along a wall, at most this many metres from it, is a door in that wall."""

_PARALLEL = np.tan(np.radians(25))
_TOUCHING = 1e-4
_SAME_DISTANCE = 0.005
_SHALLOW = 0.3
"""An exit area that reaches no further than this from the walls has no room for a body."""


def fit_exit(name: str, shape: BaseGeometry, walkable: BaseGeometry, walls: np.ndarray) -> np.ndarray:
    """The segments that a person crosses to leave by this exit."""
    walls = walls[_near(walls, shape.bounds, _SHALLOW)]
    if shape.area == 0:
        found = [_fit_line(line, walkable, walls) for line in line_segments(shapely.simplify(shape, 1e-9))]
    elif walkable.difference(shape).area < _TOUCHING:
        raise InputError(f"exit {name!r} covers the whole plan. Draw it smaller.")
    else:
        found = _fit_area(shape, walkable, walls)
    crossings = np.vstack([np.empty((0, 4)), *found])
    crossings = crossings[_lengths(crossings) > _TOUCHING]
    if len(crossings):
        return crossings[np.sort(np.unique(crossings.round(6), axis=0, return_index=True)[1])]
    distance = shape.distance(walkable)
    where = (
        f"is off the plan, {distance:.2f} m from the walkable area"
        if distance > SNAP_DISTANCE
        else "is off the plan: it is near a wall, but does not run along it"
    )
    raise InputError(
        f"exit {name!r} at {place(shape.centroid)} {where}. "
        "Draw it on the floor or on its outer wall, in the plan's coordinates."
    )


def open_walls(walls: np.ndarray, openings: np.ndarray) -> np.ndarray:
    """The walls without the stretches that lie under an opening."""
    if not len(openings):
        return walls
    lines = shapely.linestrings(walls.reshape(-1, 2, 2))
    doors = shapely.STRtree(shapely.linestrings(openings.reshape(-1, 2, 2)))
    touched = np.unique(doors.query(lines, "dwithin", _TOUCHING)[0])
    untouched, walls = np.delete(walls, touched, axis=0), walls[touched]
    for opening in openings:
        index, under, _, _ = _alongside(opening, walls, _TOUCHING)
        before, after = (
            np.hstack([walls[index, :2], under[:, :2]]),
            np.hstack([under[:, 2:], walls[index, 2:]]),
        )
        stubs = np.vstack([before, after])
        walls = np.vstack([np.delete(walls, index, axis=0), stubs[_lengths(stubs) > _TOUCHING]])
    return np.vstack([untouched, walls])


def check_exit_shape(name: str, shape: BaseGeometry) -> None:
    kinds = {part.geom_type for part in parts(shape)}
    if kinds not in ({"LineString"}, {"Polygon"}) or shape.length == 0:
        raise InputError(
            f"exit {name!r} is a {shape.geom_type} of length {shape.length:g}. Make it a LINESTRING to "
            "cross or a POLYGON to reach."
        )


def _fit_line(line: np.ndarray, walkable: BaseGeometry, walls: np.ndarray) -> np.ndarray:
    """A door in the walls that the line mostly runs along; else the part of it that is on the floor."""
    door, beside = door_in_wall(line, walls)
    whole = shapely.LineString(line.reshape(2, 2))
    if not len(door):
        return line_segments(whole.intersection(walkable))
    free = line_segments(
        whole.difference(beside.buffer(_TOUCHING / 2, cap_style="flat")).intersection(walkable)
    )
    if _lengths(free).sum() > beside.length / 4:
        return line_segments(whole.intersection(walkable))
    return np.vstack([door, free[_lengths(free) > SNAP_DISTANCE / 2]])


def _fit_area(shape: BaseGeometry, walkable: BaseGeometry, walls: np.ndarray) -> list[np.ndarray]:
    """The outline of the area's part on the floor, walls included, so that a body can always enter it."""
    overlap = shapely.MultiPolygon(
        [p for p in parts(shape.intersection(walkable), "Polygon") if p.area > _TOUCHING]
    )
    along_walls = shapely.multilinestrings(walls.reshape(-1, 2, 2)).buffer(_SHALLOW)
    outline = segments(rings(shapely.simplify(overlap, 1e-9)))
    if not along_walls.covers(overlap) and not overlap.is_empty:
        return [outline]
    if len(outline) and any(len(_alongside(edge, walls, _TOUCHING)[0]) for edge in outline):
        return [outline]
    # A doorstep behind the wall, or a mat just before it: the nearest stretch of wall is the door.
    edges = segments(rings(shapely.simplify(shape, 1e-9)))
    doors = np.vstack([np.empty((0, 4)), *(door_in_wall(edge, walls)[0] for edge in edges)])
    distance = shapely.distance(shapely.points((doors[:, :2] + doors[:, 2:]) / 2), shape)
    return [outline, doors[distance <= distance.min(initial=np.inf) + SNAP_DISTANCE / 5]]


def door_in_wall(line: np.ndarray, walls: np.ndarray) -> tuple[np.ndarray, BaseGeometry]:
    """The nearest walls that a line runs along, and the stretches of the line that they lie beside."""
    _, pieces, spans, distance = _alongside(line, walls, SNAP_DISTANCE)
    middle = spans.mean(axis=1)[:, None]
    hidden = (spans[:, 0] < middle) & (middle < spans[:, 1]) & (distance < distance[:, None] - _SAME_DISTANCE)
    seen = ~hidden.any(axis=1)
    direction = (line[2:] - line[:2]) / _lengths(line[None])
    beside = shapely.linestrings(line[:2] + spans[seen, :, None] * direction)
    return pieces[seen], shapely.union_all(beside)


def _alongside(
    line: np.ndarray, walls: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The walls that run beside a line, within reach.

    Returns their rows, their pieces beside it, the span of each piece along the line, and its distance.
    """
    length = _lengths(line[None])[0]
    along = (line[2:] - line[:2]) / length
    ends = walls.reshape(-1, 2, 2) - line[:2]
    forward, sideways = ends @ along, ends @ np.array([-along[1], along[0]])
    run, rise = forward[:, 1] - forward[:, 0], sideways[:, 1] - sideways[:, 0]
    # Where the line's two ends fall on each wall, as shares of that wall.
    share = (np.array([0, length]) - forward[:, :1]) * run[:, None] - (sideways[:, 0] * rise)[:, None]
    share = np.sort(share / (run**2 + rise**2)[:, None], axis=1).clip(0, 1)
    offset = np.abs(sideways[:, :1] + share * rise[:, None])
    spans = np.sort(forward[:, :1] + share * run[:, None], axis=1)
    is_beside = (np.abs(rise) <= _PARALLEL * np.abs(run)) & (np.ptp(spans, axis=1) > _TOUCHING)
    index = np.flatnonzero(is_beside & (offset.max(axis=1) <= reach))
    start, end = walls[index, None, :2], walls[index, None, 2:]
    pieces = (start + share[index, :, None] * (end - start)).reshape(-1, 4)
    return index, pieces, spans[index], offset[index].mean(axis=1)


def _near(walls: np.ndarray, bounds: tuple[float, ...], reach: float) -> np.ndarray:
    low, high = np.minimum(walls[:, :2], walls[:, 2:]), np.maximum(walls[:, :2], walls[:, 2:])
    return ((low - reach <= bounds[2:]) & (high + reach >= bounds[:2])).all(axis=1)


def _lengths(rows: np.ndarray) -> np.ndarray:
    return np.hypot(rows[:, 2] - rows[:, 0], rows[:, 3] - rows[:, 1])
