"""Right of way, for streams that hold each other up.

Someone who has been held up for a while *claims* the floor in front of them. Whoever stands there and ranks
lower steps aside, and backs off if that is not enough. They pass the claim on to those in their own way, so
that a whole queue makes room. The highest claim always gets through, so no two streams lock for good.
"""

import math

import numpy as np

from mesa_evac.kernels.discs.walkers import INTERVAL, are_fellows, is_in_the_way, sees
from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex
from mesa_evac.kernels.geometry.segments import unit
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.manner import Manner
from mesa_evac.kernels.records import record

CLAIM = record(f4="rank ex ey back", i4="hops")
"""Rank 0 is no claim. (ex, ey) is the way out for whom it is made on, or 0 if they need only walk on.
``back`` says how much of a way out leads backwards, and ``hops`` how often the claim has been passed on."""

_MOST_HOPS = 12


@formula
def _outranks(rank: float, hops: int, other: np.record) -> bool:
    return rank > other.rank or (rank == other.rank and hops <= other.hops)


@formula
def _own_claim(
    me: np.record, held_up: float, precedence: np.ndarray, manner: Manner, claim: np.record
) -> None:
    """Those bound for one exit rank together, so that a whole stream has its turn."""
    stream = precedence[me.exit] + 1 if me.exit >= 0 else 0
    claim.rank = 1 + stream + me.row * 0.618034 % 1.0 if held_up >= manner.patience else 0.0
    claim.ex, claim.ey, claim.back, claim.hops = 0.0, 0.0, held_up / manner.patience / 2 - 1, 0


@formula
def _pass_on(me: np.record, made: np.record, other: np.record, received: np.record) -> None:
    """The way out is off my line, on the side where the other already is."""
    received.rank, received.hops, received.back = made.rank, made.hops + 1, made.back
    received.ex = received.ey = 0.0
    if not are_fellows(me, other) or (me.turn != 0 and me.ex * other.ex + me.ey * other.ey < 0.5):
        side = 1.0 if (other.y - me.y) * me.ex - (other.x - me.x) * me.ey > -me.radius / 2 else -1.0
        received.ex, received.ey = unit(made.back * me.ex - side * me.ey, made.back * me.ey + side * me.ex)


@formula
def _insist(me: np.record, other: np.record, habit: np.record, manner: Manner) -> None:
    """A claim lasts while someone makes way for it.

    If neither gets anywhere, it grows until they back off.
    """
    stuck = max(me.vx**2 + me.vy**2, other.vx**2 + other.vy**2) < (manner.shuffle / 2) ** 2
    habit.held_up = max(habit.held_up, 2 * manner.patience) + 2 * INTERVAL * stuck


@formula
def _turn(me: np.record, ex: float, ey: float) -> None:
    me.turn += math.atan2(me.ex * ey - me.ey * ex, me.ex * ex + me.ey * ey)
    me.ex, me.ey, me.course_x, me.course_y, me.arriving = ex, ey, ex, ey, False


@kernel
def give_way(
    walkers: np.ndarray,
    cells: Cells,
    walls: SegmentIndex,
    precedence: np.ndarray,
    habits: np.ndarray,
    received: np.ndarray,
    manner: Manner,
    made: np.ndarray,
) -> bool:
    """Turn those who received a claim at the last look, and hand out new ones. Returns whether any were made.

    ``received`` goes by the crowd's rows. ``made`` is scratch, with a claim for each walker and one more.
    """
    largest, claiming = 0.0, False
    for i, me in enumerate(walkers):
        made[i].rank, largest = 0.0, max(largest, me.radius)
        if me.row >= 0 and me.walking:
            _own_claim(me, habits[me.row].held_up, precedence, manner, made[i])
            if received[me.row].rank > made[i].rank:
                made[i] = received[me.row]
    for me in walkers:
        if me.row >= 0 and me.walking:
            received[me.row].rank = 0.0
    for i in range(len(walkers)):
        if made[i].rank == 0 or walkers[i].gate >= 0 or made[i].hops >= _MOST_HOPS:
            continue
        me, claiming = walkers[i], True
        ex, ey, course_x, course_y, arriving = me.ex, me.ey, me.course_x, me.course_y, me.arriving
        if made[i].ex != 0 or made[i].ey != 0:
            _turn(me, made[i].ex, made[i].ey)
        reach = me.radius + largest + manner.elbow_room
        low, high = lines_near(cells, me.y, reach)
        for line in range(low, high):
            first, last = run_near(cells, line, me.x, reach)
            for j in range(first, last):
                other = walkers[j]
                if other.row < 0 or not other.walking or not is_in_the_way(me, other, manner.elbow_room):
                    continue
                rank, hops, claim = made[i].rank, made[i].hops + 1, received[other.row]
                if _outranks(rank, hops, made[j]) and _outranks(rank, hops, claim) and sees(me, other, walls):
                    _pass_on(me, made[i], other, claim)
                    if made[i].hops == 0 and (claim.ex != 0 or claim.ey != 0):
                        _insist(me, other, habits[me.row], manner)
        me.ex, me.ey, me.course_x, me.course_y, me.arriving, me.turn = (
            ex,
            ey,
            course_x,
            course_y,
            arriving,
            0.0,
        )
    for i, me in enumerate(walkers):
        if made[i].rank > 0 and (made[i].ex != 0 or made[i].ey != 0):
            _turn(me, made[i].ex, made[i].ey)
    return claiming
