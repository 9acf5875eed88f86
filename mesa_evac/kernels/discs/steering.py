"""Everyday walking: step where the way is freest, and keep a time gap to whoever is ahead.

Each person looks at a disc in front of them. Of someone there, ``ahead`` and ``left`` are the offsets along
and across the way, and ``reach`` is the sum of the two radii. docs/walking.md gives the equations. SI units.
"""

import math

import numpy as np
from numpy import float32 as f4
from numpy import uint64 as u8

from mesa_evac.kernels.bodies.packing import State
from mesa_evac.kernels.discs.headings import choose_turn, sidestep
from mesa_evac.kernels.discs.images import through_gates
from mesa_evac.kernels.discs.obstruction import least_speed, note_obstruction, search_side, slimness
from mesa_evac.kernels.discs.walkers import INTERVAL, VIEW, are_fellows, sees
from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, free_radius, is_clear
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.manner import Manner

_VIEW_RADIUS = 1.4


@formula
def _in_view(walkers: np.ndarray, cells: Cells, i: int, ahead: float, found: np.ndarray) -> int:
    """List those in a disc so far ahead of walker i, behind a wall or not, and return their number."""
    me, count = walkers[i], u8(0)
    x, y = me.x + ahead * me.ex, me.y + ahead * me.ey
    low, high = lines_near(cells, y, _VIEW_RADIUS)
    for line in range(low, high):
        first, last = run_near(cells, line, x, _VIEW_RADIUS)
        for j in range(u8(first), u8(last)):
            found[count] = j
            count += u8(((walkers[j].x - x) ** 2 + (walkers[j].y - y) ** 2 < _VIEW_RADIUS**2) & (j != u8(i)))
    return int(count)


@formula
def _on_this_side(me: np.record, walkers: np.ndarray, seen: np.ndarray, exits: SegmentIndex) -> int:
    """Keep in the list only those who matter at an exit, and return their number.

    Someone who has left, or is beyond the exit's line, matters only to those who follow them.
    """
    count = 0
    for j in seen:
        other, seen[count] = walkers[j], j
        if me.ex * other.ex + me.ey * other.ey > 0:
            count += 1
        elif other.row >= 0:
            count += is_clear(exits, me.x, me.y, other.x - me.x, other.y - me.y, 0.0)
    return count


@formula
def _gap(me: np.record, other: np.record, ux: f4, uy: f4, manner: Manner) -> f4:
    """g = d - R - s + L (left / R)^4 + t_a dd/dt, for a walk along (ux, uy). Infinite if I go first.

    Of two in one stream, only one waits: whoever is behind along the mean of their headings.
    """
    dx, dy, reach = f4(other.x - me.x), f4(other.y - me.y), me.radius + other.radius
    ahead, left, distance = dx * ux + dy * uy, (dy * ux - dx * uy) / reach, np.sqrt(dx * dx + dy * dy)
    parting = ((other.vx - me.vx) * dx + (other.vy - me.vy) * dy) / max(distance, f4(1e-9))
    gap = distance - reach - f4(manner.standing_room) + f4(manner.sideways) * (left * left) * (left * left)
    gap += parting * f4(manner.anticipation) - me.tread
    behind_me = dx * (me.ex + other.ex) + dy * (me.ey + other.ey) <= 0
    return f4(math.inf) if (ahead <= 0) | (are_fellows(me, other) & behind_me) else max(gap, f4(0))


@formula
def _headway(
    me: np.record, walkers: np.ndarray, seen: np.ndarray, walls: SegmentIndex, swerve: float, manner: Manner
) -> float:
    """The least gap along the swerved heading; infinity for nobody."""
    cos, sin = (f4(math.cos(swerve)), f4(math.sin(swerve))) if swerve else (f4(1), f4(0))
    ux, uy = cos * me.ex - sin * me.ey, sin * me.ex + cos * me.ey
    while True:  # lines of sight are dear, so only the winner's is checked
        least, place = f4(math.inf), -1
        for k in range(len(seen)):
            gap = _gap(me, walkers[seen[k]], ux, uy, manner)
            least, place = min(gap, least), k if gap < least else place
        if place < 0 or sees(me, walkers[seen[place]], walls):
            return float(least)
        seen[place] = seen[-1]
        seen = seen[:-1]


@formula
def _adapt(habit: np.record, gap: float, manner: Manner) -> None:
    """dT/dt = (T0 + k min(g, g_f)^2 / g_f - T) / t_T. People get used to a crush, and it wears off slowly."""
    usual = manner.time_gap + manner.time_gap_growth * min(gap, manner.free_gap) ** 2 / manner.free_gap
    habit.time_gap += (usual - habit.time_gap) * (INTERVAL / manner.habit_time if habit.time_gap > 0 else 1.0)


@kernel
def steer(
    worker: int,
    first: int,
    last: int,
    walkers: np.ndarray,
    cells: Cells,
    walls: SegmentIndex,
    exits: SegmentIndex,
    manner: Manner,
    found: np.ndarray,
    fans: np.ndarray,
    habits: np.ndarray,
    state: State,
    has_images: bool,
) -> tuple[int]:
    """Set the crowd's ``pace``, ``swerve`` and ``slimness``. ``walkers`` are in the order of ``cells``.

    Returns 1 if anyone has run out of patience.
    """
    impatient = 0
    for i in range(first, last):
        me = walkers[i]
        if me.row < 0 or me.gate >= 0 or me.speed == 0:
            continue
        habit = habits[me.row]
        around = search_side(habit, manner)
        count = _in_view(walkers, cells, i, 0.0 if around else VIEW - _VIEW_RADIUS, found[worker])
        if has_images:
            count = through_gates(me, walkers, found[worker, :count], walls)
        if free_radius(exits, me.x, me.y) < VIEW / 2:
            count = _on_this_side(me, walkers, found[worker, :count], exits)
        seen = found[worker, :count]
        note_obstruction(me, habit, walkers, seen, walls, manner)
        if me.turn != 0:  # the way out of someone's way is taken as it is
            habit.swerve = 0.0
        else:
            aside = around if around else sidestep(me, walkers, seen, walls, manner)
            habit.swerve = choose_turn(
                me, aside, habit.swerve, around != 0, walkers, seen, walls, manner, fans[worker]
            )
        gap = _headway(me, walkers, seen, walls, habit.swerve, manner)
        _adapt(habit, gap, manner)
        speed = max(gap / habit.time_gap, least_speed(me, habit, manner))
        state.pace[me.row] = min(speed / me.speed, 0.5 if me.turn != 0 else 1.0)
        state.swerve[me.row] = me.turn + habit.swerve
        state.slimness[me.row] = slimness(state.slimness[me.row], habit, manner)
        impatient |= habit.held_up >= manner.patience
    return (impatient,)
