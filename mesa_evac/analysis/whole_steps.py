"""The power law of whole numbers, ``p(k) = k ** -exponent / zeta(exponent, first)`` for k from ``first`` on.

The powerlaw package fits it too, but too slowly for a search over bounds in each of hundreds of resamples.
"""

from __future__ import annotations

import numpy as np

FEW = 40
"""From this many steps on, a rounded continuous law is within 0.1 % of this one, for exponents up to 6."""

_STEEPEST = 150.0
_TABULATED = 1000
_DELTA = 1e-4


def zeta(exponent: float | np.ndarray, first: float | np.ndarray) -> np.ndarray:
    """The sum of ``k ** -exponent`` from ``first`` on."""
    from scipy.special import zeta as hurwitz

    return hurwitz(exponent, first)


def exponents(first: np.ndarray, mean_log: np.ndarray) -> np.ndarray:
    """The likeliest exponent of each tail, from its bound and the mean logarithm of its values."""
    low, high = np.full(len(first), 1 + 2 * _DELTA), np.full(len(first), _STEEPEST)
    for _ in range(32):
        middle = (low + high) / 2
        expected = np.log(zeta(middle - _DELTA, first) / zeta(middle + _DELTA, first)) / (2 * _DELTA)
        low, high = np.where(expected > mean_log, (middle, high), (low, middle))
    return (low + high) / 2


def error(exponent: float, first: int, count: int) -> float:
    """The standard error of the exponent, from the curvature of the likelihood."""
    logs = np.log(zeta(exponent + 10 * _DELTA * np.array([-1, 0, 1]), first))
    return float(10 * _DELTA / np.sqrt(count * np.diff(logs, 2)[0]))


def survival(exponent: float, steps: np.ndarray) -> np.ndarray:
    """The share that is at least each of these rising numbers, in a tail that starts at the first."""
    return zeta(exponent, steps) / zeta(exponent, steps[0])


def sample(exponent: float, first: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Draws from a table of the law, and beyond the table from the continuous one."""
    steps = np.arange(first, first + _TABULATED, dtype=float)
    drawn = steps[np.searchsorted(-survival(exponent, steps), rng.random(count) - 1, side="right") - 1]
    far = drawn == steps[-1]
    drawn[far] = np.round((steps[-1] - 0.5) * (1 + rng.pareto(exponent - 1, far.sum())))
    return drawn
