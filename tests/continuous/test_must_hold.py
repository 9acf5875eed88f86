"""Faults that users of other simulators report."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mesa_evac as evac
from mesa_evac.continuous.social_force import HELBING

PHYSICS = {"ordinary": {}, "panic": HELBING, "no body force": HELBING | {"body_stiffness": 0.0}}


@pytest.mark.parametrize("physics", PHYSICS)
def test_a_thousand_people_at_8_m_s_do_not_break_a_1_cm_wall(room, run_watching_walls, physics):
    wall = shapely.box(25, 0, 25.01, 20).difference(shapely.box(24, 9.5, 26, 10.5))
    group = evac.Group(count=1000, area=shapely.box(0, 0, 25, 20), desired_speed=8.0, radius=0.25)
    model = evac.SocialForceModel(
        room(30, 20, obstacles=[wall]), [group], time_limit=8, run_seed=0, **PHYSICS[physics]
    )
    least = run_watching_walls(model)
    assert least >= 0.25 * (1 - model.parameters.wall_compression) - 1e-6
    assert (model.snapshot().x < 25).sum() > 500


@settings(max_examples=6)
@given(seed=st.integers(0, 10_000), speed=st.sampled_from([1.3, 8.0]))
def test_generated_plans_empty_and_bodies_stay_out_of_walls(generated_plan, run_watching_walls, seed, speed):
    model = evac.SocialForceModel(
        generated_plan(seed), people=30, desired_speed=speed, radius=0.2, run_seed=seed
    )
    assert run_watching_walls(model) >= 0.2 - 1e-6
    assert model.outcome == "complete"


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10_000),
    physics=st.fixed_dictionaries(
        {
            "repulsion_strength": st.sampled_from([0, 2000, 1e5]),
            "repulsion_range": st.sampled_from([0.01, 0.08, 1]),
            "wall_strength": st.sampled_from([0, 2000, 1e5]),
            "wall_range": st.sampled_from([0.01, 0.08, 1]),
            "body_stiffness": st.sampled_from([0, 1e7]),
            "sliding_friction": st.sampled_from([0, 1e7]),
            "relaxation_time": st.sampled_from([0.05, 10]),
            "mass": st.sampled_from([10, 300]),
            "radius": st.sampled_from([0.05, 0.2]),
            "desired_speed": st.sampled_from([0, 10]),
            "wall_compression": st.sampled_from([0, 0.9]),
            "time_step": st.sampled_from([0.01, 0.1]),
        }
    ),
)
def test_extreme_parameters_lose_nobody(generated_plan, run_watching_walls, seed, physics):
    model = evac.SocialForceModel(generated_plan(seed), people=40, time_limit=1.5, run_seed=seed, **physics)
    assert run_watching_walls(model) >= physics["radius"] * (1 - physics["wall_compression"]) - 1e-6


@pytest.mark.parametrize(
    "stiff",
    [
        {"body_stiffness": 1e7, "mass": 10.0},
        {"repulsion_range": 0.01, "wall_range": 0.01},
        {"sliding_friction": 1e7},
    ],
)
def test_the_default_step_is_stable_for_stiff_parameters(room, stiff):
    """A crowd pressed into a corner gains no energy: an unstable step would hold it at the speed cap."""

    class Presser(evac.Pedestrian):
        def step(self):
            self.direction = (-1, -1)

    model = evac.SocialForceModel(
        room(4, 4),
        people=20,
        informed_class=Presser,
        desired_speed=2.0,
        time_limit=12,
        run_seed=0,
        **HELBING | stiff,
    )
    history = model.run().history
    assert history.mean_speed.iloc[-10:].max() < 0.1


@pytest.mark.parametrize("speed", [0.3, 1.34])
@pytest.mark.parametrize("radius", [0.15, 0.2, 0.225, 0.3])
@pytest.mark.parametrize("gap", ["door", "aisle", "diagonal", "exit"])
def test_a_lone_person_passes_a_gap_10_cm_wider_than_their_body(room, gap, radius, speed):
    width = 2 * radius + 0.1
    corner = width / np.sqrt(2)
    obstacles = {
        "door": [shapely.box(3, 0, 3.1, 4), shapely.box(3, 4 + width, 3.1, 6)],
        "aisle": [shapely.box(3, 0, 5, 4), shapely.box(3, 4 + width, 5, 6)],
        "diagonal": [shapely.box(2, 0, 3, 4), shapely.box(3 + corner, 4 + corner, 5, 6)],
        "exit": [],
    }
    plan = room(7, 6, width if gap == "exit" else 1.2, obstacles[gap])
    group = evac.Group(positions=[(1, 1)], radius=radius, desired_speed=speed)
    summary = evac.SocialForceModel(plan, [group]).run().summary
    assert summary["outcome"] == "complete"
    assert summary["time"] < 10 / speed + 3  # no way here is longer than 10 m


@pytest.mark.parametrize("seed", range(6))
def test_nobody_sticks_at_a_corner_or_door_post(generated_plan, seed):
    plan = generated_plan(seed)
    corners = shapely.get_coordinates(plan.walkable.buffer(-0.225, join_style="mitre"))
    for start in np.random.default_rng(seed).permutation(corners)[:8]:
        model = evac.SocialForceModel(
            plan, [{"positions": [start]}], desired_speed=1.3, radius=0.2, time_limit=30
        )
        assert model.run().summary["outcome"] == "complete", start


@pytest.mark.parametrize("offset", [0, 0.001, 0.3])
@pytest.mark.parametrize("opposed", [False, True])
def test_two_people_do_not_deadlock_in_a_door(room, opposed, offset):
    wall = shapely.box(4.9, 0, 5.1, 6).difference(shapely.box(4, 2.4, 6, 3.6))
    plan = room(obstacles=[wall], west="LINESTRING (0 2.4, 0 3.6)")
    one, other = ((3, 3 + offset), (7, 3)) if opposed else ((3, 4.5 + offset), (3, 1.5))
    groups = [
        {"positions": [one], "known_exits": "east"},
        {"positions": [other], "known_exits": "west" if opposed else "east"},
    ]
    summary = evac.SocialForceModel(plan, groups, desired_speed=1.3, run_seed=0).run().summary
    assert summary["outcome"] == "complete"
    assert summary["time"] < 12


def test_moving_the_plan_changes_nothing_beyond_noise(generated_plan):
    times = np.array(
        [
            [
                evac.SocialForceModel(
                    generated_plan(seed, shift), people=30, desired_speed=1.3, run_seed=seed
                )
                .run()
                .summary["time"]
                for seed in range(12)
            ]
            for shift in [(0, 0), (1e-4, 1e-4), (5e6, -5e6)]
        ]
    )
    differences = times[1:] - times[0]
    assert (
        np.abs(differences.mean(axis=1)) <= 3.5 * differences.std(axis=1, ddof=1) / np.sqrt(12) + 0.01
    ).all()
    assert np.abs(differences / times[0]).max() < 0.35


@pytest.mark.parametrize("physics", PHYSICS)
def test_people_on_one_spot_part_and_leave(room, run_watching_walls, physics):
    model = evac.SocialForceModel(
        room(), [{"positions": [(5, 3)] * 3}], desired_speed=1.3, **PHYSICS[physics]
    )
    run_watching_walls(model)
    assert model.outcome == "complete"
    assert model.result().passages.time.is_unique


@pytest.mark.parametrize(
    ("obstacles", "keywords", "message"),
    [
        (
            [(3, 0, 3.1, 6)],
            {"groups": [{"count": 3, "area": shapely.box(0, 0, 3, 6)}]},
            "group 1 has no route",
        ),
        (
            [(3, 0, 3.1, 5.7)],
            {"groups": [{"positions": [(1, 1)], "name": "a"}]},
            r"'a' has no route.*\(1.00, 1.00\)",
        ),
        ([], {"groups": [{"count": 3, "area": shapely.box(20, 0, 23, 6)}]}, "off the plan"),
        ([(3, 0, 3.1, 2.85), (3, 3.15, 3.1, 6)], {"groups": [{"positions": [(1, 3)]}]}, "no route"),
        ([], {"groups": [{"positions": [(-1, 1)]}]}, "off the walkable area"),
        ([], {"people": 600}, "does not fit: 600 people"),
        ([], {"groups": [{"count": 1, "known_exits": ["eats"]}]}, "Did you mean 'east'"),
        ([], {"desired_sped": 1}, "Did you mean 'desired_speed'"),
        ([], {"mass": float("nan")}, "mass = nan"),
        ([], {"radius": -0.2}, "radius = -0.2"),
        ([], {"people": 3, "radius": [0.2, 0.3]}, "2 values for 3 people"),
        ([], {"informed_class": int}, "subclass of Pedestrian"),
        ([], {"run_seed": -1}, "run_seed = -1"),
    ],
)
def test_bad_input_is_refused_before_the_run(room, obstacles, keywords, message):
    with pytest.raises(evac.InputError, match=message):
        evac.SocialForceModel(room(obstacles=[shapely.box(*box) for box in obstacles]), **keywords)


def test_a_jam_ends_as_stalled_and_says_where(room):
    model = evac.SocialForceModel(
        room(door=0.6), [{"positions": [(8, 3)]}], desired_speed=0.3, stall_time=20, **HELBING
    )
    summary = model.run().summary
    assert (summary["outcome"], summary["remaining"]) == ("stalled", 1)
    assert "(9." in summary["reason"] and ", 3.00)" in summary["reason"]


@pytest.mark.parametrize("wait", ["start_delay", "arrival_time"])
def test_waiting_is_no_jam(room, wait):
    group = {"positions": [(8, 3)], "desired_speed": 1.0, wait: 50.0}
    summary = evac.SocialForceModel(room(), [group], stall_time=5).run().summary
    assert summary["outcome"] == "complete"
    assert summary["time"] == pytest.approx(50 + 2 + 0.375, abs=0.1)  # 2 m, and tau to get going


def test_the_university_floor_completes_on_20_of_20_seeds(shared_data):
    runs = [evac.load(shared_data / "university.toml", run_seed=seed).run().summary for seed in range(20)]
    assert [(run["outcome"], run["evacuated"]) for run in runs] == [("complete", 600)] * 20
