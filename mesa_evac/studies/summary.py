"""A study's table in short: means with confidence intervals, and how many runs did not finish."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.studies.table import FAILED, varied_columns

STATISTICS = ("runs", "complete", "unfinished", "failed", "n", "mean", "sd", "low", "high")


def summarize_sweep(
    table: pd.DataFrame,
    value: str = "time",
    *,
    by: str | Sequence[str] | None = None,
    confidence: float = 0.95,
    include_unfinished: bool = False,
) -> pd.DataFrame:
    """One row a parameter set: the mean of ``value`` over the complete runs, with Student's t interval.

    Args:
        table: What ``sweep`` returned.
        value: The column to average.
        by: The columns to group by. Default: the varied parameters.
        confidence: The share of such intervals that hold the true mean.
        include_unfinished: Also average runs that stalled or met the time limit. This suits a value such
            as a flow over a fixed time, and never the evacuation time.

    Returns:
        The ``by`` columns; the counts ``runs``, ``complete``, ``unfinished`` and ``failed``; and, over the
        ``n`` values averaged, ``mean``, ``sd`` and the interval from ``low`` to ``high``.

    >>> table = pd.DataFrame({"run_seed": [0, 1, 2], "time": [10, 12, 600]})
    >>> table["outcome"] = ["complete", "complete", "time_limit"]
    >>> summarize_sweep(table)[["runs", "unfinished", "mean"]]
       runs  unfinished  mean
    0     3           1  11.0
    """
    keys = group_columns(table, by)
    check_columns(table, [value, "outcome", *keys])
    check_confidence(confidence)
    if clash := set(keys) & set(STATISTICS):
        raise InputError(f"the summary has its own column {min(clash)!r}. Rename that of the table.")
    table = table.reset_index(drop=True)
    complete, failed = table["outcome"] == "complete", table["outcome"] == FAILED
    parts = pd.DataFrame(
        {"runs": 1, "complete": complete, "unfinished": ~complete & ~failed, "failed": failed}
    )
    values = numbers(table, value).where(~failed if include_unfinished else complete)
    groups = [table[key] for key in keys] or [pd.Series(0, index=table.index)]
    summary = parts.groupby(groups, sort=False, dropna=False).sum()
    grouped = values.groupby(groups, sort=False, dropna=False)
    count, mean, sd = grouped.count().to_numpy(), grouped.mean().to_numpy(), grouped.std().to_numpy()
    half = half_width(sd, count, confidence)
    return summary.assign(n=count, mean=mean, sd=sd, low=mean - half, high=mean + half).reset_index(
        drop=not keys
    )


def half_width(sd: Any, count: Any, confidence: float) -> Any:
    """Half of Student's t interval for the mean of ``count`` values."""
    from scipy.special import stdtrit

    return stdtrit(np.maximum(count - 1, 1), (1 + confidence) / 2) * sd / np.sqrt(np.maximum(count, 1))


def check_confidence(confidence: Any) -> None:
    if not isinstance(confidence, float) or not 0 < confidence < 1:
        raise InputError(f"confidence = {shorten(confidence)}: it must lie between 0 and 1, like 0.95.")


def group_columns(table: pd.DataFrame, by: str | Sequence[str] | None) -> list[str]:
    return varied_columns(table) if by is None else [by] if isinstance(by, str) else list(by)


def check_columns(table: pd.DataFrame, names: Sequence[str]) -> None:
    for name in names:
        if name not in table.columns:
            raise InputError(f"the table has no column {shorten(name)}. {suggestion(name, table.columns)}")


def numbers(table: pd.DataFrame, name: str) -> pd.Series:
    try:
        if any(isinstance(cell, np.ndarray) for cell in table[name]):
            raise TypeError
        return table[name].astype(float)
    except (TypeError, ValueError):
        raise InputError(f"the column {name!r} must hold one number a run to be averaged.") from None
