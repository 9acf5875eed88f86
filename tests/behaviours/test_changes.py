"""Events, changes of parameters in mid-run, and branches."""

import pickle

import numpy as np
import pytest

import mesa_evac as evac

PLAN = evac.FloorPlan("POLYGON ((0 0, 20 0, 20 12, 0 12, 0 0))", {"west": "LINESTRING (0 5.6, 0 6.4)"})


def started(model=evac.SocialForceModel, **keywords):
    searching = {} if model is evac.FloorFieldModel else {"informed_share": 0.2}
    model = model(PLAN, **{"people": 40, "run_seed": 1, "time_limit": 30} | searching | keywords)
    for _ in range(10):
        model.step()
    return model


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("communication", False),
        ("time_gap", 1.0),
        ("relaxation_time", 1.0),
        ("desired_speed", 0.6),
        ("radius", 0.25),
        ("steering", False),
        ("perception_radius", 1.0),
        ("exit_runout", 1.0),
    ],
)
def test_a_change_before_the_first_step_is_as_good_as_the_keyword(name, value):
    def run(late):
        groups = [{"positions": [(x, y) for x in (2, 4, 6, 8) for y in (3, 5, 7)]}]
        model = evac.SocialForceModel(
            PLAN, groups, informed_share=0.3, run_seed=1, time_limit=15, **{} if late else {name: value}
        )
        if late:
            setattr(model, name, value)
        return model.run().tables["paths"]

    assert run(late=True).equals(run(late=False))


@pytest.mark.parametrize("model", [evac.SocialForceModel, evac.SpherocylinderModel, evac.FloorFieldModel])
def test_the_time_limit_can_be_cut_and_raised(model):
    model = started(model)
    model.time_limit = 8
    assert model.run().summary["time"] == 8
    model.parameters = model.parameters.replace(time_limit=9)
    result = model.run()
    assert result.summary["time"] == 9 and result.changes[["name", "old", "new"]].values.tolist()[1] == [
        "time_limit",
        8,
        9,
    ]


@pytest.mark.parametrize(
    "change", [{"people": 3}, {"informed_share": 1}, {"time_gap": 1, "reentry": True}, {"time_gap": -1}]
)
def test_a_refused_change_changes_nothing(change):
    model = started()
    with pytest.raises(evac.InputError, match=list(change)[-1]):
        model.set(**change)
    assert model.run().passages.equals(started().run().passages) and model.result().changes.empty


def test_a_presets_plan_cannot_change():
    with pytest.raises(evac.InputError, match="door_gap cannot change"):
        evac.TwoDoorRoom().door_gap = 3


@pytest.mark.parametrize("model", [evac.SocialForceModel, evac.FloorFieldModel, evac.LatticeModel])
def test_events_happen_at_their_time_and_in_order(model):
    model, seen = model(PLAN, people=40, run_seed=0, time_limit=9000), []
    for time, name in ((7, "c"), (3, "a"), (3, "b")):
        model.at(time, lambda model, name=name: seen.append((name, model.elapsed)))
    while model.elapsed < 8:
        model.step()
    assert seen == [("a", 3), ("b", 3), ("c", 7)]
    with pytest.raises(evac.InputError, match="past"):
        model.at(1, print)
    with pytest.raises(evac.InputError, match="function of the model"):
        model.at(1e5, lambda: None)


def test_a_crowd_that_stands_until_an_event_has_not_stalled():
    model = evac.SocialForceModel(PLAN, people=3, desired_speed=0, stall_time=5)
    model.at(20, lambda model: model.set(desired_speed=1.5))
    assert pickle.loads(pickle.dumps(model)).run().summary["outcome"] == "complete"


@pytest.mark.parametrize("model", [evac.SocialForceModel, evac.FloorFieldModel])
def test_a_branch_has_the_same_past_and_its_seeds_future(model):
    model = started(model)
    now = model.elapsed
    same, one, again, other = (model.branch(run_seed=seed).run().history for seed in (None, 2, 2, 3))
    assert model.elapsed == now and same.equals(model.run().history)
    assert one.equals(again) and not one.equals(other) and one[:10].equals(other[:10])


def test_mesas_reset_rng_gives_a_copy_a_new_future():
    branches = [started() for _ in range(2)]
    for seed, branch in enumerate(branches):
        branch.reset_rng(seed)
    assert not np.array_equal(*(branch.run().passages["time"] for branch in branches))


def test_common_words_stay_free_for_a_models_own_attributes():
    class Census(evac.SocialForceModel):
        search = "breadth first"

        def __init__(self, population):
            super().__init__(evac.TwoDoorRoom().plan, people=population)
            self.population, self.smoke = population, [0.5]

    model = Census(3)
    assert (model.population, model.search, model.smoke) == (3, "breadth first", [0.5])
    assert (model.parameters.population, model.parameters.smoke) == ("volunteers", None)
    model = evac.SocialForceModel(model.plan, people=3)
    model.population = "everyday"
    assert model.parameters.population == "everyday"
