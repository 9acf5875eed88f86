"""Views of the lattice's tables ``sites`` and ``autocorrelation``, its flux over time, and their plots."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mesa_evac.analysis.plots import canvas, figure_of, finish_plot, styled_parts
from mesa_evac.analysis.tables import for_each, numbers, positive, require
from mesa_evac.geometry.drawing import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOMENTS = 200


def axis_profiles(*, sites: pd.DataFrame) -> pd.DataFrame:
    """``direction, distance, occupation, correlation`` along the four half axes from the centre, in cells."""
    dx, dy = numbers(sites, "sites", "dx"), numbers(sites, "sites", "dy")
    values = require(sites, "sites", "occupation", "correlation")[["occupation", "correlation"]]
    axes = {"up": (dy, dx), "down": (-dy, dx), "left": (-dx, dy), "right": (dx, dy)}
    parts = [
        values.assign(direction=name, distance=along.astype(int))[(along >= 0) & (across == 0)]
        for name, (along, across) in axes.items()
    ]
    table = pd.concat([part.sort_values("distance") for part in parts], ignore_index=True)
    return table[["direction", "distance", "occupation", "correlation"]]


def autocorrelation_times(*, autocorrelation: pd.DataFrame) -> pd.DataFrame:
    """``site, time``: the first lag with an autocorrelation below 1 / e; NaN if none was measured.

    >>> table = pd.DataFrame({"site": "centre", "lag": [0, 1, 2], "autocorrelation": [1, 0.5, 0.25]})
    >>> autocorrelation_times(autocorrelation=table)["time"].tolist()
    [2.0]
    """

    def first_below(part: pd.DataFrame) -> pd.DataFrame:
        below = numbers(part, "autocorrelation", "autocorrelation", holes=True) < 1 / math.e
        return pd.DataFrame({"time": [min(numbers(part, "autocorrelation", "lag")[below], default=math.nan)]})

    return for_each(autocorrelation, "autocorrelation", "site", first_below)


def running_flux(*, passages: pd.DataFrame, end: float) -> pd.DataFrame:
    """``time, flux``: the passages up to a time over that time, at 200 times up to ``end``."""
    times = np.linspace(0, positive("end", end), _MOMENTS + 1)[1:]
    count = np.searchsorted(np.sort(numbers(passages, "passages", "time")), times, side="right")
    return pd.DataFrame({"time": times, "flux": count / times})


def plot_axis_profiles(*, table: pd.DataFrame, value: str = "occupation", axes: Axes | None = None) -> Figure:
    """``occupation`` or ``correlation`` against the distance from the centre, a line for each direction."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "distance", value):
        axes.plot(part["distance"], part[value], ".-", markersize=3, linewidth=0.8, **style)
    return finish_plot(axes, "distance from the centre (cells)", literal(value))


def plot_autocorrelation(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """The autocorrelation at each followed site, and the level 1 / e that defines its time."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "lag", "autocorrelation"):
        dashes = ":" if "half" in (label := style["label"] or "") else "--" if "quarter" in label else "-"
        axes.plot(part["lag"], part["autocorrelation"], dashes, linewidth=1, **style)
    axes.axhline(1 / math.e, color="#777777", linewidth=0.8)
    return finish_plot(axes, "lag (updates)", "autocorrelation")


def plot_running_flux(*, table: pd.DataFrame, axes: Axes | None = None) -> Figure:
    """The flux so far against time. It levels off once the run is long enough."""
    axes = canvas(axes)
    for part, style in styled_parts(axes, table, "time", "flux"):
        axes.plot(part["time"], part["flux"], **style)
    return finish_plot(axes, "time (updates)", "flux so far (1/update)", from_zero=True)


def plot_site_map(*, table: pd.DataFrame, value: str = "occupation", axes: Axes | None = None) -> Figure:
    """A column of the table ``sites`` as a map."""
    dx, dy = (numbers(table, "table", name).astype(int) for name in ("dx", "dy"))
    (left, right), (bottom, top) = ((d.min(initial=0), d.max(initial=0)) for d in (dx, dy))
    picture = np.full((top - bottom + 1, right - left + 1), np.nan)
    picture[dy - bottom, dx - left] = numbers(table, "table", value, holes=True)
    axes = canvas(axes)
    image = axes.imshow(picture, origin="lower", extent=(left - 0.5, right + 0.5, bottom - 0.5, top + 0.5))
    axes.set(xlabel="cells right of the centre", ylabel="cells above the centre")
    figure_of(axes).colorbar(image, ax=axes, label=literal(value))
    return figure_of(axes)
