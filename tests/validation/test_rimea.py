"""The quick RiMEA tests, at full size unless a smaller crowd is named. models/rimea runs them all."""

import numpy as np
import pytest


def test_1_one_person_walks_40_m_in_26_to_34_s(rimea):
    assert 26 <= rimea.corridor_time() <= 34


def test_4_speed_falls_with_density_in_a_short_corridor(rimea):
    speeds = [rimea.fundamental_diagram(density, 0, 70, 14)["speed"].mean() for density in (1, 2, 4)]
    assert speeds[0] > 1.3 * speeds[1] > 2 * speeds[2] > 0


def test_5_people_start_at_their_own_time(rimea):
    errors = np.concatenate([rimea.start_errors(seed) for seed in range(5)])
    assert ((errors >= 0) & (errors <= 0.5)).all()


def test_6_people_round_a_corner_a_radius_from_the_walls(rimea):
    assert min(map(rimea.corner_clearance, range(3))) >= 0.199


def test_7_people_walk_at_the_speeds_of_their_ages(rimea):
    speeds = rimea.free_speeds(0)
    assert speeds["walked"].to_numpy() == pytest.approx(speeds["set"].to_numpy(), abs=0.01)
    assert speeds["set"].mean() == pytest.approx(1.33, abs=0.14)  # three standard errors


def test_9_half_the_doors_take_twice_as_long_for_400(rimea):
    assert rimea.large_room_time(2, 0, 400) / rimea.large_room_time(4, 0, 400) == pytest.approx(2, abs=0.35)


def test_10_everyone_takes_their_assigned_exit(rimea):
    exits = rimea.assigned_exits(0)
    assert len(exits) == 23 and (exits["exit"] == exits["assigned"]).all()


def test_11_most_of_300_take_the_nearer_exit_and_some_the_other(rimea):
    counts = rimea.exit_choice("quickest", 0, 300)
    assert counts["near"] > counts["far"] > 30


def test_12b_a_long_bottleneck_takes_longer(rimea):
    short, long = (np.mean([rimea.clearing_time(s, length) for s in range(2)]) for length in (0.2, 5))
    assert long > short


def test_12d_flow_rises_with_width(rimea):
    assert rimea.flow_by_width(0.8, 0) < rimea.flow_by_width(1.0, 0) < rimea.flow_by_width(1.2, 0)


def test_15_a_corner_takes_between_the_times_of_its_two_straights(rimea):
    short, corner, long = (rimea.corner_time(layout, 0) for layout in ("short", "corner", "long"))
    assert short < corner < long


def test_16_single_file_keeps_its_order_and_slows_down(rimea):
    runs = [rimea.single_file(per_metre, 1.2, 100, 15) for per_metre in (0.5, 1.1, 2.3)]
    assert all(run["in_order"] for run in runs)
    for run, (low, high) in zip(runs, [(0.71, 1.39), (0.32, 0.84), (0.03, 0.24)], strict=True):
        assert low < run["speed"] < high
