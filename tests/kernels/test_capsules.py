import math

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from mesa_evac.kernels.spherocylinders import capsules

PAPER = capsules.Material.of(2.2e6, 0.04, 0.2, 0.5)


def python(formula):
    """Formulas are compiled into their callers only, so they are called through one."""
    return numba.njit(lambda *arguments: formula(*arguments))


closest_points, contact_normal = python(capsules.closest_points), python(capsules.contact_normal)
normal_force, tangential_force = python(capsules.normal_force), python(capsules.tangential_force)
angles = st.sampled_from([0.0, 1e-6, 2e-4, math.pi / 2, math.pi]) | st.floats(-4, 4)
arms = st.just(0.0) | st.floats(0.001, 2)


@settings(max_examples=300)
@given(st.floats(-1, 1), st.floats(-1, 1), angles, angles, arms, arms)
def test_closest_points_are_as_near_as_shapely_finds(dx, dy, angle, turn, arm, other_arm):
    d = np.array([dx, dy])
    u, w = (np.array([math.cos(a), math.sin(a)]) for a in (angle, angle + turn))
    s, t = closest_points(dx, dy, *u, arm, *w, other_arm)
    one = shapely.MultiPoint([d - arm * u, d + arm * u]).convex_hull
    other = shapely.MultiPoint([-other_arm * w, other_arm * w]).convex_hull
    assert abs(s) <= arm and abs(t) <= other_arm
    slack = 1e-4 * arm if abs(math.sin(turn)) < 1.1e-4 else 0  # taken as parallel
    assert np.linalg.norm(d + s * u - t * w) == pytest.approx(one.distance(other), abs=1e-9 + slack)


@pytest.mark.parametrize("way", [1.0, -1.0])
@pytest.mark.parametrize(("shift", "s", "t"), [(0.0, 0, 0), (0.1, -0.05, 0.05), (0.5, -0.1, 0.1)])
def test_parallel_spines_meet_in_the_middle_of_what_faces(way, shift, s, t):
    assert closest_points(shift, 0.3, 1.0, 0.0, 0.1, way, 0.0, 0.1) == pytest.approx((s, way * t))


def test_spines_that_cross_or_coincide_still_have_a_normal():
    assert contact_normal(0.3, 0.4, 9.0, 0.0) == pytest.approx((0.6, 0.8, 0.5))
    assert contact_normal(0.0, 0.0, 0.0, -0.02) == pytest.approx((0, -1, 0))
    assert math.hypot(*contact_normal(0.0, 0.0, 0.0, 0.0)[:2]) == pytest.approx(1)


def test_the_damping_is_that_of_hidalgos_appendix():
    gamma = math.sqrt(4 * 2.2e6 * 33.5 / ((math.pi / math.log(5)) ** 2 + 1))
    assert PAPER.damping * math.sqrt(33.5) == pytest.approx(gamma)
    assert capsules.Material.of(1e6, 0.04, 1.0, 0.5).damping == 0


@pytest.mark.parametrize(
    ("overlap", "parting", "force"), [(1e-3, 0.0, 2200), (1e-3, -0.1, 2700), (1e-3, 1.0, 0), (-1e-6, -1.0, 0)]
)
def test_the_normal_force_never_pulls_and_needs_an_overlap(overlap, parting, force):
    assert normal_force(overlap, parting, 5000.0, PAPER) == pytest.approx(force)


def test_the_tangential_spring_sticks_then_slips_then_lets_go():
    assert tangential_force(1e-3, 0.01, 1000.0, 500.0, PAPER, 0.1) == pytest.approx((-176 - 5, 2e-3))
    assert tangential_force(1e-3, 1.0, 1000.0, 500.0, PAPER, 0.1) == pytest.approx((-500, 500 / 88_000))
    assert tangential_force(1e-3, 1.0, 0.0, 500.0, PAPER, 0.1) == (0, 0)
