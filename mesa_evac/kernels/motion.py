"""What every kind of body does in a sub-step: aim, stay out of walls, move, and leave by an exit."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.bodies import GONE, INSIDE, LEAVING, NO_BODY, Lists
from mesa_evac.kernels.jit import formula
from mesa_evac.kernels.segment_index import SegmentIndex, cell_at
from mesa_evac.kernels.segments import crossing, length, offset_to_segment, unit

LONGEST_MOVE = 0.1
"""No sub-step may move a body farther than this many metres."""
_LONGEST_RUNOUT = 10.0
"""Seconds after which someone who was pushed back from beyond the exit is gone all the same."""


class Exits(NamedTuple):
    """The open exits, and where passages are written."""

    lines: SegmentIndex
    exit_of_line: np.ndarray
    runout: float
    exit: np.ndarray
    exit_time: np.ndarray


@formula
def desired_velocity(lists: Lists, i: int, now: float) -> tuple[float, float]:
    """v0 e. Who heads for a target turns to it again, unless they have just passed it."""
    disc, body = lists.discs[i], lists.bodies[i]
    if body.aimed:
        dx, dy = offset_to_segment(disc.x, disc.y, lists.targets, i)
        if dx * body.ex + dy * body.ey > 0.03:
            body.ex, body.ey = unit(dx, dy)
    speed = body.speed if now >= body.start_time else 0.0
    cos, sin = speed * body.swerve_cos, speed * body.swerve_sin
    return cos * body.ex - sin * body.ey, sin * body.ex + cos * body.ey


@formula
def capped(vx: float, vy: float, limit: float) -> tuple[float, float]:
    """The velocity, slowed to the limit if it is faster."""
    if vx * vx + vy * vy > limit * limit:
        scale = limit / math.sqrt(vx * vx + vy * vy)
        return vx * scale, vy * scale
    return vx, vy


@formula
def _keep_off_walls(
    lists: Lists, walls: np.ndarray, i: int, dx: float, dy: float, core: float
) -> tuple[float, float]:
    """The move, less whatever would bring the centre nearer than ``core`` to a wall, or nearer still."""
    disc, body = lists.discs[i], lists.bodies[i]
    for attempt in range(4):
        free = True
        for slot in range(body.first_wall, body.last_wall):
            to_x, to_y = offset_to_segment(disc.x, disc.y, walls, lists.walls[slot])
            distance = max(length(to_x, to_y), 1e-12)
            room = max(distance - core, 0.0)
            approach = (dx * to_x + dy * to_y) / distance
            if approach > room + 1e-12:
                free = False
                if attempt < 3:  # slide along this wall
                    dx, dy = (
                        dx - (approach - room) * to_x / distance,
                        dy - (approach - room) * to_y / distance,
                    )
                else:  # wedged between several: stop short
                    dx, dy = dx * room / approach, dy * room / approach
        if free:
            break
    return dx, dy


@formula
def _pass_exit(lists: Lists, exits: Exits, i: int, dx: float, dy: float, now: float, step: float) -> None:
    """Note a passage if the move crosses an exit, and turn the person straight away from it."""
    disc, body, lines = lists.discs[i], lists.bodies[i], exits.lines
    cell = cell_at(lines, disc.x, disc.y)
    for slot in range(lines.start[cell], lines.start[cell + 1]):
        k = lines.items[slot]
        share = crossing(disc.x, disc.y, dx, dy, lines.segments, k)
        if share <= 1.0:
            exits.exit[body.row], exits.exit_time[body.row] = exits.exit_of_line[k], now + share * step
            nx, ny = unit(
                lines.segments[k, 1] - lines.segments[k, 3], lines.segments[k, 2] - lines.segments[k, 0]
            )
            body.ex, body.ey = (nx, ny) if nx * dx + ny * dy > 0 else (-nx, -ny)
            body.status, body.aimed = LEAVING, False
            return


@formula
def _distance_past_exit(lists: Lists, exits: Exits, i: int) -> float:
    disc, least = lists.discs[i], math.inf
    for k in range(len(exits.exit_of_line)):
        if exits.exit_of_line[k] == exits.exit[lists.bodies[i].row]:
            dx, dy = offset_to_segment(disc.x, disc.y, exits.lines.segments, k)
            least = min(least, length(dx, dy))
    return least


@formula
def move_body(
    lists: Lists,
    walls: np.ndarray,
    exits: Exits,
    i: int,
    vx: float,
    vy: float,
    core: float,
    now: float,
    step: float,
) -> None:
    """Give the body this velocity and move it on. Whatever the forces, its centre stays ``core`` off walls.

    The move must be shorter than the body's radius, and its ``wall_distance`` no more than the truth.
    """
    disc, body = lists.discs[i], lists.bodies[i]
    dx, dy = vx * step, vy * step
    room = disc.wall_distance - core
    if room < 0 or room * room < dx * dx + dy * dy:
        dx, dy = _keep_off_walls(lists, walls, i, dx, dy, core)
        vx, vy = dx / step, dy / step
    if body.near_exit and body.status == INSIDE:
        _pass_exit(lists, exits, i, dx, dy, now, step)
    disc.x, disc.y, disc.vx, disc.vy = disc.x + dx, disc.y + dy, vx, vy
    body.shift_x += dx
    body.shift_y += dy
    if body.status == LEAVING and (
        _distance_past_exit(lists, exits, i) >= exits.runout
        or now > exits.exit_time[body.row] + _LONGEST_RUNOUT
    ):
        body.status, disc.radius = GONE, NO_BODY
