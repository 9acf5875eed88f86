"""Draw a floor plan with matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.panels import panels_of
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import rings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def literal(text: str) -> str:
    """A user's text, escaped so that matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def draw_area(axes: Axes, area: BaseGeometry, **style: Any) -> None:
    """Fill an area, leaving its holes open."""
    from matplotlib.patches import PathPatch

    if rings(area):
        axes.add_patch(PathPatch(area_path(area), **style))


def area_path(area: BaseGeometry) -> Any:
    from matplotlib.path import Path

    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(area)))


def draw_plan(axes: Axes, plan: FloorPlan) -> None:
    """Draw the floor, its walls and its named exits. Storeys go side by side."""
    from matplotlib.collections import LineCollection

    if plan.atlas:
        panels = panels_of(plan)
        axes.add_collection(
            LineCollection(list(panels.steps.reshape(-1, 2, 2)), colors="#8a8a8a", linewidths=0.5)
        )
        for name, x, y in panels.titles:
            size = 9 if len(panels.titles) < 10 else 6
            axes.annotate(
                literal(name[:40]), (x, y), (0, 2), textcoords="offset points", fontsize=size, weight="bold"
            )
        draw_plan(axes, panels.plan)
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
        axes.margins(0.04, 0.08)
        return
    axes.set_facecolor("#e4e4e4")
    draw_area(axes, plan.walkable, facecolor="white", edgecolor="none", zorder=0)
    axes.add_collection(LineCollection(list(plan.walls.reshape(-1, 2, 2)), colors="#333333", linewidths=0.8))
    for index, name in enumerate(plan.exit_names):
        lines = plan.exit_segments[plan.exit_of_segment == index].reshape(-1, 2, 2)
        axes.add_collection(LineCollection(list(lines), colors=colour(index), linewidths=4, zorder=4))
        x, y = np.mean(lines, axis=(0, 1))
        label = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": colour(index), "alpha": 0.9}
        axes.annotate(
            literal(name[:40]), (x, y), (6, 6), textcoords="offset points", fontsize=8, bbox=label, zorder=5
        )
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.margins(0.04)
    axes.autoscale_view()
