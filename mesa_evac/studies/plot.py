"""The picture of a study: means and confidence intervals over a parameter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mesa_evac.geometry.drawing import COLOURS, colour, literal
from mesa_evac.studies.summary import check_columns, group_columns, summarize_sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "os^Dv"
_LEGEND_LINES = 20
_CROSS_ROWS = 4


def plot_sweep(
    table: pd.DataFrame,
    value: str = "time",
    *,
    x: str | None = None,
    by: str | Sequence[str] | None = None,
    confidence: float = 0.95,
    include_unfinished: bool = False,
    axes: Axes | None = None,
) -> Figure:
    """Plot ``summarize_sweep`` over ``x``, with a line for each combination of the columns in ``by``.

    By default ``x`` is the varied parameter with the most values, and ``by`` holds the others. A mean that
    leaves runs out is hollow and says how many. A set with nothing to average is a cross above the frame.
    """
    from matplotlib.figure import Figure

    if x is None:
        candidates = [
            name for name in group_columns(table, None) if name not in group_columns(table, by or [])
        ]
        x = max(candidates, key=lambda name: table[name].nunique(dropna=False), default=None)
    lines = [name for name in group_columns(table, by) if name != x]
    keys = [x, *lines] if x else lines
    check_columns(table, keys)
    summary = summarize_sweep(
        table, value, by=keys, confidence=confidence, include_unfinished=include_unfinished
    )
    if axes is None:
        axes = Figure(figsize=(7.5, 4.8), dpi=110, layout="constrained").subplots()

    along = summary[x] if x else pd.Series("all runs", index=summary.index)
    numeric = _is_numeric(along)
    groups = list(summary.groupby(lines, sort=False, dropna=False)) if lines else [((), summary)]
    places = places_of(axes, along)
    handles = []
    for index, (_, rows) in enumerate(groups):
        aside = 0 if numeric else 0.4 * ((index + 0.5) / len(groups) - 0.5)
        handles.append(_draw_line(axes, places[rows.index] + aside, rows, index, joined=numeric))
    if lines and 0 < len(groups) <= _LEGEND_LINES:
        names = [", ".join(map(_text, key)) for key, _ in groups]
        title = ", ".join(caption(table, name) for name in lines)
        axes.legend(handles, names, title=title, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    which = "runs" if include_unfinished else "complete runs"
    crosses = [index % _CROSS_ROWS + 1 for index, (_, rows) in enumerate(groups) if (rows["n"] == 0).any()]
    heading = f"Mean of the {which}, with {confidence * 100:g} % confidence interval"
    axes.set_title(heading, fontsize=10, y=1 + 0.065 * max(crosses, default=0))
    axes.set(xlabel=caption(table, x) if x else "", ylabel=caption(table, value))
    axes.margins(x=0.1, y=0.15)
    figure: Any = axes.figure
    return figure.figure


def _is_numeric(along: pd.Series) -> bool:
    return along.dtype.kind in "iuf" and along.notna().all()


def places_of(axes: Axes, along: pd.Series) -> pd.Series:
    """Where each value goes on the x axis. Anything but numbers gets a tick of its own."""
    if _is_numeric(along):
        return along
    codes, names = pd.factorize(along, use_na_sentinel=False)
    axes.set_xticks(range(len(names)), [_text(name) for name in names])
    axes.update_datalim([(-0.3, 0), (len(names) - 0.7, 0)], updatey=False)
    return pd.Series(codes, index=along.index)


def _draw_line(axes: Axes, places: pd.Series, rows: pd.DataFrame, index: int, *, joined: bool) -> Any:
    rows = rows.assign(_place=places).sort_values("_place")
    style: dict[str, Any] = {
        "color": colour(index),
        "marker": _MARKERS[index // len(COLOURS) % len(_MARKERS)],
    }
    errors = np.nan_to_num(rows["high"] - rows["mean"])
    line = axes.errorbar(rows["_place"], rows["mean"], errors, capsize=3, ls="-" if joined else "", **style)
    for row in rows[rows["n"] < rows["runs"]].to_dict("records"):
        note = f"{row['runs'] - row['n']} of {row['runs']}\nleft out"
        text: dict[str, Any] = {"textcoords": "offset points", "fontsize": 7, "color": colour(index)}
        if row["n"]:
            axes.plot(row["_place"], row["mean"], markerfacecolor="white", zorder=3, **style)
            axes.annotate(note, (row["_place"], row["mean"]), (6, 4), **text)
        else:
            top, spot = axes.get_xaxis_transform(), (row["_place"], 1.035 + 0.065 * (index % _CROSS_ROWS))
            axes.plot(*spot, "x", color=colour(index), transform=top, clip_on=False)
            axes.update_datalim([spot], updatey=False)
            axes.annotate(note, spot, (6, 0), xycoords=top, annotation_clip=False, va="center", **text)
    return line


def _text(value: Any) -> str:
    text = "None" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)
    return literal(text if len(text) <= 50 else text[:47] + "...")


def caption(table: pd.DataFrame, name: str) -> str:
    unit = table.attrs.get("units", {}).get(name)
    return literal(f"{name} ({unit})" if unit else str(name))
