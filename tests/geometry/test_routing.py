import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mesa_evac as evac
from mesa_evac.geometry import waypoints
from mesa_evac.geometry.routing import Router, clearance_for


def test_the_way_round_a_wall_has_the_worked_length(room):
    router = Router(room(obstacles=[shapely.box(5, 0, 5.01, 5)]), clearance=0.0)
    over_the_wall = np.hypot(4, 4) + 0.01 + np.hypot(4.99, 1.4)
    assert router.distance([(1, 1), (8, 3)]) == pytest.approx([over_the_wall, 2], abs=0.01)


@pytest.mark.parametrize(("gap", "passable"), [(0.38, False), (0.5, True)])
def test_routes_use_only_gaps_that_the_body_fits(room, gap, passable):
    router = Router(room(obstacles=[shapely.box(5, 0, 5.2, 6 - gap)]), clearance_for(0.2))
    assert np.isfinite(router.distance([(1, 1)])[0]) == passable
    assert router.reachable_area().contains(shapely.Point(1, 1)) == passable


def test_each_set_of_exits_has_its_own_ways(room):
    router = Router(room(west="LINESTRING (0 2, 0 4)"), 0.2)
    assert [router.distance([(3, 3)], exits)[0] for exits in (None, [0], [1])] == pytest.approx([3, 7, 3])


@settings(max_examples=5)
@given(seed=st.integers(0, 10_000))
def test_ways_match_a_naive_visibility_graph(generated_plan, seed):
    plan = generated_plan(seed)
    router, free = Router(plan, 0.21), plan.walkable.buffer(-0.21, quad_segs=2)
    starts = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(router.reachable_area())))
    door = shapely.LineString(plan.exit_segments.reshape(2, 2))
    ends = shapely.get_coordinates(free.intersection(door.buffer(0.2101)).segmentize(0.1))
    nodes = np.vstack([starts, shapely.get_coordinates(free), ends])
    i, j = np.triu_indices(len(nodes), 1)
    lines, roomy = shapely.linestrings(np.stack([nodes[i], nodes[j]], axis=1)), free.buffer(1e-6)
    shapely.prepare(roomy)
    open_lines = shapely.covers(roomy, lines)
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        zip(i[open_lines], j[open_lines], shapely.length(lines[open_lines]), strict=True)
    )
    naive = nx.multi_source_dijkstra_path_length(graph, set(range(len(nodes) - len(ends), len(nodes))))
    # Both go round corners on polygons, one inside the circle and one outside.
    assert router.distance(starts) == pytest.approx(
        [naive[k] + 0.21 for k in range(len(starts))], rel=0.02, abs=0.1
    )


def test_a_horizon_on_large_plans_hardly_lengthens_the_ways(room, monkeypatch):
    pillars = [
        shapely.box(x, y, x + 0.8, y + 0.8) for x in np.arange(2, 30, 2.1) for y in np.arange(1, 29, 2.1)
    ]
    plan = room(100, 30, obstacles=[*pillars, shapely.box(40, 0, 90, 29)])
    points = [(0.5, 0.5), (20, 29.5), (35, 2)]
    exact = Router(plan, 0.21).distance(points)
    monkeypatch.setattr(waypoints, "_FEW_WAYPOINTS", 100)
    monkeypatch.setattr(waypoints, "_NEIGHBOURS", 300)
    router = Router(plan, 0.21)
    assert router.graph.horizon < 15
    assert router.distance(points) == pytest.approx(exact, rel=0.03)


def test_one_plan_serves_a_narrow_aisle_and_a_700_m_site_far_from_the_origin():
    x, y = 400_000, 5_700_000
    blocks = [
        shapely.box(x + i, y + j, x + i + 30, y + j + 25)
        for i in range(60, 660, 50)
        for j in range(20, 660, 50)
    ]
    aisle = [shapely.box(x, y + 3, x + 3, y + 3.2), shapely.box(x + 3, y + 0.5, x + 9, y + 3.2)]
    floor = shapely.box(x, y, x + 700, y + 700).difference(shapely.union_all(blocks + aisle))
    plan = evac.FloorPlan(floor, {"gate": shapely.LineString([(x + 700, y + 690), (x + 700, y + 695)])})
    group = evac.Group(count=2, area=shapely.box(x, y, x + 3, y + 3), desired_speed=5.0)
    model = evac.SocialForceModel(plan, [group], run_seed=0, step_length=0.2)
    summary = model.run().summary
    assert summary["outcome"] == "complete"
    assert np.hypot(690, 690) / 5 < summary["time"] < 1.15 * np.hypot(700, 700) / 5
