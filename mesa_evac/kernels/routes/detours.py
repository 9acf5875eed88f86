"""Detours: someone who sees a queue on their way takes another way to the same exit if that is quicker.

Slow people are counted on a grid. Where there are q of them to a square metre, a metre of way takes
q^2 / 3 seconds longer. Only what lies near counts, and another way must begin at a waypoint in sight.
"""

import math

import numpy as np

from mesa_evac.kernels.bodies.packing import State
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at
from mesa_evac.kernels.geometry.segments import length, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.routes.ways import (
    TURNS_BACK,
    Graph,
    anchors_near,
    best_anchor,
    is_in_sight,
    take_anchor,
)

_NEAR = 10.0
"""Metres within which queues and other ways are noticed."""
_LEAST_GAIN = 3.0
"""Seconds that another way must save."""
_MOST_TRIES, _HEADWAY = 2, 5.0
"""After so many detours one stays in the queue, until one has come so many metres nearer."""
_SETTING_OFF = 1.0
"""Seconds for which someone who is slow is taken to be starting, not queueing."""


@kernel
def count_slow(
    rows: np.ndarray, state: State, now: float, grid: SegmentIndex, slow: np.ndarray, sign: int
) -> None:
    """Add each person, by how far they fall short of their speed, to the four cells around them.

    Counts are in hundredths, so that a ``sign`` of -1 takes exactly the same away again.
    """
    for row in rows:
        if 0 <= now - state.start_time[row] < _SETTING_OFF:
            continue
        ahead = state.velocity[row, 0] * state.direction[row, 0]
        ahead += state.velocity[row, 1] * state.direction[row, 1]
        count = sign * int(100 * min(max(1 - ahead / max(state.desired_speed[row], 1e-9), 0.0), 1.0))
        for dx in (-grid.cell / 2, grid.cell / 2):
            for dy in (-grid.cell / 2, grid.cell / 2):
                slow[cell_at(grid, state.position[row, 0] + dx, state.position[row, 1] + dy)] += count


@formula
def _delay(
    graph: Graph,
    onward: np.ndarray,
    anchor: int,
    x: float,
    y: float,
    grid: SegmentIndex,
    slow: np.ndarray,
    most: float,
) -> float:
    """The seconds lost near (x, y) on the way from there by this anchor, as far as ``most``."""
    at_x, at_y, delay, to_go = x, y, 0.0, 4 * _NEAR
    to_density = 1 / (400 * grid.cell**2)
    while anchor >= 0 and to_go > 0 and delay < most:
        dx, dy = offset_to_segment(at_x, at_y, graph.anchors, anchor)
        leg = max(length(dx, dy), 1e-9)
        samples = int(min(leg, to_go) / 0.5) + 1
        stride = min(leg, to_go) / samples
        for k in range(samples):
            px, py = at_x + dx * (k + 0.5) * stride / leg, at_y + dy * (k + 0.5) * stride / leg
            noticed = min(2 - 2 * ((px - x) ** 2 + (py - y) ** 2) / _NEAR**2, 1.0)
            delay += max(noticed, 0.0) * stride * (slow[cell_at(grid, px, py)] * to_density) ** 2 / 3
        at_x, at_y, to_go, anchor = at_x + dx, at_y + dy, to_go - leg, onward[anchor]
    return delay


@formula
def _doubles_back(graph: Graph, onward: np.ndarray, k: int, dx: float, dy: float) -> bool:
    """Whether a way that comes to anchor k along d turns back there, and so leads round nothing."""
    if onward[k] < 0:
        return onward[k] == TURNS_BACK
    on_x, on_y = offset_to_segment(graph.anchors[k, 0], graph.anchors[k, 1], graph.anchors, onward[k])
    return dx * on_x + dy * on_y < 0


@formula
def _quickest_anchor(
    route: np.record,
    speed: float,
    best_time: float,
    graph: Graph,
    walls: SegmentIndex,
    cost: np.ndarray,
    onward: np.ndarray,
    destination: np.ndarray,
    grid: SegmentIndex,
    slow: np.ndarray,
) -> int:
    """The anchor in sight from which the way to the route's exit takes least, and under ``best_time``."""
    x, y, best = route.x, route.y, -1
    shortest = 0.0 if route.detour else route.length - route.stray - graph.clearance
    nearby = anchors_near(graph, x, _NEAR)
    for first, last in (nearby[:2], nearby[2:]):
        for k in range(first, last):
            if destination[k] != route.exit or (
                k < len(graph.turns) and abs(graph.anchors[k, 1] - y) > _NEAR
            ):
                continue
            dx, dy = offset_to_segment(x, y, graph.anchors, k)
            way = length(dx, dy) + cost[k]
            if not shortest <= way < best_time * speed or _doubles_back(graph, onward, k, dx, dy):
                continue
            if not is_in_sight(graph, walls, x, y, k):
                continue
            time = way / speed + _delay(graph, onward, k, x, y, grid, slow, best_time - way / speed)
            if time < best_time and (onward[k] < 0 or not is_in_sight(graph, walls, x, y, onward[k])):
                best, best_time = k, time
    return best


@kernel
def review_ways(
    worker: int,
    first: int,
    last: int,
    rows: np.ndarray,
    routes: np.ndarray,
    desired_speed: np.ndarray,
    graph: Graph,
    walls: SegmentIndex,
    cost: np.ndarray,
    onward: np.ndarray,
    destination: np.ndarray,
    grid: SegmentIndex,
    slow: np.ndarray,
) -> tuple[int]:
    """Put these rows on a quicker way if they see one. A detour ends when it has become the shortest way."""
    for i in range(first, last):
        route, speed = routes[rows[i]], desired_speed[rows[i]]
        if route.goal < 0 or route.anchor < 0 or speed == 0:
            continue
        x, y, tables = route.x, route.y, (cost[route.goal], onward[route.goal], destination[route.goal])
        if route.detour:
            route.detour = best_anchor(graph, walls, tables[0], x, y, 0.0, route.length - 0.1)[0] >= 0
        if route.length < route.tried_from - _HEADWAY:
            route.tries = 0
        if route.tries >= _MOST_TRIES:
            continue
        delay = _delay(graph, tables[1], route.anchor, x, y, grid, slow, math.inf)
        if delay > _LEAST_GAIN or route.detour:
            to_beat = route.length / speed + 0.8 * delay - _LEAST_GAIN
            better = _quickest_anchor(route, speed, to_beat, graph, walls, *tables, grid, slow)
            if better >= 0:
                take_anchor(route, graph, tables[0], better)
    return (0,)
