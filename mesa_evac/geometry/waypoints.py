"""Where shortest ways bend: waypoints beside each corner that juts into the floor."""

from __future__ import annotations

import math

import numpy as np
import shapely

from mesa_evac.geometry.corners import wall_ends
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.kernels.geometry.segment_index import index_segments, measure_distances

SLACK = 0.002
"""Waypoints keep this much more than the clearance, so that rounding never closes a way."""
MOST_TURN = math.pi / 4
_BERTHS = (0.05, 0.15)
_NEIGHBOURS = 1_000
_FEW_WAYPOINTS = 4_000


def find_waypoints(plan: FloorPlan, clearance: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Points, their rows of ``Graph.turns``, their corners and the horizon, in order of x."""
    points, outward, half_turn, owner = _round_corners(plan.walls, clearance + SLACK)
    horizon = math.inf
    most = np.bincount(plan.atlas.tile_at(points)).max(initial=0) if plan.atlas else len(points)
    if most > _FEW_WAYPOINTS:  # looking at all pairs would take too long
        horizon = _horizon(points, plan)
        stones = _stepping_stones(plan, clearance + 2 * SLACK, horizon)
        points, outward = np.vstack([points, stones]), np.vstack([outward, np.zeros_like(stones)])
        half_turn = np.concatenate([half_turn, np.zeros(len(stones))])
        owner = np.concatenate([owner, np.full(len(stones), -1)])
    index = index_segments(plan.walls, plan.bounds, clearance + max(_BERTHS) + SLACK)

    def has_room(berth: float) -> np.ndarray:
        distances = np.empty(len(points))
        measure_distances(index, points + berth * outward, distances)
        return distances >= clearance + 0.9 * berth

    berths = np.max([berth * has_room(berth) for berth in _BERTHS], axis=0)
    turns = np.column_stack([outward, np.sin(half_turn + 0.03), berths])
    usable = np.flatnonzero(has_room(0) & shapely.contains_xy(plan.walkable, *points.T))
    usable = usable[np.argsort(points[usable, 0], kind="stable")]
    return points[usable], turns[usable], owner[usable], horizon


def _round_corners(walls: np.ndarray, radius: float) -> tuple[np.ndarray, ...]:
    """The vertices of polygons drawn round a circle at each corner, turning by at most 45 degrees each."""
    corner, normal, turn, _ = wall_ends(walls)
    pieces = np.where(turn > 1e-9, np.ceil(turn / MOST_TURN - 1e-3).clip(1), 0).astype(int)
    owner = np.repeat(np.arange(len(turn)), pieces)
    place = np.arange(len(owner)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    half_turn = turn[owner] / pieces[owner] / 2
    angle = normal[owner] - (2 * place + 1) * half_turn
    outward = np.column_stack([np.cos(angle), np.sin(angle)])
    return corner[owner] + outward * (radius / np.cos(half_turn))[:, None], outward, half_turn, owner


def _horizon(points: np.ndarray, plan: FloorPlan) -> float:
    """A distance within which a typical waypoint has a thousand others."""
    from scipy.spatial import KDTree

    distances, _ = KDTree(points).query(points[:: len(points) // 100], k=[_NEIGHBOURS])
    left, bottom, right, top = plan.bounds
    return max(float(np.median(distances)), math.sqrt((right - left) * (top - bottom)) / 25, 5.0)


def _stepping_stones(plan: FloorPlan, offset: float, horizon: float) -> np.ndarray:
    """Waypoints in the open and along long walls, so that no way needs to look past the horizon."""
    left, bottom, right, top = plan.bounds
    x, y = np.meshgrid(np.arange(left, right, horizon / 4), np.arange(bottom, top, horizon / 4))
    stones = [np.column_stack([x.ravel(), y.ravel()])]
    for wall in plan.walls[np.hypot(*(plan.walls[:, 2:] - plan.walls[:, :2]).T) > horizon / 4]:
        along = wall[2:] - wall[:2]
        size = np.hypot(*along)
        shares = np.linspace(0, 1, int(4 * size / horizon) + 2)[1:-1, None]
        stones.append(wall[:2] + shares * along + np.array([-along[1], along[0]]) * offset / size)
    return np.vstack(stones)
