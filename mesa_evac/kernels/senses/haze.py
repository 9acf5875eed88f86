"""Smoke at one moment, and how far one sees in it."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.jit import formula, kernel

SHOWS, SHINES = 3.0, 8.0
"""Jin's limits on K summed along a line of sight: for any thing, and for a lit sign."""


class Haze(NamedTuple):
    """The extinction coefficient K in 1/m, on cells indexed ``[x, y]``.

    Without any cells, the air is clear.
    """

    values: np.ndarray
    left: float
    bottom: float
    width: float
    height: float


CLEAR = Haze(np.empty((0, 0), np.float32), 0.0, 0.0, 1.0, 1.0)


@formula
def _extinction(haze: Haze, x: float, y: float) -> float:
    column = min(max(int((x - haze.left) / haze.width), 0), haze.values.shape[0] - 1)
    return haze.values[column, min(max(int((y - haze.bottom) / haze.height), 0), haze.values.shape[1] - 1)]


@kernel
def depth_along(haze: Haze, x: float, y: float, dx: float, dy: float, limit: float) -> float:
    """The integral of K along the line (dx, dy) from (x, y), or what it is when it reaches the limit."""
    length = math.sqrt(dx * dx + dy * dy)
    samples, total = int(length / max(min(haze.width, haze.height), 0.1)) + 1, 0.0
    for k in range(samples):
        share = (k + 0.5) / samples
        total += _extinction(haze, x + share * dx, y + share * dy) * length / samples
        if total >= limit:
            break
    return total


@formula
def shows(haze: Haze, x: float, y: float, dx: float, dy: float, limit: float) -> bool:
    return len(haze.values) == 0 or depth_along(haze, x, y, dx, dy, limit) < limit


@kernel
def _look_up(haze: Haze, points: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(points)):
        found[i] = _extinction(haze, points[i, 0], points[i, 1])


def extinction_at(haze: Haze, points: np.ndarray) -> np.ndarray:
    found = np.zeros(len(points))
    if len(haze.values):
        _look_up(haze, points, found)
    return found
