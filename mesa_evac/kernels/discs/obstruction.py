"""Being held up by people who stand or go another way. A queue of one's own stream is no obstruction.

One clock, in units of patience, runs the answers. People turn their shoulders at once, and claim the right
of way after 1. If it is those who stand that they have not got past after 2, they search for a way round,
on one side and then on the other. After that they wait.
"""

import math

import numpy as np

from mesa_evac.kernels.discs.walkers import INTERVAL, are_fellows, is_in_the_way, sees
from mesa_evac.kernels.geometry.segment_index import SegmentIndex
from mesa_evac.kernels.jit import formula
from mesa_evac.kernels.manner import Manner

_SEARCH = 6.0
"""Seconds of searching on each side."""


@formula
def note_obstruction(
    me: np.record,
    habit: np.record,
    walkers: np.ndarray,
    seen: np.ndarray,
    walls: SegmentIndex,
    manner: Manner,
) -> None:
    """Keep ``held_up``, which walking on wears off, and ``barred``, which only getting past ends."""
    ahead = me.vx * me.ex + me.vy * me.ey
    headway, by_any, by_standing = 4 * ahead / me.speed, False, False
    for j in seen[: len(seen) * (me.walking and headway < 1)]:
        other = walkers[j]
        if (
            not are_fellows(me, other)
            and is_in_the_way(me, other, manner.elbow_room)
            and sees(me, other, walls)
        ):
            by_any, by_standing = True, by_standing or not other.walking
    change = INTERVAL if by_any else -INTERVAL * max(headway, 0.5)
    habit.held_up = min(max(habit.held_up + change, 0.0), 4 * manner.patience)
    if by_standing or habit.barred > 0:
        habit.barred, habit.gained = habit.barred + INTERVAL, habit.gained + INTERVAL * ahead
        if habit.gained > 2 * me.full_radius:
            habit.barred = habit.gained = 0.0


@formula
def search_side(habit: np.record, manner: Manner) -> float:
    """The angle about which someone now looks for a way round, first on the right; 0 if they do not."""
    time = habit.barred - 2 * manner.patience
    return math.copysign(1.0, time - _SEARCH) if 0 < time < 2 * _SEARCH else 0.0


@formula
def slimness(now: float, habit: np.record, manner: Manner) -> float:
    """The share of the radius that others meet. Shoulders turn back slowly, so that nobody is elbowed."""
    wanted = 1 - (1 - manner.slimmest) * min(habit.held_up / manner.patience, 1.0)
    return min(wanted, now + INTERVAL / (6 * manner.patience))


@formula
def least_speed(me: np.record, habit: np.record, manner: Manner) -> float:
    """How fast someone presses on with no gap at all. It takes more to squeeze past another stream."""
    urge = min(habit.held_up / manner.patience, 1.0) if habit.barred == 0 else 0.0
    return max(manner.shuffle, urge * me.speed / 2)
