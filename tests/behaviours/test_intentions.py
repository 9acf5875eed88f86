"""Intentions and queries, on discs, spherocylinders and cells."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

import mesa_evac as evac

EXITS = {"west": "LINESTRING (0 0.8, 0 2)", "east": "LINESTRING (12 0.8, 12 2)"}
PARTED = evac.FloorPlan(box(0, 0, 12, 8).difference(box(5.9, 0, 6.1, 6)), EXITS)
OPEN = evac.FloorPlan(box(0, 0, 12, 8), EXITS)
everywhere = pytest.mark.parametrize(
    "body", [evac.SocialForceModel, evac.SpherocylinderModel, evac.FloorFieldModel]
)


def placed(body, *positions, plan=PARTED, group=(), **keywords):
    keywords = {"agent_class": evac.Pedestrian, "run_seed": 0, "time_limit": 120} | keywords
    model = body(plan, [{"positions": positions, **dict(group)}], **keywords)
    return model, *model.agents


def run_until(model, done):
    while model.running and not done():
        model.step()
    assert done(), model.reason


@everywhere
def test_go_to_visits_its_points_round_walls_and_stands_at_the_last(body):
    model, person = placed(body, (1, 1), group={"start_delay": 1000})
    points, nearest = np.array([(9, 1), (2, 7), (10.2, 5)]), np.full(3, np.inf)
    person.go_to(points)
    while not person.arrived and model.running:
        model.step()
        nearest = np.minimum(nearest, np.hypot(*(points - person.position).T))
    run_until(model, lambda: not model.running)
    assert (nearest < 0.55).all() and math.dist(person.pos, points[-1]) < 0.4
    assert model.outcome == "time_limit" and "1 wait on purpose" in model.reason


@everywhere
def test_a_crowd_gathers_round_one_point_beside_an_exit(body):
    model = body(
        PARTED,
        [{"count": 30, "area": box(0, 0, 5, 8)}],
        agent_class=evac.Pedestrian,
        run_seed=0,
        time_limit=100,
    )
    model.agents.do("go_to", (10.5, 2))
    run_until(model, lambda: all(model.agents.get("arrived")))
    assert len(model.agents) == 30 and max(math.dist(person.pos, (10.5, 2)) for person in model.agents) < 4.3


@everywhere
def test_a_follower_takes_the_leaders_exit(body):
    model, leader, follower = placed(body, (4, 1), (1, 1), desired_speed=0.8)
    leader.leave("east")
    follower.follow(leader)
    result = model.run()
    assert result.passages[["id", "exit"]].values.tolist() == [
        [leader.unique_id, "east"],
        [follower.unique_id, "east"],
    ]
    assert result.summary["unintended_exits"] == 0


def test_a_leader_gets_out_of_a_dead_end_past_their_followers():
    floor = box(0, 0, 12, 3) | box(5, 3, 6, 8)
    model, leader, *others = placed(
        evac.SocialForceModel, *[(x, 1) for x in range(5, 0, -1)], plan=evac.FloorPlan(floor, EXITS)
    )
    leader.go_to([(5.5, 7.5), (10, 1.5)])
    for other in others:
        other.follow(leader)
    run_until(model, lambda: leader.arrived)
    assert model.elapsed < 60


@everywhere
def test_waiting_lasts_until_the_next_intention(body):
    model, person = placed(body, (3, 4))
    start = person.pos
    person.wait()
    model.at(80, lambda model: model.agents.do("leave"))
    run_until(model, lambda: model.elapsed > 79)
    assert person.pos == pytest.approx(start, abs=0.01) and not person.under_way
    people = model.run().people
    assert people["start_time"][0] == pytest.approx(80) and people["exit"][0] == "west"


@everywhere
def test_a_start_delay_can_be_read_and_set(body):
    model, early, late = placed(body, (3, 4), (3, 6), group={"start_delay": [50, 0]})
    early.start_delay, late.start_delay = 2, late.start_delay + 6
    assert model.run().people["start_time"].tolist() == pytest.approx([2, 6])


@everywhere
def test_someone_who_forgets_an_exit_takes_the_other(body):
    model, person = placed(body, (3, 4))
    model.step()
    person.forget("west")
    result = model.run()
    assert person.known_exits == ["east"] and result.summary["exits"] == {"west": 0, "east": 1}
    assert result.knowledge.iloc[-1][["exit", "how"]].tolist() == ["west", "forgot"]


@pytest.mark.parametrize("keywords", [{"exit_choice": "quickest"}, {"social_rules": "exit_logit"}])
def test_a_rule_drops_its_choice_of_a_forgotten_exit(keywords):
    model, person = placed(evac.SocialForceModel, (3, 4), **keywords)
    model.step()
    chosen = person.known_exit
    person.forget(chosen)
    assert model.run().summary["exits"][chosen] == 0 and model.evacuated == 1


@everywhere
def test_an_unreachable_target_is_reported(body):
    plan = evac.FloorPlan(box(0, 0, 12, 8) | box(13, 0, 15, 2), EXITS)
    model, person = placed(body, (3, 4), plan=plan, time_limit=70)
    with pytest.raises(evac.InputError, match=r"\(50, 50\) is off the walkable area"):
        person.go_to((50, 50))
    with pytest.warns(UserWarning, match=r"no way to \(14.00, 1.00\)"):
        person.go_to((14, 1))
    assert "1 cannot reach their target" in model.run().summary["reason"]
    assert not person.arrived and person.distance_to((14, 1)) == math.inf


def test_heading_for_a_point_off_the_floor_gets_a_warning():
    with pytest.warns(UserWarning, match="off the floor"):
        placed(evac.SocialForceModel, (3, 4))[1].head_for((100, 100))


@everywhere
def test_distances_are_walks_and_walls_block_sight(body):
    _, one, other, beside = placed(body, (5, 1), (7, 1), (3.4, 1))
    taut = 2 * math.hypot(0.9, 5) + 0.2
    assert taut < one.distance_to(other) == one.distance_to(other.pos) < taut + 0.8
    assert one.distance_to(beside) == pytest.approx(1.6) and one.distance_to("west") == pytest.approx(
        5, abs=0.05
    )
    assert one.within(2.5) == [beside, other] and one.within(2.5, visible=True) == [beside]
    assert one.sees(beside) and not one.sees(other) and not one.sees((1, 1)) and not one.sees("west")


def test_those_who_stand_look_all_round_and_walkers_look_ahead():
    ring = [(6 + 2 * math.cos(angle), 4 + 2 * math.sin(angle)) for angle in np.arange(8) * math.pi / 4 + 0.1]

    def seen(act, **group):
        model, middle, *_ = placed(evac.SocialForceModel, (6, 4), *ring, plan=OPEN, group=group)
        model.agents.do(act)
        model.step()
        return len(middle.visible_neighbors)

    assert (seen("wait"), seen(lambda _: None, start_delay=9), seen("leave")) == (8, 8, 4)


@given(seed=st.integers(0, 1000), metres=st.floats(0, 9))
def test_within_gives_what_all_pairs_give(seed, metres):
    model = evac.SocialForceModel(PARTED, people=40, run_seed=seed)
    wall = box(5.9, 0, 6.1, 6)
    for person in list(model.agents)[:10]:  # the first few are answered alone, the rest from one list
        others = sorted(
            (p for p in model.agents if p is not person), key=lambda p: math.dist(p.pos, person.pos)
        )
        near = [p for p in others if math.dist(p.pos, person.pos) <= metres]
        seen = [
            p
            for p in near
            if math.dist(p.pos, person.pos) <= 3
            and not wall.intersects(shapely.LineString([p.pos, person.pos]))
        ]
        assert person.within(metres) == near and person.within(metres, visible=True) == seen


def test_a_queue_is_what_one_can_see_of_it():
    groups = [{"count": 40, "area": box(0, 0, 3, 5)}, {"positions": [(5, 6), (8, 2)], "desired_speed": 0}]
    model = evac.SocialForceModel(PARTED, groups, perception_radius=20, run_seed=0)
    run_until(model, lambda: model.elapsed > 4)
    watching, behind_wall = list(model.agents)[-2:]
    assert 0.6 * (40 - model.evacuated) < watching.queue_at("west") <= 40 - model.evacuated
    assert watching.queue_at("east") == behind_wall.queue_at("west") == 0
    watching.perception_radius = 1
    assert watching.queue_at("west") == 0


def test_those_pushed_out_of_another_exit_are_counted():
    exits = {"side": "LINESTRING (8 0, 9.2 0)", "far": "LINESTRING (20 1, 20 2.2)"}
    groups = [{"count": 50, "area": box(0, 0, 7, 4), "known_exits": name} for name in exits]
    result = evac.SocialForceModel(
        evac.FloorPlan(box(0, 0, 20, 4), exits), groups, steering=False, desired_speed=3, run_seed=0
    ).run()
    assert result.summary["unintended_exits"] == (result.people["goal"] != result.people["exit"]).sum() > 0


def test_a_rule_states_intentions_for_many():
    class Muster(evac.Behaviour):
        def apply(self, people):
            people.go_to((9, 5), where=people.ids == 1)
            people.follow(np.zeros(len(people), int), where=people.ids == 2)
            people.wait(where=people.ids == 3)

    model, first, second, third = placed(
        evac.SocialForceModel, (1, 1), (2, 1), (3, 7), social_rules=Muster(), time_limit=30
    )
    model.run()
    assert first.arrived and first.distance_to(second) < 1 and third.pos == (3, 7)


def test_plain_pedestrians_leave_a_floor_field_as_its_own_agents_do():
    plain, own = (
        evac.FloorFieldModel(PARTED, people=60, run_seed=3, agent_class=kind).run()
        for kind in (evac.Pedestrian, None)
    )
    assert plain.passages.equals(own.passages)


def test_on_cells_the_slow_sit_out_updates_and_searchers_find_the_way():
    def time(speed):
        plan = evac.FloorPlan(box(0, 0, 80, 2), {"end": "LINESTRING (80 0, 80 2)"})
        return (
            placed(evac.FloorFieldModel, (1, 1), plan=plan, desired_speed=speed, time_limit=900)[0]
            .run()
            .summary["time"]
        )

    assert time(0.4) / time(0.8) == pytest.approx(2, rel=0.2)
    model = evac.FloorFieldModel(
        OPEN, people=20, agent_class=evac.UninformedPedestrian, informed_share=0, run_seed=0
    )
    assert (
        model.run().summary["outcome"] == "complete"
        and model.result().knowledge["how"].eq("sight").sum() >= 15
    )


class Player(evac.GridPedestrian):
    pushy = evac.State(False)


class Game(evac.FloorFieldModel):
    def contest(self, rivals):
        return next((rival for rival in rivals if rival.pushy), rivals[0])


def test_a_contest_decides_who_gets_a_cell():
    groups = [{"count": 100, "pushy": True}, {"count": 100}]
    times = Game(OPEN, groups, agent_class=Player, run_seed=0).run().people.groupby("pushy")["time"].mean()
    assert times[True] < 0.8 * times[False]


def test_a_contest_without_a_winner_leaves_the_cell_free():
    class Standoff(evac.FloorFieldModel):
        def contest(self, rivals):
            assert len({rival.unique_id for rival in rivals}) == len(rivals) > 1

    plain, wary = (
        model(OPEN, people=150, run_seed=0).run().summary for model in (evac.FloorFieldModel, Standoff)
    )
    assert wary["outcome"] == "complete" and wary["time"] > 1.3 * plain["time"]
