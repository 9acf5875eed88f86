"""States and parameters are declared once, and found everywhere."""

import copy
import pickle
import warnings

import mesa
import numpy as np
import pandas as pd
import pytest
from shapely import box

import mesa_evac as evac
from mesa_evac.viz import colouring, film_frames

EXITS = {"west": "LINESTRING (0 3.2, 0 4.4)", "east": "LINESTRING (12 3.2, 12 4.4)"}
PLAN = evac.FloorPlan(box(0, 0, 12, 8), EXITS)
SCENARIO = """contagion = 0.4
[plan]
wkt = "POLYGON ((0 0, 12 0, 12 8, 0 8, 0 0))"
[[exits]]
name = "east"
wkt = "LINESTRING (12 3, 12 5)"
[[groups]]
count = 2
fear = 0.25
[[groups]]
table = "people.csv"
"""
MODELS = [evac.SocialForceModel, evac.SpherocylinderModel, evac.FloorFieldModel]


class Anxious(evac.Pedestrian):
    fear = evac.State(0.0)
    mood = evac.State("calm")
    contagion = evac.Parameter(0.1, low=0, high=1)

    def step(self):
        seen = self.within(3, visible=True)
        self.fear += self.contagion * max((other.fear - self.fear for other in seen), default=0)
        if self.fear > 0.5:
            self.mood = "frightened"
            self.leave(min(self.known_exits, key=lambda name: self.distance_to(name) + self.queue_at(name)))
        else:
            self.wait()


class Tiring(evac.Behaviour):
    effort = evac.State(0.0, low=0)
    rate = evac.Parameter(1.0)

    def apply(self, people):
        people.effort += self.rate


class Walker(evac.Pedestrian):
    behaviours = (Tiring(), evac.ExitSeeking())


class Counting(evac.GridPedestrian):
    count_of_steps = evac.State(0)
    stride = evac.Parameter(1)

    def step(self):
        self.count_of_steps += self.stride


def anxious(model=evac.SocialForceModel, **keywords):
    groups = [{"count": 39}, {"positions": [(6, 4)], "fear": 1.0}]
    return model(
        PLAN, groups, **{"agent_class": Anxious, "contagion": 0.5, "run_seed": 1, "time_limit": 60} | keywords
    )


def stepped(model, steps):
    for _ in range(steps):
        model.step()
    return model


@pytest.mark.parametrize("model", MODELS)
def test_one_class_runs_on_every_body(model):
    people = anxious(model).run().people
    left = people[people["exit"].notna()]
    assert len(left) > 30 and (left["fear"] > 0.5).all() and (left["mood"] == "frightened").all()
    assert (left["goal"] == left["exit"]).all() and (left["start_time"] < left["time"]).all()
    calm = anxious(model, contagion=0, time_limit=20).run()
    assert calm.summary["evacuated"] == 1 and "39 wait on purpose" in calm.summary["reason"]
    assert calm.people["start_time"].isna().sum() == 39


def test_the_table_of_people_has_a_row_each_and_is_saved(tmp_path):
    groups = [
        {"name": "late", "positions": [(2, 4)], "start_delay": 3},
        {"name": "b", "positions": [(9, 4), (9, 6)], "agent_class": Anxious},
    ]
    model = evac.SocialForceModel(PLAN, groups, time_limit=10, agent_reporters={"fear": "fear"}, run_seed=0)
    result = model.run()
    people = result.people
    assert list(people)[:9] == [
        "id",
        "group",
        "agent_class",
        "start_x",
        "start_y",
        "start_time",
        "goal",
        "exit",
        "time",
    ]
    assert people.iloc[0, :8].tolist() == [1, "late", "InformedPedestrian", 2, 4, 3, "west", "west"]
    assert people["time"][0] == result.passages["time"][0] and people[["exit", "time"]][1:].isna().all(
        axis=None
    )
    assert people["fear"].isna().tolist() == [True, False, False]
    (tmp_path / "people.csv").write_text("mine")
    loaded = evac.Result.load(result.save(result.save(tmp_path, overwrite=True), overwrite=True))
    pd.testing.assert_frame_equal(loaded.people, people)
    pd.testing.assert_frame_equal(loaded.agents, result.agents)
    assert (tmp_path / "people.csv").read_text() == "mine" and len(list(tmp_path.glob("people*"))) == 2
    assert result.agents.query("id == 2")["time"].tolist() == pytest.approx(np.arange(1, 101) / 10)


def test_a_group_comes_before_a_keyword_and_that_before_the_default():
    groups = [{"count": 1}, {"count": 2, "fear": [0.1, 0.2]}, evac.Group(count=1, fear=0.3)]
    model = evac.SocialForceModel(PLAN, groups, agent_class=Anxious, fear=0.9)
    assert model.agents.get("fear") == [0.9, 0.1, 0.2, 0.3]
    assert Anxious(model, fear=0.7).fear == 0.7
    drawn = evac.SocialForceModel(
        PLAN, people=50, agent_class=Anxious, fear={"distribution": "uniform", "low": 2, "high": 3}
    )
    assert 2 < min(drawn.agents.get("fear")) < 2.2


def test_a_scenario_and_its_table_set_states_and_parameters():
    files = {"a.toml": SCENARIO, "people.csv": "x,y,Fear,mood\n1,1,0.5,sad\n2,2,0.75,glad\n"}
    scenario = evac.Scenario.read("a.toml", files, agent_class=Anxious)
    assert scenario().agents.get(["fear", "mood", "contagion"])[1:3] == [
        [0.25, "calm", 0.4],
        [0.5, "sad", 0.4],
    ]
    assert scenario(fear=1.0, contagion=0.2).agents.get(["fear", "contagion"]) == [[1.0, 0.2]] * 4
    with pytest.raises(evac.InputError, match="'fear' is not a known name"):
        evac.Scenario.read("a.toml", files)


def test_a_rule_declares_for_its_agents_and_each_model_has_its_own_values():
    one, other = (evac.SocialForceModel(PLAN, people=2, agent_class=Walker, rate=rate) for rate in (2, 5))
    assert stepped(one, 3).agents.get("effort") == [6, 6] and stepped(other, 1).agents.get("effort") == [5, 5]
    everyone = evac.SocialForceModel(PLAN, people=1, social_rules=[Tiring(rate=3)])
    everyone.agents[0].effort = 10
    assert stepped(everyone, 1).agents[0].effort == 13 and everyone.result().parameters["rate"] == 3


@pytest.mark.parametrize("model", [evac.FloorFieldModel, evac.LatticeModel])
def test_grid_pedestrians_declare_too(model):
    model = model(
        PLAN,
        [{"positions": [(6, 4)], "count_of_steps": 10}],
        agent_class=Counting,
        stride=2,
        updates_per_step=1,
    )
    assert stepped(model, 3).result().people["count_of_steps"].tolist() == [16]


def test_whole_numbers_take_fractions_and_each_has_their_own_list():
    class Diarist(evac.Pedestrian):
        score = evac.State(0)
        seen = evac.State([])

    one, other = evac.SocialForceModel(PLAN, people=2, agent_class=Diarist).agents
    one.score += 0.5
    one.seen.append(other)
    assert (one.score, other.seen) == (0.5, []) and one.model.result().people["seen"].tolist() == [[2], []]


def test_studies_vary_declared_parameters():
    fixed = {"agent_class": Walker, "people": 2, "time_limit": 0.5}
    effort = {"effort": lambda model: model.result().people["effort"].mean()}
    table = evac.sweep(
        evac.LimitedViewHall, {"rate": [1, 2]}, runs=1, fixed=fixed, measures=effort, workers=0
    )
    assert table["effort"].tolist() == [5, 10]
    varied = {name: [value] for name, value in fixed.items()} | {
        "rate": [3],
        "agent_reporters": [{"e": "effort"}],
    }
    assert {row["e"] for row in mesa.batch_run(evac.LimitedViewHall, varied, display_progress=False)} == {15}


def test_views_and_films_colour_by_a_state(tmp_path):
    model = anxious(time_limit=3)
    assert {"fear", "mood"} <= set(colouring.choices(model))
    values = colouring.values(model, model.snapshot())
    shades = colouring.Colouring().people("fear", model, values["fear"]).shades
    assert shades.tolist() == [0] * 39 + [colouring.SHADES - 1]
    result = evac.Result.load(model.run(fps=10).save(tmp_path))
    shading = film_frames._shading(result, "mood")
    moods = result.trajectories.assign(mood=np.take(shading.legend["labels"], shading.shades))
    assert (moods.query("frame == 0")["mood"] == "calm").all()
    last = moods.query("frame == 30").set_index("id")["mood"]
    assert last.tolist() == result.people.set_index("id")["mood"][last.index].tolist()


def test_a_class_body_gives_defaults():
    class Slow(Anxious):
        desired_speed = 0.5
        fear = 0.2
        contagion = 0.9

    groups = [
        {"count": 1, "agent_class": Slow},
        {"count": 1, "agent_class": Slow, "desired_speed": 0.7},
        {"count": 1},
    ]
    model = evac.SocialForceModel(PLAN, groups, agent_class=Anxious, desired_speed=1.1)
    assert model.agents.get(["desired_speed", "fear", "contagion"]) == [
        [0.5, 0.2, 0.9],
        [0.7, 0.2, 0.9],
        [1.1, 0, 0.1],
    ]
    model.agents[0].desired_speed = 0.3
    assert model.result().people["desired_speed"][0] == 0.3
    with pytest.warns(UserWarning, match="desired_speed has no effect"):
        evac.SocialForceModel(PLAN, people=1, agent_class=Slow, desired_speed=2)


def test_a_model_class_declares_and_its_own_keywords_are_recorded():
    class Drill(evac.SocialForceModel):
        communication = False
        alarm_at = evac.Parameter(5.0)

        def __init__(self, floors=2, **keywords):
            super().__init__(PLAN, people=1, **keywords)

    model = Drill(3, alarm_at=7)
    parameters = model.result().parameters
    assert (parameters["communication"], parameters["alarm_at"], parameters["floors"]) == (False, 7, 3)
    model.alarm_at, model.communication = 9, True
    assert (model.alarm_at, model.parameters.communication, model.communication) == (9, True, True)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: anxious(contagion=2), "contagion = 2"),
        (lambda: anxious(contagoin=0.2), "Did you mean 'contagion'"),
        (lambda: anxious(fear="much"), "fear must be a number"),
        (
            lambda: evac.SocialForceModel(PLAN, [{"count": 1, "fear": 1}]),
            "'fear' is no State of its agent class",
        ),
        (lambda: evac.Group(count=1, contagion=1), "Parameter of the whole model"),
        (lambda: setattr(anxious().agents[0], "contagion", 1), "model.set"),
        (lambda: setattr(anxious().agents[0], "mood", 1), "Anxious 1: mood must be text"),
        (
            lambda: stepped(evac.SocialForceModel(PLAN, people=1, agent_class=Walker, rate=-1), 1),
            "effort must be",
        ),
        (lambda: anxious(agent_class=type("A", (Anxious,), {"speed": evac.State(1.0)})), "'speed' is taken"),
        (
            lambda: anxious(agent_class=type("A", (Anxious,), {"steps": evac.Parameter(1)})),
            "'steps' is taken",
        ),
        (lambda: anxious(agent_class=type("A", (Anxious,), {"__init__": lambda *_: None})), "super"),
        (lambda: type("A", (evac.Pedestrian,), {"radius": 9}), "A.radius"),
        (lambda: evac.LatticeModel(PLAN, agent_class=Anxious), "derive from GridPedestrian"),
        (lambda: anxious(evac.FloorFieldModel).agents[0].pressure, "cannot offer pressure"),
        (lambda: setattr(anxious(evac.FloorFieldModel).agents[0], "radius", 0.3), "cannot offer radius"),
        (lambda: anxious(evac.FloorFieldModel, desired_speed=1.3), "faster than walking_speed"),
    ],
)
def test_what_cannot_work_is_refused_by_name(act, message):
    with pytest.raises(evac.InputError, match=message):
        act()


class Typo(evac.Behaviour):
    def apply(self, people):
        people.desired_sped = 0.3


@pytest.mark.parametrize(
    ("act", "meant"),
    [
        (lambda: type("A", (evac.Pedestrian,), {"behaviors": ()}), "behaviours"),
        (lambda: type("A", (evac.Pedestrian,), {"speed": 1.0}), "desired_speed"),
        (lambda: setattr(anxious().agents[0], "desired_sped", 1), "desired_speed"),
        (lambda: setattr(anxious(), "comunication", False), "communication"),
        (lambda: stepped(anxious(social_rules=Typo()), 1), "desired_speed"),
        (lambda: setattr(evac.FloorFieldModel(PLAN).agents[0], "desired_speed", 1), "no effect"),
    ],
)
def test_a_near_miss_gets_a_warning(act, meant):
    with pytest.warns(UserWarning, match=meant):
        act()


def test_other_attributes_stay_free():
    model = anxious()
    with warnings.catch_warnings(action="error"):
        for name in ("friends", "old_position", "my_desired_speed", "arrived", "row", "radius2"):
            setattr(model.agents[0], name, 1)
            setattr(model, name, 2)
            assert (getattr(model.agents[0], name), getattr(model, name)) == (1, 2)


class Sociable(Anxious):
    def step(self):
        self.friends = self.neighbors
        super().step()


@pytest.mark.parametrize("model", [evac.SocialForceModel, evac.FloorFieldModel])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_people_who_hold_each_other_are_copied(model, clone):
    hall = evac.FloorPlan(box(0, 0, 60, 8), {"west": EXITS["west"]})
    model = stepped(model(hall, people=600, agent_class=Sociable, fear=1.0, contagion=0.3, time_limit=3), 1)
    for twin in (clone(model), clone(model.agents[5]).model):
        assert twin.agents[0].friends[0].model is twin and twin.contagion == 0.3
        assert twin.run().people.equals(copy.deepcopy(model).run().people)
