"""Ways that end at a point of the floor, which may lie nearer to a wall than a body can come."""

import math

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear, nearest_segment
from mesa_evac.kernels.geometry.segments import length, offset_to_segment, unit
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.routes.ways import STAYS, Graph, anchors_near, best_anchor


@formula
def _reaches(walls: SegmentIndex, x: float, y: float, dx: float, dy: float, clearance: float) -> bool:
    """Whether the move crosses no wall, and keeps the clearance on all but its last stretch."""
    share = max(1 - 2 * clearance / max(length(dx, dy), 1e-9), 0.0)
    return is_clear(walls, x, y, dx, dy, 0.0) and is_clear(walls, x, y, share * dx, share * dy, clearance)


@kernel
def link_point(graph: Graph, walls: SegmentIndex, x: float, y: float, distances: np.ndarray) -> None:
    """The distance from each anchor to (x, y), where there is a straight way.

    The others are left as they are.
    """
    nearby = anchors_near(graph, x, graph.horizon)
    for first, last in (nearby[:2], nearby[2:]):
        for k in range(first, last):
            dx, dy = offset_to_segment(x, y, graph.anchors, k)
            near = length(dx, dy) <= graph.horizon or k >= len(graph.turns)
            if near and _reaches(walls, x + dx, y + dy, -dx, -dy, graph.clearance):
                distances[k] = length(dx, dy) + 1e-9


@kernel
def straight_way(
    walls: SegmentIndex, x: float, y: float, to_x: float, to_y: float, clearance: float
) -> float:
    """Its length, if there is one; else infinity. It asks a little less than a link, so none is ever lost."""
    dx, dy = to_x - x, to_y - y
    return length(dx, dy) if _reaches(walls, x, y, dx, dy, 0.9 * clearance) else math.inf


@kernel
def head_straight(
    rows: np.ndarray,
    points: np.ndarray,
    walls: SegmentIndex,
    clearance: float,
    position: np.ndarray,
    routes: np.ndarray,
    target: np.ndarray,
    heading: np.ndarray,
    hidden: np.ndarray,
) -> None:
    """Aim each row at its point if nothing is in between. Else mark it as ``hidden``."""
    for i, row in enumerate(rows):
        x, y, route = position[row, 0], position[row, 1], routes[row]
        way = straight_way(walls, x, y, points[i, 0], points[i, 1], clearance)
        hidden[i] = way == math.inf
        if not hidden[i]:
            route.goal, route.anchor, route.corner, route.exit, route.length = -1, -1, -1, STAYS, way
            target[row, 0] = target[row, 2] = points[i, 0]
            target[row, 1] = target[row, 3] = points[i, 1]
            heading[i, 0], heading[i, 1] = unit(points[i, 0] - x, points[i, 1] - y)


@kernel
def measure_walks(
    graph: Graph, walls: SegmentIndex, cost: np.ndarray, points: np.ndarray, ways: np.ndarray
) -> None:
    """The length of the way from each point, also for someone who is pressed against a wall."""
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        pressed = nearest_segment(walls, x, y)[1] < graph.clearance
        ways[i] = best_anchor(graph, walls, cost, x, y, 0.0 if pressed else -1.0, math.inf)[1]
