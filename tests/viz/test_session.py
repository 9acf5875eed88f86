"""The app's logic without a browser."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import mesa_evac as evac

pytest.importorskip("anywidget", reason="needs the extra 'app'")

from mesa_evac.presets.registry import MODELS, PRESETS
from mesa_evac.viz import playback
from mesa_evac.viz.app import exports
from mesa_evac.viz.app.knobs import knobs
from mesa_evac.viz.app.labels import labels
from mesa_evac.viz.app.small_sweep import plan_sweep
from mesa_evac.viz.app.topics import OWN, by_topic

ROOM = "POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))"
OFFICE = 5


def done(session):
    assert session.message == ""
    return session.stage.models[0]


@pytest.mark.parametrize("index", range(6))
def test_each_exhibit_has_working_controls_a_variant_and_a_sweep(session, index):
    session.choose(index)
    exhibit, knobs = session.setup.exhibit, session.setup.knobs[0]
    assert exhibit.hint.count(". ") == 1
    assert exhibit.scenario.plan or set(exhibit.featured) <= knobs.keys()
    for knob in knobs.values():
        if not knob.is_switch and not knob.declared.choices:
            low, high, step = knob.slider
            assert knob.declared.low <= low < low + step <= high <= knob.declared.high, knob.name
            assert knob.number is None or low - step <= knob.number <= high, knob.name
            if knob.name in exhibit.featured:
                session.setup.base.replace(**{knob.name: knob.read(round(low + 3 * step, 9))})
    plan_sweep(session.setup, *exhibit.sweep, "5", "10", 20_000)
    session.compare(True)
    assert done(session).run_seed == session.stage.models[1].run_seed
    assert len({label[1:] for label in labels(session.setup, None)}) == 2


@pytest.mark.parametrize(("index", "model"), [*((n, None) for n in range(5)), *((OFFICE, m) for m in MODELS)])
def test_the_python_lines_repeat_what_is_on_screen(session, index, model):
    session.choose(index)
    if model:
        session.set_model(model)
    session.set("people", 30)
    session.set_seed("7")
    playback.advance([done(session)], 1234 if done(session).time_unit == "updates" else 1.5, budget=np.inf)
    script = {}
    exec(exports.python_lines(session.setup.scenarios[0], done(session)), script)
    assert script["model"].elapsed == done(session).elapsed > 0
    pd.testing.assert_frame_equal(script["model"].snapshot(), done(session).snapshot())


def test_the_python_lines_hold_any_name_as_text(session):
    name = "''' + str(1 / 0) + ''' \\n \"é\""
    plan = evac.FloorPlan(ROOM, {name: "LINESTRING (10 2, 10 4)"})
    session.upload({"s.toml": evac.Scenario("social_force", plan).to_toml().encode()})
    script = {}
    exec(exports.python_lines(session.setup.scenarios[0], done(session)), script)
    assert script["model"].plan.exit_names == (name,)


@pytest.mark.parametrize(
    ("name", "given", "complaint"),
    [
        ("people", "1.5", "people"),
        ("people", "", "must be a number"),
        ("people", "nan", "people"),
        ("people", "100000", "at most 20,000"),
        ("door_gap", "50", "Lower door_gap"),
    ],
)
def test_a_refused_value_keeps_the_run(session, name, given, complaint):
    session.choose(0)
    model, setup = done(session), session.setup
    session.set(name, given)
    assert complaint in session.message
    assert session.stage.models == [model] and session.setup is setup


def test_a_distribution_moves_with_its_slider_and_groups_show_through(session):
    session.choose(OFFICE)
    assert session.setup.knobs[0]["start_delay"].text == "varies"
    session.set("desired_speed", 2)
    assert done(session).parameters.plain()["desired_speed"] == {
        "distribution": "normal",
        "mean": 2,
        "sd": 0.26,
    }
    session.restore()
    assert done(session).parameters.desired_speed.mean == 1.34


def test_an_upload_cannot_name_a_file_on_the_server(session, tmp_path, monkeypatch):
    (tmp_path / "floor.wkt").write_text(ROOM)
    (tmp_path / "people.csv").write_text("x,y\n1,1\n")
    monkeypatch.chdir(tmp_path)
    for text in (
        '[plan]\nfile = "floor.wkt"',
        f'[plan]\nfile = "{(tmp_path / "floor.wkt").as_posix()}"',
        f'[plan]\nwkt = "{ROOM}"\n[[groups]]\ntable = "people.csv"',
    ):
        session.upload({"s.toml": text.encode()})
        assert "not among the given files" in session.message
    session.upload({"other.wkt": ROOM.encode()})
    session.set_plan_key("file", "floor.wkt")
    assert "no key of this kind of plan" in session.message
    session.upload({"floor.wkt": ROOM.encode(), "s.toml": b'[plan]\nfile = "floor.wkt"'})
    assert session.setup.exhibit.title == "s.toml"


@pytest.mark.parametrize(
    "files", [{"a.wkt": b""}, {"a.png": b"\x89PNG.."}, {"a.toml": b"="}, {"a": bytes(10_000_001)}]
)
def test_a_bad_upload_keeps_the_run(session, files, caplog):
    session.choose(0)
    model = done(session)
    session.upload(files)
    assert session.message and session.stage.models == [model] and not caplog.records


def test_a_picture_gets_its_scale_from_a_length(session):
    picture = Image.new("RGB", (60, 40), "black")
    picture.paste("white", (2, 2, 58, 38))
    picture.paste("red", (56, 10, 60, 22))
    picture.save(data := io.BytesIO(), "png")
    session.upload({"floor.png": data.getvalue()})
    assert "scale" in session.message
    assert session.editor._state["picture"]["size"] == (60, 40)
    session.edit({"type": "scale", "pixels": 0, "metres": "10"})
    assert "two different points" in session.message
    session.edit({"type": "scale", "pixels": 50, "metres": "10"})
    assert done(session).plan.walkable.area == pytest.approx(56 * 36 * 0.04, rel=0.05)


def test_an_overfull_plan_is_shown_empty_until_it_is_mended(session):
    session.upload({"closet.wkt": b"POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0))"})
    assert session.tab == "Draw" and "no exit yet" in session.message
    session.edit({"type": "add", "kind": "exit", "storey": "ground", "form": "line", "paths": [[[3, 1.5]]]})
    assert session.message and not session.stage.models
    session.set("people", 5)
    assert done(session).run().summary["exits"] == {"exit 1": 5}
    for _ in range(2):
        session.edit({"type": "undo"})
    assert "no exit yet" in session.message and not session.stage.models


def test_the_keys_of_a_plan_are_typed_as_plain_words(session):
    session.upload({"map.txt": b"XXXXXX\nX....o\nX....o\nXXXXXX\n"})
    session.set_plan_key("scale", "1")
    session.set_plan_key("legend", "X=wall, .=floor, o=exit")
    session.set("people", 3)
    assert done(session).run().summary["evacuated"] == 3
    session.set_plan_key("scale", "wide")
    assert "scale" in session.message and session.uploads.texts["scale"] == "1"


def test_every_built_in_setting_has_a_topic_and_can_be_found():
    for name in (*MODELS, *PRESETS):
        plan = evac.FloorPlan(ROOM) if name in MODELS else None
        found = knobs(*[evac.Scenario(name, plan)] * 2)
        assert OWN not in by_topic(found.values())
        assert [knob.name for knob in by_topic(found.values(), "LIMIT time")["The run"]][:1] == ["time_limit"]


def test_a_sweep_of_a_distribution_and_its_limits(session):
    session.choose(OFFICE)
    session.set("people", 6)
    session.job.start(plan_sweep(session.setup, "desired_speed", "1:3:2", "2", "600", 100))
    session.job.thread.join()
    times = session.job.outcome.table.groupby("desired_speed")["time"].mean()
    assert times[1] > times[3]
    for values, runs, complaint in (
        ("", "2", "no values"),
        ("3:1:1", "2", "never leads"),
        ("1,2", "101", "200 runs"),
        ("101", "1", "at most"),
    ):
        with pytest.raises(evac.InputError, match=complaint):
            plan_sweep(session.setup, "people", values, runs, "600", 100)
