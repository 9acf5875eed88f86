"""The timeline, and what is drawn from the record."""

import numpy as np
import pytest
import shapely

import mesa_evac as evac

pytest.importorskip("anywidget", reason="needs the extra 'app'")

from mesa_evac.viz import CrowdView, record
from mesa_evac.viz.pane import Look
from mesa_evac.viz.scenery import solids
from mesa_evac.viz.stage import play

FLOOR = shapely.box(0, 0, 8, 5).difference(shapely.box(3, 1, 4, 4))
PLAN = evac.FloorPlan(FLOOR, {"east": "LINESTRING (8 2, 8 2.7)", "west": "LINESTRING (0 0.2, 0 0.9)"})


class Tiring(evac.InformedPedestrian):
    effort = evac.State(0, unit="steps")

    def step(self):
        self.effort += 1


def ask(view, kind, **details):
    view._receive(view, {"type": kind, "run": view._scene["run"], **details}, [])
    assert not view._frame["error"]
    return view._frame["panes"][0]


def played(model, duration=1e4):
    view = CrowdView(model)
    play(view._panes, duration, budget=np.inf)
    view.refresh()
    return view


def test_the_past_is_shown_as_it_was_and_playing_goes_on_through_it():
    model = evac.SocialForceModel(PLAN, people=20, agent_class=Tiring, run_seed=1)
    view = CrowdView(model, colour_by="effort")
    seen = [ask(view, "step") for _ in range(12)]
    model.close("west")
    assert ask(view, "back")["bodies"] == seen[-2]["bodies"]
    past = ask(view, "seek", time=0.53)
    assert (past["bodies"], past["status"], past["doors"]) == tuple(
        seen[4][k] for k in ("bodies", "status", "doors")
    )
    card = dict(
        ask(view, "select", pane=0, id=int(np.frombuffer(past["ids"], np.int32)[0]))["person"]["rows"]
    )
    assert (card["Effort"], card["Class"]) == ("5 steps", "Tiring")
    assert ask(view, "step")["time"] == pytest.approx(0.6)
    assert ask(view, "advance", by=9)["doors"][1]["shut"] and model.steps == 12
    assert ask(view, "step")["time"] == pytest.approx(1.3)


@pytest.mark.parametrize(("limit", "value"), [("MOST_MOMENTS", 16), ("MOST_BYTES", 60_000)])
def test_a_full_record_thins_out_evenly(monkeypatch, limit, value):
    monkeypatch.setattr(record, limit, value)
    view = CrowdView(evac.SocialForceModel(PLAN, people=20, reentry=True, run_seed=1))
    kept = view._panes[0].record
    for _ in range(150):
        ask(view, "step")
        held = sum(
            m.snapshot.memory_usage().sum() + sum(v.nbytes for v in m.values.values()) for m in kept.moments
        )
        assert len(kept.moments) <= record.MOST_MOMENTS and held <= kept.size <= record.MOST_BYTES
    times = np.array([moment.time for moment in kept.moments])
    assert (times[0], times[-1]) == pytest.approx((0, 15)) and len(times) >= 8
    assert np.diff(times)[:-1] == pytest.approx(times[1])


def test_the_maps_add_up_to_the_time_spent_inside_whichever_way_one_scrubs():
    model = evac.SocialForceModel(PLAN, [{"count": 50, "known_exits": ["east"]}], run_seed=1)
    (pane,) = played(model)._panes
    times = model.result().passages["time"]
    for until in (model.elapsed, 4.0, 4.1, 9.0, 0.0, model.elapsed):
        density = pane.map(Look(map="density"), until)[1]
        assert density.sum() * 0.25 * until == pytest.approx(times.clip(upper=until).sum(), abs=50 * 0.1)
    name, queues = pane.map(Look(), np.inf)
    row, column = np.unravel_index(queues.argmax(), queues.shape)
    assert name == "queues" and np.hypot(0.5 * column - 8, 0.5 * row - 2.35) < 2


@pytest.mark.parametrize("kind", [evac.SocialForceModel, evac.FloorFieldModel])
def test_waiting_to_start_is_no_queue(kind):
    group = {"positions": [(1, 4), (6, 1)], "start_delay": 5, "agent_class": evac.InformedPedestrian}
    (pane,) = played(kind(PLAN, [group], run_seed=1))._panes
    assert pane.map(Look(), np.inf)[1].sum() * pane._maps.cell**2 < 3


def test_a_finished_run_shows_paths_in_the_colours_of_their_exits_and_the_counts(monkeypatch):
    monkeypatch.setattr(record, "MOST_MOMENTS", 6)
    model = evac.SocialForceModel(PLAN, people=30, run_seed=1)
    frame = played(model)._frame["panes"][0]
    assert [words for _, words in frame["counts"]] == [f"{k}: {n}" for k, n in model.summary["exits"].items()]
    assert [trail["colour"] for trail in frame["trails"]] == [colour for colour, _ in frame["counts"]]
    east, west = (np.frombuffer(trail["lines"], np.float32).reshape(-1, 2, 2) for trail in frame["trails"])
    assert east[:, 1, 0].mean() > 5 > west[:, 1, 0].mean()
    assert FLOOR.covers(shapely.multilinestrings(np.vstack([east, west])))


def test_groups_and_classes_are_colours():
    groups = [{"count": 2, "name": "slow", "agent_class": Tiring}, {"count": 1}]
    for choice, names in (("group", ["slow", "group 2"]), ("class", ["Tiring", "InformedPedestrian"])):
        frame = ask(CrowdView(evac.SocialForceModel(PLAN, groups), colour_by=choice), "open")
        assert [frame["legend"]["labels"][shade] for shade in frame["shades"]] == [names[0], *names]


def test_thin_solids_are_walls_and_thick_ones_furniture():
    floor = FLOOR.difference(shapely.box(6, 0, 6.2, 3))
    masonry, furniture = solids(evac.FloorPlan(floor))
    assert masonry.area == pytest.approx(40) and furniture.bounds == pytest.approx((3, 1, 4, 4))
