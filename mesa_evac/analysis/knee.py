"""Two straight lines that meet: the fit that finds where a flow turns from dense to dilute."""

from __future__ import annotations

from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mesa_evac.analysis.plots import canvas, finish_plot
from mesa_evac.analysis.tables import By, for_each, numbers
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.drawing import colour, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def two_segment_fit(
    *, table: pd.DataFrame, x: str, y: str, split: float | None = None, by: By = None
) -> pd.DataFrame:
    """Fit two lines that meet at a knee, by least squares over the lines and the knee together.

    With ``split``, one line is fitted to the rows below that ``x`` and one to those above it, as Zhao et al.
    do. Rows at the split count for neither. The knee is where the lines cross, and NaN if they are parallel.

    Returns:
        One row: ``knee`` and ``height``, where the lines meet; ``slope_before`` and ``slope_after``; and
        the root mean square residuals ``rms`` of this fit and ``line_rms`` of one straight line. A smooth
        curve also gets a knee, and that knee moves with the range of ``x``.

    >>> table = pd.DataFrame({"d": [1, 2, 3, 4, 5], "q": [9, 7, 6, 6, 6]})
    >>> two_segment_fit(table=table, x="d", y="q")[["knee", "height", "slope_before"]].round(6)
       knee  height  slope_before
    0   2.5     6.0          -2.0
    """
    if split is not None and (isinstance(split, bool) or not isinstance(split, Real)):
        raise InputError(f"split = {shorten(split)}: it must be a number, on the scale of {x!r}.")

    def measure(part: pd.DataFrame) -> pd.DataFrame:
        across, up = numbers(part, "table", x), numbers(part, "table", y)
        return _fit(across, up, x) if split is None else _fit_apart(across, up, x, split)

    return for_each(table, "table", by, measure)


def plot_two_segment_fit(*, table: pd.DataFrame, x: str, y: str, axes: Axes | None = None) -> Figure:
    """The mean of ``y`` at each ``x``, the two fitted lines, and their knee."""
    fit = two_segment_fit(table=table, x=x, y=y).iloc[0]
    axes, means = canvas(axes), table.groupby(x)[y].mean()
    ends = np.array([means.index.min(), fit["knee"], means.index.max()])
    line = fit["height"] + (ends - fit["knee"]) * [fit["slope_before"], 0, fit["slope_after"]]
    axes.plot(means.index, means, "o", markersize=4, color=colour(0))
    axes.plot(ends, line, "D-", markevery=[1], color=colour(1), label=f"fit: knee at {fit['knee']:.3g}")
    return finish_plot(axes, literal(str(x)), literal(str(y)))


def _fit(x: np.ndarray, y: np.ndarray, name: str) -> pd.DataFrame:
    """The best knee is at a value of x, or where the free fits to its two sides cross."""
    values = np.unique(x)
    if len(values) < 4:
        raise InputError(f"{name!r} has {len(values)} different values; two segments need at least 4.")
    knees = list(values[1:-1])
    for low, high in pairwise(values[1:-1]):
        sides = [np.polyfit(x[side] - low, y[side], 1) for side in (x <= low, x > low)]
        slope, offset = sides[0] - sides[1]
        if slope and 0 < -offset / slope < high - low:
            knees.append(low - offset / slope)
    (height, before, after), rms, knee = min(
        ((*_least_squares([np.minimum(x - k, 0), np.maximum(x - k, 0)], y), k) for k in knees),
        key=lambda fit: fit[1],
    )
    row = {"knee": knee, "height": height, "slope_before": before, "slope_after": after, "rms": rms}
    return pd.DataFrame([{**row, "line_rms": _least_squares([x - x.mean()], y)[1]}])


def _fit_apart(x: np.ndarray, y: np.ndarray, name: str, split: float) -> pd.DataFrame:
    below, above = x < split, x > split
    counts = [len(np.unique(x[side])) for side in (below, above)]
    if min(counts) < 2:
        raise InputError(
            f"split = {split:g} leaves {counts[0]} different values of {name!r} below it and {counts[1]} "
            "above. Each line needs at least 2."
        )
    used = below | above
    x, y, after_split = x[used] - split, y[used], above[used]
    (level, jump, before, after), rms = _least_squares([after_split, x * ~after_split, x * after_split], y)
    parallel = abs(before - after) * np.ptp(x) <= 1e-12 * np.abs(y).max()
    crossing = np.nan if parallel else jump / (before - after)
    row = {"knee": split + crossing, "height": level + before * crossing}
    row |= {"slope_before": before, "slope_after": after, "rms": rms}
    return pd.DataFrame([{**row, "line_rms": _least_squares([x], y)[1]}])


def _least_squares(columns: list[np.ndarray], y: np.ndarray) -> tuple[np.ndarray, float]:
    design = np.column_stack([np.ones(len(y)), *columns])
    coefficients = np.linalg.lstsq(design, y)[0]
    return coefficients, float(np.sqrt(np.mean((design @ coefficients - y) ** 2)))
