"""The room beside a corner, and the way round it at a given distance."""

import math

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear
from mesa_evac.kernels.geometry.segments import crossing, length, offset_to_segment
from mesa_evac.kernels.jit import formula
from mesa_evac.kernels.records import record

CORNER = record(f8="x y", f4="ux uy spread room span", i4="ahead behind bend facing")
"""People pass within the angle ``spread`` of the direction (ux, uy), where the nearest wall is ``room`` away.

``ahead`` and ``behind`` are the next corners along the wall, and a ``bend`` is a run of corners that people
take as one. The corner ``facing`` is the other side of an opening ``span`` wide. -1 stands for none, and for
a room that is yet to be measured.
"""

_MOST_ROOM = 30.0


@formula
def _distance_in_front(corner: np.record, dx: float, dy: float) -> float:
    """The length of an offset from the corner; infinity if people do not pass on that side."""
    distance = length(dx, dy)
    in_front = dx * corner.ux + dy * corner.uy >= distance * math.cos(corner.spread)
    return distance if in_front and distance > 1e-3 else math.inf


@formula
def _room(corner: np.record, walls: np.ndarray) -> float:
    """Within an angle, a wall is nearest at its own nearest point or on an edge of the angle."""
    room = _MOST_ROOM
    for k in range(len(walls)):
        dx, dy = offset_to_segment(corner.x, corner.y, walls, k)
        if 1e-3 < length(dx, dy) < room:
            room = min(room, _distance_in_front(corner, dx, dy))
            for angle in (-corner.spread, corner.spread):
                cos, sin = room * math.cos(angle), room * math.sin(angle)
                dx, dy = cos * corner.ux - sin * corner.uy, sin * corner.ux + cos * corner.uy
                room *= min(crossing(corner.x, corner.y, dx, dy, walls, k), 1.0)
    return room


@formula
def measure_corner(corners: np.ndarray, c: int, walls: SegmentIndex) -> None:
    """Set a corner's ``room``, ``facing`` and ``span``."""
    corner = corners[c]
    room = _room(corner, walls.segments)
    corner.span = 2 * room
    for k in range(len(corners)):
        dx, dy = corners[k].x - corner.x, corners[k].y - corner.y
        if corners[k].bend < 0 or corners[k].bend == corner.bend or length(dx, dy) >= corner.span:
            continue
        if _distance_in_front(corner, dx, dy) < math.inf and is_clear(
            walls, corner.x + 0.01 * dx, corner.y + 0.01 * dy, 0.98 * dx, 0.98 * dy, 0.0
        ):
            corner.facing, corner.span = k, length(dx, dy)
    corner.room = min(room, corner.span)


@formula
def tangent(corner: np.record, side: int, radius: float, x: float, y: float) -> tuple[float, float, float]:
    """The unit heading from (x, y) that touches a circle round the corner, and the distance to the touch.

    ``side`` is 1 to have the corner on the left, and -1 on the right. From within, it is the way round.
    """
    dx, dy = corner.x - x, corner.y - y
    square = max(dx * dx + dy * dy, 1e-18)
    along = math.sqrt(max(square - radius * radius, 0.0))
    across = side * min(radius, math.sqrt(square))
    return (dx * along + dy * across) / square, (dy * along - dx * across) / square, along
