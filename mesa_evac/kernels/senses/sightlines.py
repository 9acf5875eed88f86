"""What people see of the plan: exits, walls, and the point on a wall that a follower heads for."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at, is_clear
from mesa_evac.kernels.geometry.segments import length, offset_to, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.senses.haze import SHOWS, shows
from mesa_evac.kernels.senses.people import Senses

_MOST_HOPS = 16
_TOUCH = 0.8
"""Metres within which an exit is found in any smoke."""
_LOOK_AHEAD = 0.6


class Outlines(NamedTuple):
    """Closed lines that run ``offset`` off the walls, with the floor on their left: where a body can walk."""

    segments: np.ndarray
    neighbours: np.ndarray
    """For each segment, the one before and the one after."""
    offset: float
    clearance: float


@formula
def _nearest_ahead(
    x: float, y: float, fx: float, fy: float, segments: np.ndarray, k: int
) -> tuple[float, float]:
    """From (x, y) to the nearest point of segment k that is not behind someone facing (fx, fy)."""
    ax, ay, bx, by = segments[k, 0] - x, segments[k, 1] - y, segments[k, 2] - x, segments[k, 3] - y
    a_ahead, b_ahead = ax * fx + ay * fy, bx * fx + by * fy
    if a_ahead < 0 and b_ahead < 0:
        return 1e9, 1e9
    if a_ahead < 0 or b_ahead < 0:
        share = a_ahead / (a_ahead - b_ahead)
        cut_x, cut_y = ax + share * (bx - ax), ay + share * (by - ay)
        ax, ay, bx, by = (cut_x, cut_y, bx, by) if a_ahead < 0 else (ax, ay, cut_x, cut_y)
    return offset_to(ax, ay, bx - ax, by - ay)


@kernel
def _is_in_plain_view(
    walls: SegmentIndex, x: float, y: float, dx: float, dy: float, lines: np.ndarray, k: int, sight: float
) -> bool:
    """Whether no wall hides segment k at (dx, dy), or failing that, a few other points of it within sight."""
    for eighth in range(1, 10, 2):
        if dx * dx + dy * dy <= sight * sight and is_clear(walls, x, y, 0.999 * dx, 0.999 * dy, 0.0):
            return True
        share = eighth / 8
        dx = lines[k, 0] + share * (lines[k, 2] - lines[k, 0]) - x
        dy = lines[k, 1] + share * (lines[k, 3] - lines[k, 1]) - y
    return False


@kernel
def find_in_sight(
    senses: Senses,
    walls: SegmentIndex,
    lines: SegmentIndex,
    ranks: np.ndarray,
    asking: np.ndarray,
    ignored: np.ndarray,
    shortfall: float,
    found: np.ndarray,
) -> None:
    """The nearest of ``lines`` in each asker's visual field; -1 for none.

    Only lines that rank above what the asker ignores count. Sight is less by ``shortfall``, for lines
    that stand in front of what they stand for; one that is nearer than that is felt from any side.
    """
    for a, i in enumerate(asking):
        x, y, sight = senses.position[i, 0], senses.position[i, 1], senses.sight[i] - shortfall
        found[a], least = -1, sight * sight
        cell = cell_at(lines, x, y)
        for k in lines.items[lines.start[cell] : lines.start[cell + 1]]:
            if ranks[k] <= ignored[a]:
                continue
            dx, dy = offset_to_segment(x, y, lines.segments, k)
            if dx * dx + dy * dy > least:
                continue
            if length(dx, dy) >= shortfall:
                dx, dy = _nearest_ahead(x, y, senses.facing[i, 0], senses.facing[i, 1], lines.segments, k)
            if (
                dx * dx + dy * dy <= least
                and (dx * dx + dy * dy < _TOUCH**2 or shows(senses.haze, x, y, dx, dy, SHOWS))
                and _is_in_plain_view(walls, x, y, dx, dy, lines.segments, k, sight)
            ):
                found[a], least = k, dx * dx + dy * dy


@kernel
def find_nearest_points(
    lines: SegmentIndex, points: np.ndarray, reach: np.ndarray, nearest: np.ndarray
) -> None:
    """The nearest point of any line to each point; NaN if none is within its reach."""
    for i in range(len(points)):
        x, y, least = points[i, 0], points[i, 1], reach[i] ** 2
        nearest[i, 0] = nearest[i, 1] = math.nan
        cell = cell_at(lines, x, y)
        for k in lines.items[lines.start[cell] : lines.start[cell + 1]]:
            dx, dy = offset_to_segment(x, y, lines.segments, k)
            if dx * dx + dy * dy <= least:
                nearest[i, 0], nearest[i, 1], least = x + dx, y + dy, dx * dx + dy * dy


@formula
def _frame_of(
    outlines: Outlines, k: int, side: int, x: float, y: float
) -> tuple[float, float, float, float, float]:
    """Segment k as a follower takes it: its tangent and length, and how far along and off it they are."""
    start = 0 if side > 0 else 2
    ax, ay = outlines.segments[k, start], outlines.segments[k, start + 1]
    tx, ty = outlines.segments[k, 2 - start] - ax, outlines.segments[k, 3 - start] - ay
    size = length(tx, ty)
    tx, ty = tx / size, ty / size
    return tx, ty, size, (x - ax) * tx + (y - ay) * ty, side * (tx * (y - ay) - ty * (x - ax))


@formula
def _lead(
    outlines: Outlines, k: int, side: int, x: float, y: float, sight: float
) -> tuple[float, float, bool]:
    """From (x, y) to where the edge of sight meets segment k, and whether that is its end."""
    tx, ty, size, along, off = _frame_of(outlines, k, side, x, y)
    ahead = math.sqrt(max(sight * sight - (off + outlines.offset) ** 2, 0.09))
    forward = min(max(along + ahead, min(0.3, size)), size) - along
    return forward * tx + side * off * ty, forward * ty - side * off * tx, along + ahead >= size


@kernel
def follow_walls(
    senses: Senses,
    walls: SegmentIndex,
    outlines: Outlines,
    asking: np.ndarray,
    wall: np.ndarray,
    side: np.ndarray,
    view: np.ndarray,
) -> None:
    """Move each follower's ``wall`` on along its outline as far as they see and could walk straight to.

    It becomes -1 for someone who has lost it. Columns of ``view``: the way to the attractive point (2), the
    tangent (2), and the distance to the wall where walking along the tangent is possible, else infinity.
    """
    for a, i in enumerate(asking):
        x, y, sight, k = senses.position[i, 0], senses.position[i, 1], senses.sight[i], wall[a]
        dx, dy, at_end = _lead(outlines, k, side[a], x, y, sight)
        clear = False
        for _ in range(_MOST_HOPS):
            following = outlines.neighbours[k, 1 if side[a] > 0 else 0]
            next_x, next_y, next_at_end = _lead(outlines, following, side[a], x, y, sight)
            if not (at_end and is_clear(walls, x, y, next_x, next_y, outlines.clearance)):
                if at_end:  # something may stand before the far part of the next wall only
                    next_x, next_y, next_at_end = _lead(outlines, following, side[a], x, y, 0.0)
                if not (at_end and is_clear(walls, x, y, next_x, next_y, outlines.clearance)):
                    break
            k, dx, dy, at_end, clear = following, next_x, next_y, next_at_end, True
        if not (clear or is_clear(walls, x, y, dx, dy, outlines.clearance)):
            dx, dy, at_end = _lead(outlines, k, side[a], x, y, 0.0)
            k = k if is_clear(walls, x, y, dx, dy, 0.5 * outlines.clearance) else -1
        if k < 0 or length(dx, dy) > sight + 1.0:
            wall[a] = -1
            continue
        tx, ty, size, along, off = _frame_of(outlines, k, side[a], x, y)
        beside = 0 <= along < size and is_clear(
            walls, x, y, _LOOK_AHEAD * tx, _LOOK_AHEAD * ty, outlines.clearance
        )
        inward = outlines.offset if beside and not at_end else 0.0  # from the outline to the wall itself
        wall[a], view[a, 0], view[a, 1] = k, dx + side[a] * inward * ty, dy - side[a] * inward * tx
        view[a, 2], view[a, 3], view[a, 4] = tx, ty, off + outlines.offset if beside else math.inf
