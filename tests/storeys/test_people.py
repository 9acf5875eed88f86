"""Bodies, senses and rules on several storeys."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, box

import mesa_evac as evac
from mesa_evac.examples import SCHOOL


def at(*places, **keys):
    return [{"positions": [(x, y)], "storey": storey, **keys} for x, y, storey in places]


def test_people_walk_down_without_a_jump(hall, body):
    result = body(hall, people=40, run_seed=0).run(fps=20)
    paths = result.trajectories
    moves = paths.groupby("id")[["x", "y", "z"]].diff().dropna()
    assert result.summary["outcome"] == "complete" and np.linalg.norm(moves, axis=1).max() < 0.2
    on = paths[paths["stair"] == "main"]
    assert on["id"].nunique() == (result.people["start_storey"] == "first").sum() > 10
    assert on["z"].to_numpy() == pytest.approx(0.75 * (on["x"].to_numpy() - 6).clip(0, 4), abs=1e-6)
    assert on["y"].between(4.05, 5.95).all()


def test_each_has_their_own_speed_along_the_slope(hall, body):
    groups = at((11, 4.5, "first"), stair_speed_down=0.5) + at((11, 5.5, "first"), stair_speed_down=1)
    paths = body(hall, groups, run_seed=0).run(fps=20).trajectories
    assert (paths[paths["stair"].notna()].groupby("id").size() / 20).tolist() == pytest.approx(
        [10, 5], abs=0.4
    )


def test_the_slow_do_not_speed_up_on_stairs_unless_told_to(hall):
    groups = at((11, 4.5, "first"), desired_speed=0.3) + at(
        (11, 5.5, "first"), desired_speed=0.3, stair_speed_up=1
    )
    people = evac.SocialForceModel(hall, groups, run_seed=0).result().people
    assert people[["stair_speed_up", "stair_speed_down"]].to_numpy().tolist() == [[0.3, 0.3], [1, 0.3]]


@pytest.mark.parametrize("physics", [{}, {"steering": False, "desired_speed": 4, "wall_compression": 0.75}])
def test_a_flight_with_no_rise_is_a_corridor(physics):
    """Two who press on each other across its end move as they do on one floor."""
    rooms, out = (box(0, 0, 5, 2), box(9, 0, 14, 2)), {"out": "LINESTRING (14 0, 14 2)"}
    storeys = [
        {"name": n, "elevation": 0, "plan": evac.FloorPlan(r, e)}
        for n, r, e in zip("ab", rooms, ({}, out), strict=True)
    ]
    ends = [{"storey": name, "wkt": LineString([(x, 0), (x, 2)])} for name, x in (("a", 5), ("b", 9))]
    bridge = evac.Building(storeys, [{"bottom": ends[0], "top": ends[1]}])
    group = {"positions": [(4.45, 1), (4.8, 1), (5.15, 1)], "start_delay": [0, 0, 1]}
    one, other = (
        evac.SocialForceModel(plan, [group], run_seed=0, **physics).run(fps=5)
        for plan in (bridge, evac.FloorPlan(box(0, 0, 14, 2), out))
    )
    assert one.people["time"].to_numpy() == pytest.approx(other.people["time"].to_numpy(), abs=0.1)
    assert one.history["max_pressure"].max() == pytest.approx(other.history["max_pressure"].max(), rel=0.02)


def test_nobody_is_felt_or_perceived_through_a_ceiling(hall, body):
    places = (6.7, 5, "ground"), (6.7, 5, "first"), (5.5, 5, "ground"), (11, 5, "first"), (5.5, 8, "ground")
    model = body(
        hall, at(*places, start_delay=50), perception_radius=10, walls_block_hearing=False, run_seed=0
    )
    under, over, foot, head, aside = model.agents
    model.step()
    assert under.pos + over.pos == pytest.approx((6.7, 5) * 2) and under.pressure == 0
    assert (under.storey, over.storey) == ("ground", "first")
    assert set(under.within(20)) == set(under.neighbors) == {foot, aside}
    assert set(foot.visible_neighbors) == {head, aside} and foot.sees(head) and not aside.sees(head)
    assert head.within(20, visible=True) == [foot] and not under.sees((6.7, 5, "first"))
    assert foot.distance_to(head) == pytest.approx(6.5, abs=0.05) == head.distance_to((5.5, 5, "ground"))
    assert head.distance_to("door") == pytest.approx(12, abs=0.05)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_sight_is_mutual_and_matches_the_geometry(hall, seed):
    """Between the storeys, a line of sight passes both ends of the flight."""
    model = evac.SocialForceModel(hall, people=60, perception_radius=30, start_delay=9, run_seed=seed)
    foot, head = LineString([(6, 4), (6, 6)]), LineString([(10, 4), (10, 6)])
    for one in (agent for agent in model.agents if agent.storey == "ground"):
        for other in (agent for agent in model.agents if agent.storey == "first"):
            line = LineString([one.pos, other.pos])
            expected = line.intersects(foot) and line.intersects(head) and one.pos[0] < other.pos[0]
            assert (other in one.neighbors) == (one in other.neighbors) == expected


def test_some_go_up_while_others_go_down(hall, body):
    class Climber(evac.Pedestrian):
        def step(self):
            self.go_to((17, 5), storey="first")

    groups = [{"count": 8, "storey": "ground", "agent_class": Climber}, {"count": 15, "storey": "first"}]
    model = body(hall, groups, time_limit=70, run_seed=1)
    assert model.run().summary["evacuated"] == 15
    assert all(agent.arrived and agent.storey == "first" for agent in model.agents)


def test_a_steward_and_a_helper_fetch_people_from_upstairs(hall):
    groups = at((2, 2, "ground"), agent_class="steward", patrol=[[17, 8, "first"]])
    groups += at((18, 8, "first"), start_delay=500) + at((18, 1, "first"), desired_speed=0)
    groups += at((2, 8, "ground"), agent_class="helper")
    assert evac.SocialForceModel(hall, groups, time_limit=120, run_seed=0).run().summary["evacuated"] == 4


def test_people_are_added_and_moved_by_storey(hall):
    model = evac.SocialForceModel(hall, people=1, run_seed=0)
    person = evac.Pedestrian(model, position=(15, 5), storey="first")
    person.position = (16, 5)
    assert (person.storey, person.pos) == ("first", (16, 5))
    person.position = (16, 5, "ground")
    assert model.snapshot().iloc[-1][["x", "z", "storey"]].tolist() == [16, 0, "ground"]
    with pytest.raises(evac.InputError, match="could be on 'ground' or on 'first'"):
        evac.Pedestrian(model, position=(15, 5))
    with pytest.raises(evac.InputError, match="no storey 'frist'"):
        person.go_to((3, 3), storey="frist")


@pytest.mark.parametrize(
    "keys", [{"perception_radius": 15}, {}, {"smoke": {"extinction": 3}}], ids=["lit", "dark", "smoke"]
)
def test_strangers_find_their_way_down(tower_text, keys):
    scenario = evac.Scenario.read("t.toml", files={"t.toml": tower_text})
    summary = (
        scenario(informed_share=0, communication=False, time_limit=500, run_seed=0, **keys).run().summary
    )
    assert summary["outcome"] == "complete"


def test_word_and_signs_carry_over_the_end_of_a_flight(hall):
    groups = at((5.5, 5, "ground"), start_delay=9) + at(
        (10.5, 5, "first"), (5.5, 5, "first"), informed_share=0, start_delay=9
    )
    told = evac.SocialForceModel(hall, groups, perception_radius=6, time_limit=1, run_seed=0).run().knowledge
    assert told.query("how == 'told'")[["id", "source"]].to_numpy().tolist() == [[2, 1]]
    signs = [{"position": (3, 5), "storey": "ground", "exit": "door", "noticed": 1}]
    read = (
        evac.SocialForceModel(hall, groups[1:], signs=signs, communication=False, time_limit=1)
        .run()
        .knowledge
    )
    assert read.query("how == 'sign'")["id"].tolist() == [1]


def test_a_front_of_smoke_comes_up_the_stairs(hall):
    groups = at((11, 5, "first"), (5, 5, "first"), (11, 5, "ground"), start_delay=99)
    smoke = {"extinction": 2, "source": (5, 5), "spread_speed": 1, "storey": "ground"}
    people = evac.SocialForceModel(hall, groups, smoke=smoke, time_limit=20, run_seed=0).run().people
    assert (20 - people["exposure"] / 2).tolist() == pytest.approx([6, 11.9, 7], abs=0.8)


def test_smoke_keeps_to_its_storey(hall):
    groups, smoke = (
        at((3, 5, "first"), (3, 5, "ground"), (15, 5, "first")),
        {"extinction": 2, "storey": "first"},
    )
    for more, expected in (({}, [2, 0, 2]), ({"area": box(0, 0, 5, 10)}, [2, 0, 0])):
        assert [
            agent.smoke for agent in evac.SocialForceModel(hall, groups, smoke=smoke | more).agents
        ] == expected


def test_a_shut_door_sends_people_to_the_other_stairwell(body):
    door = {"name": "fire door", "storey": "floor 1", "wkt": "LINESTRING (0.4 0, 0.4 2.6)"}
    keys = {"inner_doors": [door], "events": [{"time": 8, "close": "fire door"}], "people": 40, "run_seed": 0}
    result = evac.load(SCHOOL, model=body, **keys).run(fps=5)
    paths = result.trajectories.query("storey == 'floor 1' and stair.isna() and frame > 41")
    assert result.summary["outcome"] == "complete" and (result.knowledge["news"] == "shut").sum() > 5
    assert (paths["x"] > 0.4).groupby(paths["id"]).nunique().max() == 1


def test_threads_and_copies_change_nothing(tower_text):
    scenario = evac.Scenario.read(
        "t.toml", files={"t.toml": tower_text}, people=300, time_limit=12, run_seed=0
    )
    one, two = scenario(threads=1), scenario(threads=2)
    for _ in range(50):
        two.step()
    two = two.branch()
    assert one.run().summary == two.run().summary and one.snapshot().equals(two.snapshot())


@pytest.mark.parametrize(
    "keys", [{"exit_choice": "quickest"}, {"social_rules": ["exit_logit", "stay_together", "fear"]}]
)
def test_the_ready_made_rules_empty_a_school(keys):
    assert evac.load(SCHOOL, people=60, run_seed=0, **keys).run().summary["outcome"] == "complete"


@pytest.mark.parametrize(("x", "storey"), [(6, "ground"), (10, "first")])
def test_a_door_across_a_flight_cuts_off_the_storey_above(hall, body, x, storey):
    door = {"name": "stair", "wkt": LineString([(x, 4), (x, 6)]), "storey": storey, "closed": True}
    groups = [{"count": 5, "storey": name} for name in hall.storeys]
    model = body(hall, groups, inner_doors=[door], stall_time=15, run_seed=0)
    assert "5 are cut off" in model.run().summary["reason"]
    events = [{"time": 20, "open": "stair", "announce": True}]
    assert body(hall, groups, inner_doors=[door], events=events, run_seed=0).run().summary["evacuated"] == 10
