import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

import mesa_evac as evac


def steps(model, count):
    for _ in range(count):
        model.step()
    return model.snapshot()


def test_bodies_have_hidalgos_sizes(room):
    people = evac.SpherocylinderModel(room(40, 40), people=1000, run_seed=1).snapshot()
    for values, low, high in ((people.length, 0.35, 0.5), (2 * people.radius, 0.24, 0.33)):
        assert low <= values.min() < low + 0.005 and high - 0.005 < values.max() <= high
    assert people.mass.between(45, 114).all() and people.mass.mean() == pytest.approx(67.4, abs=1)


def test_a_body_is_never_shorter_than_it_is_deep(room):
    model = evac.SpherocylinderModel(room(), [{"count": 5, "radius": 0.3}], run_seed=1)
    assert (model.snapshot().length == 0.6).all()
    next(iter(model.agents)).radius = 0.35
    assert steps(model, 1).length.max() == 0.7
    assert model.run().summary["outcome"] == "complete"


def test_agents_snapshots_and_saved_trajectories_hold_the_orientation(room, tmp_path):
    model = evac.SpherocylinderModel(room(), people=8, run_seed=2)
    model.record(10)
    now = steps(model, 5).set_index("id").orientation
    assert {agent.unique_id: agent.orientation for agent in model.agents} == pytest.approx(now.to_dict())
    model.run().save(tmp_path / "run")
    saved = evac.Result.load(tmp_path / "run").trajectories.query("frame == 5").set_index("id").orientation
    assert saved[now.index].to_numpy() == pytest.approx(now.to_numpy(), abs=1e-4)


def test_someone_added_in_mid_run_gets_a_body_and_leaves(room):
    model = evac.SpherocylinderModel(room(), people=3, run_seed=1)
    steps(model, 3)
    late = evac.Pedestrian(model, position=(1, 1))
    assert 0.35 <= model.snapshot().set_index("id").length[late.unique_id] <= 0.5
    assert model.run().summary["evacuated"] == 4


@pytest.mark.parametrize("seed", range(4))
def test_odd_plans_empty_and_nobody_crosses_a_wall(seed, generated_plan, run_watching_walls):
    model = evac.SpherocylinderModel(generated_plan(seed, shift=(5e5, 6e6)), people=25, run_seed=seed)
    assert run_watching_walls(model) > 0.1
    assert model.outcome == "complete"


@pytest.mark.parametrize(
    "extreme",
    [
        {"body_stiffness": 1e3, "time_step": 0.01},
        {"mass": 10, "radius": 0.05, "body_length": 0.5, "noise_amplitude": 5, "always_wriggle": True},
        {"restitution": 1, "friction_coefficient": 2, "shear_ratio": 1, "alignment_strength": 1000},
    ],
)
def test_walls_hold_at_the_ends_of_the_ranges(extreme, generated_plan, run_watching_walls):
    model = evac.SpherocylinderModel(
        generated_plan(1), people=40, desired_speed=10, time_limit=4, run_seed=1, **extreme
    )
    assert run_watching_walls(model) >= 0.025 - 1e-9


def test_a_step_too_long_for_the_stiffness_is_shortened():
    crowd = steps(evac.CompetitiveEgress(time_step=0.01, noise_amplitude=0, run_seed=1), 150)
    assert np.hypot(crowd.vx, crowd.vy).median() < 0.3
    assert crowd.pressure.max() < 2e4


def test_people_sidle_through_a_gap_narrower_than_their_shoulders(room):
    posts = [shapely.box(4, 0, 5, 2.8), shapely.box(4, 3.2, 5, 4.5)]
    group = {"positions": [(2, 3)]}
    model = evac.SpherocylinderModel(room(obstacles=posts), [group], body_length=0.46, run_seed=1)
    path = model.run(fps=10).trajectories.query("4.3 < x < 4.7")
    assert model.outcome == "complete" and len(path) and path.y.between(2.8, 3.2).all()


def test_threads_change_nothing(room):
    one, three = (
        steps(evac.SpherocylinderModel(room(16, 12), people=600, threads=threads, run_seed=3), 12)
        for threads in (1, 3)
    )
    assert (one.pressure > 0).sum() > 20
    pd.testing.assert_frame_equal(one, three, check_exact=True)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_made_in_a_jam_goes_on_to_the_same_result(clone):
    model = evac.CompetitiveEgress(people=60, run_seed=4)
    steps(model, 80)
    twin = clone(model)
    pd.testing.assert_frame_equal(steps(model, 40), steps(twin, 40), check_exact=True)


@pytest.mark.parametrize("informed_share", [1.0, 0.2])
def test_the_university_floor_empties(shared_data, informed_share):
    file = shared_data / "university.toml"
    summary = evac.load(file, model="spherocylinder", informed_share=informed_share, run_seed=1).run().summary
    assert (summary["model"], summary["outcome"], summary["evacuated"]) == ("spherocylinder", "complete", 600)
