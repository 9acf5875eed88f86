"""What every kind of body does in a sub-step: aim, stay out of walls, move, and leave by an exit."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.bodies.packing import GONE, INSIDE, LEAVING, NO_BODY, Lists
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at
from mesa_evac.kernels.geometry.segments import crossing, length, offset_to_segment, unit
from mesa_evac.kernels.jit import formula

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
    routes: np.ndarray
    guarded: bool
    """Whether nobody is pushed out of an exit that is not theirs."""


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
def unforced_speed(disc: np.record, body: np.record, now: float, keep: float) -> float:
    """The highest speed that someone would have alone, where a sub-step keeps this share of a surplus.

    Held to it, nobody is flung aside, and someone who stands is not moved at all.
    """
    own = body.top_speed if now >= body.start_time else 0.0
    square = disc.vx * disc.vx + disc.vy * disc.vy
    return own + keep * (math.sqrt(square) - own) if square > own * own + 1e-12 else own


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
def _exit_crossed(x: float, y: float, exits: Exits, own: int, dx: float, dy: float) -> tuple[int, float]:
    """The exit's line that the move crosses, one's ``own`` first, and at what share of it; -1 for none."""
    lines, line, least = exits.lines, -1, math.inf
    cell = cell_at(lines, x, y)
    for slot in range(lines.start[cell], lines.start[cell + 1]):
        k = int(lines.items[slot])
        share = crossing(x, y, dx, dy, lines.segments, k)
        if share <= 1.0 and (line < 0 or exits.exit_of_line[k] == own):
            line, least = k, share
    return line, least


@formula
def _would_stay_in(disc: np.record, body: np.record, exits: Exits, line: int) -> bool:
    """Whether someone is bound elsewhere, by a way that does not lead through this exit."""
    own = exits.routes[body.row].exit
    return (
        exits.guarded
        and own != -1
        and own != exits.exit_of_line[line]
        and crossing(disc.x + body.offset, disc.y, body.ex, body.ey, exits.lines.segments, line) > 1.0
    )


@formula
def _along_exit(
    lists: Lists, walls: np.ndarray, exits: Exits, k: int, i: int, dx: float, dy: float, core: float
) -> tuple[float, float]:
    """The part of the move that runs along line k, as far as that crosses neither a wall nor an exit."""
    lines = exits.lines.segments
    ux, uy = unit(lines[k, 2] - lines[k, 0], lines[k, 3] - lines[k, 1])
    along = dx * ux + dy * uy
    dx, dy = _keep_off_walls(lists, walls, i, along * ux, along * uy, core)
    x, y = lists.discs[i].x + lists.bodies[i].offset, lists.discs[i].y
    return (dx, dy) if _exit_crossed(x, y, exits, -1, dx, dy)[0] < 0 else (0.0, 0.0)


@formula
def _pass_exit(body: np.record, exits: Exits, k: int, dx: float, dy: float, time: float) -> None:
    """Note the passage of line k, and turn the person straight away from it."""
    lines = exits.lines.segments
    exits.exit[body.row], exits.exit_time[body.row] = exits.exit_of_line[k], time
    nx, ny = unit(lines[k, 1] - lines[k, 3], lines[k, 2] - lines[k, 0])
    body.ex, body.ey = (nx, ny) if nx * dx + ny * dy > 0 else (-nx, -ny)
    body.status, body.aimed = LEAVING, False


@formula
def _distance_past_exit(lists: Lists, exits: Exits, i: int) -> float:
    disc, least = lists.discs[i], math.inf
    for k in range(len(exits.exit_of_line)):
        if exits.exit_of_line[k] == exits.exit[lists.bodies[i].row]:
            dx, dy = offset_to_segment(disc.x + lists.bodies[i].offset, disc.y, exits.lines.segments, k)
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
        line, share = _exit_crossed(disc.x + body.offset, disc.y, exits, exits.routes[body.row].exit, dx, dy)
        if line >= 0 and _would_stay_in(disc, body, exits, line):
            dx, dy = _along_exit(lists, walls, exits, line, i, dx, dy, core)
            vx, vy = dx / step, dy / step
        elif line >= 0:
            _pass_exit(body, exits, line, dx, dy, now + share * step)
    disc.x, disc.y, disc.vx, disc.vy = disc.x + dx, disc.y + dy, vx, vy
    body.shift_x += dx
    body.shift_y += dy
    if body.status == LEAVING and (
        _distance_past_exit(lists, exits, i) >= exits.runout
        or now > exits.exit_time[body.row] + _LONGEST_RUNOUT
    ):
        body.status, disc.radius = GONE, NO_BODY
