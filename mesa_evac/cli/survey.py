"""The picture of what ``check`` finds out about a plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from mesa_evac.continuous.storeys import laid_group
from mesa_evac.geometry.drawing import draw_area, draw_plan, literal
from mesa_evac.geometry.panels import as_drawn, panels_of
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import parts
from mesa_evac.geometry.survey import Survey
from mesa_evac.groups import Group
from mesa_evac.results.fittings import Fittings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELS = 30
_LABEL = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}
_START, _GAP, _CUT_OFF = "#5B2A86", "#D7191C", "#8C8C8C"


def draw_survey(
    found: Survey, groups: Sequence[Group], title: str, building: dict[str, Any] | None = None
) -> Figure:
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    left, bottom, right, top = as_drawn(found.plan).bounds
    height = np.clip(9.5 * (top - bottom) / (right - left), 2.5, 10) + 1.5
    figure = Figure(figsize=(12, height), dpi=120, layout="constrained")
    axes = figure.subplots()
    if np.isfinite(distance := found.distances()).any():
        extent = (left, right, bottom, top)
        image = axes.imshow(distance, "YlGnBu", extent=extent, origin="lower", alpha=0.6, vmin=0, zorder=1)
        image.sticky_edges.x[:], image.sticky_edges.y[:] = [], []
        figure.colorbar(image, label="walking distance to the nearest exit (m)", shrink=0.7)
    draw_plan(axes, found.plan)
    Fittings(axes, found.plan, building or {}).draw(np.inf)
    hatched: dict[str, Any] = {"facecolor": "none", "edgecolor": _CUT_OFF, "hatch": "///", "linewidth": 0}
    outlined: dict[str, Any] = {"facecolor": "none", "edgecolor": _START, "linestyle": "--", "linewidth": 1.4}
    ringed: dict[str, Any] = {"marker": "o", "markersize": 11, "fillstyle": "none", "color": _GAP, "ls": ""}
    draw_area(axes, _in_picture(found.unreachable, found.plan), **hatched, zorder=2)
    _draw_groups(axes, groups, found.plan, outlined)
    axes.plot(
        *shapely.get_coordinates(_in_picture(shapely.centroid(found.gaps), found.plan)).T, **ringed, zorder=6
    )
    keys = {
        "start area": Patch(**outlined),
        "no way to an exit": Patch(**hatched),
        f"too narrow for a body {2 * found.radius:.2f} m wide": Line2D([], [], **ringed),
    }
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3, frameon=False)
    axes.set_title(literal(title))
    return figure


def _in_picture(shapes: Any, plan: FloorPlan) -> Any:
    return shapely.transform(shapes, panels_of(plan).of_laid) if plan.atlas else shapes


def _draw_groups(axes: Axes, groups: Sequence[Group], plan: FloorPlan, style: dict[str, Any]) -> None:
    for index, group in enumerate(groups):
        laid = laid_group(group, group.label(index), plan.atlas)
        if laid.positions:
            points = shapely.get_coordinates(_in_picture(shapely.multipoints(laid.positions), plan))
            axes.plot(*points.T, ".", color=_START, markersize=4, zorder=3)
        elif group.area is not None or group.storey:
            draw_area(axes, area := _in_picture(laid.area, plan), **style, zorder=3)
            if len(groups) <= _MOST_LABELS:
                x, y = max(parts(area), key=lambda part: part.area).point_on_surface().coords[0]
                text = literal(f"{(group.name or group.label(index))[:30]}\n{group.count:,}")
                axes.text(
                    x, y, text, color=_START, fontsize=8, ha="center", va="center", bbox=_LABEL, zorder=5
                )
