"""A few of the buildings that models/buildings/study.py empties by the thousand."""

import pytest


@pytest.mark.parametrize("seed", [*range(10, 20), 1045, 1743])
def test_a_generated_building_empties(buildings, seed):
    run = buildings.evacuate(seed)
    assert (run["outcome"], run["through_walls"], run["wrong_exit"]) == ("complete", 0, 0), run["reason"]


@pytest.mark.parametrize("seed", range(20, 24))
def test_a_generated_building_of_several_storeys_empties(buildings, seed):
    run = buildings.evacuate(seed, tall=True)
    assert (run["outcome"], run["through_walls"], run["wrong_exit"]) == ("complete", 0, 0), run["reason"]


@pytest.mark.parametrize("seed", [1123, 1223])
def test_nobody_leaves_a_jammed_flight_only_to_come_back_to_it(buildings, seed):
    """Two streams meet on a straight flight, and in a stairwell. Walking to and fro, they took over 900 s."""
    run = buildings.evacuate(seed, tall=True, time_limit=450)
    assert run["outcome"] == "complete", run["reason"]
