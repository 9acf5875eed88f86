"""Lanes: in company, each person leaves room at the next corner for those who walk on their inside.

Of those abreast who make for the same bend, let the share s be on one's inside, and let J be their flow. One
then passes the corner at

    clearance + berth,    berth = s * min(lane_width * J ** lane_power, the room that is there)

So a stream turns on concentric arcs, and someone alone takes the shortest way.
"""

import numpy as np

from mesa_evac.kernels.bodies.packing import State
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear
from mesa_evac.kernels.geometry.segments import length
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.manner import Manner
from mesa_evac.kernels.records import record
from mesa_evac.kernels.routes.corners import measure_corner, tangent

TURNER = record(f8="x y", f4="ex ey speed distance", i4="row bend side gate")
"""Someone on their way round a bend: their heading, and their distance from its corner."""

_ABREAST = 2.0
"""Metres ahead or behind within which others count as abreast."""
_MOST_COMPARED = 96
"""In a larger stream, an evenly spaced sample stands for all."""
_LEAST_BERTH = 0.02


@formula
def _is_outside(side: int, ux: float, uy: float, of_x: float, of_y: float) -> bool:
    """Whether the heading u passes a corner on this side more widely than another heading."""
    return side * (ux * of_y - uy * of_x) > 0


@formula
def keep_lane(
    route: np.record, corners: np.ndarray, x: float, y: float, ex: float, ey: float
) -> tuple[float, float, float]:
    """The heading in one's lane and the distance to its touch, where the shortest way heads along e.

    Follows the wall from corner to corner, to the one that needs the widest heading. The distance is -1 once
    the shortest way leaves enough room by itself.
    """
    here = corners[route.corner]
    radius = min(route.clearance + route.berth, length(here.x - x, here.y - y))
    tx, ty, along = tangent(here, route.side, radius, x, y)
    for onward in (True, False):
        while True:
            c = here.ahead if (route.side < 0) == onward else here.behind
            if c < 0:
                break
            ux, uy, further = tangent(corners[c], route.side, radius, x, y)
            if (
                not _is_outside(route.side, ux, uy, tx, ty)
                or ux * tx + uy * ty <= 0
                or further > route.length
            ):
                break
            here, route.corner, tx, ty, along = corners[c], c, ux, uy, further
            radius = min(radius, length(here.x - x, here.y - y))
    dx, dy = here.x - x, here.y - y
    cuts = _is_outside(route.side, tx, ty, ex, ey) and _is_outside(route.side, ex, ey, dx, dy)
    return (tx, ty, along) if cuts and dx * ex + dy * ey > 0 else (ex, ey, -1.0)


@formula
def _narrowest(corners: np.ndarray, c: int, side: int, walls: SegmentIndex) -> int:
    """The corner with the least room, from this one to the end of its bend or a quarter turn on."""
    first, narrowest = corners[c], c
    while (
        c >= 0
        and corners[c].bend == first.bend
        and corners[c].ux * first.ux + corners[c].uy * first.uy > -0.1
    ):
        if corners[c].room < 0:
            measure_corner(corners, c, walls)
        narrowest = c if corners[c].room < corners[narrowest].room - 0.01 else narrowest
        c = corners[c].ahead if side < 0 else corners[c].behind
    return narrowest


@kernel
def list_turners(
    rows: np.ndarray,
    routes: np.ndarray,
    state: State,
    now: float,
    corners: np.ndarray,
    walls: SegmentIndex,
    turners: np.ndarray,
) -> int:
    """List those under way who are near enough to their next corner for a berth to matter."""
    count = 0
    for row in rows:
        route, x, y = routes[row], state.position[row, 0], state.position[row, 1]
        if route.corner < 0 or now < state.start_time[row]:
            continue
        corner, gate = corners[route.corner], _narrowest(corners, route.corner, route.side, walls)
        distance = length(corner.x - x, corner.y - y)
        if distance < 4 * corners[gate].room + _ABREAST:
            turner, count = turners[count], count + 1
            turner.x, turner.y, turner.ex, turner.ey = x, y, route.ex, route.ey
            turner.speed = max(state.velocity[row, 0] * route.ex + state.velocity[row, 1] * route.ey, 0.0)
            turner.distance, turner.row, turner.gate = distance, row, gate
            turner.bend, turner.side = corner.bend, route.side
    return count


@formula
def _stream(turners: np.ndarray, bend: int) -> tuple[int, int]:
    """The range of those who make for a bend."""
    return _first_from(turners, bend), _first_from(turners, bend + 1)


@formula
def _first_from(turners: np.ndarray, bend: int) -> int:
    low, high = 0, len(turners)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if turners[middle].bend < bend else (low, middle)
    return low


@formula
def _abreast(me: np.record, stream: np.ndarray) -> tuple[float, float]:
    """The flow of the others who are abreast, and the share of them on the inside. Nearer ones count more."""
    stride = len(stream) // _MOST_COMPARED + 1
    others = inside = flow = 0.0
    for k in range(me.row % stride, len(stream), stride):
        other = stream[k]
        dx, dy = other.x - me.x, other.y - me.y
        weight = max(1 - abs(dx * me.ex + dy * me.ey) / _ABREAST, 0.0)
        weight *= (other.side == me.side) & (other.row != me.row)
        others, flow = others + weight, flow + weight * other.speed
        inside += weight * min(max(0.5 + me.side * (dy * me.ex - dx * me.ey) / 0.4, 0.0), 1.0)
    return stride * flow / _ABREAST, inside / max(others, 1e-9)


@formula
def _due_with(me: np.record, stream: np.ndarray) -> float:
    """How many of a stream are about as far from their corner as I am from mine."""
    stride, count = len(stream) // _MOST_COMPARED + 1, 0.0
    for k in range(me.row % stride, len(stream), stride):
        count += max(1 - abs(stream[k].distance - me.distance) / _ABREAST, 0.0)
    return stride * count


@formula
def _berth(
    me: np.record, route: np.record, turners: np.ndarray, corners: np.ndarray, manner: Manner
) -> float:
    """Where another stream comes round the opposite corner, the two share the opening by their numbers."""
    corner = corners[me.gate]
    first, last = _stream(turners, me.bend)
    flow, inside = _abreast(me, turners[first:last])
    if flow == 0:
        return 0.0
    room = corner.room - route.clearance
    if corner.facing >= 0:
        ours = max(_due_with(me, turners[first:last]), 1.0)
        first, last = _stream(turners, corners[corner.facing].bend)
        room = min(room, corner.span * ours / (ours + _due_with(me, turners[first:last])))
    width = manner.lane_width * flow**manner.lane_power
    inside = min(max(1.2 * inside - 0.1, 0.0), 1.0)  # the outermost of a few is not quite at a share of 1
    return inside * max(min(width, room - route.clearance), 0.0)


@formula
def _is_open(me: np.record, route: np.record, corners: np.ndarray, walls: SegmentIndex) -> bool:
    tx, ty, along = tangent(corners[route.corner], route.side, route.clearance + route.berth, me.x, me.y)
    along += route.clearance
    return is_clear(walls, me.x, me.y, tx * along, ty * along, min(route.clearance, walls.reach))


@kernel
def share_corners(
    turners: np.ndarray, routes: np.ndarray, corners: np.ndarray, walls: SegmentIndex, manner: Manner
) -> None:
    """Move each berth halfway to what is due, but not behind an obstacle. ``turners`` go by bend."""
    for me in turners:
        route = routes[me.row]
        route.berth = (route.berth + _berth(me, route, turners, corners, manner)) / 2
        while route.berth >= _LEAST_BERTH and not _is_open(me, route, corners, walls):
            route.berth /= 2
        route.berth *= route.berth >= _LEAST_BERTH
