"""A crowd uses the room that is there, and someone alone takes the shortest way."""

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import mesa_evac as evac


def bend(width, arm=20):
    floor = box(0, 0, arm, width) | box(arm - width, 0, arm, arm)
    return evac.FloorPlan(floor, {"end": LineString([(arm - width, arm), (arm, arm)])})


def mean_time(plan, groups, runs=3, model=evac.SocialForceModel, **parameters):
    summaries = [model(plan, groups, run_seed=s, **parameters).run().summary for s in range(runs)]
    assert all(summary["outcome"] == "complete" for summary in summaries)
    return np.mean([summary["time"] for summary in summaries])


@pytest.mark.parametrize("width", [2, 8])
def test_a_lone_walker_takes_the_shortest_way(width):
    model = evac.SocialForceModel(bend(width), [{"positions": [(1, 1)]}], desired_speed=1.3)
    path = LineString(model.run(10).trajectories[["x", "y"]])
    taut = np.hypot(19 - width, width - 1) + 20 - width
    assert path.length == pytest.approx(taut, rel=0.03)
    assert path.distance(shapely.Point(20 - width, width)) < 0.45


def test_a_wider_corridor_takes_a_crowd_round_its_corner_sooner():
    def time(width):
        crowd = {"count": 200, "area": box(0, 0, 100 / width, width), "desired_speed": 1.3}
        return mean_time(bend(width, 52 + width), [crowd], 2)

    assert time(2) > 1.1 * time(4) > 1.15 * time(8)


def test_a_corner_is_no_slower_than_the_straight_of_its_centre_line():
    crowd = [{"count": 150, "area": box(0, 0, 10, 6)}]
    straight = evac.FloorPlan(box(0, 0, 34, 6), {"end": "LINESTRING (34 0, 34 6)"})
    assert mean_time(bend(6), crowd, 4) < 1.05 * mean_time(straight, crowd, 4)


@pytest.mark.parametrize("model", [evac.SocialForceModel, evac.SpherocylinderModel])
def test_a_crowd_keeps_lanes_round_a_corner(model):
    def width_used(steering):
        crowd = [{"count": 80, "area": box(4, 0, 11, 5), "desired_speed": 1.3}]
        paths = model(bend(5), crowd, run_seed=0, steering=steering, time_limit=60).run(5).trajectories
        return np.ptp(paths[paths["y"] > 6].groupby("id")["x"].first().quantile([0.05, 0.95]))

    assert width_used(True) > 2.5 and width_used(True) > 1.4 * width_used(False)


@pytest.mark.parametrize("seed", range(3))
def test_a_queue_spreads_over_two_inner_doors(seed):
    doors = [box(10, y, 10.2, y + 1) for y in (2, 5)]
    floor = shapely.union_all([box(0, 0, 10, 8), *doors, box(10.2, 0, 20, 8)])
    plan = evac.FloorPlan(floor, {"out": "LINESTRING (20 0, 20 3)"})
    paths = (
        evac.SocialForceModel(plan, [{"count": 100, "area": box(0, 0, 10, 4)}], run_seed=seed)
        .run(5)
        .trajectories
    )
    through_farther = (paths[paths["x"] > 10].groupby("id")["y"].first() > 4).sum()
    assert 25 <= through_farther <= 55


def test_an_exit_line_in_the_open_is_no_slower_than_a_door():
    def time(x):
        plan = evac.FloorPlan(box(0, 0, 10, 8), {"out": LineString([(x, 3.5), (x, 4.5)])})
        return mean_time(plan, [{"count": 80, "area": box(0, 0, 4.5, 8)}])

    assert time(5) < time(10)
