"""The crowd as those who steer see it: everyone inside, and for a moment those who have just left.

Someone who passes an exit is taken out of the run, but the next person must still keep their distance.
Else a door in the outer wall would let far more people through than the same door between two rooms.
"""

import numpy as np

from mesa_evac.kernels.bodies.packing import LEAVING, State
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at, free_radius, nearest_segment
from mesa_evac.kernels.geometry.segments import crossing
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.records import record
from mesa_evac.kernels.routes.ways import COURSE

WALKER = record(
    f8="x y",
    f4="vx vy ex ey course_x course_y turn radius full_radius speed wall_distance time_out tread",
    i4="row exit gate",
    b1="walking arriving",
)
"""(ex, ey) is the heading, which is ``turn`` radians from their direction while they give way, and ``speed``
the desired one. The ``course`` points to where their route is some metres on, unless they are ``arriving`` at
its ``exit`` before that. Who left ``time_out`` seconds ago has ``row`` -1.

On stairs, one leaves the room of a ``tread`` to the one ahead. Someone beyond the end of a flight is there a
second time as an *image*, which shows only through the segment ``gate`` of the walls; it is -1 for everyone
else."""

HABIT = record(f4="time_gap swerve held_up barred gained")
"""What a person carries from one look to the next. All are 0 before the first."""

INTERVAL = 0.2
"""Seconds from one look to the next, whatever the length of a step."""
VIEW = 2.5
"""How many metres ahead a walker looks."""

_SEEN_OUTSIDE = 2.0
"""Seconds for which someone who has left is taken to walk on as before."""


@formula
def sees(me: np.record, other: np.record, walls: SegmentIndex) -> bool:
    """Whether no wall is between the two. The index must reach half their distance."""
    dx, dy = other.x - me.x, other.y - me.y
    if other.gate >= 0:
        return crossing(me.x, me.y, dx, dy, walls.segments, other.gate) <= 1.0
    if dx * dx + dy * dy < (me.wall_distance + other.wall_distance) ** 2:
        return True
    cell = cell_at(walls, me.x + dx / 2, me.y + dy / 2)
    for slot in range(np.uint64(walls.start[cell]), np.uint64(walls.start[cell + 1])):
        if crossing(me.x, me.y, dx, dy, walls.segments, walls.items[slot]) <= 1.0:
            return False
    return True


@formula
def are_fellows(me: np.record, other: np.record) -> bool:
    """Whether the other is of my stream, as are those who come to the same door from its other side."""
    same_course = me.course_x * other.course_x + me.course_y * other.course_y > 0
    return other.walking & (same_course | (me.arriving & other.arriving & (me.exit == other.exit)))


@formula
def is_in_the_way(me: np.record, other: np.record, within: float) -> bool:
    dx, dy, reach = other.x - me.x, other.y - me.y, me.radius + other.radius
    ahead, left = dx * me.ex + dy * me.ey, dy * me.ex - dx * me.ey
    return (ahead > 0) & (ahead < reach + within) & (abs(left) < 1.15 * reach)


@formula
def _describe_route(walker: np.record, route: np.record) -> None:
    """Someone whose rules send them elsewhere than their last route has none."""
    on_route = route.exit >= 0 and walker.ex * route.ex + walker.ey * route.ey > 0.9
    walker.exit, walker.arriving = route.exit if on_route else -1, on_route and route.length < COURSE
    walker.course_x, walker.course_y = (
        (route.course_x, route.course_y) if on_route else (walker.ex, walker.ey)
    )


@kernel
def describe(
    worker: int,
    first: int,
    last: int,
    state: State,
    routes: np.ndarray,
    rows: np.ndarray,
    walls: SegmentIndex,
    now: float,
    walkers: np.ndarray,
    spots: np.ndarray,
) -> tuple[int]:
    """Copy these rows of the crowd to ``walkers``, and their positions to ``spots``."""
    for i in range(first, last):
        walker, row = walkers[i], rows[i]
        x, y = state.position[row, 0], state.position[row, 1]
        walker.x, walker.y, spots[i, 0], spots[i, 1] = x, y, x, y
        walker.vx, walker.vy = state.velocity[row, 0], state.velocity[row, 1]
        walker.ex, walker.ey, walker.turn = state.direction[row, 0], state.direction[row, 1], 0.0
        walker.speed = (
            state.desired_speed[row] * state.drive[row] if walker.ex != 0 or walker.ey != 0 else 0.0
        )
        walker.walking = walker.speed > 0 and now >= state.start_time[row]
        walker.radius, walker.full_radius = state.radius[row] * state.slimness[row], state.radius[row]
        walker.row, walker.time_out, walker.gate, walker.tread = row, 0.0, -1, 0.0
        _describe_route(walker, routes[row])
        walker.wall_distance = max(nearest_segment(walls, x, y)[1], free_radius(walls, x, y))
    return (0,)


@kernel
def follow_out(
    state: State,
    earlier: np.ndarray,
    then: float,
    now: float,
    walkers: np.ndarray,
    spots: np.ndarray,
    count: int,
) -> int:
    """Add to the first ``count`` walkers those of ``earlier`` who have just left. Returns the new count."""
    interval = now - then
    for k in range(len(earlier)):
        row = earlier[k].row
        outside = row < 0 or (state.exit_time[row] > then and state.status[row] != LEAVING)
        if not outside or earlier[k].gate >= 0 or earlier[k].time_out + interval > _SEEN_OUTSIDE:
            continue
        walkers[count] = earlier[k]
        walker = walkers[count]
        walker.x, walker.y = walker.x + interval * walker.vx, walker.y + interval * walker.vy
        walker.row, walker.wall_distance, walker.time_out = -1, 0.0, walker.time_out + interval
        spots[count, 0], spots[count, 1] = walker.x, walker.y
        count += 1
    return count
