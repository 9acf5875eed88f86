"""Add up the forces on each disc, from people and from walls."""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32 as f4
from numpy import uint64 as u8

from mesa_evac.kernels.bodies.motion import desired_velocity
from mesa_evac.kernels.bodies.packing import GONE, Lists
from mesa_evac.kernels.discs.force_laws import (
    Repulsion,
    body_force,
    friction_coefficient,
    in_visual_field,
    social_force,
)
from mesa_evac.kernels.geometry.segments import length, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.records import record
from mesa_evac.kernels.threads import BLOCK

CONTACT = record(u4="other", f4="tx ty coefficient")
LOAD = record(f4="fx fy normal body xx xy yy", u4="contacts last")
"""The force on a body; the sums of other people's repulsion and body force on it; the sum of c t t^T
over its contacts and walls; and the number and the end of its contacts."""

_SAME_SIDE = 0.7
"""Wall points whose normals are less than 45 degrees apart push as one wall."""


class Laws(NamedTuple):
    people: Repulsion
    walls: Repulsion
    stiffness: np.float32
    friction: np.float32
    relaxation_time: float
    max_speed: float
    wall_core: float
    """The share of its radius that a body's centre keeps from any wall."""
    visual_field_only: bool
    walls_hold_back: bool
    wall_margin: np.float32
    orderly: bool


class Work(NamedTuple):
    """Arrays that carry a sub-step's sums from one phase to the next."""

    scratch: np.ndarray
    """For each thread, four rows for a block's pairs and three for a body's walls."""
    contacts: np.ndarray
    loads: np.ndarray
    trial: np.ndarray
    """The velocities after the last friction sweep, and after the one before."""


@formula
def _gather_pairs(
    lists: Lists, base: int, pairs: int, dx: np.ndarray, dy: np.ndarray, reach: np.ndarray
) -> None:
    """Lay a block's pairs out in rows. One flat loop: a short one a body would be mispredicted."""
    for k in range(u8(pairs)):
        one, other = lists.discs[lists.owners[u8(base) + k]], lists.discs[lists.neighbours[u8(base) + k]]
        dx[k], dy[k], reach[k] = one.x - other.x, one.y - other.y, one.radius + other.radius


@formula
def _pair_forces(
    pairs: int, law: Repulsion, dx: np.ndarray, dy: np.ndarray, reach: np.ndarray, force: np.ndarray
) -> None:
    """Turn each separation into its normal and each r_ij into the overlap. This loop vectorises."""
    for k in range(u8(pairs)):
        distance = np.sqrt(dx[k] * dx[k] + dy[k] * dy[k])
        inverse = f4(1) / max(distance, f4(1e-15))
        overlap = reach[k] - distance
        dx[k], dy[k], reach[k], force[k] = (
            dx[k] * inverse,
            dy[k] * inverse,
            overlap,
            social_force(overlap, law),
        )


@formula
def _hide_unseen(lists: Lists, laws: Laws, base: int, pairs: int, scratch: np.ndarray, now: float) -> None:
    """Drop the repulsion from those outside the visual field; all of it for someone yet to set off."""
    for k in range(u8(pairs)):
        i, j = lists.owners[u8(base) + k], lists.neighbours[u8(base) + k]
        disc, body = lists.discs[i], lists.bodies[i]
        distance = disc.radius + lists.discs[j].radius - scratch[2, k]
        seen = in_visual_field(scratch[0, k], scratch[1, k], distance, disc.vx, disc.vy, body.sight)
        scratch[3, k] *= f4((seen | (not laws.visual_field_only)) & (now >= body.start_time))


@formula
def _sum_pairs(lists: Lists, work: Work, base: int, pairs: int, scratch: np.ndarray) -> int:
    """Add each repulsion to its body, and note the pairs that touch. Returns the end of those contacts."""
    end = u8(base)
    for k in range(u8(pairs)):
        load, force = work.loads[lists.owners[u8(base) + k]], scratch[3, k]
        load.fx, load.fy, load.normal = (
            load.fx + force * scratch[0, k],
            load.fy + force * scratch[1, k],
            load.normal + force,
        )
        work.contacts[end].other = k
        end += u8(scratch[2, k] > 0)
    return int(end)


@formula
def _add_drag(load: np.record, nx: float, ny: float, coefficient: np.float32) -> None:
    load.xx += coefficient * ny * ny
    load.xy -= coefficient * nx * ny
    load.yy += coefficient * nx * nx


@formula
def _add_contacts(lists: Lists, work: Work, laws: Laws, base: int, end: int, scratch: np.ndarray) -> None:
    """Add the body force of each contact, and set it up for the friction sweeps."""
    for c in range(u8(base), u8(end)):
        touch = work.contacts[c]
        k = u8(touch.other)
        i, j = lists.owners[u8(base) + k], lists.neighbours[u8(base) + k]
        load, nx, ny, overlap = work.loads[i], scratch[0, k], scratch[1, k], scratch[2, k]
        force = body_force(overlap, laws.stiffness)
        load.body += force
        if nx == 0 and ny == 0:  # two people on one spot part along a line chosen by their order
            nx, ny = (f4(0.8), f4(0.6)) if i > j else (f4(-0.8), f4(-0.6))
            force += scratch[3, k]
        load.fx, load.fy = load.fx + force * nx, load.fy + force * ny
        touch.other, touch.tx, touch.ty, touch.coefficient = (
            j,
            -ny,
            nx,
            friction_coefficient(overlap, laws.friction),
        )
        _add_drag(load, nx, ny, touch.coefficient)
        load.contacts, load.last = load.contacts + 1, c + u8(1)


@formula
def _is_hidden(found: np.ndarray, count: int, k: int) -> bool:
    """Whether a nearer wall point lies in much the same direction, or has k on or behind its tangent."""
    distance = found[2, k]
    for turn in range(count):
        m = k - 1 + turn  # the segments next to k first: one of them is nearly always the answer
        m += count if m < 0 else -count if m >= count else 0
        other, facing = abs(found[2, m]), found[0, k] * found[0, m] + found[1, k] * found[1, m]
        nearer = (other < distance) | ((other == distance) & (m < k))
        if nearer & ((facing > _SAME_SIDE) | (distance * facing > other - 1e-4)):
            return True
    return False


@formula
def wall_points(lists: Lists, walls: np.ndarray, i: int, reach: float, found: np.ndarray) -> int:
    """Find the separate walls within reach of body i, and set its ``wall_distance``.

    Each segment offers its nearest point, and those that another hides are dropped. So a wall pushes once
    however it is split, a corner pushes once, and nothing pushes through a wall. Columns of ``found`` get
    the normal and the distance.
    """
    disc, body = lists.discs[i], lists.bodies[i]
    count, least = 0, reach
    for slot in range(u8(body.first_wall), u8(body.last_wall)):
        dx, dy = offset_to_segment(disc.x, disc.y, walls, lists.walls[slot])
        distance = max(length(dx, dy), 1e-12)
        found[0, count], found[1, count], found[2, count] = -dx / distance, -dy / distance, distance
        count, least = count + (distance < reach), min(least, distance)
    disc.wall_distance = least - 1e-6
    if count < 2:
        return count
    for k in range(count):
        found[2, k] = -found[2, k] if _is_hidden(found, count, k) else found[2, k]
    kept = 0
    for k in range(count):
        found[0, kept], found[1, kept], found[2, kept] = found[0, k], found[1, k], found[2, k]
        kept += found[2, kept] > 0
    return kept


@formula
def _add_walls(
    lists: Lists, work: Work, laws: Laws, walls: np.ndarray, i: int, found: np.ndarray, now: float
) -> np.float32:
    """Add the walls' forces and drag to body i. Returns their sum of df/dx."""
    disc, body, load = lists.discs[i], lists.bodies[i], work.loads[i]
    reach = disc.radius + max(laws.wall_margin - laws.walls.least_exponent / laws.walls.inverse_range, 0.1)
    margin, stiffness = (
        laws.wall_margin * (disc.radius / body.radius) ** 3,
        f4(0),
    )  # none for turned shoulders
    for k in range(wall_points(lists, walls, i, reach, found)):
        nx, ny, overlap = found[0, k], found[1, k], disc.radius - found[2, k]
        unseen = laws.visual_field_only and not in_visual_field(
            nx, ny, found[2, k], disc.vx, disc.vy, body.sight
        )
        felt = max(overlap, min(overlap + margin, f4(0)))  # within the margin, as if touching
        social = f4(0) if unseen or now < body.start_time else social_force(felt, laws.walls)
        against = 0.0 if laws.walls_hold_back else social * min(nx * body.ex + ny * body.ey, 0.0)
        force = social + body_force(overlap, laws.stiffness)
        load.fx += force * nx - against * body.ex
        load.fy += force * ny - against * body.ey
        stiffness += social * laws.walls.inverse_range + (laws.stiffness if overlap > 0 else f4(0))
        _add_drag(load, nx, ny, friction_coefficient(overlap, laws.friction))
    return stiffness


@formula
def _clear_loads(lists: Lists, work: Work, first: int, last: int, now: float) -> bool:
    """Returns whether any of these bodies has yet to set off."""
    waiting = False
    for i in range(u8(first), u8(last)):
        load = work.loads[i]
        load.fx = load.fy = load.normal = load.body = load.xx = load.xy = load.yy = 0
        load.contacts = 0
        waiting |= now < lists.bodies[i].start_time
    return waiting


@kernel
def add_forces(
    worker: int, first: int, last: int, lists: Lists, work: Work, laws: Laws, walls: np.ndarray, now: float
) -> tuple[float, int]:
    """Every force that does not depend on velocity, and the contacts that friction needs.

    Returns the square of the highest frequency at which a body can swing, and 1 if any two touch.
    """
    scratch, found = work.scratch[worker, :4], work.scratch[worker, 4:]
    frequency, touching, rate = f4(0), 0, f4(1 / laws.relaxation_time)
    for start in range(first, last, BLOCK):
        end = min(start + BLOCK, last)
        base = int(lists.bodies[start].first_neighbour)
        pairs = lists.bodies[end - 1].last_neighbour - base
        _gather_pairs(lists, base, pairs, scratch[0], scratch[1], scratch[2])
        _pair_forces(pairs, laws.people, scratch[0], scratch[1], scratch[2], scratch[3])
        if _clear_loads(lists, work, start, end, now) or laws.visual_field_only:
            _hide_unseen(lists, laws, base, pairs, scratch, now)
        contacts_end = _sum_pairs(lists, work, base, pairs, scratch)
        _add_contacts(lists, work, laws, base, contacts_end, scratch)
        touching |= contacts_end > base
        for i in range(u8(start), u8(end)):
            disc, body, load = lists.discs[i], lists.bodies[i], work.loads[i]
            body.pressure = (load.normal + load.body) / (f4(2 * math.pi) * abs(disc.radius))
            # df/dx, with at least one contact: it may begin within the step.
            stiffness = load.normal * laws.people.inverse_range + f4(max(load.contacts, 1)) * laws.stiffness
            if body.last_wall > body.first_wall and body.status != GONE:
                stiffness += _add_walls(lists, work, laws, walls, i, found, now)
            wish_x, wish_y = desired_velocity(lists, i, now)
            load.fx += body.mass * rate * f4(wish_x)
            load.fy += body.mass * rate * f4(wish_y)
            work.trial[0, i, 0], work.trial[0, i, 1] = disc.vx, disc.vy
            frequency = max(frequency, f4(2) * stiffness / body.mass)
    return float(frequency), touching
