import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

import mesa_evac as evac

BACK = shapely.box(0, 0, 1, 4)


@pytest.fixture(params=["SocialForceModel", "SpherocylinderModel"])
def looping(request, room):
    def make(groups=None, **parameters):
        defaults = {"reentry": True, "time_limit": 20, "run_seed": 1}
        return getattr(evac, request.param)(room(5, 4), groups, **defaults | parameters)

    return make


def returns(model):
    """Run, and give for each return the spot and the gap between the circles around it and its neighbour."""
    found, admit = [], model._arrivals.admit

    def admit_and_look():
        before = model._crowd.inside + 1
        admit()
        if len(model._crowd.inside) == len(before):
            return
        now = model.snapshot()
        reach = (now["length"] / 2 if "length" in now else now.radius).to_numpy()
        for k in np.flatnonzero(~now.id.isin(before)):
            gaps = np.hypot(now.x - now.x[k], now.y - now.y[k]) - reach - reach[k]
            wall = model.plan.walkable.boundary.distance(shapely.Point(now.x[k], now.y[k])) - reach[k]
            found.append((now.id[k], now.x[k], now.y[k], gaps.drop(k).to_numpy().min(initial=wall)))

    model._arrivals.admit = admit_and_look  # by the end of the step they have moved
    while model.running:
        model.step()
        assert sorted(agent.unique_id for agent in model.agents) == (model._crowd.inside + 1).tolist()
    return pd.DataFrame(found, columns=["id", "x", "y", "gap"])


@pytest.mark.parametrize("runout", [0, 1])
def test_people_come_in_again_in_the_area_without_overlap(looping, runout):
    model = looping(people=40, reentry_area=BACK, exit_runout=runout)
    back = returns(model)
    assert len(back) > 25 and back.gap.min() >= 0
    assert shapely.intersects_xy(BACK, back.x, back.y).all()
    assert (model.outcome, model.people, model.remaining) == ("time_limit", 40, 40)
    assert model.evacuated == len(model.result().passages) >= len(back)


def test_people_wait_their_turn_where_there_is_room_for_one(looping):
    model = looping(people=12, reentry_area=shapely.box(3, 2, 3.05, 2.05), time_limit=30)
    back = returns(model)
    assert back.gap.min() >= 0
    assert set(back.id) == set(range(1, 13))  # nobody is passed over for good


def test_by_default_people_return_to_their_groups_area(looping):
    south, north = shapely.box(0, 0, 2, 2), shapely.box(0, 2, 2, 4)
    back = returns(looping([{"count": 3, "area": south}, {"count": 3, "area": north}]))
    assert len(back) > 12 and back.x.max() <= 2
    assert ((back.y < 2) == (back.id <= 3)).all()


def test_people_with_fixed_positions_or_added_later_return_too(looping):
    model = looping([{"positions": [(4, 2)]}], reentry_area=BACK)
    evac.Pedestrian(model, position=(3, 2))
    assert returns(model).groupby("id").size().gt(1).tolist() == [True, True]


def test_late_arrivals_and_returns_each_use_their_own_area(looping):
    start = shapely.box(3, 1, 3.1, 1.1)
    model = looping(
        [{"count": 24, "area": start, "arrival_time": np.linspace(0.1, 12, 24)}], reentry_area=BACK
    )
    back = returns(model)
    first = ~back.id.duplicated()
    assert first.sum() > 12 and (back.x[first] >= 3).all()
    assert (~first).sum() > 5 and (back.x[~first] <= 1).all()


def test_an_agent_stays_the_same_object(looping):
    model = looping(people=1, reentry_area=BACK)
    (agent,) = model.agents
    while model.evacuated < 2 or not model.agents:
        model.step()
    assert list(model.agents) == [agent] and agent.unique_id == 1 and agent.inside


def test_stop_after_ends_a_steady_run(looping):
    summary = looping(people=4, stop_after=10).run().summary
    assert (summary["outcome"], summary["evacuated"], summary["people"]) == ("complete", 10, 4)


@pytest.mark.parametrize("fps", [10, 25])
def test_trajectories_do_not_glide_back_through_the_room(looping, fps):
    paths = looping(people=6, reentry_area=BACK).run(fps=fps).trajectories.sort_values(["id", "frame"])
    moves = paths.groupby("id")[["frame", "x"]].diff()
    assert (moves.x < -3).sum() > 6
    assert moves.x[moves.frame == 1].min() > -0.3


def test_a_pickled_run_goes_on_to_the_same_result(looping):
    model = looping(people=15, reentry_area=BACK, time_limit=10)
    while model.evacuated < 5:
        model.step()
    twin = pickle.loads(pickle.dumps(model))
    pd.testing.assert_frame_equal(model.run().passages, twin.run().passages, check_exact=True)


def test_an_area_off_the_floor_is_refused(looping):
    with pytest.raises(evac.InputError, match="reentry_area has no spot"):
        looping(people=3, reentry_area=shapely.box(20, 20, 21, 21))
