"""What Mesa's tutorials teach works on all four models, and on each version of Mesa."""

import copy
import pickle

import mesa
import pytest

import mesa_evac as evac

CLONES = [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]


def with_own_collector(kind, collects=()):
    class Own(kind):
        def __init__(self, *args, **keywords):
            super().__init__(*args, **keywords)
            self.datacollector = mesa.DataCollector(
                {"clock": "elapsed", "people": lambda model: -1}, {"now": lambda agent: agent.model.elapsed}
            )
            self.collect_if("start")

        def step(self):
            self.collect_if("before")
            super().step()
            self.collect_if("after")

        def collect_if(self, moment):
            if moment in collects:
                self.datacollector.collect(self)

    return Own


def batch(build, **options):
    return mesa.batch_run(lambda **keywords: build(), {"unused": [1]}, display_progress=False, **options)


def test_other_agents_never_share_an_id_and_people_keep_theirs(small, add_person, on_cells):
    model = small([{"count": 2}, {"count": 1, "arrival_time": 0.1}])
    signs = [mesa.Agent(model), *mesa.Agent.create_agents(model, 2)]
    person = add_person(model)
    twin = pickle.loads(pickle.dumps(model))
    mesa.Agent(twin)
    twin.step(), twin.step()
    assert len(set(twin.agents.get("unique_id"))) == len(twin.agents) > 5
    result = model.run()
    first = 0 if on_cells else 1
    assert sorted(result.passages["id"]) == list(range(first, first + 4)) and person.unique_id == first + 3
    assert list(model.agents) == signs and len({sign.unique_id for sign in signs}) == 3


@pytest.mark.parametrize("collects", [(), ("before",), ("after",), ("start",), ("start", "after")])
def test_an_own_collector_has_one_row_a_step(small, kind, collects):
    cls = with_own_collector(kind, collects)
    model = small(cls=cls)
    result, plain = model.run(), small().run()
    assert result.history[plain.history.columns].equals(plain.history)
    clock = model.datacollector.get_model_vars_dataframe()["clock"].tolist()
    assert clock == [0] * ("start" in collects) + result.history["clock"].tolist()
    assert clock[-1] == model.elapsed and (result.history["people_own"] == -1).all()
    agents = model.datacollector.get_agent_vars_dataframe()
    first = result.history.to_dict("records")[0]
    assert agents.index.is_unique and agents.loc[1, "now"].tolist() == [first["clock"]] * first["remaining"]
    (row,) = batch(lambda: small(cls=cls), max_steps=10**6)
    assert (row["clock"], row["outcome"]) == (model.elapsed, "complete")
    rows = batch(lambda: small(cls=cls), max_steps=3, data_collection_period=1)
    assert all(row["now"] == row["clock"] for row in rows) and rows[-1]["outcome"] == "interrupted"


def test_a_collector_made_before_the_model_s_constructor_is_kept(small, kind):
    class Early(kind):
        def __init__(self, *args, **keywords):
            self.datacollector = mesa.DataCollector({"left": "remaining"})
            super().__init__(*args, **keywords)

    history = small(cls=Early).run().history
    assert history["left"].equals(history["remaining"])


def test_a_collector_that_holds_another_run_is_refused(small):
    used = small().datacollector
    used.collect(small())
    with pytest.raises(evac.InputError, match="already holds rows"):
        small().datacollector = used


@pytest.mark.parametrize("period", [-1, 1, 2])
def test_a_batch_row_holds_one_moment(small, period):
    reporters = {"now": lambda agent: agent.model.elapsed}
    rows = batch(lambda: small(agent_reporters=reporters, time_limit=2), data_collection_period=period)
    assert rows and all(row["now"] == row["time"] for row in rows if row["remaining"])


def test_a_run_that_batch_run_cuts_short_says_so(small):
    (row,) = batch(lambda: small([{"count": 1, "arrival_time": 2000}]))
    assert (row["outcome"], row["remaining"]) == ("interrupted", 1)


def test_a_name_reports_none_for_agents_without_it_and_history_stays(small):
    model = small([{"count": 4, "start_delay": 5}], agent_reporters={"where": "position", "seen": "seen"})
    sign = mesa.Agent(model)
    sign.seen = []
    for step in range(2):
        sign.seen.append(step)
        model.step()
    table = model.datacollector.get_agent_vars_dataframe()
    assert table.xs(sign.unique_id, level="AgentID").to_dict("list") == {
        "where": [None] * 2,
        "seen": [[0], [0, 1]],
    }
    assert table["where"].notna().sum() == 8


def test_reported_cells_and_neighbours_are_the_model_s_own(small, on_cells):
    model = small(
        [{"count": 4, "start_delay": 5}], agent_reporters={"it": "cell" if on_cells else "neighbors"}
    )
    model.step()
    for each in (model, pickle.loads(pickle.dumps(model))):
        reported = each.datacollector.get_agent_vars_dataframe()["it"].tolist()
        assert reported == each.agents.get("cell" if on_cells else "neighbors")


def test_a_misspelt_name_is_pointed_out(small):
    with pytest.warns(UserWarning, match="'positon', which no agent has"):
        small(agent_reporters={"where": "positon"}).step()


@pytest.mark.parametrize("clone", CLONES)
@pytest.mark.parametrize("own", [False, True])
def test_a_copy_reports_on_itself(small, clone, own):
    reporters = {"left": "remaining", "closed_over": lambda _: model.elapsed}
    by_agent = {"where": "position", "scaled": [lambda agent, by: by * agent.unique_id, [2]]}
    model = small() if own else small(model_reporters=reporters, agent_reporters=by_agent)
    if own:
        reporters["listed"] = [lambda held: held.evacuated, [model]]
        model.datacollector = mesa.DataCollector(reporters, by_agent, {mesa.Agent: {"id": "unique_id"}})
    mesa.Agent(model)
    model.step()
    twin = clone(model)
    assert twin.run().history.equals(model.run().history)
    tables = [each.datacollector.get_agent_vars_dataframe() for each in (twin, model)]
    assert tables[0]["scaled"].equals(tables[1]["scaled"])


def test_seed_points_to_run_seed(small, tmp_path):
    (tmp_path / "a.toml").write_text('model = "floor-field"\nseed = 1')
    for attempt in (
        lambda: small(seed=1),
        lambda: evac.TwoDoorRoom(seed=None),
        lambda: evac.load(tmp_path / "a.toml"),
        lambda: evac.Scenario("floor-field")(random_state=1),
        lambda: evac.sweep(evac.FloorFieldRoom, {"seed": [1, 2]}),
    ):
        with pytest.raises(evac.InputError, match="run_seed"):
            attempt()


@pytest.mark.skipif(not hasattr(mesa.Model, "run_until"), reason="this Mesa has no events")
def test_mesa_s_clock_counts_steps(room):
    model = evac.SocialForceModel(room(), people=2, run_seed=1)
    model.run_until(5)
    assert (model.steps, model.elapsed) == (5, 0.5)
