"""What ``check`` finds out about a plan, and its picture of that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.continuous.storeys import laid_group
from mesa_evac.geometry.atlas import storeys_with_no_way_out
from mesa_evac.geometry.drawing import draw_area, draw_plan, literal
from mesa_evac.geometry.panels import as_drawn, panels_of
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.routing import Router, clearance_for
from mesa_evac.geometry.shapes import parts
from mesa_evac.groups import Group
from mesa_evac.results.fittings import Fittings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SAMPLES = 60_000
_CRACK = 0.08
"""A gap narrower than this many metres was never meant as a way."""
_MOST_LABELS = 30
_LABEL = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}
_START, _GAP, _CUT_OFF = "#5B2A86", "#D7191C", "#8C8C8C"


@dataclass
class Survey:
    """A plan as a body of one radius meets it. With storeys, the shapes are in the atlas."""

    plan: FloorPlan
    radius: float
    distance: np.ndarray
    """The walking distance to the nearest exit on a grid over the plan; NaN where it is not defined."""
    unreachable: BaseGeometry
    gaps: list[BaseGeometry]
    """A line across each gap that is too narrow, the widest first."""
    dead_ends: list[str]
    """The storeys with no way out."""


def survey(given: FloorPlan, radius: float) -> Survey:
    plan = given.atlas.plan if given.atlas else given
    clearance = clearance_for(radius)
    standing = plan.walkable.buffer(-clearance)
    gaps = narrow_gaps(plan, 2 * clearance, standing)
    if not plan.exits:
        return Survey(given, radius, np.full((1, 1), np.nan), shapely.Polygon(), gaps, [])
    router = Router(plan, clearance)
    reachable = router.reachable_area()
    exits = shapely.union_all([shape.buffer(clearance) for shape in plan.exits.values()])
    cut_off = [room for room in parts(standing.difference(exits)) if not room.intersects(reachable)]
    rooms = shapely.union_all([room for room in cut_off if room.area > 1 or room.distance(exits) > 1e-6])
    unreachable = rooms.buffer(clearance, join_style="mitre", mitre_limit=1.5).intersection(plan.walkable)
    dead_ends = storeys_with_no_way_out(given.atlas, reachable) if given.atlas else []
    return Survey(given, radius, _distances(given, router, reachable), unreachable, gaps, dead_ends)


def narrow_gaps(plan: FloorPlan, width: float, standing: BaseGeometry) -> list[BaseGeometry]:
    """Where two walls come closer than ``width`` across the floor, next to where someone can stand."""
    walls = shapely.linestrings(plan.walls.reshape(-1, 2, 2))
    tree = shapely.STRtree(walls)
    first, second = tree.query(walls, "dwithin", width)
    across = shapely.shortest_line(walls[first[first < second]], walls[second[first < second]])
    across = across[(shapely.length(across) > _CRACK) & (shapely.length(across) < width)]
    middles, lengths = shapely.centroid(across), shapely.length(across)
    (_, _), room = tree.query_nearest(middles, return_distance=True, all_matches=False)
    shapely.prepare([plan.walkable, standing])
    is_gap = (room > 0.49 * lengths) & shapely.dwithin(plan.walkable, middles, 1e-6)
    is_gap[is_gap] = shapely.dwithin(standing, middles[is_gap], width)
    across, middles = across[is_gap], middles[is_gap]
    order = np.argsort(-shapely.length(across), kind="stable")
    across, middles = across[order], middles[order]
    later, earlier = shapely.STRtree(middles).query(middles, "dwithin", 1.5 * width)
    return list(np.delete(across, later[later > earlier]))


def _distances(plan: FloorPlan, router: Router, reachable: BaseGeometry) -> np.ndarray:
    left, bottom, right, top = as_drawn(plan).bounds
    step = np.sqrt((right - left) * (top - bottom) / _SAMPLES)
    columns, rows = (max(round(side / step), 1) for side in (right - left, top - bottom))
    x, y = np.meshgrid(
        np.linspace(left, right, 2 * columns + 1)[1::2], np.linspace(bottom, top, 2 * rows + 1)[1::2]
    )
    if plan.atlas:
        x, y = panels_of(plan).to_laid(np.column_stack([x.ravel(), y.ravel()])).T.reshape(2, *x.shape)
    shapely.prepare(reachable)
    inside = shapely.contains_xy(reachable, x, y)
    distance = np.full(x.shape, np.nan)
    distance[inside] = router.distance(np.column_stack([x[inside], y[inside]]))
    return np.where(np.isfinite(distance), distance, np.nan)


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
    if np.isfinite(found.distance).any():
        extent = (left, right, bottom, top)
        image = axes.imshow(
            found.distance, "YlGnBu", extent=extent, origin="lower", alpha=0.6, vmin=0, zorder=1
        )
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
