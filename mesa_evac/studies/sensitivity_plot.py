"""The picture of a sensitivity analysis: a bar for each parameter, beside what chance alone does."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError
from mesa_evac.geometry.drawing import colour, literal
from mesa_evac.studies.plot import caption
from mesa_evac.studies.summary import check_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SOBOL = {"first_order": "Alone (first order)", "total": "With interactions (total)"}
_MORRIS = {"mu_star": ""}


def plot_sensitivity(table: pd.DataFrame, *, axes: Axes | None = None) -> Figure:
    """Plot what ``sensitivity`` returned, with the parameter that matters most at the top."""
    from matplotlib.figure import Figure

    if not isinstance(table, pd.DataFrame) or not {"total", "mu_star"} & set(table.columns):
        raise InputError("plot_sensitivity needs the table that evac.sensitivity returned.")
    is_sobol = "total" in table
    bars, chance = (_SOBOL, "chance") if is_sobol else (_MORRIS, "chance_mu_star")
    check_columns(
        table, ["n", "left_out", *(n + end for n in (*bars, chance) for end in ("", "_low", "_high"))]
    )
    table = table.set_index("parameter") if "parameter" in table else table
    table = table.sort_values(list(bars)[-1], ascending=False)
    if axes is None:
        axes = Figure(figsize=(7.5, 2.2 + 0.55 * len(table)), dpi=110, layout="constrained").subplots()

    places, height = np.arange(len(table)), 0.7 / len(bars)
    for index, (name, text) in enumerate(bars.items()):
        aside = (index + 0.5) * height - 0.35
        _draw_bars(axes, places + aside, table, name, height=height, color=colour(index), label=text)
    _draw_bars(axes, [len(table)], table[:1], chance, height=height, color="0.7")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(range(len(table) + 1), [*(literal(str(name)) for name in table.index), "chance alone"])
    axes.invert_yaxis()
    value = table.attrs.get("value", "the value")
    if is_sobol:
        axes.set_xlabel(literal(f"Share of the variance of {value}"))
        axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    else:
        axes.set_xlabel(
            f"Mean absolute change in {caption(table, value)}, scaled to the whole range (mu_star)"
        )
    axes.set_title(_heading(table), fontsize=10, pad=28 if is_sobol else 6)
    figure: Any = axes.figure
    return figure.figure


def _draw_bars(axes: Axes, places: Any, table: pd.DataFrame, name: str, **style: Any) -> None:
    errors = [table[name] - table[f"{name}_low"], table[f"{name}_high"] - table[name]]
    axes.barh(places, table[name], xerr=errors, capsize=3, **style)


def _heading(table: pd.DataFrame) -> str:
    used, lost = table["n"].iloc[0], table["left_out"].iloc[0]
    level = f"{table.attrs['confidence'] * 100:g} % " if "confidence" in table.attrs else ""
    return f"{used:,} samples, with {level}confidence intervals" + (
        f"; {lost:,} more left out" if lost else ""
    )
