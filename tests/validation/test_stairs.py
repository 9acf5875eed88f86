"""The RiMEA and ISO tests with stairs. models/stairs runs them on more seeds."""

import numpy as np


def test_rimea_2_and_3_one_person_keeps_their_stair_speed(stairs):
    assert 19.5 <= stairs.flight_time(True, 0.5) <= 20.5 and 13.0 <= stairs.flight_time(False, 0.75) <= 13.7


def test_rimea_13_down_is_faster_than_up(stairs):
    assert stairs.crowd_on_stair(False, 0)["speed"] > 1.1 * stairs.crowd_on_stair(True, 0)["speed"]


def test_rimea_14_people_take_the_short_route_over_another_storey(stairs):
    assert stairs.route_over_storeys(20, 0) == 1 and stairs.route_over_storeys(0, 0) < 0.5


def test_iso_6_counterflow_takes_longer(stairs):
    assert stairs.counterflow_time(0, 0) < stairs.counterflow_time(50, 0)


def test_iso_7_a_wheelchair_holds_up_a_ramp(stairs):
    assert stairs.ramp_time(True, 0) > stairs.ramp_time(False, 0)


def test_iso_11_the_everyday_public_passes_a_door_slowly_enough(stairs):
    # The standard sets the upper bound. The lower is four standard errors under the mean of 30 other seeds.
    assert 1.17 < np.mean([stairs.door_flow(seed) for seed in range(4)]) <= 1.33


def test_iso_12_a_wider_stair_passes_more_and_more_go_down_than_up(stairs):
    (narrow_up, wide_up), (narrow, wide) = (
        [stairs.stair_flow(w, up, 0) for w in (1, 1.8)] for up in (True, False)
    )
    assert narrow_up < wide_up < wide and narrow_up < narrow < wide


def test_two_streams_fill_a_stairwell_and_share_it(stairs):
    runs = [stairs.full_stairwell(seed) for seed in range(2)]
    assert 0.9 <= np.mean([run["flow"] for run in runs]) <= 1.3
    assert 0.4 <= np.mean([run["floor_share"] for run in runs]) <= 0.6
