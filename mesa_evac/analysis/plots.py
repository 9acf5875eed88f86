"""A plot for each table. Each draws on ``axes``, or on a new figure, and returns the figure.

A table that was measured ``by`` some columns gets a line for each part.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from mesa_evac.analysis.tables import require
from mesa_evac.geometry.drawing import colour, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEGEND_LINES = 12
_FLOWS = {"specific_flow": "specific flow (1/(m s))", "flow": "flow (1/s)"}


def plot_discharge_curve(*, table: pd.DataFrame, time_unit: str = "s", axes: Axes | None = None) -> Figure:
    """People out against time."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "time", "count"):
        axes.step(part["time"], part["count"], where="post", **style)
    return finish_plot(axes, f"time ({literal(time_unit)})", "people out", from_zero=True)


def plot_mean_flow(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """A bar for each flow: the specific flow if the table has it."""
    column = _flow_column(table)
    return _bars(canvas(axes), table, _keys(table, "start"), column, _FLOWS[column])


def plot_sliding_flow(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """The flow against time: the specific flow if the table has it."""
    axes, column = canvas(axes), _flow_column(table)
    for part, style in styled_parts(axes, table, "time"):
        axes.plot(part["time"], part[column], **style)
    return finish_plot(axes, "time (s)", _FLOWS[column], from_zero=True)


def plot_passage_gaps(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """Each gap at the time that it ended."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "time", "gap"):
        axes.plot(part["time"], part["gap"], ".", markersize=4, **style)
    return finish_plot(axes, "time (s)", "gap (s)", from_zero=True)


def plot_gap_survival(
    *, table: pd.DataFrame, tail: pd.DataFrame | None = None, axes: Axes | None = None
) -> Figure:
    """The survival function on logarithmic axes, with the fits of ``power_law_tail`` if given."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "gap", "survival"):
        shown = part[part["gap"] > 0]
        axes.loglog(shown["gap"], shown["survival"], ".", markersize=4, **style)
        if tail is None:
            continue
        keys = _keys(table, "gap")
        fits = require(tail, "tail", *keys, "exponent", "error", "lower_bound", "tail_share", "p_value")
        for fit in (fits.merge(part[keys].head(1)) if keys else fits).itertuples():
            ends = np.array([fit.lower_bound, part["gap"].max()])
            label = f"density exponent {fit.exponent:.2f} ± {fit.error:.2f}"
            label += "" if np.isnan(fit.p_value) else f", p = {fit.p_value:.2f}"
            line = fit.tail_share * (ends / fit.lower_bound) ** (1 - fit.exponent)
            axes.loglog(ends, line, color=style["color"], linewidth=1, label=label)
    return finish_plot(axes, "gap (s)", "share of gaps at least as long")


def plot_burst_sizes(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """The survival function of the complete bursts' sizes over their mean. An exponential is straight."""
    axes, longest = canvas(axes), 1.0
    for part, style in styled_parts(axes, table, "start", "size", "complete"):
        sizes = np.sort(part.loc[part["complete"], "size"])
        if len(sizes):
            values, below = np.unique(sizes / sizes.mean(), return_index=True)
            axes.semilogy(values, 1 - below / len(sizes), "o", markersize=4, **style)
            longest = max(longest, values[-1])
    axes.semilogy([0, longest], np.exp([0, -longest]), "--", color="#777777", label="exponential")
    return finish_plot(axes, "burst size / mean", "share of bursts at least as large")


def plot_exit_use(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """A bar for each exit."""
    return _bars(canvas(axes), table, _keys(table, "count"), "count", "people out")


def plot_blocking_probability(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """A bar for each door and kind of blocking."""
    return _bars(canvas(axes), table, _keys(table, "blocked"), "probability", "share of the time blocked")


def plot_pressure_profile(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """Mean pressure against the distance from the door, in both forms if both are known."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "distance", "pressure", "virial_pressure"):
        axes.plot(part["distance"], part["pressure"], "^-", markersize=4, **style)
        if part["virial_pressure"].notna().any():
            style["label"] = f"{style['label'] or ''} virial form".strip()
            axes.plot(
                part["distance"], part["virial_pressure"], "o--", markersize=4, fillstyle="none", **style
            )
    return finish_plot(axes, "distance from the door (m)", "pressure (N/m)", from_zero=True)


def plot_person_history(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """One person's pressure and speed against time, each as a share of its greatest value."""
    axes = canvas(axes)
    require(table, "table", "time", "pressure", "speed")
    for index, (name, unit) in enumerate({"pressure": "N/m", "speed": "m/s"}.items()):
        top = table[name].max()
        label = f"{name} / {top:,.{0 if top >= 100 else 2}f} {unit}"
        axes.plot(table["time"], table[name] / (top or 1), color=colour(index), linewidth=1, label=label)
    return finish_plot(axes, "time (s)", "share of the greatest value", from_zero=True)


def canvas(axes: Axes | None) -> Axes:
    from matplotlib.figure import Figure

    return Figure(figsize=(6.4, 4.6), dpi=110, layout="constrained").subplots() if axes is None else axes


def figure_of(axes: Axes) -> Figure:
    return cast("Figure", axes.figure.figure)


def _flow_column(table: pd.DataFrame) -> str:
    return "specific_flow" if "specific_flow" in require(table, "table", "flow").columns else "flow"


def _keys(table: pd.DataFrame, first: str) -> list[str]:
    """The ``by`` columns, which stand before the first measured one."""
    columns = list(require(table, "table", first).columns)
    return columns[: columns.index(first)]


def _label(values: Any) -> str:
    # A legend hides a label that starts with an underscore, so a space of no width goes first.
    text = literal(", ".join(map(str, values))[:60])
    return f"\u200b{text}" if text.startswith("_") else text


def styled_parts(
    axes: Axes, table: pd.DataFrame, *columns: str
) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each part of the table with its label, and a colour that the axes do not have yet."""
    keys = _keys(require(table, "table", *columns), columns[0])
    parts = table.groupby(keys, observed=True, dropna=False) if keys else [((), table)]
    taken = len({str(line.get_color()) for line in axes.lines} - {"#777777"})
    for index, (values, part) in enumerate(parts, taken):
        yield part, {"color": colour(index), "label": _label(values) or None}


def _bars(axes: Axes, table: pd.DataFrame, keys: list[str], column: str, title: str) -> Figure:
    labels = [_label(row) for row in table[keys].to_numpy(dtype=object)] if keys else ["all"] * len(table)
    bars = axes.barh(range(len(table)), require(table, "table", column)[column], color=colour(0))
    axes.bar_label(bars, fmt="{:,.0f}" if column == "count" else "{:.3g}", padding=3)
    axes.set_yticks(range(len(table)), labels)
    axes.set(xlabel=title, ylim=(max(len(table), 1) - 0.4, -0.6))
    axes.margins(x=0.12)
    return figure_of(axes)


def finish_plot(axes: Axes, across: str, up: str, *, from_zero: bool = False) -> Figure:
    axes.set(xlabel=across, ylabel=up)
    axes.grid(alpha=0.3)
    if from_zero:
        axes.update_datalim([(0, 0)], updatex=False)
        axes.autoscale_view()
    if 0 < len(axes.get_legend_handles_labels()[1]) <= _LEGEND_LINES:
        axes.legend(fontsize="small", edgecolor="none")
    return figure_of(axes)
