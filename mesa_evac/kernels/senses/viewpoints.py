"""Viewpoints spread over the floor, by which a searcher remembers what they have seen."""

import math

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear
from mesa_evac.kernels.geometry.segments import length
from mesa_evac.kernels.jit import kernel


@kernel
def survey_views(
    points: np.ndarray,
    walls: SegmentIndex,
    farthest: float,
    stride: float,
    clearance: float,
    views: np.ndarray,
    steps: np.ndarray,
) -> None:
    """``views`` gets the distance of each pair in sight, and ``steps`` whether they are a stride apart."""
    for i in range(len(points)):
        x, y, views[i, i] = points[i, 0], points[i, 1], 0.0
        for j in range(i):
            dx, dy = points[j, 0] - x, points[j, 1] - y
            distance = length(dx, dy)
            if distance <= farthest and is_clear(walls, x, y, dx, dy, 0.0):
                views[i, j] = views[j, i] = distance
                if distance <= stride and is_clear(walls, x, y, dx, dy, clearance):
                    steps[i, j] = steps[j, i] = True


@kernel
def look_round(
    rows: np.ndarray,
    position: np.ndarray,
    sight: np.ndarray,
    points: np.ndarray,
    walls: SegmentIndex,
    views: np.ndarray,
    seen: np.ndarray,
    standpoint: np.ndarray,
) -> None:
    """Each person's ``standpoint`` is the nearest viewpoint in sight. They have seen what shows from it."""
    for i, row in enumerate(rows):
        x, y, best, least = position[i, 0], position[i, 1], -1, math.inf
        for k in range(len(points)):
            dx, dy = points[k, 0] - x, points[k, 1] - y
            if dx * dx + dy * dy < least and is_clear(walls, x, y, dx, dy, 0.0):
                best, least = k, dx * dx + dy * dy
        standpoint[i] = best
        for k in range(len(points) if best >= 0 else 0):
            seen[row, k] |= views[best, k] <= sight[i]
