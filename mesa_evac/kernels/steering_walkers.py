"""The crowd as those who steer see it: everyone inside, and for a moment those who have just left.

Someone who passes an exit is taken out of the run, but the next person must still keep their distance.
Else a door in the outer wall would let far more people through than the same door between two rooms.
"""

import numpy as np

from mesa_evac.kernels.bodies import LEAVING, State
from mesa_evac.kernels.jit import kernel
from mesa_evac.kernels.segment_index import SegmentIndex, free_radius, nearest_segment

_NUMBERS = ("vx", "vy", "ex", "ey", "radius", "speed", "wall_distance", "time_out")
WALKER = np.dtype(
    (
        np.record,
        np.dtype(
            [("x", "f8"), ("y", "f8"), *((name, "f4") for name in _NUMBERS), ("row", "i4"), ("walking", "?")],
            align=True,
        ),
    )
)
"""(ex, ey) is the heading and ``speed`` the desired one. Who left ``time_out`` seconds ago has ``row`` -1."""

_SEEN_OUTSIDE = 2.0
"""Seconds for which someone who has left is taken to walk on as before."""


@kernel
def describe(
    worker: int,
    first: int,
    last: int,
    state: State,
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
        walker.ex, walker.ey = state.direction[row, 0], state.direction[row, 1]
        walker.speed = state.desired_speed[row] if walker.ex != 0 or walker.ey != 0 else 0.0
        walker.walking = walker.speed > 0 and now >= state.start_time[row]
        walker.radius, walker.row, walker.time_out = state.radius[row], row, 0.0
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
        if not outside or earlier[k].time_out + interval > _SEEN_OUTSIDE:
            continue
        walkers[count] = earlier[k]
        walker = walkers[count]
        walker.x, walker.y = walker.x + interval * walker.vx, walker.y + interval * walker.vy
        walker.row, walker.wall_distance, walker.time_out = -1, 0.0, walker.time_out + interval
        spots[count, 0], spots[count, 1] = walker.x, walker.y
        count += 1
    return count
