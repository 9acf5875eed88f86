import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import mesa_evac as evac
from mesa_evac.geometry.corners import find_corners
from mesa_evac.kernels.bodies.packing import State
from mesa_evac.kernels.geometry.segment_index import index_segments
from mesa_evac.kernels.manner import Manner
from mesa_evac.kernels.routes.corners import CORNER, measure_corner, tangent
from mesa_evac.kernels.routes.detours import count_slow
from mesa_evac.kernels.routes.lanes import TURNER, share_corners
from mesa_evac.kernels.routes.ways import ROUTE

BEND = "POLYGON ((20 0, 20 -4, -3 -4, -3 20, 0 20, 0 0, 20 0))"


@numba.njit
def measure(corners, c, walls):
    measure_corner(corners, c, walls)


def surveyed(floor):
    """The walls, and the corners that jut into the floor, measured."""
    plan = evac.FloorPlan(floor)
    walls, corners = index_segments(plan.walls, plan.bounds, 0.25), find_corners(plan)
    for c in np.flatnonzero(corners["bend"] >= 0):
        measure(corners, c, walls)
    return walls, corners


@given(x=st.floats(-9, 9), y=st.floats(1.1, 9), radius=st.floats(0.05, 1), side=st.sampled_from([-1, 1]))
def test_a_tangent_touches_the_circle_on_the_side_asked_for(x, y, radius, side):
    corner = np.zeros(1, CORNER)[0]
    ex, ey, along = getattr(tangent, "py_func", tangent)(corner, side, radius, x, y)
    assert np.hypot(ex, ey) == pytest.approx(1)
    assert np.hypot(x + along * ex, y + along * ey) == pytest.approx(radius)
    assert ex * -y - ey * -x == pytest.approx(side * radius)


def test_the_room_beside_a_corner_is_the_narrower_arm():
    _, corners = surveyed(BEND)
    (corner,) = corners[corners["bend"] >= 0]
    assert (corner["x"], corner["y"], corner["room"], corner["facing"]) == (0, 0, pytest.approx(3), -1)


def test_the_posts_of_a_door_face_each_other():
    _, corners = surveyed(shapely.box(0, 0, 5, 8) | shapely.box(5, 3, 5.2, 4.2) | shapely.box(5.2, 0, 9, 8))
    posts = corners[corners["bend"] >= 0]
    assert len(posts) == 4 and posts["span"] == pytest.approx(1.2)
    assert (abs(corners["y"][posts["facing"]] - posts["y"]) > 1).all()


def berths(heights, speed):
    """Of people who come west towards the bend, side by side, once they have settled."""
    walls, corners = surveyed(BEND)
    (c,) = np.flatnonzero(corners["bend"] >= 0)
    turners, routes = np.zeros(len(heights), TURNER), np.zeros(len(heights), ROUTE)
    turners[["x", "ex", "speed", "distance", "bend", "side", "gate"]] = (
        5,
        -1,
        speed,
        5,
        corners["bend"][c],
        -1,
        c,
    )
    turners["y"], turners["row"] = heights, range(len(heights))
    routes[["corner", "side", "clearance"]] = c, -1, 0.21
    for _ in range(20):
        share_corners(turners, routes, corners, walls, Manner(lane_width=1.0, lane_power=0.5))
    return routes["berth"]


def test_someone_alone_takes_no_berth():
    assert berths([-2], 1.3) == 0


def test_berths_grow_with_the_share_on_the_inside_and_with_the_flow():
    """The two others make a flow of 2 * 1 m/s over 2 m, or of 4 at four times the speed."""
    assert berths([-1, -2, -3], 1) == pytest.approx([0, 0.5, 1], abs=1e-4)
    assert berths([-1, -2, -3], 4) == pytest.approx([0, 1, 2], abs=1e-4)


def test_berths_stay_within_the_room():
    assert berths([-1, -2, -3], 100).max() == pytest.approx(3 - 2 * 0.21, abs=1e-4)


def test_slow_people_are_counted_by_what_they_lack_and_taken_away_again():
    grid = index_segments(np.empty((0, 4)), (0, 0, 5, 5), 0.0)
    values = {name: np.zeros(3) for name in State._fields} | {
        "position": np.array([[1.1, 1.1], [3, 3], [4, 1]]),
        "velocity": np.array([[0.0, 0], [0.75, 0], [1, 0]]),
        "direction": np.tile([1.0, 0], (3, 1)),
        "desired_speed": np.ones(3),
    }
    slow, state = np.zeros(len(grid.empty), np.int32), State(**values)
    count_slow(np.arange(3), state, 5.0, grid, slow, 1)
    assert sorted(slow[slow > 0]) == [25] * 4 + [100] * 4
    count_slow(np.arange(3), state, 5.0, grid, slow, -1)
    assert not slow.any()
