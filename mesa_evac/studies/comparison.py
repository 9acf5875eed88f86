"""``evac.compare_sweep``: differences between settings, paired by seed."""

from __future__ import annotations

import math
import warnings
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.studies.design import label
from mesa_evac.studies.ranges import is_number
from mesa_evac.studies.summary import check_columns, check_confidence, group_columns, half_width
from mesa_evac.studies.table import varied_columns
from mesa_evac.studies.usable import check_unfinished, is_failed, is_unfinished, usable_values, why_unusable

_COLUMNS = (
    *("baseline", "difference", "low", "high", "n", "left_out", "unfinished", "baseline_unfinished"),
    *("failed", "mean", "baseline_mean", "sd"),
)
_MOST_PAIRS = 10**15


def compare_sweep(
    table: pd.DataFrame,
    parameter: str | None = None,
    baseline: Any = ...,
    *,
    value: str = "time",
    by: str | Sequence[str] | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
    include_unfinished: bool = False,
) -> pd.DataFrame:
    """How much ``value`` differs from the baseline's, taken seed by seed, with Student's t interval.

    A seed counts only if both of its runs do. A warning tells of any seed that is left out.

    Args:
        table: What ``sweep`` returned.
        parameter: The column whose values are compared. Default: the only one that is varied.
        baseline: The value that the others are compared with. Default: the first in the table.
        value: The column to take differences of.
        by: The columns in which both runs of a pair agree. Default: the other varied parameters.
        precision: The half-width that the interval should have. It adds the column ``runs_needed``.
        confidence: The share of such intervals that hold the true difference.
        include_unfinished: Also use runs that stalled or met the time limit. Refused for the time.

    Returns:
        One row for each other value and each combination of ``by``. ``difference`` is ``mean`` less
        ``baseline_mean``, over ``n`` pairs, and its interval runs from ``low`` to ``high``. ``sd`` is that of
        the pairs' differences. ``left_out`` counts seeds; ``unfinished``, ``baseline_unfinished`` and
        ``failed`` count runs.

    >>> table = pd.DataFrame({"talk": [False] * 3 + [True] * 3, "run_seed": [0, 1, 2] * 2})
    >>> table = table.assign(time=[50, 70, 90, 41, 60, 79], outcome="complete")
    >>> compare_sweep(table, "talk", baseline=False)[["talk", "difference", "low", "high", "n"]].round(1)
       talk  difference   low  high  n
    0  True       -10.0 -12.5  -7.5  3
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{shorten(table)} is no table. Give what evac.sweep or evac.load_sweep returned.")
    parameter = _only_varied(table) if parameter is None else parameter
    keys = [name for name in group_columns(table, by) if name != parameter]
    _check(table, [parameter, *keys], value)
    check_precision(precision, value)
    check_confidence(confidence)
    check_unfinished(value, include_unfinished)
    table = table.reset_index(drop=True)
    is_baseline = _is_baseline(table[parameter], baseline)
    values = usable_values(table, value, include_unfinished)
    places = table.groupby(keys, sort=False, dropna=False).ngroup() if keys else pd.Series(0, table.index)
    runs = pd.DataFrame(
        {"place": places, "seed": table["run_seed"], "value": values}
        | {"unfinished": is_unfinished(table), "failed": is_failed(table)}
    )
    baselines = dict(list(runs[is_baseline].groupby("place")))
    others = runs[~is_baseline].groupby(["place", pd.factorize(table[parameter][~is_baseline])[0]])
    if not (set(baselines) & set(runs["place"][~is_baseline])):
        raise InputError(
            f"no run agrees with a run of the baseline in {', '.join(keys)}. If these change together with "
            f"{parameter}, name in by= only the columns that stay the same, or give by=[]."
        )
    groups = [group for _, group in others]
    found = pd.DataFrame(
        _difference(group, baselines.get(group["place"].iloc[0], runs[:0]), confidence) for group in groups
    )
    settings = table.loc[[group.index[0] for group in groups], [*keys, parameter]].reset_index(drop=True)
    found = settings.join(found.assign(baseline=table[parameter][is_baseline].iloc[0])[list(_COLUMNS)])
    if precision is not None:
        found["runs_needed"] = _runs_needed(found, precision, confidence)
    alone = runs["place"][is_baseline & ~runs["place"].isin(runs["place"][~is_baseline])]
    _warn_of_losses(found, len(alone), why_unusable(table[values.isna()], value, include_unfinished))
    found.attrs = {"units": dict(table.attrs.get("units", {}))}
    return found


def _only_varied(table: pd.DataFrame) -> str:
    names = [name for name in varied_columns(table) if table[name].nunique(dropna=False) > 1]
    if len(names) != 1:
        raise InputError(f"name the parameter to compare. The table varies {', '.join(names) or 'none'}.")
    return names[0]


def check_precision(precision: Any, value: str) -> None:
    if precision is not None and not (is_number(precision) and 0 < precision < math.inf):
        raise InputError(f"precision = {shorten(precision)}: it must be above 0, in the unit of {value}.")


def _check(table: pd.DataFrame, keys: list[str], value: str) -> None:
    for name in (*keys, value):
        if not isinstance(name, str):
            raise InputError(f"{shorten(name)} must be the name of one column.")
    check_columns(table, [*keys, value, "run_seed", "outcome"])
    if clash := set(keys) & {*_COLUMNS, "runs_needed", "run_seed"}:
        raise InputError(f"the comparison has its own use for the column {min(clash)!r}. Take another.")
    if table.duplicated([*keys, "run_seed"]).any():
        raise InputError(
            f"several runs agree in {', '.join(keys)} and run_seed, so they cannot be paired. Name the "
            "column in which they differ in by=, or drop the repeated rows."
        )


def _is_baseline(column: pd.Series, baseline: Any) -> pd.Series:
    known = column.drop_duplicates().tolist()
    if len(known) < 2:
        raise InputError(f"{column.name} needs two values or more to be compared, but has {shorten(known)}.")
    wanted = known[0] if baseline is ... else label(baseline)
    matches = column.isna() if pd.isna(wanted) else column.astype(object) == wanted
    if not matches.any():
        raise InputError(
            f"baseline = {shorten(baseline)} is no value of {column.name}. Choose from {shorten(known, 200)}."
        )
    return matches


def _difference(runs: pd.DataFrame, baseline: pd.DataFrame, confidence: float) -> dict[str, Any]:
    seeds = runs.merge(baseline, on="seed", how="outer", suffixes=("", "_baseline"))
    pairs = seeds.dropna(subset=["value", "value_baseline"])
    differences = pairs["value"] - pairs["value_baseline"]
    mean, sd = differences.mean(), differences.std()
    half = half_width(sd, len(pairs), confidence)
    return {
        "difference": mean,
        "low": mean - half,
        "high": mean + half,
        "n": len(pairs),
        "left_out": len(seeds) - len(pairs),
        "unfinished": runs["unfinished"].sum(),
        "baseline_unfinished": baseline["unfinished"].sum(),
        "failed": runs["failed"].sum() + baseline["failed"].sum(),
        "mean": pairs["value"].mean(),
        "baseline_mean": pairs["value_baseline"].mean(),
        "sd": sd,
    }


def _runs_needed(found: pd.DataFrame, precision: float, confidence: float) -> list[float]:
    """Runs of each setting, if the spread and the share of seeds that are left out stay as they are."""

    def pairs(sd: float) -> int:
        return bisect_left(
            range(_MOST_PAIRS), True, 2, key=lambda n: half_width(sd, n, confidence) <= precision
        )

    return [
        math.ceil(pairs(sd) * (n + lost) / n) if n > 1 else math.nan
        for sd, n, lost in zip(found["sd"], found["n"], found["left_out"], strict=True)
    ]


def _warn_of_losses(found: pd.DataFrame, baselines_alone: int, reasons: str) -> None:
    lost = found["left_out"].sum()
    if lost:
        warnings.warn(
            f"{lost:,} of {lost + found['n'].sum():,} pairs are left out, which can bias the difference. "
            + (reasons or "Their seeds were run for one setting only."),
            stacklevel=3,
        )
    if baselines_alone:
        warnings.warn(
            f"{baselines_alone:,} of the baseline's runs have nothing to be compared with.", stacklevel=3
        )
