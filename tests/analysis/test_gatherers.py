import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

from mesa_evac import FloorPlan, InputError, TwoDoorRoom, analysis

GATHERERS = [analysis.CrowdMap, analysis.PressureProfile, analysis.BlockingProbability]


def plan(door="LINESTRING (4 1, 4 2)"):
    return FloorPlan(shapely.box(0, 0, 4, 3), {"door": door})


def crowd(seed):
    rng = np.random.default_rng(seed)
    x, y, vx, vy = rng.random((4, 40)) * [[4], [3], [1], [1]]
    return pd.DataFrame({"id": range(40), "x": x, "y": y, "vx": vx, "vy": vy, "radius": 0.3, "frame": seed})


def test_the_map_holds_the_mean_over_the_people_in_each_cell():
    frames = analysis.pressure(snapshots=pd.concat(map(crowd, range(5))))
    expected = frames.groupby([frames["y"] // 1, frames["x"] // 1])[["pressure", "vx", "vy"]].mean()
    table = analysis.CrowdMap(plan=plan()).add(frames.drop(columns="pressure")).table()
    assert table[["pressure", "vx", "vy"]].to_numpy() == pytest.approx(expected.to_numpy())
    assert table[["x", "y"]].iloc[1].tolist() == [1.5, 0.5]


def test_the_map_leaves_out_unknown_values_and_people_off_the_plan():
    rows = pd.DataFrame({"x": [0.5, 0.6, 4.5], "y": 0.5, "vx": [2, np.nan, 9], "vy": 0})
    table = analysis.CrowdMap(plan=plan()).add(rows).table()
    assert (table["samples"].sum(), table["vx"].dropna().tolist()) == (2, [2])


def test_sticco_pressure_against_distance_from_the_door():
    rows = pd.DataFrame({"x": [3.9, 3.8, 3.4], "y": [1.1, 1.9, 2.8], "pressure": [10, 30, 7]})
    table = analysis.PressureProfile(plan=plan()).add(rows).table()
    assert table[["distance", "pressure"]].to_numpy() == pytest.approx(np.array([[0.15, 20], [1.05, 7]]))


@pytest.mark.parametrize("kind", GATHERERS)
def test_pooling_pickled_runs_equals_gathering_them_together(kind):
    runs = [pickle.loads(pickle.dumps(kind(plan=plan()).add(crowd(seed)))) for seed in range(6)]
    first = runs[0].table()
    together = kind(plan=plan()).add(pd.concat(map(crowd, range(6))))
    pd.testing.assert_frame_equal(sum(runs).table(), together.table())
    sum(runs[:1]).add(crowd(9))
    pd.testing.assert_frame_equal(runs[0].table(), first)
    assert len(pickle.dumps(together)) == len(pickle.dumps(kind(plan=plan())))


@pytest.mark.parametrize("kind", GATHERERS)
def test_another_plan_is_refused(kind):
    class Model:
        plan = plan("LINESTRING (0 1, 0 2)")

        def snapshot(self):
            return crowd(0)

    with pytest.raises(InputError, match="another floor plan"):
        kind(plan=plan()) + kind(plan=Model.plan)
    with pytest.raises(InputError, match="another floor plan"):
        kind(plan=plan())(Model())


def test_other_settings_and_too_fine_a_map_are_refused():
    with pytest.raises(InputError, match="cannot be pooled"):
        analysis.CrowdMap(plan=plan()) + analysis.CrowdMap(plan=plan(), cell=0.5)
    with pytest.raises(InputError, match=r"cell = 0\.001 makes 12,000,000 bins"):
        analysis.CrowdMap(plan=plan(), cell=0.001)


@pytest.mark.parametrize("kind", GATHERERS)
def test_a_gatherer_passed_as_on_step_sees_every_snapshot(kind):
    model, twin = (TwoDoorRoom(people=64, room_size=8, time_limit=4, run_seed=1) for _ in range(2))
    live, fed = kind(plan=model.plan), kind(plan=model.plan)
    model.run(on_step=live)
    twin.run(on_step=lambda twin: fed.add(twin.snapshot()))
    pd.testing.assert_frame_equal(live.table(), fed.table())
    assert live.table().filter(["samples", "blocked"]).sum(axis=None) > 0


def test_pressure_from_positions_matches_the_models_own_away_from_the_doors():
    model = TwoDoorRoom(time_limit=10, run_seed=1)
    model.run()
    snapshot = model.snapshot()
    ours, away = analysis.pressure(snapshots=snapshot), snapshot["x"] < 19
    # The model's figure is one sub-step old, in which nobody moves by more than a few millimetres.
    assert ours["pressure"][away].to_numpy() == pytest.approx(snapshot["pressure"][away], rel=0.05, abs=20)
    assert ours["pressure"].max() > 5000
