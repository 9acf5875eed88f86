"""Put doors on walls, and keep them there when a wall moves."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from mesa_evac.geometry.shapes import rings, segments
from mesa_evac.viz.app.draw.things import Thing

_ON_THE_WALL = 0.16


def along_wall(floor: BaseGeometry, spot: np.ndarray, width: float, reach: float) -> BaseGeometry | None:
    """A stretch of the nearest wall, if that is within reach of the spot."""
    if floor.is_empty:
        return None
    point, outlines = shapely.Point(spot), rings(shapely.simplify(floor, 1e-6))
    walls = shapely.linestrings(segments(outlines).reshape(-1, 2, 2))
    wall = walls[shapely.distance(walls, point).argmin()]
    if wall.distance(point) > max(reach, width / 2):
        return None
    if wall.length < width:  # a curve or a ragged wall: follow the outline
        wall = min(map(shapely.LineString, outlines), key=point.distance)
    start = np.clip(round(wall.project(point) - width / 2, 1), 0, max(wall.length - width, 0))
    return substring(wall, start, start + width)


def lies_on_wall(floor: BaseGeometry, line: BaseGeometry) -> bool:
    return not floor.is_empty and floor.boundary.buffer(_ON_THE_WALL).covers(line)


def carried(thing: Thing, before: Thing, after: Thing) -> Thing:
    """The thing, moved along if it lay on a side of a shape that has changed."""
    points = np.array(thing.paths[0])
    for old, new in zip(_sides(before), _sides(after), strict=True):
        if (old == new).all() or shapely.distance(
            shapely.LineString(old), shapely.points(points)
        ).max() > _ON_THE_WALL:
            continue
        (along, normal, length), (onward, outward, room) = _frame(old), _frame(new)
        ahead, aside = (points - old[0]) @ along, (points - old[0]) @ normal
        if not np.allclose(new[0] - old[0], new[1] - old[1]) and np.allclose(along, onward):
            ahead = (points - new[0]) @ along  # the side grew or shrank, so the door stays opposite its place
        else:
            ahead += ahead.mean() * (room / length - 1)
        ahead -= max(ahead.max() - room, 0)
        ahead -= min(ahead.min(), 0)
        moved = new[0] + np.outer(ahead, onward) + np.outer(aside, outward)
        return thing.replace(paths=[moved.round(9).tolist()])
    return thing


def _sides(thing: Thing) -> np.ndarray:
    closed = thing.form == "area"
    return np.array([side for path in thing.paths for side in pairwise(path + path[:closed])])


def _frame(side: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    length = float(np.hypot(*(side[1] - side[0]))) or 1.0
    along = (side[1] - side[0]) / length
    return along, np.array([-along[1], along[0]]), length
