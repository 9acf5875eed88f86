"""Small passes over the crowd that every step makes, where NumPy's overhead would show."""

import math

import numpy as np

from mesa_evac.kernels.geometry.segments import length, unit
from mesa_evac.kernels.jit import kernel


@kernel
def add_weighted(total: np.ndarray, vectors: np.ndarray, weights: np.ndarray) -> int:
    """Add each weighted vector to its total. Returns the first row that is not finite, or -1."""
    for i in range(len(total)):
        weight = weights[i if len(weights) > 1 else 0]
        total[i, 0] += weight * vectors[i, 0]
        total[i, 1] += weight * vectors[i, 1]
        if not abs(total[i, 0]) + abs(total[i, 1]) < math.inf:  # fast maths would drop isfinite
            return i
    return -1


@kernel
def normalise(vectors: np.ndarray) -> None:
    for i in range(len(vectors)):
        vectors[i, 0], vectors[i, 1] = unit(vectors[i, 0], vectors[i, 1])


@kernel
def set_directions(direction: np.ndarray, rows: np.ndarray, vectors: np.ndarray) -> None:
    """Turn each row to its vector. A zero vector leaves the row as it was."""
    for i, row in enumerate(rows):
        size = length(vectors[i, 0], vectors[i, 1])
        if 1e-12 < size < math.inf:
            direction[row, 0], direction[row, 1] = vectors[i, 0] / size, vectors[i, 1] / size


@kernel
def take_census(
    rows: np.ndarray, velocity: np.ndarray, pressure: np.ndarray, knowledge: np.ndarray, counts: np.ndarray
) -> tuple[float, float, float]:
    """The mean speed, the mean and the highest pressure. Adds the number of each knowledge to ``counts``."""
    speed = total = highest = 0.0
    for row in rows:
        speed += length(velocity[row, 0], velocity[row, 1])
        total, highest = total + pressure[row], max(highest, pressure[row])
        counts[knowledge[row]] += 1
    return speed / max(len(rows), 1), total / max(len(rows), 1), highest
