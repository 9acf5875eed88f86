"""The library of social rules, with ISO 20414's tests 14 to 16."""

import numpy as np
import pytest
from scipy import stats
from shapely import box

import mesa_evac as evac

TWO = evac.FloorPlan(
    box(0, 0, 9, 6), {"first": "LINESTRING (0 2.5, 0 3.5)", "second": "LINESTRING (9 2.5, 9 3.5)"}
)
OFFICE = evac.FloorPlan(
    box(0, 0, 20, 8).difference(box(5, 2, 5.2, 8) | box(12, 2, 12.2, 8)), {"out": "LINESTRING (0 0.4, 0 1.6)"}
)


@pytest.mark.parametrize("seed", range(3))
def test_iso_14_a_party_leaves_within_ten_seconds(seed):
    plan = evac.FloorPlan(box(0, 0, 15, 20), {"door": "LINESTRING (7 0, 8 0)"})
    groups = [
        {"count": 5, "area": box(0, 15, 15, 20), "desired_speed": [1.25] * 4 + [0.5], "party": 1},
        {"count": 10, "area": box(0, 8, 15, 12), "desired_speed": 0.2, "party": 0},
    ]
    together = evac.SocialForceModel(plan, groups, social_rules="stay_together", run_seed=seed).run().people
    alone = (
        evac.SocialForceModel(
            plan, [g | {"party": 0} for g in groups], social_rules="stay_together", run_seed=seed
        )
        .run()
        .people
    )
    assert np.ptp(together["time"][:5]) < 10 < np.ptp(alone["time"][:5]) and together["time"].notna().all()


def test_a_party_finds_each_other_across_rooms_and_takes_one_exit():
    plan = OFFICE.with_exits({"back": "LINESTRING (20 6, 20 7)"})
    party = {"positions": [(1, 3), (9, 6), (18, 6)], "desired_speed": [1.4, 1.4, 1.0], "party": 7}
    people = evac.SocialForceModel(plan, [party], social_rules="stay_together").run().people
    assert set(people["exit"]) == {"back"} and np.ptp(people["time"]) < 5


@pytest.mark.parametrize("size", [1, 2, 4])
def test_speed_falls_with_the_size_of_a_party(size):
    plan = evac.FloorPlan(box(0, 0, 60, 6), {"end": "LINESTRING (60 0, 60 6)"})
    party = {"positions": [(1, 1.5 + 0.8 * k) for k in range(size)], "desired_speed": 1.22, "party": 1}
    history = evac.SocialForceModel(plan, [party], social_rules="stay_together").run().history
    assert history["mean_speed"][100:400].mean() == pytest.approx(1.26 - 0.04 * size, abs=0.01)


def test_drawn_parties_follow_a_poisson_law_without_zero():
    plan = evac.FloorPlan(box(0, 0, 40, 40), {"end": "LINESTRING (40 0, 40 6)"})
    model = evac.SocialForceModel(plan, people=2000, social_rules="stay_together", run_seed=0, time_limit=0.1)
    sizes = model.run().people["party"].value_counts()
    assert sizes.mean() == pytest.approx(
        1 / (1 - np.exp(-1)), abs=0.08
    )  # 3 standard errors, and the last few alone


@pytest.mark.parametrize(
    ("name", "law"), [("log-logistic", stats.fisk), ("weibull", stats.weibull_min), ("gamma", stats.gamma)]
)
def test_the_skewed_laws_of_delay(name, law):
    group = evac.Group(count=1, start_delay={"distribution": name, "scale": 52.5, "shape": 3.0})
    delays = group.draw("start_delay", 4000, np.random.default_rng(0))
    assert stats.kstest(delays, law(3.0, scale=52.5).cdf).pvalue > 0.01
    cut = group.replace(start_delay={"distribution": name, "scale": 10, "shape": 3.0, "high": 40})
    assert cut.draw("start_delay", 4000, np.random.default_rng(0)).max() < 40
    with pytest.raises(evac.InputError, match="needs scale and shape"):
        evac.Group(count=1, start_delay={"distribution": name, "mean": 1, "sd": 1})


def test_people_start_sooner_where_they_see_others_leave():
    groups = [
        {"count": 20, "area": box(6, 2, 11, 8), "start_delay": [0] * 4 + [100] * 16},
        {"positions": [(19, 7)], "start_delay": 100},
    ]
    people = evac.SocialForceModel(OFFICE, groups, social_rules="starting", run_seed=0).run().people
    cued = people["start_time"][4:20]
    assert cued.min() >= 5 - 1e-6 and cued.median() < 30 and people["start_time"][20] == 100
    assert set(people["stage"]) == {"leaving"}


def share_of_second(others=(), **keywords):
    """The chance for someone between two exits that are equally far."""
    rule = evac.LogitExitChoice()
    model = evac.SocialForceModel(
        TWO, [{"positions": [(4.5, 3)], **keywords}, *others], social_rules=rule, run_seed=0
    )
    model.step()
    people = evac.People(model, model.internals.roster.inside)
    utility = rule._utilities(people, np.ones(len(people), bool))[0]
    return 1 / (1 + np.exp(utility[0] - utility[1]))


def test_iso_15_and_16_another_person_and_familiarity_draw_by_the_measured_odds():
    other = {"positions": [(5.5, 3.5)], "known_exits": "second"}
    assert share_of_second(desired_speed=0) == pytest.approx(0.5, abs=0.003)
    assert share_of_second([other], desired_speed=0) == pytest.approx(1 / (1 + np.exp(-0.076)), abs=0.003)
    assert share_of_second(desired_speed=0, familiar_exit="second") == pytest.approx(
        1 / (1 + np.exp(-0.795)), abs=0.003
    )


@pytest.mark.parametrize(("keywords", "share"), [({}, 0.5), ({"familiar_exit": "second"}, 0.689)])
def test_people_take_the_exits_by_those_odds(keywords, share):
    """They come one at a time. Three standard errors are 0.075."""
    choosers = {
        "positions": [(4.5, 3)] * 400,
        "arrival_time": np.arange(400) * 1.5,
        "desired_speed": 3,
        **keywords,
    }
    summary = evac.SocialForceModel(TWO, [choosers], social_rules="exit_logit", run_seed=0).run().summary
    assert summary["exits"]["second"] / 400 == pytest.approx(share, abs=0.075)


def test_a_queue_in_sight_sends_people_to_the_other_exit():
    def second(weight):
        groups = [
            {"count": 40, "area": box(0, 0, 3, 6), "known_exits": "first"},
            {"count": 30, "area": box(3.5, 0, 4.5, 6), "arrival_time": 3},
        ]
        model = evac.SocialForceModel(
            TWO, groups, social_rules="exit_logit", queue_weight=weight, perception_radius=10, run_seed=0
        )
        return model.run().summary["exits"]["second"]

    assert second(-0.15) > second(0) + 8


def test_fear_spreads_keeps_its_mean_and_hurries():
    groups = [{"count": 60, "start_delay": 100, "fear": [1.0] * 6 + [0.0] * 54}]
    fear = (
        evac.SocialForceModel(TWO, groups, social_rules="fear", contagion=50, time_limit=20, run_seed=0)
        .run()
        .people["fear"]
    )
    assert fear.mean() == pytest.approx(0.1, abs=1e-12) and fear.std() < 0.02
    times = [
        evac.SocialForceModel(
            OFFICE, [{"positions": [(19, 1)], "fear": q}], desired_speed=1, social_rules="fear"
        )
        .run()
        .summary["time"]
        for q in (0, 1)
    ]
    assert times[0] / times[1] == pytest.approx(1.5, rel=0.03)


def test_the_fears_of_two_meet_at_twice_the_rate():
    pair = {"positions": [(4, 3), (5, 3)], "fear": [1.0, 0.0], "start_delay": 100}
    fear = evac.SocialForceModel(TWO, [pair], social_rules="fear", time_limit=5).run().people["fear"]
    assert fear[0] - fear[1] == pytest.approx(np.exp(-2 * 0.2 * 5), rel=0.05)


STAFFED = """social_rules = ["starting"]
time_limit = 200
[plan]
wkt = "POLYGON ((0 0, 20 0, 20 8, 12.2 8, 12.2 2, 12 2, 12 8, 5.2 8, 5.2 2, 5 2, 5 8, 0 8, 0 0))"
[[exits]]
name = "out"
wkt = "LINESTRING (0 0.4, 0 1.6)"
[[groups]]
agent_class = "steward"
positions = [[2, 1]]
patrol = [[16, 5], [9, 5]]
[[groups]]
positions = [[8, 6], [10, 6], [15, 6], [17, 6]]
start_delay = 1000
informed_share = 0.5
"""


def test_a_steward_from_a_file_alerts_people_and_leads_them_out():
    scenario = evac.Scenario.read("a.toml", {"a.toml": STAFFED}, run_seed=0)
    assert evac.Scenario.read("b.toml", {"b.toml": scenario.to_toml()}).fingerprint == scenario.fingerprint
    result = scenario().run()
    assert result.summary["outcome"] == "complete" and result.summary["time"] < 70
    assert result.people["start_time"][1:].min() > 5


@pytest.mark.parametrize("model", [evac.SocialForceModel, evac.FloorFieldModel])
def test_a_helper_fetches_someone_who_cannot_walk(model):
    groups = [{"positions": [(2, 1)], "agent_class": "helper"}, {"positions": [(18, 6)], "desired_speed": 0}]
    people = model(OFFICE, groups, run_seed=0, time_limit=300).run().people
    assert people["ward"][0] == people["id"][1] and abs(people["time"][0] - people["time"][1]) < 8
