"""A user's own Python file in the app."""

import pytest

import mesa_evac as evac
from mesa_evac.viz import model_of_script

INSTANCE = """
import pathlib
import mesa_evac as evac

class Cautious(evac.InformedPedestrian):
    pace = evac.Parameter(1.0, unit="m/s")
    nerves = evac.State(0.0)

    def step(self):
        self.nerves += 1
        self.desired_speed = self.pace

plan = evac.FloorPlan("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", {"east": "LINESTRING (8 2, 8 3)"})
groups = [{"name": "shy", "count": 4, "agent_class": Cautious}, {"count": 2, "radius": 0.3}]
unused = evac.SocialForceModel(plan, people=1)
model = evac.SocialForceModel(plan, groups, run_seed=5, model_reporters={"twice": lambda m: 2 * m.evacuated})
model.at(1, lambda model: model.set(time_limit=50))
model.run(fps=10)
pathlib.Path("written").touch()
"""
CLASS = """
import mesa
import shapely
import mesa_evac as evac

class Hall(evac.SocialForceModel):
    length = evac.Parameter(8.0, low=2, high=30)
    motto = evac.Parameter("calm")

    def __init__(self, gate=1.0, **keywords):
        floor = shapely.box(0, 0, keywords.get("length", 8.0), 5)
        plan = evac.FloorPlan(floor, {"west": f"LINESTRING (0 1, 0 {1 + gate})"})
        super().__init__(plan, people=3, **keywords)
        self.datacollector = mesa.DataCollector({"inside now": "remaining"})
"""


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "mine.py"


@pytest.fixture
def serving(new_session, file):
    def start(source, **overrides):
        from mesa_evac.viz.app.gallery import Served

        file.write_text(source)
        return new_session("", served=Served(file.name, overrides))

    return start


def test_overrides_reach_the_model_and_the_file_stops_before_it_runs(file):
    file.write_text(INSTANCE)
    model = model_of_script(file, pace=0.5, radius=0.15, people=12)
    assert (model.steps, model.run_seed, model.people) == (0, 5, 12)
    people = model.run().people
    assert set(people["radius"]) == {0.15} and set(people.query("group == 'shy'")["desired_speed"]) == {0.5}
    assert model.time_limit == 50 and not (file.parent / "written").exists()
    exec(INSTANCE, plain := {})
    assert model_of_script(file).run().summary == plain["model"].summary
    with pytest.raises(evac.InputError, match="Did you mean 'pace'"):
        model_of_script(file, pase=1)


def test_a_preset_builds_its_room_from_the_overrides(file):
    file.write_text("import mesa_evac as evac\nresult = evac.TwoDoorRoom(people=9, run_seed=1).run()")
    expected = evac.TwoDoorRoom(people=9, door_gap=4, run_seed=1).run().summary
    assert model_of_script(file, door_gap=4).run().summary == expected


def test_a_class_has_controls_for_its_parameters_and_its_arguments(serving):
    session = serving(CLASS, motto="run")
    assert session.setup.exhibit.featured[:2] == ("motto", "gate")
    for name, text in (("length", "12"), ("gate", "2.5"), ("people", "5")):
        session.set(name, text)
    (model,) = session.stage.models
    assert (model.plan.bounds[2], model.plan.exit_width("west"), model.people, model.motto) == (
        12,
        2.5,
        5,
        "run",
    )
    assert model.run().parameters["gate"] == 2.5
    session.stage.refresh()
    assert session.stage._frame["charts"][-1]["title"] == "inside now"
    assert session.stage._frame["charts"][-1]["lines"][0]["y"][::-1][0] == 0


def test_the_python_download_repeats_a_changed_run(serving):
    from mesa_evac.viz.app import exports
    from mesa_evac.viz.stage import play

    session = serving(INSTANCE)
    play(session.stage._panes, 1.5, budget=1e9)
    session.stage.refresh()
    session.set("pace", "2")
    (model,) = session.stage.models
    model.run()
    exec(exports.python_lines(session.setup.scenarios[0], model), script := {})
    assert script["model"].summary == model.summary and len(session.setup.events) == 1


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("x = 1\ndef f(:\n", "mine.py, line 2: SyntaxError"),
        ("import mesa_evac as evac\n\nmodel = evac.TwoDoorRoom(peple=3)", "mine.py, line 3: 'peple'"),
        (
            "def f():\n    return 1 / 0\nf()",
            "mine.py, line 2: ZeroDivisionError: division by zero\n    return 1 / 0",
        ),
        ("import sys\nsys.exit(3)", "mine.py, line 2: SystemExit"),
        ("x = 1", "makes no model"),
    ],
)
def test_an_error_is_shown_with_its_line_until_the_file_is_mended(serving, file, source, complaint):
    session = serving(source)
    assert complaint in session.message and session.message.count("mine.py") == 1
    file.write_text(INSTANCE)
    session._hear({"type": "poll"})
    assert session.message == "" and session.stage.models[0].people == 6


def test_saving_keeps_the_settings_that_still_apply(serving, file):
    session = serving(INSTANCE)
    session.set("pace", "2")
    session.set("radius", "0.25")
    file.write_text(INSTANCE.replace("pace", "gait"))
    session._hear({"type": "poll"})
    assert session.setup.settings == {"radius": 0.25} and "gait" in session.knobs[0]
    file.write_text("nonsense")
    session._hear({"type": "poll"})
    assert "line 1: NameError" in session.message and session.stage.models[0].gait == 1


def test_code_is_taken_from_no_upload_and_no_other_caller(session, file):
    from mesa_evac.viz.app.gallery import gallery

    file.write_text(source := "import pathlib\npathlib.Path('ran').touch()")
    session.upload({"mine.py": source.encode()})
    assert "never runs code" in session.message
    with pytest.raises(evac.InputError, match="never runs code"):
        gallery(file)
    assert not (file.parent / "ran").exists()
