"""Sub-steps of the social force model: semi-implicit Euler, with friction and relaxation solved implicitly.

The new velocities v' solve, for all bodies at once,

    (m (1 + dt / tau) + dt sum_j c t t^T) v'_i = m v_i + dt F_i + dt sum_j c t (t . v'_j)

where c is a contact's friction coefficient and t its tangent. Sweeps from the old velocities find them:
Gauss-Seidel within a block and Jacobi between blocks, so that threads change nothing.
"""

import math

import numpy as np
from numpy import float32 as f4
from numpy import uint64 as u8

from mesa_evac.kernels.bodies.motion import LONGEST_MOVE, Exits, capped, move_body, unforced_speed
from mesa_evac.kernels.bodies.packing import GONE, Lists
from mesa_evac.kernels.discs.forces import Laws, Work, add_forces
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.threads import BLOCK, shared_out

_SWEEPS = 2
_STABLE = 1.8
"""The scheme is stable while frequency times step is below 2."""


@formula
def _solve(
    lists: Lists, work: Work, i: int, pull_x: np.float32, pull_y: np.float32, damping: float, step: float
) -> tuple[float, float]:
    """Body i's new velocity, given the pull of its contacts' velocities. ``damping`` is 1 + dt / tau."""
    disc, body, load = lists.discs[i], lists.bodies[i], work.loads[i]
    px, py = body.mass * disc.vx + step * (load.fx + pull_x), body.mass * disc.vy + step * (load.fy + pull_y)
    xx, xy, yy = body.mass * damping + step * load.xx, step * load.xy, body.mass * damping + step * load.yy
    inverse = 1 / (xx * yy - xy * xy)
    return (yy * px - xy * py) * inverse, (xx * py - xy * px) * inverse


@kernel
def _sweep(
    worker: int, first: int, last: int, lists: Lists, work: Work, old: int, damping: float, step: float
) -> tuple[int]:
    """One sweep over the bodies in contact, from layer ``old`` of the trial velocities to the other."""
    trial, new = work.trial, 1 - old
    for i in range(u8(first), u8(last)):
        load = work.loads[i]
        if not load.contacts:
            continue
        pull_x = pull_y = f4(0)
        for c in range(u8(load.last - load.contacts), u8(load.last)):
            touch = work.contacts[c]
            layer = u8(new if (touch.other < i) & (touch.other >= i - i % u8(BLOCK)) else old)
            pull = touch.coefficient * (
                touch.tx * trial[layer, touch.other, 0] + touch.ty * trial[layer, touch.other, 1]
            )
            pull_x, pull_y = pull_x + pull * touch.tx, pull_y + pull * touch.ty
        trial[new, i, 0], trial[new, i, 1] = _solve(lists, work, i, pull_x, pull_y, damping, step)
    return (0,)


@kernel
def _move(
    worker: int,
    first: int,
    last: int,
    lists: Lists,
    work: Work,
    laws: Laws,
    walls: np.ndarray,
    exits: Exits,
    now: float,
    step: float,
) -> tuple[float, float]:
    """Move everyone. Returns the squares of the highest speed and of the longest shift."""
    fastest = farthest = 0.0
    damping, rate = 1 + step / laws.relaxation_time, 1 / step
    for i in range(u8(first), u8(last)):
        disc, body = lists.discs[i], lists.bodies[i]
        if body.status == GONE:
            continue
        if work.loads[i].contacts:
            vx, vy = float(work.trial[_SWEEPS % 2, i, 0]), float(work.trial[_SWEEPS % 2, i, 1])
        else:
            vx, vy = _solve(lists, work, i, f4(0), f4(0), damping, step)
        limit = min(laws.max_speed, min(disc.radius, LONGEST_MOVE) * rate)
        if laws.orderly:
            limit = min(limit, unforced_speed(disc, body, now, 1 / damping))
        vx, vy = capped(vx, vy, limit)
        move_body(lists, walls, exits, i, vx, vy, laws.wall_core * body.radius, now, step)
        fastest = max(fastest, vx * vx + vy * vy)
        farthest = max(farthest, body.shift_x * body.shift_x + body.shift_y * body.shift_y)
    return fastest, farthest


_all_forces, _all_sweep, _all_move = shared_out(add_forces), shared_out(_sweep), shared_out(_move)


@kernel
def advance(
    threads: int,
    count: int,
    lists: Lists,
    work: Work,
    laws: Laws,
    walls: np.ndarray,
    exits: Exits,
    now: float,
    until: float,
    longest_step: float,
    longest_move: float,
    speed: float,
    leeway: float,
) -> float:
    """Take sub-steps to ``until``, or until a body is ``leeway`` from where it was listed. Returns the time.

    A sub-step is shorter than ``longest_step`` where stability needs it, and where the fastest body would
    go farther than ``longest_move``. For several threads, run this function uncompiled.
    """
    while now < until:
        frequency, touching = _all_forces(threads, count, lists, work, laws, walls, now)
        step = min(longest_step, _STABLE / math.sqrt(max(frequency, 1e-12)), longest_move / max(speed, 1e-12))
        steps = max(math.ceil((until - now) / step - 1e-6), 1)
        step = (until - now) / steps
        for sweep in range(_SWEEPS if touching else 0):
            _all_sweep(threads, count, lists, work, sweep % 2, 1 + step / laws.relaxation_time, step)
        fastest, farthest = _all_move(threads, count, lists, work, laws, walls, exits, now, step)
        now, speed = now + step if steps > 1 else until, math.sqrt(fastest)
        if farthest > leeway * leeway:
            break
    return now
