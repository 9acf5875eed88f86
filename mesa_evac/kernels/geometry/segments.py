"""Points and line segments. A segment is a row ``x1, y1, x2, y2``."""

import math

import numpy as np

from mesa_evac.kernels.jit import formula

BEHIND = 1e-3
"""Metres by which something must be to the right of a wall to count as behind it."""


@formula
def length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@formula
def unit(x: float, y: float) -> tuple[float, float]:
    """The vector at length one; zero stays zero."""
    scale = 1.0 / max(length(x, y), 1e-30)
    return x * scale, y * scale


@formula
def offset_to(dx: float, dy: float, along_x: float, along_y: float) -> tuple[float, float]:
    """From a point to the nearest point of the segment that starts at (dx, dy) from it and runs ``along``."""
    share = -(dx * along_x + dy * along_y) / max(along_x * along_x + along_y * along_y, 1e-30)
    share = min(max(share, 0.0), 1.0)
    return dx + share * along_x, dy + share * along_y


@formula
def offset_to_segment(x: float, y: float, segments: np.ndarray, k: int) -> tuple[float, float]:
    """From (x, y) to the nearest point of segment ``k``."""
    x1, y1 = segments[k, 0], segments[k, 1]
    return offset_to(x1 - x, y1 - y, segments[k, 2] - x1, segments[k, 3] - y1)


@formula
def crossing(x: float, y: float, dx: float, dy: float, segments: np.ndarray, k: int) -> float:
    """The share of the move (dx, dy) from (x, y) at which it meets segment ``k``; infinity if it does not."""
    ax, ay = segments[k, 0] - x, segments[k, 1] - y
    bx, by = segments[k, 2] - x, segments[k, 3] - y
    side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
    if side_a * side_b > 0 or side_a == side_b:
        return math.inf
    share = (ax * by - ay * bx) / (side_b - side_a)
    return share if 0.0 <= share <= 1.0 else math.inf


@formula
def is_behind(x: float, y: float, walls: np.ndarray, k: int) -> bool:
    """Whether (x, y) is on the side of wall ``k`` that has no floor."""
    along_x, along_y = walls[k, 2] - walls[k, 0], walls[k, 3] - walls[k, 1]
    right = along_y * (x - walls[k, 0]) - along_x * (y - walls[k, 1])
    return (right > 0) & (right * right > BEHIND**2 * (along_x * along_x + along_y * along_y))


def unit_vector(x: float, y: float) -> np.ndarray:
    """:func:`unit` for Python."""
    scale = 1.0 / max(math.hypot(x, y), 1e-30)
    return np.array((x * scale, y * scale))
