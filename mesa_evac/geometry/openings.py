"""Fit exits to a plan: find the lines that count as leaving, and open the walls under them."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.shapes import line_segments, parts, place

SNAP_DISTANCE = 0.25
"""An exit line that runs along a wall, at most this many metres from it, is a door in that wall."""

_PARALLEL = np.sin(np.radians(5))
_TOUCHING = 1e-4


def fit_exit(name: str, shape: BaseGeometry, walkable: BaseGeometry, walls: np.ndarray) -> np.ndarray:
    """The segments that a person crosses to leave by this exit."""
    if shape.area > 0:
        on_floor = shape.boundary.intersection(walkable)
        found = [line_segments(on_floor)]
        if shape.intersection(walkable).area < _TOUCHING:  # drawn behind the wall, as a doorstep
            doors = (_door_in_wall(edge, walls) for edge in line_segments(shape.boundary))
            found = [door for door in doors if door is not None]
    else:
        found = []
        for line in line_segments(shape):
            door = _door_in_wall(line, walls)
            on_floor = shapely.LineString(line.reshape(2, 2)).intersection(walkable)
            found.append(line_segments(on_floor) if door is None else door)
    crossings = np.vstack([np.empty((0, 4)), *found])
    if len(crossings):
        return crossings
    if shape.covers(walkable):
        raise InputError(f"exit {name!r} covers the whole plan. Draw it smaller.")
    raise InputError(
        f"exit {name!r} at {place(shape.centroid)} is off the plan, {shape.distance(walkable):.2f} m from "
        "the walkable area. Draw it on the floor or on its outer wall, in the plan's coordinates."
    )


def open_walls(walls: np.ndarray, openings: np.ndarray) -> np.ndarray:
    """The walls without the stretches that lie under an opening."""
    for opening in openings:
        index, first, last, _ = _alongside(opening, walls, _TOUCHING)
        start, end = walls[index, :2], walls[index, 2:]
        before = np.hstack([start, start + first[:, None] * (end - start)])
        after = np.hstack([start + last[:, None] * (end - start), end])
        stubs = np.vstack([before, after])
        walls = np.vstack([np.delete(walls, index, axis=0), stubs[_lengths(stubs) > _TOUCHING]])
    return walls


def check_exit_shape(name: str, shape: BaseGeometry) -> None:
    kinds = {part.geom_type for part in parts(shape)}
    if kinds not in ({"LineString"}, {"Polygon"}) or shape.length == 0:
        raise InputError(
            f"exit {name!r} is a {shape.geom_type} of length {shape.length:g}. Make it a LINESTRING to "
            "cross or a POLYGON to reach."
        )


def _door_in_wall(line: np.ndarray, walls: np.ndarray) -> np.ndarray | None:
    """The line moved onto the nearest wall that it runs along, if there is one."""
    index, first, last, distance = _alongside(line, walls, SNAP_DISTANCE)
    if not len(index):
        return None
    nearest = distance <= distance.min() + 0.005
    start, step = walls[index, :2], walls[index, 2:] - walls[index, :2]
    door = np.hstack([start + first[:, None] * step, start + last[:, None] * step])[nearest]
    covered = _lengths(door).sum()
    return door if covered >= 0.8 * _lengths(line[None])[0] else None


def _alongside(
    line: np.ndarray, walls: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Walls parallel to a line and within reach: their rows, the shares that it spans, its distance."""
    length = _lengths(walls)
    along = (walls[:, 2:] - walls[:, :2]) / length[:, None]
    ends = line.reshape(2, 1, 2) - walls[:, :2]
    forward = (ends * along).sum(axis=2)
    sideways = along[:, 0] * ends[..., 1] - along[:, 1] * ends[..., 0]
    first, last = np.clip(np.sort(forward, axis=0) / length, 0, 1)
    distance = np.abs(sideways).max(axis=0)
    parallel = np.abs(sideways[0] - sideways[1]) <= _PARALLEL * _lengths(line[None])
    index = np.flatnonzero(parallel & (distance <= reach) & ((last - first) * length > _TOUCHING))
    return index, first[index], last[index], distance[index]


def _lengths(rows: np.ndarray) -> np.ndarray:
    return np.hypot(rows[:, 2] - rows[:, 0], rows[:, 3] - rows[:, 1])
