"""The power-law tail of the gaps, by Clauset, Shalizi and Newman, SIAM Review 51, 661 (2009).

The powerlaw package fits the tail. Its search for the lower bound takes about a second, and the bootstrap
repeats that search for every resample, so the search is done here on arrays, to the same answer. A tail
that starts at a few frames or steps is fitted by ``whole_steps``.
"""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from mesa_evac.analysis import whole_steps
from mesa_evac.analysis.passages import sorted_gaps
from mesa_evac.analysis.tables import By, for_each, positive, whole
from mesa_evac.errors import InputError

MIN_TAIL = 50
"""The fewest gaps in a tail. Clauset et al. find the exponent unreliable with fewer."""

MIN_DIFFERENT = 5
MIN_BOOTSTRAP = 40
MAX_RESAMPLES = 100_000
_MAX_BOUNDS = 250
"""Where more lower bounds are possible, this many are tried, ever closer towards the long gaps."""


class Tail(NamedTuple):
    bound: float
    exponent: float
    distance: float


def power_law_tail(
    *,
    gaps: pd.DataFrame,
    lower_bound: float | None = None,
    resamples: int = 250,
    bootstrap: int = 0,
    seed: int = 0,
    by: By = None,
) -> pd.DataFrame:
    """Fit the density ``p(gap) ~ gap ** -exponent`` to the gaps from a lower bound on.

    The bound is the one with the least Kolmogorov-Smirnov ``distance``, unless it is given. Gaps that
    are all whole numbers of frames or steps are fitted as such, and gaps of 0 are left out.

    Returns:
        ``exponent`` of the density, its standard ``error`` at this bound, ``survival_exponent`` (one
        less), ``lower_bound``, ``tail_count``, ``tail_share``, ``distance``, and ``p_value``: the share
        of ``resamples`` drawn from the fit that fit worse. Below 0.1, the power law is ruled out.
        With ``bootstrap``, the gaps are drawn anew that many times, with replacement, and the bound and the
        exponent are fitted to each draw. ``low`` and ``high`` then hold the middle 95 % of those exponents,
        and ``bootstrap_error`` is their standard deviation.
    """
    bootstrap = whole("bootstrap", bootstrap, 0, MAX_RESAMPLES)
    if 0 < bootstrap < MIN_BOOTSTRAP:
        raise InputError(f"bootstrap = {bootstrap}: a 95 % interval takes at least {MIN_BOOTSTRAP} draws.")
    resamples = whole("resamples", resamples, 0, MAX_RESAMPLES)
    seed = whole("seed", seed, 0, 2**63 - 1)
    fixed = None if lower_bound is None else positive("lower_bound", lower_bound)

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        values = sorted_gaps(part)
        values = values[values > 0]
        tick = _tick(values)
        tail = best_tail(values, tick, fixed)
        if tail is None:
            usable = values[values >= (fixed or 0)]
            raise InputError(
                f"too few passages for a power-law fit: there are {len(usable)} gaps "
                f"{f'from {fixed:g} on' if fixed else 'above 0'}, of {len(np.unique(usable))} different "
                f"lengths. It takes {MIN_TAIL}, of {MIN_DIFFERENT} lengths. Run for longer, or pool the gaps "
                "of several runs."
            )
        count = int((values >= tail.bound).sum())
        if _is_coarse(tail.bound, tick):
            exponent, error = tail.exponent, whole_steps.error(tail.exponent, round(tail.bound / tick), count)
        else:
            exponent, error = _fit(values, tail.bound, tick)
        rng = np.random.default_rng(seed)
        others = [best_tail(_resample(values, tail, tick, rng), tick, fixed) for _ in range(resamples)]
        worse = [other.distance >= tail.distance for other in others if other is not None]
        row = {
            "exponent": exponent,
            "error": error,
            "survival_exponent": exponent - 1,
            "lower_bound": tail.bound,
            "tail_count": count,
            "tail_share": count / len(part),
            "distance": tail.distance,
            "p_value": np.mean(worse) if worse else np.nan,
        }
        if bootstrap:
            row |= _interval(values, tick, fixed, bootstrap, np.random.default_rng([seed, 1]))
        return pd.DataFrame([row])

    return for_each(gaps, "gaps", by, measure)


def best_tail(values: np.ndarray, tick: float, fixed: float | None = None) -> Tail | None:
    """The tail of sorted, positive values that is nearest to a power law, if any is long enough.

    With ``x0 = bound - tick / 2``, the exponent is ``1 + n / sum(ln(x / x0))``, and the share of the
    tail that is at least ``x`` should be ``((x - tick / 2) / x0) ** (1 - exponent)``. That is too rough
    for a bound of a few ticks, which gets the exact discrete law.
    """
    different, below = np.unique(values, return_index=True)
    count = len(values) - below
    starts = np.flatnonzero(count[: max(len(different) - MIN_DIFFERENT + 1, 0)] >= MIN_TAIL)
    if fixed is not None:
        starts = starts[different[starts] >= fixed][:1]
    if not len(starts):
        return None
    if len(starts) > _MAX_BOUNDS:
        counts = np.geomspace(count[0], count[starts[-1]], _MAX_BOUNDS).round()
        starts = np.unique(np.searchsorted(-count, -counts))
    bounds = different[starts] if fixed is None or tick else np.array([fixed])
    log_edges, log_bounds = np.log(different - tick / 2), np.log(bounds - tick / 2)
    log_sums = np.cumsum(np.log(values)[::-1])[::-1][below[starts]]
    slopes = count[starts] / (log_sums - count[starts] * log_bounds)
    if (coarse := _is_coarse(bounds, tick)).any():
        mean_logs = log_sums[coarse] / count[starts[coarse]] - np.log(tick)
        slopes[coarse] = whole_steps.exponents(np.round(bounds[coarse] / tick), mean_logs) - 1
    distances = []
    for start, slope, log_bound, exact in zip(starts, slopes, log_bounds, coarse, strict=True):
        if exact:
            expected = whole_steps.survival(1 + slope, np.round(different[start:] / tick))
        else:
            expected = np.exp(slope * (log_bound - log_edges[start:]))
        distances.append(np.abs(expected - count[start:] / count[start]).max())
    best = int(np.argmin(distances))
    return Tail(float(bounds[best]), 1 + float(slopes[best]), float(distances[best]))


def _interval(
    values: np.ndarray, tick: float, fixed: float | None, draws: int, rng: np.random.Generator
) -> dict[str, float]:
    """The scatter of the exponent over draws from the values. Leaving out a failed fit would narrow it."""
    exponents = []
    for _ in range(draws):
        tail = best_tail(np.sort(rng.choice(values, len(values))), tick, fixed)
        if tail is None:
            raise InputError(
                f"too few passages for a bootstrap: a draw from the gaps left no tail of {MIN_TAIL} gaps and "
                f"{MIN_DIFFERENT} lengths. Run for longer, or pool the gaps of several runs."
            )
        exponents.append(tail.exponent)
    low, high = np.quantile(exponents, [0.025, 0.975])
    return {"bootstrap_error": float(np.std(exponents, ddof=1)), "low": low, "high": high}


def _is_coarse(bound: float | np.ndarray, tick: float) -> np.ndarray:
    return np.less(bound, (whole_steps.FEW - 0.5) * tick)


def _fit(values: np.ndarray, bound: float, tick: float) -> tuple[float, float]:
    """The exponent and its standard error."""
    import powerlaw

    data, xmin = (np.round(values / tick), round(bound / tick)) if tick else (values, bound)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it remarks on its own first guesses
        fit = powerlaw.Fit(
            data,
            xmin=xmin,
            discrete=bool(tick),
            parameter_ranges={"alpha": [1, None]},  # by default it stops at 3
            verbose=0,
        ).power_law
    return float(fit.alpha), float(fit.standard_err)


def _tick(values: np.ndarray) -> float:
    """The frame or step of which all values are whole multiples; 0 if there is none."""
    steps = np.diff(np.unique(values), prepend=0)
    if not len(steps) or steps.min() < 1e-4:
        return 0.0
    multiples = values / steps.min()
    return float(steps.min()) if np.abs(multiples - multiples.round()).max() < 0.01 else 0.0


def _resample(values: np.ndarray, tail: Tail, tick: float, rng: np.random.Generator) -> np.ndarray:
    """As many values again: from the data below the bound, and from the fitted law above it."""
    body = values[values < tail.bound]
    from_body = rng.binomial(len(values), len(body) / len(values))
    if _is_coarse(tail.bound, tick):
        drawn = tick * whole_steps.sample(
            tail.exponent, round(tail.bound / tick), len(values) - from_body, rng
        )
    else:
        drawn = (tail.bound - tick / 2) * (1 + rng.pareto(tail.exponent - 1, len(values) - from_body))
    if tick:
        drawn = tail.bound + np.round((drawn - tail.bound) / tick) * tick
    return np.sort(np.concatenate([rng.choice(body, from_body), drawn]))
