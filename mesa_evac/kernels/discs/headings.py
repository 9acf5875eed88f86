"""Which way to step: make room for the oncoming, then take the best of a fan of headings.

The fan is worked out in the walker's own frame, where x is ahead and y to the left. Its loops vectorise.
"""

import math

import numpy as np
from numpy import float32 as f4
from numpy import uint64 as u8

from mesa_evac.kernels.discs.walkers import VIEW, are_fellows, sees
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at
from mesa_evac.kernels.geometry.segments import offset_to
from mesa_evac.kernels.jit import formula
from mesa_evac.kernels.manner import Manner

FAN = 16
_ANGLES = np.radians([0, -5, -11, 8, -19, 17, -29, 28, -42, 42, -55, 55, -70, 70, -85, 85]).astype(f4)
_COS, _SIN = np.cos(_ANGLES), np.sin(_ANGLES)
_HORIZON = f4(0.8 * VIEW)


@formula
def sidestep(
    me: np.record, walkers: np.ndarray, seen: np.ndarray, walls: SegmentIndex, manner: Manner
) -> float:
    """The turn to the left that the oncoming ask for. Both make room, and in doubt both keep right."""
    total = 0.0
    for j in seen:
        other = walkers[j]
        if are_fellows(me, other) or not other.walking:
            continue
        dx, dy, reach = other.x - me.x, other.y - me.y, me.radius + other.radius
        ahead, left = dx * me.ex + dy * me.ey, dy * me.ex - dx * me.ey
        urge = -(me.ex * other.ex + me.ey * other.ey) * max(1 - abs(left) / (reach + manner.elbow_room), 0.0)
        if ahead > 0 and urge > 0 and sees(me, other, walls):
            total += -urge if left > -manner.keep_right * ahead else urge
    return manner.sidestep * min(max(total, -1.0), 1.0)


@formula
def _meet_disc(free: np.ndarray, x: f4, y: f4, vx: f4, vy: f4, reach: f4) -> None:
    """Shorten each free way to where it comes within reach of a point that moves by v for each metre."""
    square = x * x + y * y
    spare = max(square - reach * reach, f4(0.1) * square)  # what is within reach leaves a way past it
    for k in range(len(free)):
        wx, wy = _COS[k] - vx, _SIN[k] - vy
        closing = wx * x + wy * y
        hit = closing * closing - (wx * wx + wy * wy) * spare
        way = spare / max(closing + np.sqrt(abs(hit)), f4(1e-9))
        free[k] = min(free[k], way if (closing > 0) & (hit > 0) else _HORIZON)


@formula
def _meet_side(free: np.ndarray, x: f4, y: f4, dx: f4, dy: f4, reach: f4) -> None:
    """The same for the side of a wall that runs from (x, y) along d, with the floor on its left."""
    size = np.sqrt(dx * dx + dy * dy) + f4(1e-9)
    ux, uy = dx / size, dy / size
    distance, start = x * uy - y * ux, x * ux + y * uy
    spare = max(distance - reach, f4(0.1) * distance)
    for k in range(len(free) if distance > 0 else 0):
        closing = _COS[k] * uy - _SIN[k] * ux
        way = spare / max(closing, f4(1e-9))
        place = way * (_COS[k] * ux + _SIN[k] * uy) - start
        free[k] = min(free[k], way if (place >= 0) & (place <= size) else _HORIZON)


@formula
def _meet_people(
    free: np.ndarray, me: np.record, ex: f4, ey: f4, walkers: np.ndarray, seen: np.ndarray, trust: f4
) -> None:
    """Others count with only a share of their speed ahead, so one also passes the slightly slower."""
    for k in range(len(free)):
        free[k] = _HORIZON
    scale = f4(1) / me.speed
    for j in seen:
        other = walkers[j]
        dx, dy, vx, vy = f4(other.x - me.x), f4(other.y - me.y), other.vx * scale, other.vy * scale
        ahead, left = dx * ex + dy * ey, dy * ex - dx * ey
        _meet_disc(
            free, ahead, left, trust * (vx * ex + vy * ey), vy * ex - vx * ey, me.radius + other.radius
        )


@formula
def _meet_walls(free: np.ndarray, me: np.record, ex: f4, ey: f4, walls: SegmentIndex, longest: f4) -> None:
    """The free ways as walls alone limit them, as far as ``longest``."""
    for k in range(len(free)):
        free[k] = _HORIZON
    within, lines = longest + me.full_radius, walls.segments
    cell = cell_at(walls, me.x + ex * VIEW / 4, me.y + ey * VIEW / 4)
    for slot in range(u8(walls.start[cell]), u8(walls.start[cell + (me.wall_distance < within)])):
        k = walls.items[slot]
        ax, ay, bx, by = lines[k, 0] - me.x, lines[k, 1] - me.y, lines[k, 2] - me.x, lines[k, 3] - me.y
        near_x, near_y = offset_to(ax, ay, bx - ax, by - ay)
        if near_x * near_x + near_y * near_y > within * within:
            continue
        x, y, to_x, to_y = (
            f4(ax * ex + ay * ey),
            f4(ay * ex - ax * ey),
            f4(bx * ex + by * ey),
            f4(by * ex - bx * ey),
        )
        _meet_side(free, x, y, to_x - x, to_y - y, me.full_radius)
        for end_x, end_y in ((x, y), (to_x, to_y)):
            if end_x * end_x + end_y * end_y < within * within:
                _meet_disc(free, end_x, end_y, f4(0), f4(0), me.full_radius)


@formula
def _best(scores: np.ndarray) -> float:
    best, highest = 0, scores[0]
    for k in range(len(scores)):
        best, highest = k if scores[k] > highest else best, max(highest, scores[k])
    return float(_ANGLES[best])


@formula
def choose_turn(
    me: np.record,
    aside: float,
    before: float,
    searching: bool,
    walkers: np.ndarray,
    seen: np.ndarray,
    walls: SegmentIndex,
    manner: Manner,
    scratch: np.ndarray,
) -> float:
    """The angle from the walker's heading at which to step, from a fan about the angle ``aside``.

    It is the one that gains the most ground before a collision, less a cost for turning and for changing the
    turn of ``before``. Someone who is ``searching`` for a way round takes any that is open.
    """
    free, floor = scratch[0], scratch[1]
    cos, sin = (f4(math.cos(aside)), f4(math.sin(aside))) if aside else (f4(1), f4(0))
    ex, ey = cos * me.ex - sin * me.ey, sin * me.ex + cos * me.ey
    _meet_people(free, me, ex, ey, walkers, seen, f4(manner.trust))
    if free[0] >= _HORIZON and not searching:
        return aside
    longest, cost, change = f4(0), f4(manner.turn_cost), f4(before - aside)
    for k in range(len(free)):
        longest = max(longest, free[k] if searching else min(free[k], _HORIZON * _COS[k]))
    _meet_walls(floor, me, ex, ey, walls, longest)
    if searching:
        for k in range(len(free)):
            free[k] = min(free[k], floor[k]) - abs(f4(aside) + _ANGLES[k]) * f4(0.5)
        return aside + _best(free)
    goal = floor[0] = max(floor[0], f4(0.5))  # a route turns before it meets a wall: no gain lies beyond
    for k in range(len(free)):
        gain = min(free[k], floor[k], goal, _HORIZON * _COS[k]) * _COS[k]
        free[k] = gain - cost * (abs(_ANGLES[k]) + abs(_ANGLES[k] - change))
    return aside + _best(free)
