import pickle

import mesa
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity

import mesa_evac as evac
from mesa_evac import InputError, Scenario
from mesa_evac.examples import OFFICE
from mesa_evac.scenario.groups import shares

ROOM = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
PLAN = f'[plan]\nwkt = "{ROOM}"\n[[exits]]\nname = "Süd"\nwkt = "LINESTRING (3 0, 5 0)"\n'
TEXT = f"""\
run_seed = 5
desired_speed = 1.1
{PLAN}
[[groups]]
name = "staff"
count = 2
desired_speed = {{ distribution = "uniform", low = 1.4, high = 1.5 }}

[[groups]]
name = "guests"
count = 6
known_exits = ["Süd"]
"""


class Slow(evac.InformedPedestrian):
    def step(self):
        self.desired_speed = 0.5


def read(text=TEXT, beside=None, **overrides):
    return Scenario.read("s.toml", {"s.toml": text, **(beside or {})}, **overrides)


def speeds(model):
    return [agent.desired_speed for agent in sorted(model.agents, key=lambda agent: agent.unique_id)]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "s.toml").write_text(TEXT, encoding="utf-8")
    return tmp_path / "s.toml"


def test_groups_override_the_file_and_keywords_override_both(path):
    model = evac.load(path)
    assert model.run_seed == 5
    assert min(speeds(model)[:2]) >= 1.4
    assert speeds(model)[2:] == pytest.approx([1.1] * 6)
    model = evac.load(path, desired_speed=0.9, run_seed=np.int64(6), time_limit=1)
    assert speeds(model) == pytest.approx([0.9] * 8)
    assert (model.run_seed, model.run().summary["outcome"]) == (6, "time_limit")


def test_people_rescales_the_groups_but_not_listed_people():
    assert [group.count for group in read(people=20).groups] == [5, 15]
    listed = TEXT + "[[groups]]\npositions = [[1, 1], [2, 2]]\n"
    assert [group.count for group in read(listed, people=6).groups] == [1, 3, 2]
    with pytest.raises(InputError, match="lists 2 people one by one"):
        read(listed, people=1)
    assert read(PLAN, people=7)().people == 7


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=8).filter(any), st.integers(0, 10_000))
def test_shares_add_up_and_stay_in_proportion(weights, total):
    counts = shares(weights, total)
    assert sum(counts) == total
    assert all(abs(n - total * w / sum(weights)) < 1 for n, w in zip(counts, weights, strict=True))


def test_one_group_can_be_changed_by_name_or_number():
    scenario = read(**{"groups.staff.count": 4, "groups.2.radius": 0.25})
    assert [(group.count, group.radius) for group in scenario.groups] == [(4, 0.2), (6, 0.25)]


def test_classes_come_from_python_for_all_groups_or_one():
    def slow(model):
        return sum(isinstance(agent, Slow) for agent in model.agents)

    assert slow(read()(agent_class=Slow)) == 8
    assert slow(read()(informed_class={"staff": Slow})) == 2
    assert slow(read(PLAN, people=3, agent_class=Slow)()) == 3
    with pytest.raises(InputError, match="Did you mean 'staff'"):
        read(agent_class={"staf": Slow})
    with pytest.raises(InputError, match="given from Python"):
        read(agent_class=Slow).to_toml()


def test_another_model_keeps_what_it_can_use():
    scenario = read("relaxation_time = 0.4\ntime_limit = 50\n" + PLAN, model="floor_field", people=5)
    model = scenario()
    assert (type(model), model.people, model.parameters.time_limit) == (evac.FloorFieldModel, 5, 50)
    assert scenario.notes == ["floor_field has no use for relaxation_time."]


def test_batch_run_takes_load_as_its_model(path):
    grid = {"path": str(path), "people": [2, 4], "run_seed": [1]}
    rows = mesa.batch_run(evac.load, grid, display_progress=False)
    assert [(row["evacuated"], row["outcome"]) for row in rows] == [(2, "complete"), (4, "complete")]


def test_a_scenario_needs_no_file_and_writes_itself(tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "Map.txt").write_text("#######\n#S....E\n#.....E\n#######\n")
    (tmp_path / "people.csv").write_text("x,y,mass\n2.1,0.7,60\n")
    text = "[plan]\nfile = 'plans\\map.txt'\nscale = 0.4567891\n"
    text += "[[groups]]\ncount = 3\n[[groups]]\ntable = 'people.csv'"
    (tmp_path / "s.toml").write_text(text)
    scenario = Scenario.read(tmp_path / "s.toml", run_seed=1)
    (tmp_path / "people.csv").unlink()
    copies = [pickle.loads(pickle.dumps(scenario)), read(scenario.to_toml())]
    passages = scenario().run().passages
    assert len(passages) == 4
    for copy in copies:
        assert copy.fingerprint == scenario.fingerprint
        assert copy().run().passages.equals(passages)


@given(st.floats(0, 360), st.floats(-5e6, 5e6))
def test_a_plan_in_several_parts_reads_back_the_same(angle, shift):
    rooms = shapely.MultiPolygon([shapely.box(9, 0, 12, 5), shapely.box(0, 0, 8, 5), shapely.box(0, 6, 3, 9)])
    floor = affinity.translate(affinity.rotate(rooms, angle), shift, shift)
    scenario = Scenario("social_force", evac.FloorPlan(floor))
    assert read(scenario.to_toml()).fingerprint == scenario.fingerprint


def test_a_preset_is_a_scenario_too():
    scenario = Scenario("two-doors").replace(people=5, stop_after="none")
    assert read(scenario.to_toml())().parameters.stop_after is None


def test_the_fingerprint_follows_content_not_form():
    forms = [
        "# a comment\n"
        + TEXT.replace("count", "Count").replace("[plan]", "[Plan]").replace("uniform", "Uniform"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("cp1252"),
        TEXT.replace("ü", "u\u0308", 1),
    ]
    assert {read(form).fingerprint for form in forms} == {read().fingerprint}
    assert "Windows-1252" in read(forms[3]).notes[0]
    assert read(time_limit=60).fingerprint == read(time_limit=60.0).fingerprint
    changed = [
        read(),
        read(people=9),
        read(time_limit=60),
        read(TEXT.replace("3 0", "3.001 0")),
        read(agent_class=Slow),
    ]
    assert len({scenario.fingerprint for scenario in changed}) == 5


def test_given_files_are_all_that_can_be_read(tmp_path, monkeypatch):
    (tmp_path / "private.wkt").write_text(ROOM)
    (tmp_path / "private.csv").write_text("x,y\n1,1\n")
    monkeypatch.chdir(tmp_path)
    for name in ("private.wkt", "../" + tmp_path.name + "/private.wkt", str(tmp_path / "private.wkt"), "."):
        with pytest.raises(InputError, match="not among the given files"):
            read(f"[plan]\nfile = '{name}'")
    with pytest.raises(InputError, match="not among the given files"):
        read(PLAN + "[[groups]]\ntable = 'private.csv'")
    assert read("[plan]\nfile = 'plans/Hall.wkt'", {"hall.wkt": ROOM}).plan.walkable.area == 40


def test_start_areas_of_the_plan():
    plan = {"m.txt": "#######\n#SS...E\n#SS...E\n#.....#\n#######\n"}

    def areas(groups, **overrides):
        scenario = read("[plan]\nfile = 'm.txt'\nscale = 1\n" + groups, plan, **overrides)
        return [(group.count, group.area and group.area.area) for group in scenario.model_groups()]

    assert areas("", people=5) == [(5, 4)]
    assert areas("[[groups]]\ncount = 3") == [(3, 4)]
    assert areas("[[groups]]\ncount = 3\narea = 'start 1'") == [(3, 4)]
    assert areas("[[groups]]\ncount = 3\narea = 'anywhere'") == [(3, None)]
    assert areas("", people=30) == [(30, None)]
    assert "start anywhere" in Scenario.read("m.txt", plan, people=30, plan={"scale": 1}).notes[-1]
    with pytest.raises(InputError, match="does not fit"):
        read("[plan]\nfile = 'm.txt'\n[[groups]]\ncount = 30\nspread = false", plan)()


def test_arrivals_wait_for_their_time():
    result = read(PLAN + "[[groups]]\ncount = 4\narrival_time = [0, 0, 20, 20]")().run()
    assert (result.passages["time"] > 20).tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "time_limt = 3\n" + PLAN,
            "'time_limt' is not a parameter of social_force. Did you mean 'time_limit'",
        ),
        ("time_limit = nan\n" + PLAN, "time_limit = nan"),
        ("time_limit = 1,5\n" + PLAN, "line 1.*decimal point"),
        ("My office\n" + PLAN, "Put # before"),
        ("model = 'social'\n" + PLAN, "Did you mean 'social_force'"),
        ("model = 'two-doors'\n" + PLAN, "plan of its own"),
        ("people = 3\n" + TEXT, "groups hold 8"),
        ("units = 'mm'\n" + PLAN, "key of the plan"),
        ("agent_class = 'os.system'\n" + PLAN, "holds no code"),
        ("model_reporters = {a = 'b'}\n" + PLAN, "holds no code"),
        (TEXT + "informed_class = 'os.system'", "group 'guests'.*holds no code"),
        (TEXT + "radius = -1", "group 'guests': radius = -1"),
        (TEXT + "cuont = 1", "Did you mean 'count'"),
        (TEXT + "time_limit = 1", "Move it above"),
        (TEXT + "mass = [60, 70]", "2 values for 6 people"),
        (TEXT + "area = 'hall'", "neither WKT nor a start area"),
        (TEXT.replace('["Süd"]', '["Nord"]'), "no exit 'Nord'"),
        (TEXT.replace("guests", "staff"), "two groups are named"),
        (PLAN + PLAN.partition('"\n')[2], "two exits are named"),
        (PLAN + "[[groups]]\nname = 'a'", "count is required"),
        (PLAN + "[[group]]\ncount = 1", "Did you mean 'groups'"),
        (PLAN + "[[groups]]\ncount = 1_500_000\n" * 2, "limit is 2,000,000"),
        (PLAN.replace("3 0, 5 0", "3 9, 5 9"), "off the plan"),
        ("[plan]\nscale = 1", "either file"),
        ("", "there is no plan"),
        ("a = " + "[" * 5000, "nests"),
    ],
    ids=lambda value: value[-20:],
)
def test_mistakes_name_the_file_the_key_and_the_mend(text, words):
    with pytest.raises(InputError, match=f"^s.toml: .*{words}"):
        read(text)


def test_the_built_in_example_empties_through_all_its_exits():
    summary = evac.load(OFFICE, run_seed=1).run().summary
    assert (summary["outcome"], summary["evacuated"]) == ("complete", 150)
    assert min(summary["exits"].values()) > 0
