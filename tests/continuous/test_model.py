import copy
import pickle

import mesa
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import pdist

import mesa_evac as evac
from mesa_evac.continuous.social_force import HELBING


def test_a_free_walker_follows_the_exact_solution_and_passes_at_the_exact_time(room):
    model = evac.SocialForceModel(room(), [{"positions": [(2, 3)]}], desired_speed=1.25, time_step=0.001)
    result = model.run(fps=10)
    time, tau = result.trajectories.frame / 10, model.parameters.relaxation_time
    assert result.trajectories.x.to_numpy() == pytest.approx(
        2 + 1.25 * (time - tau * (1 - np.exp(-time / tau))), abs=0.002
    )
    assert result.summary["time"] == pytest.approx(8 / 1.25 + tau, abs=0.002)


def test_the_error_falls_in_proportion_to_the_step(room):
    def end(step):
        groups = [{"positions": [(3, 3), (3.7, 3.1), (3.3, 2.5)], "desired_speed": [3, 0.5, 1]}]
        model = evac.SocialForceModel(
            room(), groups, time_limit=1, radius=0.25, **HELBING | {"time_step": step}
        )
        model.run()
        return model.snapshot()[["x", "y"]].to_numpy()

    exact = end(5e-5)
    coarse, fine = (np.abs(end(step) - exact).max() for step in (0.004, 0.001))
    assert 2.5 < coarse / fine < 8
    assert coarse < 0.03


def test_a_collision_keeps_momentum(room):
    groups = [{"positions": [(4, 3), (5, 3.2)], "mass": [60, 90], "desired_speed": 0}]
    model = evac.SocialForceModel(room(), groups, time_limit=0.6, **HELBING | {"relaxation_time": 10.0})
    model.agents[0].velocity = (3, 0)
    model.run()
    now = model.snapshot()
    assert now.vx[1] > 0.5
    assert [now.mass @ now.vx, now.mass @ now.vy] == pytest.approx([180 * np.exp(-0.06), 0], abs=1)


def test_the_speed_cap_holds(room):
    result = evac.SocialForceModel(room(), people=1, desired_speed=5.0, max_speed=2.0, run_seed=3).run()
    assert result.history.mean_speed.max() == pytest.approx(2.0)


def test_people_take_the_nearest_exit_that_they_know(room):
    plan = room(west="LINESTRING (0 2, 0 4)")
    groups = [{"positions": [(2, 1), (8, 1)]}, {"positions": [(2, 5)], "known_exits": ["east"]}]
    passages = evac.SocialForceModel(plan, groups).run().passages
    assert passages.sort_values("id").exit.tolist() == ["west", "east", "east"]


@pytest.mark.parametrize("exit", ["LINESTRING (5 0, 5 6)", "POLYGON ((4 2, 5 2, 5 3, 4 3, 4 2))"])
def test_an_inner_line_or_an_area_is_an_exit_from_every_side(exit):
    result = evac.SocialForceModel(
        evac.FloorPlan(shapely.box(0, 0, 10, 6), {"x": exit}), people=30, run_seed=0
    ).run()
    assert result.summary["exits"] == {"x": 30}


def test_arrivals_wait_for_free_room(room):
    group = evac.Group(count=12, area=shapely.box(1, 2.8, 1.3, 3.1), arrival_time=1.0, radius=0.25)
    model, inside = evac.SocialForceModel(room(), [group], run_seed=0), []
    model.run(on_step=lambda model: inside.append(len(model.agents)))
    assert inside[:12] == [0] * 10 + [1, 1]
    assert (model.outcome, model.evacuated) == ("complete", 12)


def test_the_datacollector_follows_the_run(room):
    model = evac.SocialForceModel(room(), people=40, run_seed=0, agent_reporters={"place": "position"})
    result = model.run()
    table = model.datacollector.get_model_vars_dataframe()
    assert isinstance(model, mesa.Model)
    assert (table.inside + table.out_east == 40).all()
    assert table.time.iloc[-1] == result.summary["time"] == result.passages.time.max()
    assert 0.3 < table.mean_speed.max() < 2 and table.max_pressure.max() > table.mean_pressure.max() > 0
    places = model.datacollector.get_agent_vars_dataframe().place.xs(1, level="AgentID")
    assert places.iloc[0][0] < places.iloc[-1][0]  # history does not change afterwards


@pytest.mark.parametrize("physics", [{}, HELBING | {"radius": 0.3}], ids=["ordinary", "panic"])
def test_threads_do_not_change_the_result(room, physics):
    def run(threads):
        plan = room(40, 20, obstacles=[shapely.box(20, 5, 21, 15)])
        model = evac.SocialForceModel(
            plan,
            people=1500,
            desired_speed=4.0,
            informed_share=0.7,
            time_limit=4,
            run_seed=5,
            threads=threads,
            **physics,
        )
        return model.run().passages, model.snapshot()

    one = run(1)
    assert len(one[0]) > 0
    assert pdist(one[1][["x", "y"]]).min() < 2 * one[1].radius[0]  # bodies touch
    for threads in (2, 3):
        for ours, theirs in zip(one, run(threads), strict=True):
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_seeds_repeat_and_differ_and_recording_changes_nothing():
    def passages(fps=None, **seed):
        return evac.LimitedViewHall(people=20, time_limit=15, **seed).run(fps).passages

    assert passages(run_seed=1).equals(passages(fps=7, rng=1))
    assert not passages(run_seed=1).equals(passages(run_seed=2))


@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))], ids=["copy", "pickle"]
)
@pytest.mark.parametrize("preset", [evac.LimitedViewHall, evac.TwoDoorRoom])
def test_a_copy_made_in_mid_run_goes_on_to_the_same_result(preset, clone):
    model = preset(people=36, time_limit=12, run_seed=2)
    model.record(fps=5)
    for _ in range(40):
        model.step()
    twin = clone(model)
    ours, theirs = model.run(), twin.run()
    assert ours.summary == theirs.summary and ours.summary["evacuated"] > 0
    assert (twin.steps, len(twin.agents)) == (model.steps, len(model.agents))
    for name in ours.tables:
        pd.testing.assert_frame_equal(ours.tables[name], theirs.tables[name], check_exact=True)
    assert ours.trajectories.equals(theirs.trajectories)
