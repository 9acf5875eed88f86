"""Shortest ways round walls, over a visibility graph of waypoints beside the corners.

An *anchor* is what someone heads for: a waypoint, or a stretch of an exit. Anchors are segments, and
waypoints have no length. Waypoints come first, in order of x.
"""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, free_radius, is_clear
from mesa_evac.kernels.geometry.segments import length, offset_to_segment, unit
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.records import record
from mesa_evac.kernels.routes.lanes import keep_lane

ROUTE = record(
    f8="x y length",
    f4="stray drift clearance berth ex ey course_x course_y tried_from",
    i4="anchor goal exit corner",
    i1="side tries",
    b1="straight detour",
)
"""A person's way: where they last were, the length left from there, and what they were heading for.

``exit`` is where the way ends, -1 for nowhere, and it is ``straight`` if no waypoint comes before that.

``stray`` is the distance walked that did not shorten the way. No other way can have become shorter than
this one by more than that, so it says when to plan again. ``drift``, the sideways move, says when to look
again whether the anchor is still in sight. Someone on a ``detour`` ignores shorter ways. They have made
``tries`` of them since their way was ``tried_from`` metres long.

The next ``corner`` is passed on the ``side`` 1, with it on the left, or -1, at ``clearance`` plus ``berth``.
(ex, ey) is the heading, and the unit vector ``course`` points to where the way is ``COURSE`` metres on.
"""

STAYS = -2
"""The ``exit`` of someone who means to stay inside."""
TURNS_BACK = -2
"""What is onward from the end of a flight beyond which the best way is to come back over it."""
COURSE = 3.0
BEFORE_EDGE = 0.01
"""Metres before the end of a flight at which its stretch lies, so that it is in sight."""
_MOST_STRAY = 0.1
_MOST_DRIFT = 0.15
_IDLE_STRAY = 0.004
"""Added for each step of standing still, so that someone who is stuck plans again too."""
_STRIDE, _FAR = 1.0, 10.0
"""Metres. In the open, a straight way longer than the second is checked only after walking the first."""
_JUMP = 2.5
_ARRIVED = 0.08


class Graph(NamedTuple):
    anchors: np.ndarray
    turns: np.ndarray
    """For each waypoint: the unit vector away from its corner, the sine of half its turn, its spare room."""
    corner_at: np.ndarray
    """The corner at each of the two ends of each anchor; -1 for none."""
    clearance: float
    horizon: float
    """Waypoints farther away than this are not looked at."""
    strips: np.ndarray
    """For the strip of each storey or flight: its least x, its first waypoint and its first stretch.

    A last row ends the ranges. The stretch at a flight's end has a cost, and nothing onward.
    """


@formula
def _is_tangent(graph: Graph, k: int, dx: float, dy: float) -> bool:
    """A shortest way only meets a waypoint along a line that touches the corner without cutting it."""
    outward = dx * graph.turns[k, 0] + dy * graph.turns[k, 1]
    return outward * outward <= graph.turns[k, 2] ** 2 * (dx * dx + dy * dy)


@formula
def anchors_near(graph: Graph, x: float, reach: float) -> tuple[int, int, int, int]:
    """The range of waypoints within reach of x, and that of the stretches, on the same storey or flight."""
    strip, after = 0, len(graph.strips) - 1
    while after - strip > 1:
        middle = (strip + after) // 2
        strip, after = (middle, after) if graph.strips[middle, 0] <= x else (strip, middle)
    low, high = graph.strips[strip, 1], graph.strips[after, 1]
    first, last = _first_from(graph, x - reach, low, high), _first_from(graph, x + reach, low, high)
    return first, last, graph.strips[strip, 2], graph.strips[after, 2]


@formula
def _first_from(graph: Graph, x: float, low: int, high: int) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if graph.anchors[middle, 0] < x else (low, middle)
    return low


@kernel
def link_anchors(graph: Graph, walls: SegmentIndex, links: np.ndarray, start: int) -> int:
    """Write rows of ``anchor, earlier waypoint, distance`` for the anchors from ``start`` on.

    Returns their number, also where ``links`` has no room for them all.
    """
    waypoints, count = len(graph.turns), 0
    for k in range(start, len(graph.anchors)):
        first, last, _, _ = anchors_near(graph, graph.anchors[k, 0], graph.horizon if k < waypoints else 1e18)
        for w in range(first, min(k, last)):
            x, y = graph.anchors[w, 0], graph.anchors[w, 1]
            if k < waypoints:
                dx, dy = graph.anchors[k, 0] - x, graph.anchors[k, 1] - y
                if abs(dy) > graph.horizon or not (
                    _is_tangent(graph, w, dx, dy) and _is_tangent(graph, k, dx, dy)
                ):
                    continue
            else:
                dx, dy = offset_to_segment(x, y, graph.anchors, k)
            if is_clear(walls, x, y, dx, dy, graph.clearance):
                if count < len(links):
                    links[count, 0], links[count, 1], links[count, 2] = k, w, length(dx, dy) + 1e-9
                count += 1
    return count


@kernel
def best_anchor(
    graph: Graph, walls: SegmentIndex, cost: np.ndarray, x: float, y: float, least: float, most: float
) -> tuple[int, float]:
    """The visible anchor with the shortest way on, and that way's length, if it is below ``most``; else -1.

    ``cost`` is the length of the way from each anchor. Ways below ``least`` are known to be out of sight.
    Someone squeezed where no proper way is in sight takes any that crosses no wall.
    """
    first, last, first_stretch, last_stretch = anchors_near(graph, x, graph.horizon)
    best = -1
    for attempt in range(3):
        clearance = graph.clearance if attempt < 2 else 0.0
        for k in range(first_stretch, last_stretch):
            dx, dy = offset_to_segment(x, y, graph.anchors, k)
            way = length(dx, dy) + cost[k]
            if least <= way < most and is_clear(walls, x, y, dx, dy, clearance):
                best, most = k, way
        for k in range(first, last):
            dx, dy = graph.anchors[k, 0] - x, graph.anchors[k, 1] - y
            if cost[k] >= most or abs(dy) > graph.horizon:
                continue
            distance = length(dx, dy)
            if (
                least <= distance + cost[k] < most
                and (attempt > 0 or distance < 1.0 or _is_tangent(graph, k, dx, dy))
                and is_clear(walls, x, y, dx, dy, clearance)
            ):
                best, most = k, distance + cost[k]
        if most < math.inf or least < 0:
            break
        least = 0.0
    return best, most


@kernel
def measure_ways(
    graph: Graph, walls: SegmentIndex, cost: np.ndarray, points: np.ndarray, ways: np.ndarray
) -> None:
    """The length of the way from each point, with full clearance; infinity where there is none."""
    for i in range(len(points)):
        ways[i] = best_anchor(graph, walls, cost, points[i, 0], points[i, 1], -1.0, math.inf)[1]


@formula
def is_in_sight(graph: Graph, walls: SegmentIndex, x: float, y: float, anchor: int) -> bool:
    dx, dy = offset_to_segment(x, y, graph.anchors, anchor)
    return is_clear(walls, x, y, dx, dy, graph.clearance)


@formula
def _update(
    route: np.record,
    graph: Graph,
    walls: SegmentIndex,
    cost: np.ndarray,
    onward: np.ndarray,
    x: float,
    y: float,
) -> None:
    """Keep the anchor, pass on to the next, or plan afresh, looking no more often than is needed."""
    anchor = int(route.anchor)
    least, most, plan = 0.0, math.inf, anchor < 0
    way = dx = dy = 0.0
    if anchor >= 0:
        dx, dy = offset_to_segment(x, y, graph.anchors, anchor)
        distance, moved_x, moved_y = length(dx, dy), x - route.x, y - route.y
        moved, way = length(moved_x, moved_y), distance + cost[anchor]
        route.stray += moved - (route.length - way) + (_IDLE_STRAY if moved < _IDLE_STRAY else 0.0)
        route.drift += (moved_x * dy - moved_y * dx) / max(distance, 1e-9)
        route.drift += math.copysign(0.1 * moved, route.drift) if onward[anchor] >= 0 else 0.0
        look, plan = abs(route.drift) > _MOST_DRIFT, route.stray > _MOST_STRAY and not route.detour
        if look or plan:  # far from all walls, there is time to notice that one has come in between
            free = free_radius(walls, x, y)
            look = free < 1.0 or abs(route.drift) > _MOST_DRIFT * free
        if onward[anchor] >= 0 and (
            distance < _ARRIVED
            or ((look or distance < 1.0) and is_in_sight(graph, walls, x, y, onward[anchor]))
        ):
            route.anchor, route.drift, plan = onward[anchor], 0.0, False
        else:
            lost = look and not is_in_sight(graph, walls, x, y, anchor)
            route.drift = 0.0 if look else route.drift
            least, most = max(way - route.stray - graph.clearance, 0.0), math.inf if lost else way
            least, plan = 0.0 if route.detour else least, plan | lost
    if plan:
        better, found = best_anchor(graph, walls, cost, x, y, least, most - 1e-6)
        # Pressed against a wall, one sees no way with full clearance. That is no reason for a long detour.
        if anchor >= 0 and found > way + 1.0 and is_clear(walls, x, y, dx, dy, 0.8 * graph.clearance):
            better = -1
        route.anchor, route.detour = better if better >= 0 else anchor, route.detour and better < 0
        route.stray, route.drift = 0.0, 0.0 if better >= 0 else route.drift
    route.x, route.y = x, y


@formula
def take_anchor(route: np.record, graph: Graph, cost: np.ndarray, anchor: int) -> None:
    """Set out on a detour by this anchor."""
    dx, dy = offset_to_segment(route.x, route.y, graph.anchors, anchor)
    route.tried_from, route.tries = route.tried_from if route.tries else route.length, route.tries + 1
    route.anchor, route.length, route.detour = anchor, length(dx, dy) + cost[anchor], True
    route.stray, route.drift, route.berth, route.straight = 0.0, 0.0, 0.0, False


@formula
def _note_corner(route: np.record, graph: Graph, corners: np.ndarray, dx: float, dy: float) -> None:
    """Set the corner that the way to the anchor, along d, goes round, and its side."""
    k, x, y = route.anchor, route.x, route.y
    route.corner, route.berth, route.clearance = -1, 0.0, graph.clearance
    for end in range(2):
        at_x, at_y = graph.anchors[k, 2 * end] - x, graph.anchors[k, 2 * end + 1] - y
        c = graph.corner_at[k, end]
        if c >= 0 and abs(at_x - dx) + abs(at_y - dy) < 1e-6:
            if k < len(graph.turns):
                left = dx * (corners[c].y - y) - dy * (corners[c].x - x)
            else:  # the rest of an exit's line is the floor, and its end the corner
                left = dy * (graph.anchors[k, 2 - 2 * end] - x) - dx * (graph.anchors[k, 3 - 2 * end] - y)
            route.corner, route.side = c, 1 if left > 0 else -1
            return


@formula
def _set_course(route: np.record, graph: Graph, onward: np.ndarray, dx: float, dy: float) -> None:
    """d leads to the route's anchor."""
    k, left = onward[route.anchor], COURSE - length(dx, dy)
    while k >= 0 and left > 0:
        leg_x, leg_y = offset_to_segment(route.x + dx, route.y + dy, graph.anchors, k)
        leg = length(leg_x, leg_y)
        share = left / max(leg, left)
        dx, dy, k, left = dx + share * leg_x, dy + share * leg_y, onward[k], left - leg
    route.course_x, route.course_y = unit(dx, dy)


@kernel
def over_the_edge(graph: Graph, k: int) -> tuple[float, float]:
    """The step from the stretch before the end of a flight to just beyond that end."""
    ux, uy = unit(graph.anchors[k, 3] - graph.anchors[k, 1], graph.anchors[k, 0] - graph.anchors[k, 2])
    return 4 * BEFORE_EDGE * ux, 4 * BEFORE_EDGE * uy


@kernel
def follow_routes(
    worker: int,
    first: int,
    last: int,
    rows: np.ndarray,
    goals: np.ndarray,
    graph: Graph,
    walls: SegmentIndex,
    cost: np.ndarray,
    onward: np.ndarray,
    destination: np.ndarray,
    corners: np.ndarray,
    position: np.ndarray,
    routes: np.ndarray,
    target: np.ndarray,
    heading: np.ndarray,
) -> tuple[int]:
    """Update each row's route to its goal. Set its ``target``, and its unit ``heading`` towards that."""
    for i in range(np.uint64(first), np.uint64(last)):
        row, goal = rows[i], goals[i]
        route, x, y = routes[row], position[row, 0], position[row, 1]
        moved = (x - route.x) ** 2 + (y - route.y) ** 2
        if route.goal != goal or moved > _JUMP**2:
            route.goal, route.anchor, route.berth, route.detour, route.tries = goal, -1, 0.0, False, 0
        elif (
            moved < _STRIDE**2
            and route.straight
            and route.length > _FAR
            and route.berth == 0
            and free_radius(walls, x, y) > 0
        ):
            dx, dy = offset_to_segment(x, y, target, row)
            heading[i, 0], heading[i, 1] = unit(dx, dy)
            continue
        _update(route, graph, walls, cost[goal], onward[goal], x, y)
        anchor = route.anchor
        route.exit = destination[goal, anchor] if anchor >= 0 else -1
        route.straight = anchor >= len(graph.turns) and cost[goal, anchor] == 0
        if anchor < 0:
            route.length, route.corner, heading[i, 0], heading[i, 1] = math.inf, -1, 0.0, 0.0
            continue
        dx, dy = offset_to_segment(x, y, graph.anchors, anchor)
        distance = length(dx, dy)
        route.length = distance + cost[goal, anchor]
        _set_course(route, graph, onward[goal], dx, dy)
        if route.berth > 0:
            ex, ey = unit(dx, dy)
            ex, ey, along = keep_lane(route, corners, x, y, ex, ey)
            if along >= 0:
                heading[i, 0], heading[i, 1] = route.ex, route.ey = ex, ey
                target[row, 0] = target[row, 2] = x + max(along, _STRIDE) * ex
                target[row, 1] = target[row, 3] = y + max(along, _STRIDE) * ey
                continue
        _note_corner(route, graph, corners, dx, dy)
        wide_x = wide_y = 0.0
        if anchor < len(graph.turns):  # from afar, give the corner a wider berth
            berth = graph.turns[anchor, 3] * min(distance, 1.0)
            wide_x, wide_y = berth * graph.turns[anchor, 0], berth * graph.turns[anchor, 1]
        elif not route.straight:
            wide_x, wide_y = over_the_edge(graph, anchor)
        for end in (0, 2):
            target[row, end] = graph.anchors[anchor, end] + wide_x
            target[row, end + 1] = graph.anchors[anchor, end + 1] + wide_y
        dx, dy = offset_to_segment(x, y, target, row)
        if route.straight and distance < 1e-6:  # on the exit's line: step across it
            dx, dy = target[row, 1] - target[row, 3], target[row, 2] - target[row, 0]
        heading[i, 0], heading[i, 1] = route.ex, route.ey = unit(dx, dy)
    return (0,)


@kernel
def ways_to_spots(
    rows: np.ndarray,
    exits: np.ndarray,
    routes: np.ndarray,
    position: np.ndarray,
    target: np.ndarray,
    spots: np.ndarray,
    way: np.ndarray,
) -> None:
    """For those with an exit: the way to their spot if their route is straight, else heading times length."""
    for i, row in enumerate(rows):
        x, y, route = position[row, 0], position[row, 1], routes[row]
        if exits[i] < 0 or route.anchor < 0:
            way[i, 0] = way[i, 1] = 0.0
        elif route.straight:
            way[i, 0], way[i, 1] = spots[i, 0] - x, spots[i, 1] - y
        else:
            dx, dy = offset_to_segment(x, y, target, row)
            ex, ey = unit(dx, dy)
            way[i, 0], way[i, 1] = ex * route.length, ey * route.length
