"""A plan as a body meets it: what is cut off, what is too narrow, and how far the exits are."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.atlas import storeys_with_no_way_out
from mesa_evac.geometry.panels import as_drawn, panels_of
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.routing import Router, clearance_for
from mesa_evac.geometry.shapes import parts

_SAMPLES = 60_000
_CRACK = 0.08
"""A gap narrower than this many metres was never meant as a way."""


@dataclass
class Survey:
    """A plan as a body of one radius meets it. With storeys, the shapes are in the atlas."""

    plan: FloorPlan
    radius: float
    distances: Callable[[], np.ndarray]
    """Gives the walking distance to the nearest exit on a grid over the plan; NaN where it is not defined."""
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
        return Survey(given, radius, partial(np.full, (1, 1), np.nan), shapely.Polygon(), gaps, [])
    router = Router(plan, clearance)
    reachable = router.reachable_area()
    exits = shapely.union_all([shape.buffer(clearance) for shape in plan.exits.values()])
    cut_off = [room for room in parts(standing.difference(exits)) if not room.intersects(reachable)]
    rooms = shapely.union_all([room for room in cut_off if room.area > 1 or room.distance(exits) > 1e-6])
    unreachable = rooms.buffer(clearance, join_style="mitre", mitre_limit=1.5).intersection(plan.walkable)
    dead_ends = storeys_with_no_way_out(given.atlas, reachable) if given.atlas else []
    return Survey(given, radius, partial(_distances, given, router, reachable), unreachable, gaps, dead_ends)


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
