"""Pinned runs, changes in mid-run, the question of chance, and links."""

import base64
import json
import re
import zlib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mesa_evac as evac

pytest.importorskip("anywidget", reason="needs the extra 'app'")

from mesa_evac.viz.app import exports
from mesa_evac.viz.stage import play

HALL, FIELD, LATTICE, OFFICE, BLANK = 1, 3, 4, 5, 7
ROOM = '[plan]\nwkt = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"\n[[exits]]\nwkt = "LINESTRING (8 2, 8 3)"\n'


def run_for(session, duration):
    assert session.message == ""
    play(session.stage._panes, duration, budget=np.inf)
    session.stage.refresh()
    return session.stage.models[-1]


def small(session, index, people=30):
    session.choose(index)
    session.set("people", people)
    return session


@pytest.mark.parametrize(
    ("index", "name", "value", "door"),
    [
        (OFFICE, "desired_speed", 0.8, "west"),
        (HALL, "communication", False, None),
        (FIELD, "friction", 0.5, "exit"),
    ],
)
def test_the_downloads_repeat_a_run_that_was_changed_on_the_way(session, index, name, value, door):
    model = run_for(small(session, index), 2)
    session.set(name, value)
    for _ in range(2 * bool(door)):
        run_for(session, 1.5)
        session.swing(0, door)
    assert run_for(session, 1e4) is model
    assert session.stage._frame["charts"][0]["marks"][0] == (
        pytest.approx(2, abs=0.4),
        name.replace("_", " "),
    )
    assert len(session.setup.events) == 1 + 2 * bool(door)
    script, scenario = {}, session.setup.scenarios[0]
    exec(exports.python_lines(scenario, model), script)
    again = evac.Scenario.read("s.toml", {"s.toml": scenario.to_toml()})().run()
    for result in (script["model"].result(), again):
        pd.testing.assert_frame_equal(result.passages, model.result().passages)
    assert not scenario(events=()).run().passages.equals(again.passages)


def test_a_change_in_the_past_branches_off_there_and_can_become_a_setting(session):
    run_for(small(session, OFFICE), 1e4)
    session.stage._seek(1.0)
    session.set("informed_share", 0.5)
    assert session.stage.models[0].elapsed == 0 and not session.setup.events
    run_for(session, 5)
    session.stage._seek(1.0)
    session.set("perception_radius", 7)
    assert session.stage.models[0].elapsed == pytest.approx(1) == session.setup.events[0].time
    assert session.knobs[0]["perception_radius"].value == 7
    session.reset()
    assert session.knobs[0]["perception_radius"].value == 3
    session.drop_event(0, True)
    assert session.stage.models[0].perception_radius == 7 and not session.setup.events


def test_a_pinned_run_stays_as_it_is_beside_any_other(session):
    alone = run_for(small(session, OFFICE), 1e4).summary
    session.set("people", 10)
    session.pin(session.bench.last_run)
    assert [pane.label for pane in session.stage._panes] == ["A: An office floor", "B: people 10"]
    run_for(session, 1)
    session.swing(1, "main")
    session.swing(0, "main")
    assert "pinned" in session.message and [m.is_open("main") for m in session.stage.models] == [True, False]
    small(session, FIELD)
    run_for(session, 1e4)
    assert session.stage.models[0].summary == alone and session.stage.models[1].name == "floor-field"
    session.choose(LATTICE)
    assert "Unpin" in session.message and session.stage.models[0].summary == alone


def verdict(session):
    session.ask_chance()
    session.pairs.thread.join()
    assert not session.pairs.error
    return session.pairs.outcome.text


def test_chance_is_a_paired_interval_on_other_seeds(session):
    small(session, FIELD, 200).compare(True)
    text = verdict(session)
    a, b = (
        np.array(
            [
                evac.FloorFieldRoom(people=200, exit_width=w, run_seed=s).run().summary["time"]
                for s in range(2, 22)
            ]
        )
        for w in (2, 6)
    )
    interval = [float(number) for number in re.search(r"from (\S+) to (\S+)\.$", text).groups()]
    assert text.startswith("Unlikely") and interval == pytest.approx(
        stats.ttest_rel(b, a).confidence_interval(), abs=0.006
    )
    session.set_variant("exit_width", 2)
    assert verdict(session).startswith("It could be chance")
    session.vary("time_limit")
    session.set_variant("time_limit", 5)
    assert "0 runs of A and 20 of B did not finish" in verdict(session)


def test_a_link_repeats_both_runs_and_the_storage_keeps_the_rest(new_session):
    session = small(new_session(""), HALL, 20)
    session.upload({"mine.toml": f"people = 12\n{ROOM}".encode()})
    session.pin(session.setup)
    session.edit({"type": "add", "kind": "pillar", "form": "disc", "paths": [[(6, 2.5)]], "storey": "ground"})
    session.set_seed("9")
    run_for(session, 1)
    session.set("desired_speed", 2)
    run_for(session, 1e4)
    other = new_session(session.address._kept["link"], session.address._kept["others"])
    run_for(other, 1e4)
    assert [model.summary for model in other.stage.models] == [
        model.summary for model in session.stage.models
    ]
    assert other.stage._panes[1].label.startswith("B: with pillar 1")
    other.choose(HALL)
    assert other.stage.models[1].people == 20


def test_a_link_holds_a_preset_that_was_drawn_on(new_session):
    session = small(new_session(""), 0, 16)
    session.set("door_gap", 3)
    session.edit(
        {"type": "add", "kind": "wall", "form": "line", "paths": [[(19, 9), (19, 11)]], "storey": "ground"}
    )
    other = new_session(session.address._kept["link"])
    assert run_for(other, 1e4).summary == run_for(session, 1e4).summary
    assert other.stage.models[0].parameters.body_stiffness == 0


def forged(text=None, **row):
    text = text or json.dumps([{"scenario": "An office floor", "seed": 1} | row])
    return "v1." + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


def with_thing(kind, form, **keys):
    things = [
        {"id": 0, "kind": "floor", "form": "area", "paths": [[(0, 0), (9, 0), (0, 9)]], "storey": "ground"}
    ]
    things.append({"id": 1, "kind": kind, "form": form, "paths": [], "keys": keys})
    return {"storeys": [{"name": "ground", "elevation": 0}], "things": things}


@pytest.mark.parametrize(
    ("link", "complaint"),
    [
        ("nonsense", "no link of this version"),
        (forged()[:-9], "damaged"),
        (forged("[" * 100_000), "damaged"),
        (forged(" " * 11_000_000), "10 MB"),
        (forged(scenario="office.toml"), "does not have"),
        (forged(file='[plan]\nfile = "floor.wkt"'), "not among the given files"),
        (forged(file=f'{ROOM}[smoke]\nfile = "fire.npz"'), "not among the given files"),
        (forged(settings={"smoke": {"file": "floor.wkt"}}), "no control"),
        (forged(drawn_from={"smoke": {"file": "floor.wkt"}}), "no control"),
        (forged(variant=["smoke", {"file": "floor.wkt"}]), "no control"),
        (forged(events=[{"time": 1, "set": {"smoke": {"file": "floor.wkt"}}}]), "no control"),
        (forged(events=[3]), "other events"),
        (forged(drawing=with_thing("smoke", "area", file="floor.wkt")), "no key 'file'"),
        (forged(drawing=with_thing("people", "area", count=1, table="floor.wkt")), "'table' is not a known"),
        (forged(drawing=with_thing("people", "area", count=1, agent_class="os.getcwd")), "agent_class"),
        (forged(settings={"threads": 64}), "no control"),
        (forged(settings={"people": 30_000}), "at most 20,000"),
        (forged(model="os.getcwd"), "damaged"),
    ],
    ids=lambda value: value[:20],
)
def test_a_link_carries_only_data_within_the_limits(
    new_session, link, complaint, tmp_path, monkeypatch, caplog
):
    (tmp_path / "floor.wkt").write_text("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))")
    np.savez(tmp_path / "fire.npz", time=[0], x=[0, 8], y=[0, 5], extinction=np.ones((1, 2, 2)))
    monkeypatch.chdir(tmp_path)
    assert complaint in new_session(link).message and not caplog.records


def test_a_plan_too_large_for_a_link_says_so_and_survives_a_reload(new_session):
    session, turns = new_session(""), np.linspace(0, 6, 3000)
    ring = ", ".join(f"{20 * np.cos(turn)} {20 * np.sin(turn)}" for turn in (*turns, 0))
    session.upload({"round.wkt": f"POLYGON (({ring}))".encode()})
    kept = session.address._kept
    assert not kept["link"] and "too large" in kept["why"]
    assert new_session(kept["shown"]).setup.base.plan.walkable.area == session.setup.base.plan.walkable.area
