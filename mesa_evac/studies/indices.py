"""Sobol's indices and Morris's screening by SALib, for a model that has chance in it.

Both designs get one factor more than there are parameters, and it changes nothing. Every run has a seed of
its own, so whatever that last factor seems to do is the model's chance.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

_RESAMPLES = 1_000

Columns = dict[str, Any]


@dataclass(frozen=True)
class Method:
    """``points`` are shares of each range, by sample, run and factor; ``values`` are by sample and run."""

    default_samples: int
    more_runs: int
    """A sample's runs, less the number of parameters."""
    points: Callable[[int, int, int], np.ndarray]
    """Of the number of parameters, that of samples, and a seed."""
    analyse: Callable[[np.ndarray, np.ndarray, float], Columns]
    """Of the points, the values and the confidence."""


def _problem(factors: int) -> dict[str, Any]:
    return {"num_vars": factors, "names": [f"x{k}" for k in range(factors)], "bounds": [[0, 1]] * factors}


def _with_interval(name: str, estimate: Any, half: Any) -> Columns:
    return {name: estimate, f"{name}_low": estimate - half, f"{name}_high": estimate + half}


def _sobol_points(parameters: int, samples: int, seed: int) -> np.ndarray:
    from SALib.sample import sobol

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # the intervals do not count on them
        points = sobol.sample(_problem(parameters + 1), samples, calc_second_order=False, seed=seed)
    return points.reshape(samples, -1, parameters + 1)


def _sobol(points: np.ndarray, values: np.ndarray, confidence: float) -> Columns:
    """Two runs on different seeds differ by chance too, so SALib's total index holds the share of chance.

    The idle factor's holds nothing else. Taking it off leaves a parameter's effect on the mean.
    """
    from SALib.analyze import sobol

    found = sobol.analyze(
        _problem(points.shape[2]),
        values.ravel(),
        calc_second_order=False,
        num_resamples=_RESAMPLES,
        conf_level=confidence,
        keep_resamples=True,
        seed=1,
    )
    totals, resampled = found["ST"], found["ST_conf_all"]
    spread = (resampled[:, :-1] - resampled[:, -1:]).std(axis=0, ddof=1)
    return (
        _with_interval("first_order", found["S1"][:-1], found["S1_conf"][:-1])
        | _with_interval(
            "total", totals[:-1] - totals[-1], NormalDist().inv_cdf((1 + confidence) / 2) * spread
        )
        | _with_interval("chance", totals[-1], found["ST_conf"][-1])
    )


def _morris_points(parameters: int, samples: int, seed: int) -> np.ndarray:
    from SALib.sample import morris

    return morris.sample(_problem(parameters + 1), samples, seed=seed).reshape(samples, -1, parameters + 1)


def _morris(points: np.ndarray, values: np.ndarray, confidence: float) -> Columns:
    from SALib.analyze import morris

    factors = points.shape[2]
    found = morris.analyze(
        _problem(factors), points.reshape(-1, factors), values.ravel(), _RESAMPLES, confidence, seed=1
    )
    size, half, mean, sd = (np.asarray(found[name]) for name in ("mu_star", "mu_star_conf", "mu", "sigma"))
    return (
        _with_interval("mu_star", size[:-1], half[:-1])
        | {"mu": mean[:-1], "sigma": sd[:-1]}
        | _with_interval("chance_mu_star", size[-1], half[-1])
    )


METHODS = {
    "sobol": Method(64, 3, _sobol_points, _sobol),
    "morris": Method(16, 2, _morris_points, _morris),
}
