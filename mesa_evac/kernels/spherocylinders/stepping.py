"""Sub-steps of the spherocylinder model: leapfrog, with the drag of the driving force and torque implicit.

    m dv/dt = m (v0 e - v) / tau + F_contacts
    I dw/dt = -S deviation - beta w + R(t) + T_contacts

Stiff contacts need short sub-steps. What changes slowly, the heading e and the noise R, is worked out once
in a *stage* of several sub-steps, together with the list of pairs.
"""

import math

import numpy as np

from mesa_evac.kernels.bodies.motion import Exits, capped, desired_velocity, move_body, unforced_speed
from mesa_evac.kernels.bodies.packing import GONE, Lists
from mesa_evac.kernels.geometry.segments import unit
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.spherocylinders.capsules import Material, clamp
from mesa_evac.kernels.spherocylinders.forces import add_contacts
from mesa_evac.kernels.spherocylinders.pairs import SKIN, keep_history, list_pairs
from mesa_evac.kernels.spherocylinders.state import Laws, Work
from mesa_evac.kernels.threads import shared_out

LONGEST_STAGE = 0.01
_WALL_CORE = 0.5
"""The share of its radius that a body's centre keeps from any wall, whatever the forces."""
_LONGEST_TURN = 0.3
"""Radians in one sub-step."""
_JAMMED = 0.1
"""Someone is jammed whose headway is below this share of their desired speed."""
_HEADWAY_TIME, _URGE_RISE, _URGE_FALL = 1.0, 4.0, 0.5
"""Seconds over which headway is averaged, and in which the noise comes to full strength and dies away."""


def stable_step(material: Material, mass: float) -> float:
    """The longest sub-step for a tight pack of bodies of this mass.

    Its fastest mode has about w^2 = 8 k / m and the damping ratio z = gamma w / (2 k). Leapfrog follows it
    while w dt < 2 (sqrt(1 + z^2) - z).
    """
    stiffness = float(max(material.stiffness, 2 * material.shear_stiffness))
    frequency = math.sqrt(8 * stiffness / mass)
    ratio = float(material.damping) * math.sqrt(mass / 2) * frequency / (2 * stiffness)
    return 2 * (math.hypot(1, ratio) - ratio) / frequency


@formula
def _face(rod: np.record, ex: float, ey: float) -> None:
    """Set the deviation from the heading e. A body is the same from behind, so its front is the side to e."""
    ux, uy = unit(rod.ux, rod.uy)
    if ux == 0 and uy == 0:
        ux, uy = unit(-ey, ex) if ex != 0 or ey != 0 else (0.0, 1.0)
    cos, sin = ex * uy - ey * ux, -ex * ux - ey * uy
    side = -1.0 if cos < 0 else 1.0
    rod.ux, rod.uy, rod.deviation = side * ux, side * uy, math.atan2(side * sin, abs(cos))


@formula
def _note_headway(disc: np.record, rod: np.record, passed: float) -> None:
    """The urge to wriggle grows while someone who wants to walk gets nowhere."""
    wish = rod.wish_x * rod.wish_x + rod.wish_y * rod.wish_y
    share = (disc.vx * rod.wish_x + disc.vy * rod.wish_y) / wish if wish > 1e-6 else 1.0
    rod.headway += (clamp(share, 2.0) - rod.headway) * passed / _HEADWAY_TIME
    change = passed / _URGE_RISE if rod.headway < _JAMMED else -passed / _URGE_FALL
    rod.urge = min(max(rod.urge + change, 0.0), 1.0)


@kernel
def _begin_stage(
    worker: int, first: int, last: int, lists: Lists, work: Work, laws: Laws, now: float, duration: float
) -> tuple[int]:
    """Aim, and set R = eta sin(2 pi t / T + phase) for the middle of the stage."""
    angle = 2 * math.pi * ((now + duration / 2) / laws.noise_period % 1.0)
    for i in range(first, last):
        body, rod = lists.bodies[i], work.rods[lists.bodies[i].row]
        rod.wish_x, rod.wish_y = desired_velocity(lists, i, now + 1e-9)
        _face(rod, float(body.ex), float(body.ey))
        urge = 1.0 if laws.always_wriggle else rod.urge
        rod.noise = urge * laws.noise_torque * math.sin(angle + rod.phase) if urge else 0.0
    return (0,)


@kernel
def _end_stage(worker: int, first: int, last: int, lists: Lists, work: Work, passed: float) -> tuple[float]:
    """Turn the sum of normal forces into a pressure. Returns the square of the longest shift."""
    farthest = 0.0
    for i in range(first, last):
        body, rod = lists.bodies[i], work.rods[lists.bodies[i].row]
        body.pressure /= 2 * math.pi * rod.radius + 4 * rod.arm
        if body.status == GONE:  # they come in again as new
            rod.ux = rod.uy = rod.spin = rod.urge = 0.0
            rod.headway = 1.0
        else:
            _note_headway(lists.discs[i], rod, passed)
            farthest = max(farthest, body.shift_x * body.shift_x + body.shift_y * body.shift_y)
    keep_history(worker, first, last, lists, work)
    return (farthest,)


@formula
def _settled(value: float) -> float:
    """What dies away must reach zero: processors are very slow with the tiniest numbers."""
    return value if abs(value) > 1e-12 else 0.0


@formula
def _turn(rod: np.record, strength: float, laws: Laws, step: float) -> None:
    gain = step * rod.inverse_inertia
    torque = rod.torque + rod.noise - strength * rod.deviation
    spin = (rod.spin + gain * torque) / (1 + gain * laws.alignment_damping)
    rod.spin = _settled(clamp(spin, _LONGEST_TURN / step))
    angle = rod.spin * step
    square = angle * angle
    cos, sin = 1 - square * (1 / 2 - square * (1 / 24)), angle * (1 - square * (1 / 6))
    rod.ux, rod.uy = cos * rod.ux - sin * rod.uy, sin * rod.ux + cos * rod.uy
    deviation = rod.deviation + angle
    rod.deviation = (
        deviation - math.copysign(math.pi, deviation) if abs(deviation) > math.pi / 2 else deviation
    )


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
) -> tuple[float]:
    """Turn and move everyone. Returns the square of the highest speed; infinity if someone is now gone."""
    fastest, pull = 0.0, step / laws.relaxation_time
    keep, limit = 1 / (1 + pull), min(laws.max_speed, SKIN / step)
    for i in range(first, last):
        disc, body = lists.discs[i], lists.bodies[i]
        if body.status == GONE:
            continue
        rod = work.rods[body.row]
        _turn(rod, laws.alignment_strength if body.ex != 0 or body.ey != 0 else 0.0, laws, step)
        vx = _settled(keep * (disc.vx + pull * rod.wish_x + step * rod.inverse_mass * body.fx))
        vy = _settled(keep * (disc.vy + pull * rod.wish_y + step * rod.inverse_mass * body.fy))
        vx, vy = capped(
            vx, vy, min(limit, unforced_speed(disc, body, now + 1e-9, keep)) if laws.orderly else limit
        )
        move_body(lists, walls, exits, i, vx, vy, _WALL_CORE * rod.radius, now, step)
        fastest = max(fastest, vx * vx + vy * vy if body.status != GONE else math.inf)
    return (fastest,)


_all_begin, _all_pairs, _all_end = shared_out(_begin_stage), shared_out(list_pairs), shared_out(_end_stage)
_all_contacts, _all_move = shared_out(add_contacts), shared_out(_move)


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
    leeway: float,
) -> float:
    """Take sub-steps to ``until``, or until a body is ``leeway`` from where it was listed. Returns the time.

    For several threads, run this function uncompiled.
    """
    left = max(math.ceil((until - now) / longest_step - 1e-6), 1)
    step = (until - now) / left
    farthest = 0.0
    while left and farthest < leeway:
        steps, began = min(max(int(LONGEST_STAGE / step + 1e-6), 1), left), now
        _all_begin(threads, count, lists, work, laws, now, steps * step)
        _all_pairs(threads, count, lists, work, laws, step)
        room = min(SKIN / 2, leeway - farthest)
        while steps and room > 0:
            _all_contacts(threads, count, lists, work, laws, walls, step)
            (fastest,) = _all_move(threads, count, lists, work, laws, walls, exits, now, step)
            steps, left, room = steps - 1, left - 1, room - step * math.sqrt(fastest)
            now = until - left * step
        farthest = math.sqrt(_all_end(threads, count, lists, work, now - began)[0])
    return now
