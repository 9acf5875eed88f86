"""Doors and exits that shut, and how people find out."""

import pickle

import numpy as np
import pytest
import shapely
from shapely import box

import mesa_evac as evac
from mesa_evac.continuous.social_force import HELBING

EXITS = {"west": "LINESTRING (0 3.2, 0 4.4)", "east": "LINESTRING (24 3.2, 24 4.4)"}
HALL = evac.FloorPlan(box(0, 0, 24, 8), EXITS)
WALL = box(10, 0, 10.2, 8).difference(box(9, 0.8, 11, 2) | box(9, 6, 11, 7.2))
ROOMS = evac.FloorPlan(box(0, 0, 24, 8).difference(WALL), {"east": EXITS["east"]})
DOORS = [
    {"name": "near", "wkt": "LINESTRING (10 0.8, 10 2)"},
    {"name": "far", "wkt": "LINESTRING (10.1 6.1, 10.1 7.1)"},
]
BODIES = [evac.SocialForceModel, evac.SpherocylinderModel, evac.FloorFieldModel]
everywhere = pytest.mark.parametrize("body", BODIES)
MINDS = {"agent_class": evac.Pedestrian, "run_seed": 0, "time_limit": 400}
FILE = """[plan]
wkt = "POLYGON ((0 0, 10 0, 10 15, 0 15, 0 0))"
[[exits]]
name = "west"
wkt = "LINESTRING (0 7, 0 8)"
[[exits]]
name = "east"
wkt = "LINESTRING (10 7, 10 8)"
[[groups]]
count = 20
area = "POLYGON ((3 1, 7 1, 7 14, 3 14, 3 1))"
[[events]]
time = 1
close = "west"
"""


def read(text, **keywords):
    return evac.Scenario.read("a.toml", {"a.toml": text}, **keywords)


@pytest.mark.parametrize("model", ["social_force", "spherocylinder", "floor_field"])
def test_iso_9_an_exit_that_shuts_is_not_used(model):
    assert read(FILE, model=model, run_seed=0)().run().summary["exits"] == {"west": 0, "east": 20}


def test_a_file_with_doors_and_signs_reads_back():
    more = (
        '[[doors]]\nname = "bar"\nwkt = "LINESTRING (0 1, 10 1)"\nclosed = true\n'
        '[[signs]]\nposition = [5, 5]\nexit = "east"\n[smoke]\nextinction = 1\n'
    )
    scenario = read(FILE.replace('name = "east"', 'name = "east"\nclosed = true') + more)
    assert read(scenario.to_toml()).fingerprint == scenario.fingerprint != read(FILE).fingerprint
    assert [scenario().is_open(name) for name in ("west", "east", "bar")] == [True, False, False]


@everywhere
@pytest.mark.parametrize("announce", [False, True])
def test_people_walk_on_until_they_see_or_are_told(body, announce):
    model = body(
        HALL, [{"positions": [(10, 4)]}], events=[{"time": 1, "close": "west", "announce": announce}], **MINDS
    )
    result = model.run(fps=2)
    assert result.summary["exits"] == {"west": 0, "east": 1} and result.summary["unintended_exits"] == 0
    assert result.trajectories["x"].min() > 7 if announce else 1 < result.trajectories["x"].min() < 3.1
    news = result.knowledge.iloc[-1]
    assert news[["exit", "how", "news"]].tolist() == ["west", "announcement" if announce else "sight", "shut"]


@pytest.mark.parametrize("communication", [True, False])
def test_those_who_turn_back_tell_those_who_come(communication):
    groups = [{"positions": [(4, 4), (11, 4)], "desired_speed": [1.3, 0.4]}]
    result = evac.SocialForceModel(
        HALL, groups, closed_exits="west", communication=communication, **MINDS
    ).run()
    news = result.knowledge.query("news == 'shut'")
    assert news["how"].tolist() == ["sight", "told" if communication else "sight"]
    assert list(result.knowledge_graph.edges(data="news")) == [(1, 2, "shut")] * communication


def test_old_news_spreads_after_an_exit_has_opened_again():
    groups = [{"positions": [(4, 4), (11, 4)], "desired_speed": [1.3, 0.4]}]
    events = [{"time": 3.5, "open": "west"}]
    model = evac.SocialForceModel(HALL, groups, closed_exits="west", events=events, **MINDS)
    result = model.run()
    assert model.is_open("west") and result.summary["exits"] == {"west": 0, "east": 2}
    assert result.knowledge.query("how == 'told'")["time"].item() > 3.5


@everywhere
def test_a_crowd_takes_the_other_inner_door(body):
    model = body(
        ROOMS,
        [{"count": 30, "area": box(1, 0, 9, 3)}],
        inner_doors=DOORS,
        events=[{"time": 4, "close": "near"}],
        **MINDS,
    )
    result = model.run(fps=4)
    crossing = result.trajectories.query("x > 10.1").groupby("id").first()
    assert result.summary["outcome"] == "complete" and (crossing.query("frame > 20")["y"] > 5).all()
    assert 0 < (crossing["y"] < 3).sum() < 15


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("body", "physics"),
    [
        (evac.SocialForceModel, {}),
        (evac.SocialForceModel, HELBING | {"desired_speed": 5}),
        (evac.SpherocylinderModel, {"desired_speed": 2}),
    ],
)
def test_a_door_holds_under_a_pressing_crowd_and_traps_nobody(body, physics, seed):
    class Pressing(evac.Pedestrian):
        def step(self):
            if 5 < self.model.elapsed < 9 and self.pos[0] < 10:
                self.direction = np.subtract((10.5, 1.4), self.position)

    model = body(
        ROOMS,
        [{"count": 50, "area": box(6, 0, 10, 4)}],
        inner_doors=DOORS,
        **MINDS | physics | {"agent_class": Pressing, "run_seed": seed},
    )
    while model.elapsed < 3:
        model.step()
    model.close("near"), model.close("far")
    behind = {person for person in model.agents if person.pos[0] < 10}
    while model.elapsed < 10:
        model.step()
        assert all(person.pos[0] < 10 for person in behind)
    model.open("near", announce=True)
    assert len(behind) > 20 and model.run().summary["evacuated"] == 50


@pytest.mark.parametrize("x", [9.9, 10.0, 10.003, 10.15])
def test_someone_in_the_doorway_ends_up_on_one_side(x):
    model = evac.SocialForceModel(
        ROOMS, [{"positions": [(x, 1.4)], "start_delay": 2}], inner_doors=DOORS, **MINDS
    )
    model.close("near")
    assert abs(model.agents[0].pos[0] - 10) >= 0.2 and model.run().summary["evacuated"] == 1


@pytest.mark.parametrize("shape", ["LINESTRING (12 2, 12 6)", box(11, 2, 13, 6)])
@everywhere
def test_a_shut_exit_in_the_open_is_walked_round(body, shape):
    plan = evac.FloorPlan(HALL.walkable, {"middle": shape, "east": EXITS["east"]})
    result = body(plan, [{"count": 8, "area": box(6, 3, 9, 5)}], closed_exits="middle", **MINDS).run()
    assert result.summary["exits"] == {"middle": 0, "east": 8}


@everywhere
def test_someone_who_knows_no_other_exit_searches(body):
    group = {"count": 5, "area": box(4, 2, 8, 6), "known_exits": "west"}
    assert body(HALL, [group], closed_exits="west", **MINDS).run().summary["exits"] == {"west": 0, "east": 5}


@pytest.mark.parametrize(
    ("body", "kind"), [*((body, evac.Pedestrian) for body in BODIES), (evac.FloorFieldModel, None)]
)
def test_those_who_are_cut_off_end_the_run_and_it_says_so(body, kind):
    doors = [door | {"closed": True} for door in DOORS]
    groups = [{"count": 3, "area": box(1, 1, 9, 7)}, {"count": 2, "area": box(12, 1, 20, 7)}]
    summary = body(ROOMS, groups, inner_doors=doors, **MINDS | {"agent_class": kind}).run().summary
    assert (summary["outcome"], summary["evacuated"]) == ("stalled", 2) and summary["time"] < 100
    assert "3 are cut off from every exit, with 'near', 'far' shut" in summary["reason"]


@everywhere
def test_those_who_are_shut_in_find_the_exit_once_it_opens(body):
    plan = evac.FloorPlan(box(0, 0, 8, 8), {"west": EXITS["west"]})
    result = body(plan, people=4, closed_exits="west", events=[{"time": 90, "open": "west"}], **MINDS).run()
    assert result.summary["outcome"] == "complete" and result.passages["time"].min() > 90


def test_the_grid_and_a_copy_follow_the_doors(tmp_path):
    model = evac.FloorFieldModel(ROOMS, people=10, inner_doors=DOORS, run_seed=0)
    cell = model.grid[24, 3]
    assert len(cell.neighborhood) == 4
    model.close("near")
    assert len(cell.neighborhood) == 3
    result = pickle.loads(pickle.dumps(model)).run()
    assert result.passages.equals(model.run().passages)
    assert evac.Result.load(result.save(tmp_path)).tables["doors"]["open"].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"events": [{"time": 1, "close": "naer"}]},
            "event 1: there is no door or exit 'naer'. Did you mean 'near'",
        ),
        ({"events": [{"time": 1}]}, "needs close, open or set"),
        ({"events": [{"time": 1, "set": {"people": 3}}]}, "event 1: people cannot change"),
        ({"events": [{"time": -1, "close": "near"}]}, "time = -1"),
        ({"inner_doors": [{"name": "east", "wkt": DOORS[0]["wkt"]}]}, "two doors or exits are named 'east'"),
        (
            {"inner_doors": [{"name": "a", "wkt": "LINESTRING (5 0, 5 3)"}]},
            "does not reach from wall to wall",
        ),
        ({"inner_doors": [{"name": "a", "wkt": "LINESTRING (10.1 3, 10.1 4)"}]}, "crosses no floor"),
        ({"inner_doors": [{"name": "a", "wkt": shapely.box(0, 0, 1, 1)}]}, "LINESTRING of two points"),
        ({"closed_exits": "near"}, "no exit 'near'"),
        ({"signs": [{"position": (50, 1), "exit": "east"}]}, "sign 1: .* off the floor"),
        ({"signs": [{"position": (5, 1), "exit": "est"}]}, "Did you mean 'east'"),
    ],
)
def test_bad_input_is_refused_before_the_run(keywords, message):
    with pytest.raises(evac.InputError, match=message):
        evac.SocialForceModel(ROOMS, people=1, **{"inner_doors": DOORS} | keywords)


def test_what_a_grid_cannot_do_is_refused_by_name():
    for keywords in ({"smoke": {"extinction": 1}}, {"inner_doors": DOORS}, {"closed_exits": "east"}):
        with pytest.raises(evac.InputError, match="lattice"):
            evac.LatticeModel(ROOMS, **keywords)
    with pytest.raises(evac.InputError, match="signs"):
        evac.FloorFieldModel(ROOMS, signs=[{"position": (5, 1), "exit": "east"}])


def test_an_event_sets_a_parameter():
    result = read(FILE + "[[events]]\ntime = 2\nset = { desired_speed = 0.5 }\n")().run()
    assert result.changes[["time", "name"]].values.tolist() == [[2, "desired_speed"]]
    assert (result.people["desired_speed"] == 0.5).all()
