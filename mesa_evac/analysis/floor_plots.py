"""Plots on the floor plan. Each draws on ``axes``, or on a new figure, and returns the figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from mesa_evac.analysis.bodies import read_bodies
from mesa_evac.analysis.plots import canvas, figure_of
from mesa_evac.analysis.tables import floor_plan, numbers, require
from mesa_evac.errors import InputError
from mesa_evac.geometry.drawing import COLOURS, draw_plan
from mesa_evac.geometry.plan import FloorPlan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GREY = "#c8c8c8"
_HEAT = "YlOrRd"


def plot_pressure(*, table: pd.DataFrame, plan: FloorPlan | None = None, axes: Axes | None = None) -> Figure:
    """The bodies of one snapshot, coloured by ``pressure``."""
    axes = _floor(axes, plan)
    bodies = _draw_bodies(axes, table, array=numbers(table, "table", "pressure"), cmap=_HEAT)
    axes.figure.colorbar(bodies, ax=axes, label="pressure (N/m)")
    return figure_of(axes)


def plot_contact_clusters(
    *, table: pd.DataFrame, plan: FloorPlan | None = None, axes: Axes | None = None
) -> Figure:
    """The bodies, coloured by cluster; grey for those who touch nobody."""
    require(table, "table", "cluster", "cluster_size")
    axes, palette = _floor(axes, plan), np.array(COLOURS[:6])
    colours = np.where(table["cluster_size"] > 1, palette[table["cluster"] % len(palette)], _GREY)
    _draw_bodies(axes, table, facecolors=list(colours))
    return figure_of(axes)


def plot_blocking_structures(
    *, table: pd.DataFrame, snapshot: pd.DataFrame, plan: FloorPlan | None = None, axes: Axes | None = None
) -> Figure:
    """The snapshot in grey, with single structures in red and spanning ones in blue."""
    require(table, "table", "exit", "blocking", "id", "x", "y")
    axes = _floor(axes, plan)
    _draw_bodies(axes, require(snapshot, "the snapshot", "id"), facecolors=_GREY)
    for (kind, _), arch in table.groupby(["blocking", "exit"]):
        shade = COLOURS[1] if kind == "single" else COLOURS[0]
        _draw_bodies(axes, snapshot[snapshot["id"].isin(arch["id"])], facecolors=shade, alpha=0.7)
        axes.plot(arch["x"], arch["y"], ".-", color="#222222", linewidth=1, markersize=3)
    return figure_of(axes)


def plot_pressure_map(
    *,
    table: pd.DataFrame,
    plan: FloorPlan | None = None,
    highest: float | None = None,
    axes: Axes | None = None,
) -> Figure:
    """The mean pressure of ``CrowdMap.table()``, smoothed. ``highest`` fixes the top of the scale, in N/m."""
    from scipy.ndimage import distance_transform_edt

    x, y, values = _grid(table, "pressure")
    axes, unknown = _floor(axes, plan), np.isnan(values)
    # Empty cells are filled from their neighbours and then hidden, or smoothing would eat into the rest.
    filled = values[tuple(distance_transform_edt(unknown, return_distances=False, return_indices=True))]
    half = (x[1] - x[0]) / 2
    extent = (x[0] - half, x[-1] + half, y[0] - half, y[-1] + half)
    place: dict[str, Any] = {"extent": extent, "origin": "lower", "zorder": 0.5}
    limits = axes.get_xlim(), axes.get_ylim()
    image = axes.imshow(filled, cmap=_HEAT, vmin=0, vmax=highest, interpolation="spline16", **place)
    cover = axes.imshow(np.dstack([np.ones((*unknown.shape, 3)), unknown]), interpolation="nearest", **place)
    if plan is not None:
        for layer in (image, cover):
            layer.set_clip_path(axes.patches[-1])
        axes.set(xlim=limits[0], ylim=limits[1])
    axes.figure.colorbar(image, ax=axes, label="mean pressure (N/m)")
    return figure_of(axes)


def plot_stream_lines(
    *, table: pd.DataFrame, plan: FloorPlan | None = None, axes: Axes | None = None
) -> Figure:
    """Lines along the mean velocity of ``CrowdMap.table()``. Faster ones are thicker."""
    (x, y, vx), (_, _, vy) = _grid(table, "vx"), _grid(table, "vy")
    axes, speed = _floor(axes, plan), np.nan_to_num(np.hypot(vx, vy))
    if speed.any():
        limits, drawn = (axes.get_xlim(), axes.get_ylim()), axes.has_data()
        width = 0.4 + 1.2 * speed / speed.max()
        axes.streamplot(x, y, vx, vy, color="#333333", linewidth=width, density=0.9, arrowsize=0.7)
        if drawn:
            axes.set(xlim=limits[0], ylim=limits[1])
    return figure_of(axes)


def _floor(axes: Axes | None, plan: FloorPlan | None) -> Axes:
    axes = canvas(axes)
    if plan is not None:
        draw_plan(axes, floor_plan(plan))
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    return axes


def _grid(table: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    grid = require(table, "table", "x", "y", column).pivot(index="y", columns="x", values=column)
    if grid.isna().all(axis=None):
        needs = "'pressure' or 'radius'" if column == "pressure" else "'vx' and 'vy'"
        raise InputError(f"the map holds no {column}. Add snapshots with people and the columns {needs}.")
    if min(grid.shape) < 2:
        raise InputError("the map is only one cell wide. Gather it with a smaller cell.")
    return grid.columns.to_numpy(), grid.index.to_numpy(), grid.to_numpy(dtype=float)


def _draw_bodies(axes: Axes, snapshot: pd.DataFrame, **style: Any) -> Any:
    from matplotlib.collections import PolyCollection

    centre, radius, arm = read_bodies(snapshot)
    ends = np.column_stack([centre - arm, centre + arm])
    shapes = shapely.buffer(shapely.linestrings(np.dstack([ends.real, ends.imag])), radius)
    outlines = [shapely.get_coordinates(shape) for shape in shapes]
    bodies = PolyCollection(outlines, edgecolors="#555555", linewidths=0.3, **style)
    axes.add_collection(bodies)
    axes.autoscale_view()
    return bodies
