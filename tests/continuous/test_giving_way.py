"""People who meet, and people who stand in the way."""

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import mesa_evac as evac


def corridor(width, length=20):
    ends = {"west": LineString([(0, 0), (0, width)]), "east": LineString([(length, 0), (length, width)])}
    return evac.FloorPlan(box(0, 0, length, width), ends)


def two_rooms(door):
    floor = shapely.union_all([box(0, -3, 6, 3), box(6, -door / 2, 6.2, door / 2), box(6.2, -3, 12.2, 3)])
    return evac.FloorPlan(floor, {"west": "LINESTRING (0 -1, 0 1)", "east": "LINESTRING (12.2 -1, 12.2 1)"})


def changing_ends(plan, eastward, westward, seed=0, **parameters):
    """The time of a run in which all reach their own exit."""
    groups = [eastward | {"known_exits": "east"}, westward | {"known_exits": "west"}]
    model = evac.SocialForceModel(plan, groups, run_seed=seed, time_limit=400, **parameters)
    exits = model.run().passages.sort_values("id")["exit"].tolist()
    assert exits == ["east"] * model.groups[0].count + ["west"] * model.groups[1].count
    return model.summary["time"]


@pytest.mark.parametrize("width", [0.8, 0.85, 1.0, 1.1])
def test_two_who_meet_on_the_centre_line_pass(width):
    one, other = ({"positions": [(x, width / 2)]} for x in (3, 17))
    assert changing_ends(corridor(width), one, other, desired_speed=1.3) < 17 / 1.3 + 5


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("width", "count", "most"), [(0.8, 5, 60), (1.2, 15, 55), (3, 60, 90)])
def test_two_crowds_change_ends(width, count, most, seed):
    one, other = ({"count": count, "area": box(x, 0, x + 8, width)} for x in (1, 11))
    assert changing_ends(corridor(width), one, other, seed) < most


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("door", [0.8, 1.0, 1.8])
def test_two_crowds_take_turns_in_a_door(door, seed):
    """One way, 50 people take about 35 s through 0.8 m."""
    one, other = ({"count": 25, "area": box(x, -3, x + 5, 3)} for x in (0, 7))
    assert changing_ends(two_rooms(door), one, other, seed) < 120


@pytest.mark.parametrize("seed", range(3))
def test_a_queue_sweeps_no_passer_by_out_of_its_door(seed):
    exits = {"side": "LINESTRING (8 0, 9.2 0)", "far": "LINESTRING (20 1, 20 2.2)"}
    groups = [{"count": 50, "area": box(0, 0, 7, 4), "known_exits": name} for name in exits]
    passages = (
        evac.SocialForceModel(evac.FloorPlan(box(0, 0, 20, 4), exits), groups, run_seed=seed).run().passages
    )
    assert passages.sort_values("id")["exit"].tolist() == ["side"] * 50 + ["far"] * 50


QUEUE = {"positions": [(x, 0.3) for x in np.arange(1, 4.1, 0.6)], "known_exits": "east"}


def test_a_queue_waits_behind_someone_who_is_due_to_start_and_that_is_no_stall():
    waiting = {"positions": [(5, 0.3)], "start_delay": 150, "known_exits": "east"}
    result = evac.SocialForceModel(corridor(0.6, 10), [waiting, QUEUE], run_seed=0).run()
    assert result.summary["outcome"] == "complete"
    assert result.passages["id"][0] == 1 and 152 < result.passages["time"][0] < 160


def test_someone_who_cannot_walk_stays_where_they_are():
    model = evac.SocialForceModel(corridor(0.6, 10), [{"positions": [(5, 0.3)], "desired_speed": 0}, QUEUE])
    assert model.run().summary["outcome"] == "stalled"
    assert model.evacuated == 0 and model.agents[0].pos == pytest.approx((5, 0.3), abs=1e-6)


@pytest.mark.parametrize("standing", [{"desired_speed": 0}, {"start_delay": 1000}])
def test_a_crowd_walks_round_those_who_stand(standing):
    spots = [(5, 0), (4, 1), (4, -0.6), (8, 0)]
    groups = [
        {"positions": spots, **standing},
        {"count": 40, "area": box(0, -3, 3, 3), "known_exits": "east"},
    ]
    model = evac.SocialForceModel(two_rooms(1.2), groups, run_seed=0, time_limit=60)
    assert model.run().summary["evacuated"] == 40
    assert model.snapshot()[["x", "y"]].to_numpy() == pytest.approx(np.array(spots), abs=1e-6)


def test_people_on_one_spot_part_at_walking_pace(room):
    model = evac.SocialForceModel(room(), [{"positions": [(2, 2)], "start_delay": 20}], desired_speed=1.3)
    model.step()
    waiting, newcomer = model.agents[0], evac.Pedestrian(model, position=(2, 2))
    for _ in range(20):
        model.step()
        assert newcomer.speed <= 1.3 + 1e-5
    assert waiting.pos == pytest.approx((2, 2)) and newcomer.pos[0] > 3
