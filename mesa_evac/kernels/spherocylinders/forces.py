"""Add up the contact forces and torques on each spherocylinder, from people and from walls."""

import math

import numpy as np
from numpy import float32 as f4
from numpy import uint64 as u8

from mesa_evac.kernels.bodies.packing import GONE, Lists
from mesa_evac.kernels.geometry.segments import length, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.spherocylinders.capsules import (
    Material,
    closest_points,
    contact_normal,
    levers,
    normal_force,
    tangential_force,
)
from mesa_evac.kernels.spherocylinders.pairs import mobility, shear_damping
from mesa_evac.kernels.spherocylinders.state import LANES, MOST_WALLS, Laws, Work
from mesa_evac.kernels.threads import BLOCK

_SAME_WALL = 0.9
"""Wall contacts whose normals are less than 26 degrees apart are one contact."""


@formula
def _gather(lists: Lists, rods: np.ndarray, tile: np.record, count: int) -> None:
    for k in range(u8(count)):
        disc, other_disc = lists.discs[tile.i[k]], lists.discs[tile.j[k]]
        rod, other = rods[tile.row[k]], rods[tile.other_row[k]]
        tile.dx[k], tile.dy[k] = disc.x - other_disc.x, disc.y - other_disc.y
        tile.vx[k], tile.vy[k] = disc.vx - other_disc.vx, disc.vy - other_disc.vy
        tile.ux[k], tile.uy[k], tile.spin[k] = rod.ux, rod.uy, rod.spin
        tile.wx[k], tile.wy[k], tile.other_spin[k] = other.ux, other.uy, other.spin


@formula
def _pair_forces(tile: np.record, material: Material, step: np.float32) -> None:
    """A pair's forces act in the middle of the overlap. This loop vectorises; spare lanes do no harm."""
    for k in range(LANES):
        dx, dy, ux, uy, wx, wy = tile.dx[k], tile.dy[k], tile.ux[k], tile.uy[k], tile.wx[k], tile.wy[k]
        s, t = closest_points(dx, dy, ux, uy, tile.arm[k], wx, wy, tile.other_arm[k])
        nx, ny, distance = contact_normal(dx + s * ux - t * wx, dy + s * uy - t * wy, dx, dy)
        overlap = tile.radius[k] + tile.other_radius[k] - distance
        lever_n, lever_t = levers(s, ux, uy, f4(0.5) * overlap - tile.radius[k], nx, ny)
        other_n, other_t = levers(t, wx, wy, tile.other_radius[k] - f4(0.5) * overlap, nx, ny)
        parting = tile.vx[k] * nx + tile.vy[k] * ny + tile.spin[k] * lever_n - tile.other_spin[k] * other_n
        sliding = tile.vy[k] * nx - tile.vx[k] * ny + tile.spin[k] * lever_t - tile.other_spin[k] * other_t
        normal = normal_force(overlap, parting, tile.damping[k], material)
        shear, tile.stretch[k] = tangential_force(
            tile.stretch[k], sliding, normal, tile.shear_damping[k], material, step
        )
        tile.fx[k], tile.fy[k], tile.normal[k] = normal * nx - shear * ny, normal * ny + shear * nx, normal
        tile.torque[k] = normal * lever_n + shear * lever_t
        tile.other_torque[k] = -normal * other_n - shear * other_t


@formula
def _push(body: np.record, rod: np.record, fx: float, fy: float, torque: float, normal: float) -> None:
    body.fx += fx
    body.fy += fy
    body.pressure += normal
    rod.torque += torque


@formula
def _scatter(lists: Lists, rods: np.ndarray, tile: np.record, count: int, start: int, end: int) -> None:
    for k in range(u8(count)):
        i, j, fx, fy, normal = tile.i[k], tile.j[k], tile.fx[k], tile.fy[k], tile.normal[k]
        if i >= start:
            _push(lists.bodies[i], rods[tile.row[k]], fx, fy, tile.torque[k], normal)
        if j < end:
            _push(lists.bodies[j], rods[tile.other_row[k]], -fx, -fy, tile.other_torque[k], normal)


@formula
def _wall_contact(
    disc: np.record, rod: np.record, walls: np.ndarray, k: int, to_x: float, to_y: float
) -> tuple[float, float, float, float]:
    """The normal, the overlap and the place on the spine. ``to`` leads from the centre to the wall."""
    half_x, half_y = (walls[k, 2] - walls[k, 0]) / 2, (walls[k, 3] - walls[k, 1]) / 2
    half = max(length(half_x, half_y), 1e-12)
    dx, dy, wx, wy = (
        disc.x - walls[k, 0] - half_x,
        disc.y - walls[k, 1] - half_y,
        half_x / half,
        half_y / half,
    )
    s, t = closest_points(dx, dy, rod.ux, rod.uy, float(rod.arm), wx, wy, half)
    nx, ny, distance = contact_normal(dx + s * rod.ux - t * wx, dy + s * rod.uy - t * wy, -to_x, -to_y)
    return nx, ny, rod.radius - distance, s


@formula
def _find_walls(lists: Lists, rod: np.record, walls: np.ndarray, i: int, found: np.ndarray) -> int:
    """Fill ``found`` with the walls that body i touches, and set its ``wall_distance``.

    Of contacts in much the same direction the deepest counts. So a corner pushes once, and so does a wall
    however it is split.
    """
    disc, body = lists.discs[i], lists.bodies[i]
    count, nearest = 0, disc.radius + 0.1
    for slot in range(u8(body.first_wall), u8(body.last_wall)):
        to_x, to_y = offset_to_segment(disc.x, disc.y, walls, lists.walls[slot])
        distance = length(to_x, to_y)
        nearest = min(nearest, distance)
        if distance >= disc.radius:
            continue
        nx, ny, overlap, along = _wall_contact(disc, rod, walls, lists.walls[slot], to_x, to_y)
        c = 0
        while c < count and found[c, 0] * nx + found[c, 1] * ny < _SAME_WALL:
            c += 1
        if c < MOST_WALLS and overlap > (found[c, 2] if c < count else 0.0):
            found[c, 0], found[c, 1], found[c, 2], found[c, 3] = nx, ny, overlap, along
            count = max(count, c + 1)
    disc.wall_distance = nearest - 1e-6
    return count


@formula
def _wall_stretch(rod: np.record, nx: float, ny: float) -> float:
    for c in range(rod.walls):
        if rod.wall_nx[c] * nx + rod.wall_ny[c] * ny >= _SAME_WALL:
            return float(rod.wall_stretch[c])
    return 0.0


@formula
def _add_walls(
    disc: np.record,
    body: np.record,
    rod: np.record,
    found: np.ndarray,
    count: int,
    material: Material,
    step: float,
) -> None:
    """A wall is a body of the same material that nothing moves."""
    for c in range(count):
        found[c, 4] = _wall_stretch(rod, found[c, 0], found[c, 1])
    for c in range(count):
        nx, ny, overlap = found[c, 0], found[c, 1], found[c, 2]
        damping = float(material.damping) * math.sqrt(body.mass)
        lever_n, lever_t = levers(found[c, 3], rod.ux, rod.uy, overlap - rod.radius, nx, ny)
        parting = disc.vx * nx + disc.vy * ny + rod.spin * lever_n
        sliding = disc.vy * nx - disc.vx * ny + rod.spin * lever_t
        normal = normal_force(overlap, parting, damping, material)
        shear, stretch = tangential_force(
            found[c, 4], sliding, normal, shear_damping(damping, mobility(rod), step), material, step
        )
        rod.wall_nx[c], rod.wall_ny[c], rod.wall_stretch[c] = nx, ny, stretch
        torque = normal * lever_n + shear * lever_t
        _push(body, rod, normal * nx - shear * ny, normal * ny + shear * nx, torque, 0.0)


@kernel
def add_contacts(
    worker: int, first: int, last: int, lists: Lists, work: Work, laws: Laws, walls: np.ndarray, step: float
) -> tuple[int]:
    """Set each body's force and torque, and as its ``pressure`` the sum of the normal forces from people."""
    rods, found = work.rods, work.found[worker]
    for start in range(first, last, BLOCK):
        block, end = start // BLOCK, min(start + BLOCK, last)
        for i in range(start, end):
            body, rod = lists.bodies[i], rods[lists.bodies[i].row]
            body.fx = body.fy = body.pressure = rod.torque = 0.0
            count = 0
            if body.last_wall > body.first_wall and body.status != GONE:
                count = _find_walls(lists, rod, walls, i, found)
                _add_walls(lists.discs[i], body, rod, found, count, laws.material, step)
            rod.walls = count
        for pair in range(0, work.pairs[block], LANES):
            tile, count = work.tiles[block, pair // LANES], min(work.pairs[block] - pair, LANES)
            _gather(lists, rods, tile, count)
            _pair_forces(tile, laws.material, f4(step))
            _scatter(lists, rods, tile, count, start, end)
    return (0,)
