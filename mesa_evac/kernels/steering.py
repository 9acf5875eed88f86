"""Everyday walking: keep a time gap to whoever is ahead, and step round those who are in the way.

Each person looks at a disc in front of them. Of someone there, ``ahead`` and ``left`` are the offsets along
and across the way, and ``reach`` is the sum of the two radii. docs/validation.md gives the equations, and the
measurements to which the constants were fitted. SI units.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u8

from mesa_evac.kernels.cells import Cells, lines_near, run_near
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.segment_index import SegmentIndex, cell_at, is_clear
from mesa_evac.kernels.segments import crossing, length

_VIEW_RADIUS, _VIEW_CENTRE = 1.4, 1.1
WALL_REACH = (_VIEW_RADIUS + _VIEW_CENTRE) / 2
"""An index of walls with this reach lists, at the middle of a line of sight, all that could cut it."""

_BERTH = 0.2
"""The room that one likes to have in passing."""
_HORIZON = 2.0
"""Meetings that are more seconds away than this are ignored."""
_HINDERED = 0.8
"""One wants fully to pass someone who is slower than one's desired speed by this share of it."""
_TURN_TO_OVERTAKE, _TURN_TO_AVOID, _MOST_TURN = 0.7, 1.0, 1.2
_KEEP_RIGHT = 0.1
"""Someone oncoming seems this much farther to the left, so that both choose the same side."""

_STANDING_ROOM = 0.025
_SIDEWAYS = 0.22
"""What is added to the gap to someone whom one would just brush."""
_ANTICIPATION, _BRAKING_TIME = 0.18, 0.6
"""How far ahead in time the gap is judged: to someone who walks, and to someone who stands."""
_ONCOMING_ROOM = 0.3
_SHUFFLE = 0.14
"""The speed at which one presses on with no gap at all."""
_CLOSE = 0.15

_FREE_GAP = 0.65
_TIME_TO_CLOSE_UP, _TIME_TO_RELAX = 8.0, 25.0
_PATIENCE = 3.0
"""Seconds for which one is held up by people who stand before one squeezes past."""
_NUDGE = 0.7
"""The speed at which one then presses on."""
_DETOUR, _DETOUR_TIME, _DETOUR_SPEED = 1.7, 1.6, 0.5

HABIT = np.dtype((np.record, [(name, "f4") for name in ("time_gap", "held_up", "detour", "detour_left")]))
"""What a person carries from one look to the next. All are 0 before the first."""


class Manner(NamedTuple):
    time_gap: float
    time_gap_growth: float
    interval: float
    """Seconds from one look to the next."""


@formula
def _in_view(walkers: np.ndarray, cells: Cells, i: int, found: np.ndarray) -> int:
    """List those in the disc in front of walker i, behind a wall or not, and return their number."""
    me, count = walkers[i], u8(0)
    x, y = me.x + _VIEW_CENTRE * me.ex, me.y + _VIEW_CENTRE * me.ey
    low, high = lines_near(cells, y, _VIEW_RADIUS)
    for line in range(low, high):
        first, last = run_near(cells, line, x, _VIEW_RADIUS)
        for j in range(u8(first), u8(last)):
            found[count] = j
            count += u8(((walkers[j].x - x) ** 2 + (walkers[j].y - y) ** 2 < _VIEW_RADIUS**2) & (j != u8(i)))
    return int(count)


@formula
def _sees(me: np.record, other: np.record, walls: SegmentIndex) -> bool:
    dx, dy = other.x - me.x, other.y - me.y
    if dx * dx + dy * dy < (me.wall_distance + other.wall_distance) ** 2:
        return True
    cell = cell_at(walls, me.x + dx / 2, me.y + dy / 2)
    for slot in range(u8(walls.start[cell]), u8(walls.start[cell + 1])):
        if crossing(me.x, me.y, dx, dy, walls.segments, walls.items[slot]) <= 1.0:
            return False
    return True


@formula
def _has_room_beside(me: np.record, other: np.record, walls: SegmentIndex, left: float) -> bool:
    """Whether no wall is within this distance to the left of the other; to the right if it is negative."""
    if other.wall_distance >= abs(left):
        return True
    return is_clear(walls, other.x, other.y, -me.ey * left, me.ex * left, 0.0)


@formula
def _urge(me: np.record, other: np.record) -> float:
    """The turn to the left that the other asks for: more, the sooner and squarer the two would meet."""
    dx, dy, reach = other.x - me.x, other.y - me.y, me.radius + other.radius
    ahead, left = dx * me.ex + dy * me.ey, dy * me.ex - dx * me.ey
    closing = me.speed - (other.vx * me.ex + other.vy * me.ey)
    time = max(ahead - reach, 0.0) / max(closing, me.speed)
    left += (other.vy * me.ex - other.vx * me.ey) * min(time, 0.5)
    alignment = (me.ex * other.ex + me.ey * other.ey) * other.walking
    urge = max(1 - abs(left) / (reach + _BERTH), 0.0) * max(1 - time / _HORIZON, 0.0)
    urge *= min(max(closing / (_HINDERED * me.speed), 0.0), 1.0) * (ahead > 0)
    urge *= _TURN_TO_OVERTAKE if alignment > 0 else _TURN_TO_AVOID
    return -urge if left >= _KEEP_RIGHT * min(alignment, 0.0) * min(time, 1.0) else urge


@formula
def _swerve(me: np.record, walkers: np.ndarray, seen: np.ndarray, walls: SegmentIndex) -> float:
    """The sum of the urges. The strongest changes sides, or lapses, where a wall leaves no room to pass."""
    total = strongest = 0.0
    obstacle = 0
    for j in seen:
        urge = _urge(me, walkers[j])
        if urge != 0 and _sees(me, walkers[j], walls):
            total += urge
            if abs(urge) > abs(strongest):
                strongest, obstacle = urge, j
    other = walkers[obstacle]
    room = math.copysign(other.radius + 2 * me.radius, strongest)
    if strongest != 0 and not _has_room_beside(me, other, walls, room):
        total -= strongest * (2 if _has_room_beside(me, other, walls, -room) else 1)
    return min(max(total, -_MOST_TURN), _MOST_TURN)


@formula
def _gap(me: np.record, other: np.record, ux: float, uy: float) -> float:
    """g = d - R - g0 + L (left / R)^4 + t_a dd/dt, for a walk along (ux, uy). Infinite if I go first.

    Of two who go much the same way, only one waits: whoever is behind along the mean of their headings.
    """
    dx, dy, reach = other.x - me.x, other.y - me.y, me.radius + other.radius
    ahead, left, distance = dx * ux + dy * uy, dy * ux - dx * uy, length(dx, dy)
    parting = ((other.vx - me.vx) * dx + (other.vy - me.vy) * dy) / max(distance, 1e-9)
    gap = distance - reach - _STANDING_ROOM + _SIDEWAYS * (left / reach) ** 4
    gap += parting * (_ANTICIPATION if other.walking else _BRAKING_TIME)
    same_way = me.ex * other.ex + me.ey * other.ey > 0
    behind_me = dx * (me.ex + other.ex) + dy * (me.ey + other.ey) <= 0
    gap = max(gap, 0.0) + (_ONCOMING_ROOM if other.walking & (not same_way) else 0.0)
    return math.inf if (ahead <= 0) | (other.walking & same_way & behind_me) else gap


@formula
def _headway(
    me: np.record, walkers: np.ndarray, seen: np.ndarray, walls: SegmentIndex, swerve: float
) -> tuple[float, int]:
    """The least gap along the swerved heading and whom it is to; infinity and -1 for nobody."""
    cos, sin = math.cos(swerve), math.sin(swerve)
    ux, uy = cos * me.ex - sin * me.ey, sin * me.ex + cos * me.ey
    while True:  # lines of sight are dear, so only the winner's is checked
        least, place = math.inf, -1
        for k in range(len(seen)):
            gap = _gap(me, walkers[seen[k]], ux, uy)
            least, place = min(gap, least), k if gap < least else place
        if place < 0:
            return least, -1
        if _sees(me, walkers[seen[place]], walls):
            return least, int(seen[place])
        seen[place] = seen[-1]
        seen = seen[:-1]


@formula
def _adapt(habit: np.record, gap: float, manner: Manner) -> None:
    """dT/dt = (T0 + k g - T) / t_T. People get used to a crush, and stay close for a while after it."""
    usual = manner.time_gap + manner.time_gap_growth * min(gap, _FREE_GAP)
    share = manner.interval / (_TIME_TO_RELAX if usual > habit.time_gap else _TIME_TO_CLOSE_UP)
    habit.time_gap += (usual - habit.time_gap) * (share if habit.time_gap > 0 else 1.0)


@formula
def _gives_way(me: np.record, other: np.record) -> bool:
    """Of two who are stuck face to face, the one with the higher number lets the other through."""
    return other.walking and me.ex * other.ex + me.ey * other.ey < -0.5 and 0 <= other.row < me.row


@formula
def _can_nudge(me: np.record, other: np.record, walls: SegmentIndex) -> bool:
    """Someone who stands can be squeezed past, but is not pushed down an aisle or through a narrow door."""
    room = other.radius + 1.5 * me.radius
    return not other.walking and (
        _has_room_beside(me, other, walls, room) or _has_room_beside(me, other, walls, -room)
    )


@formula
def _speed(
    me: np.record, other: np.record, walls: SegmentIndex, gap: float, habit: np.record, interval: float
) -> float:
    """v = g / T, but for those who are stuck."""
    close = length(other.x - me.x, other.y - me.y) < me.radius + other.radius + _CLOSE
    stuck = me.walking and close and me.vx * me.ex + me.vy * me.ey < min(_SHUFFLE, me.speed / 2)
    nudging = stuck and _can_nudge(me, other, walls)
    habit.held_up = min(max(habit.held_up + (interval if nudging else -3 * interval), 0.0), 2 * _PATIENCE)
    if stuck and _gives_way(me, other):
        return 0.0
    return max(gap / habit.time_gap, _SHUFFLE, _NUDGE * (habit.held_up / _PATIENCE - 1))


@formula
def _consider_detour(me: np.record, habit: np.record, walls: SegmentIndex, interval: float) -> None:
    """Between two who stand, the urges cancel. Before squeezing through, try once to walk round them."""
    habit.detour_left = max(habit.detour_left - interval, 0.0)
    if habit.held_up >= _PATIENCE / 3 and habit.detour_left == 0 and habit.detour == 0:
        right_is_free = _has_room_beside(me, me, walls, -1.0 - me.radius)
        habit.detour, habit.detour_left = -_DETOUR if right_is_free else _DETOUR, _DETOUR_TIME
    elif me.vx * me.ex + me.vy * me.ey > me.speed / 2 and habit.detour_left == 0:
        habit.detour = 0.0


@kernel
def steer(
    worker: int,
    first: int,
    last: int,
    walkers: np.ndarray,
    cells: Cells,
    walls: SegmentIndex,
    manner: Manner,
    scratch: np.ndarray,
    habits: np.ndarray,
    pace: np.ndarray,
    swerve: np.ndarray,
) -> tuple[int]:
    """Set the last three arrays, which go by the crowd's rows. ``walkers`` are in the order of ``cells``."""
    for i in range(first, last):
        me = walkers[i]
        if me.row < 0:
            continue
        pace[me.row], swerve[me.row] = 1.0, 0.0
        if me.speed == 0:
            continue
        seen = scratch[worker, : _in_view(walkers, cells, i, scratch[worker])]
        habit = habits[me.row]
        swerve[me.row] = habit.detour if habit.detour_left > 0 else _swerve(me, walkers, seen, walls)
        gap, leader = _headway(me, walkers, seen, walls, swerve[me.row])
        _adapt(habit, gap, manner)
        if leader >= 0:
            speed = _speed(me, walkers[leader], walls, gap, habit, manner.interval)
            pace[me.row] = min(speed / me.speed, 1.0)
        if habit.detour_left > 0:  # most of that way is out of view
            pace[me.row] = min(pace[me.row], _DETOUR_SPEED / me.speed)
        _consider_detour(me, habit, walls, manner.interval)
    return (0,)
