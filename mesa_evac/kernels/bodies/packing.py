"""The crowd as the physics sees it: copied in cell order, with the walls that are near each body."""

import math
from typing import Any, NamedTuple

import numpy as np

from mesa_evac.kernels.geometry.cells import Cells
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at, free_radius, is_clear
from mesa_evac.kernels.geometry.segments import is_behind, length, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.records import record
from mesa_evac.kernels.threads import BLOCK

INSIDE, LEAVING, WAITING, GONE = 0, 1, 2, 3
"""A person's status. The leaving have passed an exit but still push; the waiting have yet to appear."""

_REAIM_WITHIN = 10.0
"""Metres. The bearing of a target that is farther away hardly changes within a step."""

NO_BODY = -1000.0
"""The radius of someone who is gone: they overlap nobody until the lists are next made."""


class State(NamedTuple):
    """The crowd's arrays, one stable row a person. ``crowd.Crowd`` explains them."""

    position: np.ndarray
    velocity: np.ndarray
    direction: np.ndarray
    target: np.ndarray
    radius: np.ndarray
    mass: np.ndarray
    desired_speed: np.ndarray
    drive: np.ndarray
    pace: np.ndarray
    swerve: np.ndarray
    slimness: np.ndarray
    start_time: np.ndarray
    perception_radius: np.ndarray
    pressure: np.ndarray
    status: np.ndarray
    exit: np.ndarray
    exit_time: np.ndarray


DISC = record(f8="x y", f4="vx vy radius wall_distance")
"""What neighbours read of a body. It stands apart so that more of them fit in the cache."""

BODY = record(
    f4="radius mass speed top_speed start_time sight ex ey swerve_cos swerve_sin fx fy pressure "
    "shift_x shift_y offset",
    i4="row first_neighbour last_neighbour first_wall last_wall",
    i1="status aimed near_exit",
)
"""The rest. (ex, ey) is the heading, (fx, fy) the force, and ``shift`` the move since the lists were made.

Walls meet the full ``radius``, and people that of the disc. ``top_speed`` is 0 for someone who stands.
With storeys, ``offset`` leads from the body's true x to that at which its storey's exits are filed.
"""


class Lists(NamedTuple):
    """Each block of bodies owns an equal share of ``neighbours`` and of ``walls``."""

    discs: np.ndarray
    bodies: np.ndarray
    targets: np.ndarray
    neighbours: np.ndarray
    owners: np.ndarray
    """Whose neighbour each of those is."""
    walls: np.ndarray
    neighbours_a_block: int
    walls_a_block: int


@formula
def _pack_one(state: State, row: Any, disc: np.record, body: np.record) -> None:
    disc.x, disc.y = state.position[row, 0], state.position[row, 1]
    disc.vx, disc.vy = state.velocity[row, 0], state.velocity[row, 1]
    disc.radius, body.radius = state.radius[row] * state.slimness[row], state.radius[row]
    body.row, body.status, body.mass = row, state.status[row], state.mass[row]
    speed = state.desired_speed[row] * state.drive[row]
    body.speed = speed * state.pace[row]
    body.top_speed = speed if state.direction[row, 0] or state.direction[row, 1] else 0.0
    body.start_time, body.sight = state.start_time[row], state.perception_radius[row]
    body.ex, body.ey = state.direction[row, 0], state.direction[row, 1]
    swerve = state.swerve[row]
    body.swerve_cos, body.swerve_sin = (math.cos(swerve), math.sin(swerve)) if swerve else (1.0, 0.0)
    body.shift_x = body.shift_y = body.pressure = 0.0
    dx, dy = offset_to_segment(disc.x, disc.y, state.target, row)
    ahead, aside = dx * body.ex + dy * body.ey, dx * body.ey - dy * body.ex
    body.aimed = (abs(aside) < 1e-5 * ahead) & (ahead < _REAIM_WITHIN) & (body.status == INSIDE)


@formula
def _is_past_exit(
    disc: np.record,
    body: np.record,
    walls: SegmentIndex,
    slot: int,
    exits: SegmentIndex,
    dx: float,
    dy: float,
) -> bool:
    """Whether a wall, at the offset d, is the back of a partition in which the body sees a door."""
    return (
        body.near_exit
        and body.status == INSIDE
        and is_behind(disc.x, disc.y, walls.segments, walls.items[slot])
        and not is_clear(exits, disc.x, disc.y, 0.999 * dx, 0.999 * dy, 0.0)
    )


@kernel
def pack(
    worker: int,
    first: int,
    last: int,
    state: State,
    cells: Cells,
    lists: Lists,
    walls: SegmentIndex,
    exits: SegmentIndex,
    wall_range: float,
) -> tuple[int]:
    """Copy the crowd in, and list the walls within ``wall_range`` of each body's edge.

    Returns the most room that a block's walls need. What does not fit is not listed.
    """
    most = used = 0
    for i in range(first, last):
        disc, body, row = lists.discs[np.uint64(i)], lists.bodies[np.uint64(i)], np.uint32(cells.order[i])
        _pack_one(state, row, disc, body)
        for end in range(4):
            lists.targets[i, end] = state.target[row, end]
        body.near_exit = exits.empty[cell_at(exits, disc.x, disc.y)] == 0
        base = i // BLOCK * lists.walls_a_block
        used = used if i % BLOCK else 0
        body.first_wall = base + used
        nearest = max(walls.reach, free_radius(walls, disc.x, disc.y))
        cell = cell_at(walls, disc.x, disc.y)
        for slot in range(walls.start[cell], walls.start[cell + 1]):
            dx, dy = offset_to_segment(disc.x, disc.y, walls.segments, walls.items[slot])
            distance = length(dx, dy)
            nearest = min(nearest, distance)
            if distance < body.radius + wall_range and not _is_past_exit(
                disc, body, walls, slot, exits, dx, dy
            ):
                if used < lists.walls_a_block:
                    lists.walls[base + used] = walls.items[slot]
                used += 1
        body.last_wall, disc.wall_distance = base + used, nearest
        most = max(most, used)
    return (most,)


@kernel
def unpack(worker: int, first: int, last: int, state: State, lists: Lists) -> tuple[int]:
    """Copy what the physics changed back to the crowd. Returns 1 if someone's status changed."""
    changed = 0
    for i in range(first, last):
        disc, body = lists.discs[i], lists.bodies[i]
        row = body.row
        state.position[row, 0], state.position[row, 1] = disc.x, disc.y
        state.velocity[row, 0], state.velocity[row, 1] = disc.vx, disc.vy
        state.direction[row, 0], state.direction[row, 1] = body.ex, body.ey
        state.pressure[row] = body.pressure
        changed |= state.status[row] != body.status
        state.status[row] = body.status
    return (changed,)


@kernel
def survey(
    rows: np.ndarray, radius: np.ndarray, velocity: np.ndarray, desired_speed: np.ndarray
) -> tuple[float, float, float, float]:
    """The least and the largest radius, the highest speed, and the highest desired speed."""
    smallest, largest, fastest, keenest = math.inf, 0.0, 0.0, 0.0
    for row in rows:
        smallest, largest = min(smallest, radius[row]), max(largest, radius[row])
        fastest = max(fastest, velocity[row, 0] ** 2 + velocity[row, 1] ** 2)
        keenest = max(keenest, desired_speed[row])
    return smallest, largest, math.sqrt(fastest), keenest
