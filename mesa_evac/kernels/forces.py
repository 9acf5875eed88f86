"""Add up the forces on each disc, from people and from walls."""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32 as f4
from numpy import uint64 as u8

from mesa_evac.kernels.bodies import GONE, Lists
from mesa_evac.kernels.force_laws import (
    Repulsion,
    body_force,
    friction_coefficient,
    in_visual_field,
    social_force,
)
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.motion import desired_velocity
from mesa_evac.kernels.segments import length, offset_to_segment
from mesa_evac.kernels.threads import BLOCK

CONTACT = np.dtype((np.record, [("other", "u4"), ("tx", "f4"), ("ty", "f4"), ("coefficient", "f4")]))
DRAG = np.dtype((np.record, [("xx", "f4"), ("xy", "f4"), ("yy", "f4"), ("first", "u4"), ("last", "u4")]))
"""The sum of c t t^T over a body's contacts and walls, and the range of its contacts with people."""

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


class Work(NamedTuple):
    """Arrays that carry a sub-step's sums from one phase to the next."""

    scratch: np.ndarray
    """For each thread, four rows for a block's pairs and three for a body's walls."""
    contacts: np.ndarray
    drag: np.ndarray
    trial: np.ndarray
    """The velocities after the last friction sweep, and after the one before."""


@formula
def _gather_pairs(
    lists: Lists, first: int, last: int, dx: np.ndarray, dy: np.ndarray, reach: np.ndarray
) -> int:
    """Lay a block's pairs out in rows, and return their number."""
    pair = u8(0)
    for i in range(first, last):
        x, y, radius, body = lists.discs[i].x, lists.discs[i].y, lists.discs[i].radius, lists.bodies[i]
        for slot in range(u8(body.first_neighbour), u8(body.last_neighbour)):
            j = lists.neighbours[slot]
            other = lists.discs[j]
            dx[pair], dy[pair], reach[pair] = x - other.x, y - other.y, radius + other.radius
            pair += u8(1)
    return int(pair)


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
def _hide_unseen(lists: Lists, i: int, pair: int, scratch: np.ndarray, now: float) -> None:
    """Drop the repulsion from those outside the visual field; all of it for someone yet to set off."""
    disc, body = lists.discs[i], lists.bodies[i]
    for slot in range(body.first_neighbour, body.last_neighbour):
        k = pair + slot - body.first_neighbour
        distance = disc.radius + lists.discs[lists.neighbours[slot]].radius - scratch[2, k]
        seen = in_visual_field(scratch[0, k], scratch[1, k], distance, disc.vx, disc.vy, body.sight)
        scratch[3, k] = scratch[3, k] if seen & (now >= body.start_time) else f4(0)


@formula
def _sum_pairs(
    lists: Lists, work: Work, laws: Laws, i: int, pair: int, contact: int, scratch: np.ndarray
) -> tuple[int, float]:
    """Set body i's force, pressure and contacts. Returns the next free contact and the sum of df/dx."""
    body, drag = lists.bodies[i], work.drag[i]
    fx = fy = total = xx = xy = yy = f4(0)
    k, end = u8(pair), u8(contact)
    for slot in range(u8(body.first_neighbour), u8(body.last_neighbour)):
        force = scratch[3, k]
        fx, fy, total = fx + force * scratch[0, k], fy + force * scratch[1, k], total + force
        work.contacts[end].other = slot
        end += u8(scratch[2, k] > 0)
        k += u8(1)
    stiffness = total * laws.people.inverse_range
    for c in range(u8(contact), end):
        touch = work.contacts[c]
        k = u8(pair + int(touch.other) - body.first_neighbour)
        nx, ny, overlap = scratch[0, k], scratch[1, k], scratch[2, k]
        touch.other = lists.neighbours[touch.other]
        force = body_force(overlap, laws.stiffness)
        if nx == 0 and ny == 0:  # two people on one spot part along a line chosen by their order
            nx, ny = (f4(0.8), f4(0.6)) if i > touch.other else (f4(-0.8), f4(-0.6))
            force += scratch[3, k]
        fx, fy, total, stiffness = fx + force * nx, fy + force * ny, total + force, stiffness + laws.stiffness
        touch.tx, touch.ty, touch.coefficient = -ny, nx, friction_coefficient(overlap, laws.friction)
        xx += touch.coefficient * ny * ny
        xy -= touch.coefficient * nx * ny
        yy += touch.coefficient * nx * nx
    body.fx, body.fy, body.pressure = fx, fy, total / (f4(2 * math.pi) * abs(lists.discs[i].radius))
    drag.xx, drag.xy, drag.yy, drag.first, drag.last = xx, xy, yy, contact, end
    return int(end), stiffness


@formula
def _is_hidden(found: np.ndarray, count: int, k: int) -> bool:
    """Whether a nearer wall point lies in much the same direction, or has point k on or behind its tangent."""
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
) -> float:
    """Add the walls' forces and drag to body i. Returns their sum of df/dx."""
    disc, body, drag = lists.discs[i], lists.bodies[i], work.drag[i]
    reach = disc.radius + max(-laws.walls.least_exponent / laws.walls.inverse_range, 0.1)
    stiffness = 0.0
    for k in range(wall_points(lists, walls, i, reach, found)):
        nx, ny, overlap = found[0, k], found[1, k], disc.radius - found[2, k]
        unseen = laws.visual_field_only and not in_visual_field(
            nx, ny, found[2, k], disc.vx, disc.vy, body.sight
        )
        social = f4(0) if unseen or now < body.start_time else social_force(overlap, laws.walls)
        against = 0.0 if laws.walls_hold_back else social * min(nx * body.ex + ny * body.ey, 0.0)
        force = social + body_force(overlap, laws.stiffness)
        body.fx += force * nx - against * body.ex
        body.fy += force * ny - against * body.ey
        stiffness += social * laws.walls.inverse_range + (laws.stiffness if overlap > 0 else 0.0)
        coefficient = friction_coefficient(overlap, laws.friction)
        drag.xx += coefficient * ny * ny
        drag.xy -= coefficient * nx * ny
        drag.yy += coefficient * nx * nx
    return stiffness


@kernel
def add_forces(
    worker: int, first: int, last: int, lists: Lists, work: Work, laws: Laws, walls: np.ndarray, now: float
) -> tuple[float, int]:
    """Every force that does not depend on velocity, and the contacts that friction needs.

    Returns the square of the highest frequency at which a body can swing, and 1 if any two touch.
    """
    scratch, found = work.scratch[worker, :4], work.scratch[worker, 4:]
    frequency, touching = 0.0, 0
    for start in range(first, last, BLOCK):
        end = min(start + BLOCK, last)
        pairs = _gather_pairs(lists, start, end, scratch[0], scratch[1], scratch[2])
        _pair_forces(pairs, laws.people, scratch[0], scratch[1], scratch[2], scratch[3])
        pair, contact = 0, int(lists.bodies[start].first_neighbour)
        for i in range(start, end):
            disc, body = lists.discs[i], lists.bodies[i]
            if laws.visual_field_only or now < body.start_time:
                _hide_unseen(lists, i, pair, scratch, now)
            contact, stiffness = _sum_pairs(lists, work, laws, i, pair, contact, scratch)
            pair += body.last_neighbour - body.first_neighbour
            if body.last_wall > body.first_wall and body.status != GONE:
                stiffness += _add_walls(lists, work, laws, walls, i, found, now)
            wish_x, wish_y = desired_velocity(lists, i, now)
            body.fx += body.mass * wish_x / laws.relaxation_time
            body.fy += body.mass * wish_y / laws.relaxation_time
            work.trial[0, i, 0], work.trial[0, i, 1] = disc.vx, disc.vy
            frequency = max(frequency, 2 * (stiffness + laws.stiffness) / body.mass)
        touching |= contact > lists.bodies[start].first_neighbour
    return frequency, touching
