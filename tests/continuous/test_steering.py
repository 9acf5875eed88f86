import copy
import pickle

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import mesa_evac as evac


def two_rooms(door):
    floor = shapely.union_all([box(-4, -4, 4, 0), box(-door / 2, 0, door / 2, 0.2), box(-4, 0.2, 4, 4)])
    return evac.FloorPlan(floor, {"n": LineString([(-4, 4), (4, 4)]), "s": LineString([(-4, -4), (4, -4)])})


def run_past(plan, waiting, walking, seconds=40):
    """How many walkers are left after so long, and the farthest that someone who waits was moved."""
    groups = [{"positions": waiting, "start_delay": 1000}, {"known_exits": "n", **walking}]
    model = evac.SocialForceModel(plan, groups, run_seed=0, time_limit=seconds)
    left = model.run().summary["remaining"] - len(waiting)
    return left, np.hypot(*(model.snapshot()[["x", "y"]].to_numpy()[: len(waiting)] - waiting).T).max()


@pytest.mark.parametrize("door", [0.7, 1.2])
@pytest.mark.parametrize("speed", [0.4, 1.34])
@pytest.mark.parametrize("x", [0, 2])
def test_two_who_meet_in_a_door_get_through_even_where_only_one_fits(door, speed, x):
    groups = [{"positions": [(x, -1)], "known_exits": "n"}, {"positions": [(x, 1.2)], "known_exits": "s"}]
    model = evac.SocialForceModel(two_rooms(door), groups, desired_speed=speed, time_limit=40)
    assert model.run().summary["outcome"] == "complete"


def test_a_crowd_walks_round_someone_who_waits():
    left, moved = run_past(two_rooms(1.2), [(0, -1.5)], {"count": 15, "area": box(-3, -4, 3, -3)})
    assert left == 0 and moved < 0.1


def test_two_who_wait_side_by_side_trap_nobody():
    left, moved = run_past(two_rooms(1.2), [(-0.3, -2), (0.3, -2)], {"positions": [(0, -3.5)]})
    assert left == 0 and moved < 0.05


def test_someone_who_waits_in_a_wide_door_is_squeezed_past():
    left, moved = run_past(two_rooms(1.1), [(0, 0.1)], {"positions": [(0, -2)]})
    assert left == 0 and moved < 0.5


def test_someone_who_waits_in_an_aisle_is_not_pushed_along_it():
    plan = evac.FloorPlan(box(0, 0, 0.55, 8), {"n": LineString([(0, 8), (0.55, 8)])})
    left, moved = run_past(plan, [(0.27, 4)], {"positions": [(0.27, 1)]})
    assert left == 1 and moved < 0.05


def test_a_fast_walker_overtakes_a_slow_one(room):
    groups = [{"positions": [(3, 1), (1, 1)], "desired_speed": [0.6, 1.6]}]
    passages = evac.SocialForceModel(room(20, 2, 2), groups).run().passages
    assert passages["id"].tolist() == [2, 1] and passages["time"][0] < 1.2 * 19 / 1.6


def test_a_longer_time_gap_lowers_the_flow_and_no_steering_raises_it(room):
    def time(**parameters):
        return evac.SocialForceModel(room(), people=80, run_seed=0, **parameters).run().summary["time"]

    assert 1.3 * time(steering=False) < time() < time(time_gap=0.8) / 1.3


def test_the_length_of_a_mesa_step_hardly_matters(room):
    def time(step):
        models = (evac.SocialForceModel(room(), people=80, run_seed=s, step_length=step) for s in range(4))
        return np.mean([model.run().summary["time"] for model in models])

    assert [time(0.05), time(0.5)] == pytest.approx([time(0.1)] * 2, rel=0.12)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_on_other_threads_goes_on_to_the_same_result(room, clone):
    def model(threads):
        return evac.SocialForceModel(room(20, 12, 3), people=700, run_seed=0, time_limit=6, threads=threads)

    threaded = model(3)
    for _ in range(31):
        threaded.step()
    threaded, plain = clone(threaded), model(1)
    assert threaded.run().passages.equals(plain.run().passages) and plain.evacuated > 10
    assert threaded.snapshot().equals(plain.snapshot())
