import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mesa_evac.kernels.bodies.packing import State
from mesa_evac.kernels.discs.giving_way import CLAIM, give_way
from mesa_evac.kernels.discs.headings import FAN
from mesa_evac.kernels.discs.steering import steer
from mesa_evac.kernels.discs.walkers import HABIT, VIEW, WALKER
from mesa_evac.kernels.geometry.cells import sort_into_cells
from mesa_evac.kernels.geometry.segment_index import index_segments
from mesa_evac.kernels.manner import Manner

BOUNDS, FAR = (-9, -9, 9, 9), (-9, 9, -9, -9)
MANNER = Manner(time_gap=0.3, time_gap_growth=0.8, free_gap=0.6, habit_time=8.0, standing_room=0.025)
WEST = {"vx": -1, "ex": -1, "exit": 1}
STANDING = {"vx": 0, "walking": False}


def crowd(people, cell=0.7):
    """People who, unless they say otherwise, walk east at their desired 1 m/s."""
    walkers = np.zeros(len(people), WALKER)
    walkers["gate"] = -1
    for row, person in enumerate(people):
        usual = {"vx": 1, "ex": 1, "radius": 0.2, "full_radius": 0.2, "speed": 1, "walking": True, "row": row}
        for name, value in (usual | person).items():
            walkers[name][row] = value
    walkers["course_x"], walkers["course_y"] = walkers["ex"], walkers["ey"]
    cells = sort_into_cells(np.column_stack([walkers["x"], walkers["y"]]), np.arange(len(people)), cell)
    return walkers.take(cells.order), cells


def index(segment):
    return index_segments(np.array([segment], float), BOUNDS, VIEW / 2)


def look(*people, wall=FAR, cell=0.7, **habit):
    """The crowd's state and everyone's habits after one look."""
    count, habits = len(people), np.zeros(len(people), HABIT)
    for name, value in habit.items():
        habits[name] = value
    state = State(*(np.ones(count) for _ in State._fields))
    scratch = np.empty((1, count + 1), np.uint32), np.empty((1, 2, FAN), np.float32)
    steer(0, 0, count, *crowd(people, cell), index(wall), index(FAR), MANNER, *scratch, habits, state, False)
    return state, habits


def test_a_follower_keeps_the_time_gap_and_the_leader_is_free():
    """The leader is too fast to be passed. The plain gap is 0.725 - 0.4 - 0.025 = 0.3 m."""
    state, habits = look({}, {"x": 0.725, "vx": 1 / MANNER.trust}, {"y": 5})
    gap = 0.3 + (1 / MANNER.trust - 1) * MANNER.anticipation
    assert habits["time_gap"][0] == pytest.approx(0.3 + 0.8 * gap**2 / 0.6, rel=1e-4)
    assert state.pace == pytest.approx([gap / habits["time_gap"][0], 1, 1], rel=1e-4)
    assert not state.swerve.any()


def test_the_time_gap_follows_the_room_slowly():
    assert look({}, time_gap=0.38)[1]["time_gap"][0] == pytest.approx(0.38 + (0.78 - 0.38) * 0.2 / 8)


def test_nobody_slows_for_someone_behind_a_wall():
    people = {}, {"x": 0.6, "vx": 0}
    assert look(*people, wall=(0.3, -5, 0.3, 5))[0].pace[0] == 1
    state = look(*people)[0]
    assert state.pace[0] < 0.5 or abs(state.swerve[0]) > 0.5


def test_two_who_meet_head_on_both_keep_right():
    swerve = look({}, {"x": 2, **WEST})[0].swerve
    assert swerve[0] == pytest.approx(swerve[1]) and swerve[0] < 0


def test_one_passes_on_the_side_that_the_wall_leaves_free():
    people = {}, {"x": 1.5, "y": 0.1, **STANDING}
    assert look(*people)[0].swerve[0] < 0 < look(*people, wall=(-5, -0.3, 5, -0.3))[0].swerve[0]


def test_shoulders_turn_for_another_stream_but_not_for_a_queue():
    stuck, habit = {"vx": 0}, {"held_up": 0.8}
    assert look(stuck, {"x": 0.42, **WEST}, **habit)[0].slimness[0] == pytest.approx(MANNER.slimmest)
    state, habits = look(stuck, {"x": 0.42, "vx": 0}, held_up=0.05)
    assert habits["held_up"][0] == 0 and state.slimness[0] == 1


@given(st.integers(0, 1000))
def test_cells_give_what_all_pairs_give(seed):
    rng = np.random.default_rng(seed)
    people = [
        {"x": x, "y": y, "vx": vx, "vy": vy, "ex": np.cos(2 * angle), "ey": np.sin(2 * angle)}
        for x, y, vx, vy, angle in rng.uniform(-1, 1, (25, 5)) * (3, 2, 1, 1, 2)
    ]
    people.append(people[0])  # two on one spot
    state, naive = look(*people)[0], look(*people, cell=100.0)[0]
    assert state.pace == pytest.approx(naive.pace, abs=1e-4)
    assert state.swerve == pytest.approx(naive.swerve, abs=1e-4)
    assert ((state.pace >= 0) & (state.pace <= 1)).all()


def turns(people, precedence, looks, wall=FAR):
    """By how much each has turned from their heading after so many looks of being held up."""
    habits, claims = np.zeros(len(people), HABIT), np.zeros(len(people), CLAIM)
    habits["held_up"][:2] = 3 * MANNER.patience
    for _ in range(looks):
        walkers, cells = crowd(people)
        made = np.zeros(len(people), CLAIM)
        give_way(walkers, cells, index(wall), np.array(precedence), habits, claims, MANNER, made)
    return abs(walkers["turn"][walkers["row"].argsort()])


def test_of_two_who_are_stuck_the_lower_rank_gives_way():
    people = {}, {"x": 0.42, **WEST}
    assert turns(people, [1, 0], 2)[0] == 0 and turns(people, [1, 0], 2)[1] > np.pi / 2
    assert turns(people, [0, 1], 2)[1] == 0 and turns(people, [0, 1], 2)[0] > np.pi / 2


def test_a_claim_is_passed_on_to_whoever_is_in_the_way_out_and_not_through_a_wall():
    people = {}, {"x": 0.42, **WEST}, {"x": 0.62, "y": 0.38, **WEST}, {"x": 3, **WEST}
    assert (turns(people, [1, 0], 4) > 0).tolist() == [False, True, True, False]
    assert not turns(people, [1, 0], 4, wall=(0.21, -5, 0.21, 5)).any()
