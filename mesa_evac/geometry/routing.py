"""The shortest way to an exit or a point, round any obstacle, with clearance for the body."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import line_segments, parts
from mesa_evac.geometry.stair_links import StairLinks, edge_stretches, nearest_points
from mesa_evac.geometry.waypoints import MOST_TURN, SLACK, find_waypoints
from mesa_evac.kernels.geometry.segment_index import index_segments, is_clear
from mesa_evac.kernels.geometry.segments import BEHIND, unit_vector
from mesa_evac.kernels.routes.points import link_point, measure_walks, straight_way
from mesa_evac.kernels.routes.ways import (
    STAYS,
    TURNS_BACK,
    Graph,
    best_anchor,
    link_anchors,
    measure_ways,
    over_the_edge,
)

_KEPT_FOR_POINTS = 1_000_000
"""Entries of a table that hold ways to points. The least recently used are dropped."""


def size_classes(radii: Any) -> Any:
    """Radii rounded up to the next 2 cm. Bodies of one class share a router."""
    return np.ceil(radii / 0.02 - 1e-9) * 0.02


def clearance_for(radius: float) -> float:
    """The room that a body's route keeps: 1 to 3 cm over its radius."""
    return float(np.round(size_classes(radius) + 0.01, 3))


class Router:
    """Ways on one plan for bodies of one size. A *goal* is a set of exits, of which the nearest is meant.

    Args:
        plan: The floor plan.
        clearance: The least distance between a way and any corner.
        inset: How far from its posts an exit is aimed at. Default: the clearance. An exit that is
            narrower than that, but wide enough for the clearance, is aimed at in the middle.
        corners: Those of ``find_corners``, where people are to keep lanes round the ends of exits.
    """

    def __init__(
        self, plan: FloorPlan, clearance: float, inset: float | None = None, corners: np.ndarray | None = None
    ) -> None:
        self.plan, self.corners = plan, np.empty(0) if corners is None else corners
        shapely.prepare(plan.walkable)
        self.walls = index_segments(np.vstack([plan.walls, plan.screens]), plan.bounds, clearance)
        points, turns, owners, horizon = find_waypoints(plan, clearance)
        targets, self._exit_of_target, seam_of = _targets(plan, clearance, inset)
        anchors = np.vstack([np.hstack([points, points]), targets])
        corner_at = np.vstack([np.column_stack([owners, owners]), _corners_at(targets, corners, clearance)])
        strips = _strips(plan, points, targets)
        self.graph = Graph(anchors, turns, corner_at.astype(np.int32), float(clearance), horizon, strips)
        seam_of = np.append(np.full(len(points), -1), seam_of)
        self._stairs = StairLinks(plan.atlas, self.graph, seam_of) if plan.atlas else None
        self._links = self._link(self.graph)
        self._goals: dict[tuple[int, ...], int] = {}
        self._to_points: dict[tuple[float, float], int] = {}
        self.cost: np.ndarray = np.empty((0, len(anchors)))
        """For each goal and anchor, the length of the way."""
        self.onward: np.ndarray = np.empty((0, len(anchors)), np.int32)
        """For each goal and anchor, the next anchor; negative at the end."""
        self.destination: np.ndarray = np.empty((0, len(anchors)), np.int32)
        """For each goal and anchor, the exit at which the way ends; -1 where there is none."""

    @property
    def impassable_exits(self) -> list[int]:
        """Those that have no stretch which this body can cross."""
        return np.setdiff1d(np.arange(len(self.plan.exits)), self._exit_of_target).tolist()

    def goal(self, exits: Sequence[int] | None = None) -> int:
        """The row of ``cost`` and ``onward`` for these places in ``plan.exit_names``. Default: all exits."""
        key = tuple(range(len(self.plan.exits)) if exits is None else sorted(exits))
        if key not in self._goals:
            ends = len(self.graph.turns) + np.flatnonzero(np.isin(self._exit_of_target, key))
            cost, onward = self._search(self._links, len(self.graph.anchors), ends)
            self._goals[key] = goal = self._new_goal()
            self.cost[goal], self.destination[goal] = cost, self._destinations(onward)
            self.onward[goal] = self._within_tiles(onward)
        return self._goals[key]

    def point_goal(self, point: tuple[float, float], keep: int = 1) -> int:
        """The row for the ways to a point. Those of the last ``keep`` points stay valid."""
        goal = self._to_points.pop(point, None)
        if goal is None:
            full = len(self._to_points) > max(3 * keep, _KEPT_FOR_POINTS // (len(self.graph.anchors) + 1))
            goal = self._to_points.pop(next(iter(self._to_points))) if full else self._new_goal()
            (self.cost[goal], self.onward[goal]), self.destination[goal] = self._ways_to(point), STAYS
        self._to_points[point] = goal
        return goal

    def walks(self, points: np.ndarray, goal: int) -> np.ndarray:
        """As ``distance``, for people who may be pressed against a wall."""
        ways = np.empty(len(points))
        measure_walks(self.graph, self.walls, self.cost[goal], points, ways)
        return ways

    def walk_to_point(self, start: np.ndarray, end: np.ndarray) -> float:
        """The walking distance; infinity for no way."""
        x, y = end.tolist()
        way = straight_way(self.walls, start.item(0), start.item(1), x, y, self.graph.clearance)
        return way if way < math.inf else self.walks(start[None], self.point_goal((x, y))).item()

    def distance(self, points: np.ndarray, exits: Sequence[int] | None = None) -> np.ndarray:
        """The walking distance from each point to the nearest of the exits; infinity for no way."""
        points = np.ascontiguousarray(points, dtype=float).reshape(-1, 2)
        goal, ways = self.goal(exits), np.empty(len(points))
        measure_ways(self.graph, self.walls, self.cost[goal], points, ways)
        return ways

    def reachable_area(self, exits: Sequence[int] | None = None) -> BaseGeometry:
        """Where a body's centre can stand, outside exit areas, with a way to one of the exits."""
        points = shapely.get_coordinates(shapely.point_on_surface(self._rooms))
        return shapely.MultiPolygon(list(self._rooms[np.isfinite(self.distance(points, exits))]))

    def towards(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The unit vector from ``start`` on the way to ``end``; straight at it where there is no way."""
        (x, y), (dx, dy) = start.tolist(), (end - start).tolist()
        if not is_clear(self.walls, x, y, dx, dy, self.graph.clearance):
            goal = self.point_goal((end.item(0), end.item(1)))
            # Someone standing on a waypoint must prefer the next one, though the ways are equally long.
            anchor, _ = best_anchor(self.graph, self.walls, 1.02 * self.cost[goal], x, y, 0.0, math.inf)
            if anchor >= 0:
                beyond = over_the_edge(self.graph, anchor) if anchor >= len(self.graph.turns) else (0, 0)
                dx, dy = (nearest_points(start, self.graph.anchors[anchor]) + beyond - start).tolist()
        return unit_vector(dx, dy)

    @cached_property
    def _rooms(self) -> np.ndarray:
        """The floor less a strip along the walls, so parted at every gap that waypoints might not pass."""
        strip = (self.graph.clearance + SLACK) * (1 + 1 / math.cos(MOST_TURN / 2)) / 2 + SLACK
        floor = self.plan.walkable.buffer(-strip)
        areas = [shape.buffer(SLACK) for shape in self.plan.exits.values() if shape.area > 0]
        floor = floor.difference(shapely.union_all(areas)) if areas else floor
        return np.array(list(parts(floor, "Polygon")), dtype=object)

    def _destinations(self, onward: np.ndarray) -> np.ndarray:
        end = np.where(onward < 0, np.arange(len(onward)), onward)
        for _ in range(len(onward).bit_length()):
            end = end[end]
        return np.concatenate([np.full(len(self.graph.turns), -1), self._exit_of_target])[end]

    def _link(self, graph: Graph) -> np.ndarray:
        links = np.empty((64 * len(graph.anchors), 3))
        while (count := link_anchors(graph, self.walls, links, 0)) > len(links):
            links = np.empty((count, 3))
        between_waypoints = links[:count][links[:count, 0] < len(graph.turns)]
        both_ways = np.vstack([links[:count], between_waypoints[:, [1, 0, 2]]])
        if self._stairs is None:
            return both_ways
        to_stretches = np.vstack([links[:count, [1, 0, 2]], self._stairs.between_stretches(self.walls)])
        return np.vstack([both_ways, self._stairs.arrivals(to_stretches)])

    def _search(self, links: np.ndarray, anchors: int, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each flight is used one way only, or people could be sent up it and straight down again."""
        cost, onward = _shortest_ways(links, anchors, ends)
        if self._stairs is None:
            return cost, onward
        return _shortest_ways(self._stairs.without_wrong_ways(links, cost), anchors, ends)

    def _within_tiles(self, onward: np.ndarray) -> np.ndarray:
        """Whoever has come over the end of a flight plans afresh."""
        if self._stairs is not None:
            onward[self._stairs.edges] = np.where(self._stairs.lead_back(onward), TURNS_BACK, -1)
        return onward

    def _new_goal(self) -> int:
        """A free row of the tables, which grow by doubling."""
        used = len(self._goals) + len(self._to_points)
        if used == len(self.cost):
            tables = self.cost, self.onward, self.destination
            self.cost, self.onward, self.destination = (
                np.pad(table, ((0, used + 1), (0, 0))) for table in tables
            )
        return used

    def _ways_to(self, point: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
        """The point is one more anchor for the search. A way ends at the last waypoint before it."""
        count, distances = len(self.graph.anchors), np.full(len(self.graph.anchors), math.inf)
        link_point(self.graph, self.walls, *point, distances)
        seen = np.flatnonzero(distances < math.inf)
        links = np.column_stack([np.full(len(seen), count), seen, distances[seen]])
        over_edges = [self._stairs.arrivals(links)] if self._stairs else []
        links = np.vstack([self._links, links[seen < len(self.graph.turns)], *over_edges])
        cost, onward = self._search(links, count + 1, np.array([count]))
        return cost[:count], self._within_tiles(np.where(onward == count, -1, onward)[:count])


def _strips(plan: FloorPlan, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    if plan.atlas is None:
        return np.array([[0, 0, len(points)], [0, len(points), len(points) + len(targets)]])
    tiles = np.arange(len(plan.atlas.borders))
    waypoints, stretches = (plan.atlas.tile_at(rows).searchsorted(tiles) for rows in (points, targets))
    return np.column_stack([plan.atlas.borders.astype(int), waypoints, len(points) + stretches])


def _shortest_ways(links: np.ndarray, anchors: int, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    cost, onward = np.full(anchors, math.inf), np.full(anchors, -1, np.int32)
    cost[ends] = 0
    if len(ends) and len(links):
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        matrix = csr_array((links[:, 2], tuple(links[:, :2].T.astype(np.int32))), shape=(anchors, anchors))
        cost, onward, _ = dijkstra(matrix, indices=ends, min_only=True, return_predecessors=True)
    return cost, onward


def _corners_at(targets: np.ndarray, corners: np.ndarray | None, clearance: float) -> np.ndarray:
    """For both ends of each stretch of an exit, the post or the free end beside it; -1 for none."""
    if corners is None or not len(used := np.flatnonzero(corners["bend"] >= 0)):
        return np.full((len(targets), 2), -1)
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([corners["x"][used], corners["y"][used]]))
    _, nearest = tree.query(targets.reshape(-1, 2), distance_upper_bound=1.5 * clearance + 0.01)
    return np.append(used, -1)[nearest].reshape(-1, 2)


def _faces(walls: np.ndarray, line: BaseGeometry) -> np.ndarray:
    """Whether some of the line is on each wall's floor side. A partition's back is in no door's way."""
    along, to_ends = walls[:, 2:] - walls[:, :2], shapely.get_coordinates(line)[:, None] - walls[:, :2]
    left = along[:, 0] * to_ends[..., 1] - along[:, 1] * to_ends[..., 0]
    return (left > -BEHIND * np.hypot(*along.T)).any(axis=0)


def _targets(plan: FloorPlan, clearance: float, inset: float | None) -> tuple[np.ndarray, ...]:
    """The stretches of exits and seams that a centre can cross, with the exit and the seam of each, or -1."""
    walls = shapely.linestrings(plan.walls.reshape(-1, 2, 2))
    tree = shapely.STRtree(walls)

    def away_from_walls(line: BaseGeometry, distance: float) -> np.ndarray:
        near = tree.query(line, "dwithin", distance)
        near = shapely.buffer(walls[near[_faces(plan.walls[near], line)]], distance, quad_segs=16)
        return line_segments(line.difference(shapely.union_all(near)) if len(near) else line)

    targets = []
    for line in shapely.linestrings(plan.exit_segments.reshape(-1, 2, 2)):
        passable = away_from_walls(line, clearance + SLACK)
        if inset is not None and inset > clearance + SLACK:
            middles = np.tile((passable[:, :2] + passable[:, 2:]) / 2, 2)
            passable = inner if len(inner := away_from_walls(line, inset)) else middles
        targets.append(passable)
    exits = np.repeat(plan.exit_of_segment, [len(rows) for rows in targets])
    stretches = np.vstack([np.empty((0, 4)), *targets])
    if plan.atlas is None:
        return stretches, exits, np.full(len(exits), -1)
    lines = shapely.linestrings(plan.atlas.tiles.seams.reshape(-1, 2, 2))
    edges, seams = edge_stretches(plan.atlas, [away_from_walls(line, clearance + SLACK) for line in lines])
    stretches = np.vstack([stretches, edges])
    order = plan.atlas.tile_at(stretches).argsort(kind="stable")
    exits, seams = np.append(exits, np.full(len(seams), -1)), np.append(np.full(len(exits), -1), seams)
    return stretches[order], exits[order], seams[order]
