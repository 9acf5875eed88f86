"""What each searcher has seen of the building, and where the unseen begins."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.routing import clearance_for
from mesa_evac.geometry.waypoints import find_waypoints
from mesa_evac.kernels.senses.viewpoints import look_round, survey_views
from mesa_evac.world.surroundings import Surroundings
from mesa_evac.world.world import World

_SPACING, _MOST_POINTS = 1.5, 2_000
_FARTHEST = 30.0
_FAR, _MANY_FAR = 6.0, 6
"""A spot is in a corridor or a hall if so many viewpoints show from it beyond so many metres."""


class _Survey:
    """The viewpoints in one state of the doors: which show from which, and the walks between them."""

    def __init__(
        self, points: np.ndarray, even: np.ndarray, spacing: float, around: Surroundings, clearance: float
    ) -> None:
        from scipy.sparse import csr_array

        self.views, steps = (
            np.full((len(points),) * 2, np.inf, np.float32),
            np.zeros((len(points),) * 2, bool),
        )
        survey_views(
            points,
            around.walls("viewpoints", clearance),
            _FARTHEST,
            2.5 * spacing,
            clearance,
            self.views,
            steps,
        )
        i, j = steps.nonzero()
        self.steps = csr_array(
            (self.views[i, j] + 1e-6, (i.astype(np.int32), j.astype(np.int32))), shape=steps.shape
        )
        far = ((self.views > max(_FAR, 2 * spacing)) & (self.views < np.inf))[:, even].sum(axis=1)
        self.enclosure = np.maximum(1 - far / _MANY_FAR, 0)
        """1 in a small room or a nook, 0 in a corridor."""
        self._walks: dict[int, np.ndarray] = {}

    def walks_from(self, point: int) -> np.ndarray:
        from scipy.sparse.csgraph import dijkstra

        if point not in self._walks:
            self._walks[point] = dijkstra(self.steps, indices=point).astype(np.float32)
        return self._walks[point]


class Exploration:
    """Viewpoints lie on a grid, beside the corners and before the exits. Each tile has its own."""

    def __init__(self, crowd: Crowd, world: World, tile: int) -> None:
        self._crowd, self._world, self._tile = crowd, world, tile
        plan = world.atlas.pieces[tile] if world.atlas else world.drawn
        self._clearance = min(clearance_for(float(crowd.radius[: crowd.count].min())), 0.21)
        self.points, self._even, self._exit_at, self._spacing = _viewpoints(plan, self._clearance)
        self._surveys: dict[frozenset[int], _Survey] = {}

    def next_points(
        self, rows: np.ndarray, sight: np.ndarray, room_cost: float, rng: np.random.Generator, now: float
    ) -> np.ndarray:
        """Look round, and give each a point to make for; NaN if there is none.

        They keep one until they see it.
        """
        if not len(self.points):
            return np.full((len(rows), 2), np.nan)
        crowd, survey = self._crowd, self._survey()
        seen, goal = (
            crowd.column(f"seen_{self._tile}", np.zeros(len(self.points), bool)),
            crowd.column(f"viewpoint_{self._tile}", -1),
        )
        give_up_at, standpoint = crowd.column("viewpoint_until", 0.0), np.empty(len(rows), int)
        look_round(
            rows, crowd.position[rows], sight, self.points, self._world.sight, survey.views, seen, standpoint
        )
        late = rows[(goal[rows] >= 0) & (now > give_up_at[rows])]
        seen[late, goal[late]] = True
        exits = np.flatnonzero(np.isin(self._exit_at, self._world.plan.exit_of_segment))
        in_view = (survey.views[standpoint[:, None], exits] <= sight[:, None]) & (
            now <= give_up_at[rows, None]
        )
        done = (standpoint >= 0) & ((goal[rows] < 0) | seen[rows, goal[rows]])
        for row, start in zip(rows[done].tolist(), standpoint[done].tolist(), strict=True):
            goal[row], walk = self._choose(survey, seen[row], start, room_cost, rng)
            give_up_at[row] = now + 20 + 4 * walk / max(crowd.desired_speed[row], 0.1)
        points = np.where(goal[rows, None] >= 0, self.points[goal[rows]], np.nan)
        for k in np.flatnonzero(
            in_view.any(axis=1) & (standpoint >= 0)
        ).tolist():  # turn to an exit that shows
            walks = np.where(in_view[k], survey.walks_from(standpoint[k])[exits], np.inf)
            points[k] = self.points[exits[walks.argmin()]] if 0 < walks.min() < np.inf else points[k]
        return points

    def _choose(
        self, survey: _Survey, seen: np.ndarray, start: int, room_cost: float, rng: np.random.Generator
    ) -> tuple[int, float]:
        """The best unseen viewpoint a step from one that was seen. Someone who has seen all begins anew."""
        walks = survey.walks_from(start)
        edge = np.flatnonzero(~seen & (survey.steps @ seen > 0) & (walks < np.inf))
        if not len(edge):
            seen[:] = False
            edge = rng.choice(np.flatnonzero(walks < np.inf), 1)
        best = edge[
            (
                walks[edge] + room_cost * survey.enclosure[edge] + rng.uniform(0, self._spacing, len(edge))
            ).argmin()
        ]
        return int(best), float(walks[best])

    def _survey(self) -> _Survey:
        if (shut := self._world.shut) not in self._surveys:
            self._surveys = {
                shut: _Survey(self.points, self._even, self._spacing, self._world.now, self._clearance)
            }
        return self._surveys[shut]


def _viewpoints(plan: FloorPlan, clearance: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, Any]:
    """The points, which are the grid's, the exit that each stands before or -1, and the grid's spacing."""
    spacing, floor = (
        max(_SPACING, math.sqrt(plan.walkable.area / _MOST_POINTS)),
        plan.walkable.buffer(-0.9 * clearance),
    )
    floor = floor.difference(shapely.union_all([shape for shape in plan.exits.values() if shape.area > 0]))
    left, bottom, right, top = plan.bounds
    grid = np.stack(
        np.meshgrid(*(np.arange(a + spacing / 2, b, spacing) for a, b in ((left, right), (bottom, top)))), -1
    )
    corners = find_waypoints(plan, clearance)[0]
    along = shapely.get_coordinates(
        shapely.segmentize(plan.walkable.buffer(-1.2 * clearance, quad_segs=1).simplify(0.1), 2 * spacing)
    )
    lines = plan.exit_segments
    middle, normal = (lines[:, :2] + lines[:, 2:]) / 2, (lines[:, 2:] - lines[:, :2])[:, ::-1] * (1, -1)
    normal *= 1.5 * clearance / np.hypot(*normal.T)[:, None]
    extra = [points[:: len(points) // _MOST_POINTS + 1] for points in (corners, along)]
    parts = [grid.reshape(-1, 2), *extra, middle + normal, middle - normal]
    exit_at = np.concatenate(
        [np.full(sum(map(len, parts[:3])), -1), plan.exit_of_segment, plan.exit_of_segment]
    )
    points, even = np.vstack(parts), np.arange(len(exit_at)) < len(parts[0])
    usable = shapely.contains_xy(floor, *points.T)
    return points[usable], even[usable], exit_at[usable], spacing
