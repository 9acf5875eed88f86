import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mesa_evac.kernels.cells import sort_into_cells
from mesa_evac.kernels.segment_index import index_segments
from mesa_evac.kernels.steering import HABIT, WALL_REACH, Manner, steer
from mesa_evac.kernels.steering_walkers import WALKER

FAR_WALL = (-9, -9, -9, 9)


def look(*people, wall=FAR_WALL, cell=0.7, time_gap=0.0):
    """Pace, swerve and habit of people who, unless they say otherwise, walk east at their desired 1 m/s."""
    walkers = np.zeros(len(people), WALKER)
    for row, person in enumerate(people):
        usual = {"vx": 1, "ex": 1, "radius": 0.2, "speed": 1, "walking": True, "row": row}
        for name, value in (usual | person).items():
            walkers[name][row] = value
    cells = sort_into_cells(np.column_stack([walkers["x"], walkers["y"]]), np.arange(len(people)), cell)
    walls = index_segments(np.array([wall], float), (-9, -9, 9, 9), WALL_REACH)
    pace, swerve, habits = np.ones(len(people)), np.zeros(len(people)), np.zeros(len(people), HABIT)
    habits["time_gap"], scratch = time_gap, np.empty((1, len(people) + 1), np.uint32)
    arguments = walkers.take(cells.order), cells, walls, Manner(0.3, 0.8, 0.2), scratch, habits, pace, swerve
    steer(0, 0, len(people), *arguments)
    return pace, swerve, habits


def test_a_follower_keeps_the_time_gap_and_the_leader_is_free():
    pace, swerve, habits = look({}, {"x": 0.725})
    assert habits["time_gap"][0] == pytest.approx(0.3 + 0.8 * 0.3)
    assert pace == pytest.approx([0.3 / 0.54, 1]) and not swerve.any()


def test_the_time_gap_shortens_sooner_than_it_relaxes():
    assert look({}, {"x": 0.725}, time_gap=0.74)[2]["time_gap"][0] == pytest.approx(0.74 - 0.2 * 0.2 / 8)
    assert look({}, {"x": 0.725}, time_gap=0.34)[2]["time_gap"][0] == pytest.approx(0.34 + 0.2 * 0.2 / 25)


def test_nobody_reacts_through_a_wall():
    people = {}, {"x": 0.6, "vx": 0}
    assert look(*people)[0][0] < 0.5
    pace, swerve, _ = look(*people, wall=(0.3, -1, 0.3, 1))
    assert (pace[0], swerve[0]) == (1, 0)


def test_two_who_meet_head_on_both_keep_right():
    swerve = look({}, {"x": 2, "vx": -1, "ex": -1})[1]
    assert swerve[0] == swerve[1] < 0


def test_one_passes_on_the_side_that_the_wall_leaves_free():
    people = {}, {"x": 1, "y": 0.05, "vx": 0, "walking": False}
    assert look(*people)[1][0] < 0 < look(*people, wall=(-5, -0.3, 5, -0.3))[1][0]


def test_of_two_who_converge_only_one_waits():
    pace = look({"y": -0.21, "ex": 0.8, "ey": 0.6}, {"x": 0.02, "y": 0.21, "ex": 0.8, "ey": -0.6})[0]
    assert pace[0] < 0.5 and pace[1] == 1


@given(st.integers(0, 1000))
def test_cells_give_what_all_pairs_give(seed):
    rng = np.random.default_rng(seed)
    people = [
        {"x": x, "y": y, "vx": vx, "vy": vy, "ex": np.cos(2 * angle), "ey": np.sin(2 * angle)}
        for x, y, vx, vy, angle in rng.uniform(-1, 1, (60, 5)) * (4, 3, 1, 1, 2)
    ]
    people.append(people[0])  # two on one spot
    (pace, swerve, _), (naive_pace, naive_swerve, _) = look(*people), look(*people, cell=100.0)
    assert pace == pytest.approx(naive_pace) and swerve == pytest.approx(naive_swerve)
    assert ((pace >= 0) & (pace <= 1)).all() and (abs(swerve) <= 1.2).all()
