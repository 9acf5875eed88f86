"""Measures of a table of passages: one row each time somebody leaves, with its ``time``.

``by`` names columns, such as ``"exit"`` or ``["run", "exit"]``, whose parts are measured apart.
Without it, all rows are one stream of people.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from mesa_evac.analysis.tables import By, floor_plan, for_each, key_columns, numbers, positive, require, whole
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan

_DECIMALS = 9
"""Gaps are rounded to this many places, so that those of equally many frames are equal."""


def discharge_curve(*, passages: pd.DataFrame, by: By = None) -> pd.DataFrame:
    """``time, count``: how many have left, at each passage.

    >>> discharge_curve(passages=pd.DataFrame({"time": [2.5, 1.0]})).to_dict("list")
    {'time': [1.0, 2.5], 'count': [1, 2]}
    """

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame({"time": _times(part), "count": np.arange(1, len(part) + 1)})

    return for_each(passages, "passages", by, measure)


def mean_flow(
    *,
    passages: pd.DataFrame,
    width: float | FloorPlan | None = None,
    trim: float = 0.1,
    duration: float | None = None,
    by: By = None,
) -> pd.DataFrame:
    """``start, end, count, flow`` in 1/s and, with a ``width``, ``specific_flow`` in 1/(m s).

    The flow is ``(j - i) / (t_j - t_i)``, where passages i and j leave out the share ``trim`` at each
    end. With a ``duration`` it is ``N / duration`` for all N passages from time 0 up to then, as in
    Hidalgo et al. ``width`` is in metres; a plan gives that of all its exits, or of each with ``by="exit"``.
    """
    if positive("trim", trim, or_zero=True) >= 0.5:
        raise InputError(f"trim = {trim}: it is the share left out at each end, so it must be below 0.5.")

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        times = _times(part)
        if duration is not None:
            start, end = 0.0, positive("duration", duration)
            count = int(((times >= 0) & (times <= end)).sum())
        else:
            first = int(trim * len(times) + 1e-9)
            last = len(times) - 1 - first
            if last <= first or times[last] == times[first]:
                raise InputError(
                    f"too few passages for a flow: {len(times)}, and it takes two at different times after "
                    "trimming. Run for longer, or give a duration."
                )
            start, end, count = times[first], times[last], last - first
        row = pd.DataFrame({"start": [start], "end": end, "count": count, "flow": count / (end - start)})
        return _per_width(row, width, part, by)

    return for_each(passages, "passages", by, measure)


def sliding_flow(
    *, passages: pd.DataFrame, window: int = 200, width: float | FloorPlan | None = None, by: By = None
) -> pd.DataFrame:
    """``time, flow`` and, with a ``width``, ``specific_flow`` over each ``window`` passages in a row.

    ``Q(t_{i + w/2}) = w / (t_{i + w} - t_i)``. It is NaN where the whole window leaves at one moment.
    """
    window = whole("window", window, 1, 10**9)

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        times = _times(part)
        if len(times) <= window:
            raise InputError(
                f"too few passages for window = {window}: {len(times)}. Choose a smaller window."
            )
        span = times[window:] - times[:-window]
        middle = times[window // 2 :][: len(span)]
        flow = window / np.where(span > 0, span, np.nan)
        return _per_width(pd.DataFrame({"time": middle, "flow": flow}), width, part, by)

    return for_each(passages, "passages", by, measure)


def passage_gaps(*, passages: pd.DataFrame, by: By = None) -> pd.DataFrame:
    """``time, gap``: each passage but the first, with the time since the one before."""

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        times = _times(part)
        return pd.DataFrame({"time": times[1:], "gap": np.diff(times).round(_DECIMALS)})

    return for_each(passages, "passages", by, measure)


def gap_survival(*, gaps: pd.DataFrame, by: By = None) -> pd.DataFrame:
    """``gap, survival``: for each different gap, the share of gaps that are at least as long."""

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        values, below = np.unique(sorted_gaps(part), return_index=True)
        return pd.DataFrame({"gap": values, "survival": 1 - below / max(len(part), 1)})

    return for_each(gaps, "gaps", by, measure)


def burst_sizes(*, passages: pd.DataFrame, clog: float = 0.7, by: By = None) -> pd.DataFrame:
    """``start, end, size, complete`` for each burst: the people who leave between two clogs.

    A clog is a gap longer than ``clog`` seconds. The first and last burst have a clog on one side only,
    and are not ``complete``.
    """
    clog = positive("clog", clog)

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        times = _times(part)
        first = np.flatnonzero(np.diff(times, prepend=-np.inf).round(_DECIMALS) > clog)
        size = np.diff(first, append=len(times))
        complete = (first > 0) & (first + size < len(times))
        return pd.DataFrame(
            {"start": times[first], "end": times[first + size - 1], "size": size, "complete": complete}
        )

    return for_each(passages, "passages", by, measure)


def exit_use(*, passages: pd.DataFrame, plan: FloorPlan | None = None, by: By = None) -> pd.DataFrame:
    """``exit, count, share, first, last``. With the ``plan``, exits that nobody took are listed too."""
    used = require(passages, "passages", "exit")["exit"].unique().tolist()
    names = sorted(used, key=str)
    if plan is not None:
        for name in used:
            floor_plan(plan).exit_index(name)
        names = list(floor_plan(plan).exit_names)

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        times = pd.Series(numbers(part, "passages", "time")).groupby(part["exit"].to_numpy(), dropna=False)
        use = times.agg(count="size", first="min", last="max").reindex(names)
        use["count"] = use["count"].fillna(0).astype(int)
        use.insert(1, "share", use["count"] / max(len(part), 1))
        return use.rename_axis("exit").reset_index()

    return for_each(passages, "passages", by, measure)


def sorted_gaps(gaps: pd.DataFrame) -> np.ndarray:
    values = np.sort(numbers(gaps, "gaps", "gap")).round(_DECIMALS)
    if len(values) and values[0] < 0:
        raise InputError(f"gaps has gap = {values[0]:g}. Gaps cannot be negative: use passage_gaps().")
    return values


def _times(passages: pd.DataFrame) -> np.ndarray:
    return np.sort(numbers(passages, "passages", "time"))


def _per_width(
    flows: pd.DataFrame, width: float | FloorPlan | None, part: pd.DataFrame, by: By
) -> pd.DataFrame:
    if width is None:
        return flows
    if isinstance(width, FloorPlan):
        names = part["exit"].unique() if "exit" in key_columns(by) and len(part) else width.exit_names
        if not len(names):
            raise InputError(f"width = {shorten(width)}: this plan has no exit. Give the width in metres.")
        width = sum(width.exit_width(name) for name in names)
    return flows.assign(specific_flow=flows["flow"] / positive("width", width))
