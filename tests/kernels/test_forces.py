"""The force kernels against worked values and against all pairs."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mesa_evac as evac
from mesa_evac.continuous.social_force import HELBING
from mesa_evac.kernels.discs.force_laws import exponential

STEP = 1e-5


def forces_on(plan, positions, velocities=0.0, **parameters):
    """The force on each of some people who want to stand still, less their braking, from one tiny step."""
    physics = HELBING | {"step_length": 0.001, "time_limit": STEP, "relaxation_time": 10.0, "radius": 0.3}
    group = evac.Group(positions=positions, desired_speed=0)
    model = evac.SocialForceModel(plan, [group], route_clearance=0.0, **physics | parameters)
    start = np.broadcast_to(np.array(velocities, float), (len(positions), 2))
    for agent, velocity in zip(model.agents, start, strict=True):
        agent.velocity = velocity
    model.step()
    now = model.snapshot()
    mass = now[["mass"]].to_numpy()
    return mass * (now[["vx", "vy"]].to_numpy() - start) / STEP + mass * start / 10, now


def test_the_fast_exponential_is_accurate():
    exponents = np.linspace(-12, 14, 200, dtype=np.float32)
    fast = [getattr(exponential, "py_func", exponential)(x) for x in exponents]
    assert fast == pytest.approx(np.exp(exponents), rel=3e-4)


@pytest.mark.parametrize(
    ("distance", "expected"), [(0.68, 2000 / np.e), (0.6, 2000), (0.52, 2000 * np.e + 9600)]
)
def test_two_bodies_repel_with_the_worked_force(room, distance, expected):
    force, now = forces_on(room(), [(5, 3), (5 + distance, 3)])
    assert force == pytest.approx(np.array([[-expected, 0], [expected, 0]]), rel=1e-3, abs=0.01)
    assert now.pressure.to_numpy() == pytest.approx(expected / (2 * np.pi * 0.3), rel=1e-3)


def test_friction_opposes_sliding_past_a_person_and_along_a_wall(room):
    force, _ = forces_on(room(), [(5, 3), (5.55, 3), (2, 0.25)], [(0, 0.1), (0, -0.1), (0.1, 0)])
    assert force[:2, 1] == pytest.approx([-2.4e5 * 0.05 * 0.2, 2.4e5 * 0.05 * 0.2], rel=0.01)
    assert force[2, 0] == pytest.approx(-2.4e5 * 0.05 * 0.1, rel=0.01)


def test_only_the_visual_field_repels_if_asked(room):
    force, _ = forces_on(room(), [(5, 3), (5.68, 3)], (0.01, 0), visual_field_only=True)
    assert force[:, 0] == pytest.approx([-2000 / np.e, 0], abs=1)


@settings(max_examples=8)
@given(seed=st.integers(0, 10_000), count=st.sampled_from([2, 30, 300]))
def test_listed_forces_match_all_pairs(room, seed, count):
    rng = np.random.default_rng(seed)
    side = int(np.ceil(np.sqrt(count)))
    position = (
        2 + 0.6 * np.column_stack(np.divmod(np.arange(count), side)) + rng.uniform(-0.08, 0.08, (count, 2))
    )
    velocity, radius = rng.normal(0, 0.02, (count, 2)), rng.uniform(0.2, 0.32, count)
    force, _ = forces_on(room(15, 15), position, velocity, radius=radius)

    apart = position[:, None] - position
    distance = np.hypot(*apart.T) + 1e3 * np.eye(count)
    normal, overlap = apart / distance[..., None], radius[:, None] + radius - distance
    tangent, touch = normal[..., ::-1] * (-1, 1), overlap.clip(0)
    sliding = ((velocity - velocity[:, None]) * tangent).sum(axis=2)
    pushes = (2000 * np.exp(overlap / 0.08) + 1.2e5 * touch)[..., None] * normal
    naive = (pushes + (2.4e5 * touch * sliding)[..., None] * tangent).sum(axis=1)
    # Forces below 1 N are left out, and friction acts on the velocities at the end of the step.
    assert np.abs(force - naive).max() < 3 + 0.005 * np.abs(naive).max()


@pytest.mark.parametrize("bend", [0, 1e-4, -1e-4])
@pytest.mark.parametrize("x", [5.0, 5.013])
def test_a_wall_split_into_segments_pushes_no_harder(bend, x):
    along = np.linspace(0, 10, 201)
    south = np.column_stack([along, bend * (np.arange(201) % 2)])
    plan = evac.FloorPlan(shapely.Polygon([*south, (10, 6), (0, 6)]), {"east": "LINESTRING (10 2, 10 4)"})
    force, _ = forces_on(plan, [(x, 0.38)])
    assert np.hypot(*force[0]) == pytest.approx(2000 / np.e, rel=0.005)


def test_an_inner_corner_pushes_twice_and_an_outer_corner_once(room):
    plan = room(obstacles=[shapely.box(4, 2, 5, 3)])
    diagonal = 0.38 / np.sqrt(2)
    force, _ = forces_on(plan, [(0.38, 0.38), (5 + diagonal, 3 + diagonal)])
    assert force == pytest.approx(2000 / np.e * np.array([[1, 1], [0.5**0.5, 0.5**0.5]]), rel=1e-3)


def test_nobody_feels_a_person_or_the_far_face_through_a_thin_wall(room):
    plan = room(obstacles=[shapely.box(5, 1, 5.01, 5)])
    force, now = forces_on(plan, [(4.72, 3), (5.29, 3)], body_stiffness=0.0)
    assert force[:, 0] == pytest.approx(np.array([-1, 1]) * 2000 * np.exp(0.25), rel=1e-3)
    assert (now.pressure == 0).all()
