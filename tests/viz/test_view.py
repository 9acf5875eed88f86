"""The widget without a browser: its messages, and that watching changes nothing."""

import numpy as np
import pandas as pd
import pytest

import mesa_evac as evac

pytest.importorskip("anywidget", reason="needs the extra 'app'")

from mesa_evac.viz import CrowdView, playback
from mesa_evac.viz.compiling import compile_progress

SMALL = {
    "two-doors": lambda: evac.TwoDoorRoom(people=49, room_size=6, time_limit=4, run_seed=1),
    "limited-view": lambda: evac.LimitedViewHall(people=40, hall_size=12, time_limit=5, run_seed=1),
    "competitive-egress": lambda: evac.CompetitiveEgress(people=24, room_size=3, time_limit=3, run_seed=1),
    "floor-field": lambda: evac.FloorFieldRoom(people=40, length=12, width=8, trace_weight=1, run_seed=1),
    "dark-corridor": lambda: evac.DarkCorridor(people=30, side=7, threshold=3, time_limit=4000, run_seed=1),
}


def ask(view, kind, **details):
    """Send what the browser would, and return the first pane of the reply."""
    view._receive(view, {"type": kind, "run": view._scene["run"], **details}, [])
    assert view._frame["reply"] and not view._frame["error"]
    return view._frame["panes"][0]


def ids_of(frame):
    return np.frombuffer(frame["ids"], np.int32)


@pytest.mark.parametrize("name", SMALL)
def test_watching_and_clicking_leave_the_run_as_it_is(name):
    watched, alone = SMALL[name](), SMALL[name]()
    view = CrowdView(watched)
    scene, turn = view._scene, 0
    while watched.running:
        turn += 1
        colour, field = (items[turn % len(items)] for items in (scene["colours"], ["", *scene["fields"]]))
        frame = ask(view, "look", look={"colour_by": colour, "field": field, "arches": True, "links": True})
        assert max(frame["shades"]) < len(frame["legend"]["colours"])
        assert ask(view, "select", pane=0, id=int(ids_of(frame)[turn % len(ids_of(frame))]))["person"]["rows"]
        ask(view, "advance", by=77 if scene["unit"] == "updates" else scene["step"])
    pd.testing.assert_frame_equal(watched.result().passages, alone.run().passages)
    pd.testing.assert_frame_equal(watched.snapshot(), alone.snapshot())


def test_bodies_keep_their_size_and_precision_far_from_the_origin():
    plan = evac.FloorPlan(
        "POLYGON ((5e5 5e6, 500008 5e6, 500008 5000005, 5e5 5000005, 5e5 5e6))",
        {"east": "LINESTRING (500008 5000002, 500008 5000003)"},
    )
    group = {"positions": [(500001.234, 5000002.345)], "radius": 0.15}
    frame = ask(CrowdView(evac.SpherocylinderModel(plan, [group], body_length=0.5)), "open")
    x, y, _, radius, half_spine = np.frombuffer(frame["bodies"], np.float32)
    assert (x, y, radius, half_spine) == pytest.approx((1.234, 2.345, 0.15, 0.1), abs=1e-5)


def test_links_and_the_card_agree_with_the_model():
    model = SMALL["limited-view"]()
    view = CrowdView(model)
    for _ in range(5):
        frame = ask(view, "step")
    links = ids_of(frame)[np.frombuffer(frame["links"], np.int32).reshape(-1, 2)]
    agents = {agent.unique_id: agent for agent in model.agents}
    told = model.result().knowledge.dropna().groupby("id")["source"].last().items()
    expected = {(t, who) for who, t in told if {t, who} <= agents.keys() and agents[who].knowledge == "told"}
    assert set(map(tuple, links.tolist())) == expected != set()

    teller, listener = links[0].tolist()
    card = ask(view, "select", pane=0, id=listener)["person"]
    assert dict(card["rows"])["Told by"] == f"person {teller}"
    assert sorted(card["marks"]["sees"]) == sorted(
        other.unique_id for other in agents[listener].visible_neighbors
    )
    assert card["marks"]["spot"] == pytest.approx(agents[listener].remembered_spot)
    agents[listener].remove()
    assert ask(view, "open")["person"]["rows"] == [("Status", "is no longer inside")]


def test_an_arch_is_drawn_from_wall_to_wall():
    plan = evac.FloorPlan("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))", {"door": "LINESTRING (4 1.5, 4 2.5)"})
    spots = [(1, 1), (3.75, 1.4), (3.3, 1.72), (3.3, 2.28), (3.75, 2.6)]
    model = evac.SocialForceModel(plan, people=5, radius=0.3, run_seed=1)
    for agent, spot in zip(model.agents, spots, strict=True):
        agent.position = spot
    (arch,) = ask(CrowdView(model), "look", look={"colour_by": "speed", "arches": True})["arches"]
    assert arch in ([1, 2, 3, 4], [4, 3, 2, 1])


def test_a_field_lies_the_right_way_round():
    model = SMALL["floor-field"]()
    model.add_field("mine", weight=0)[9, 2] = 5
    field = ask(CrowdView(model), "look", look={"colour_by": "plain", "field": "mine"})["field"]
    assert np.argwhere(np.frombuffer(field["shades"], np.uint8).reshape(field["shape"])).tolist() == [[2, 9]]
    assert field["legend"]["range"] == [0, 5]


def test_plots_follow_the_datacollector_with_reporters_of_ones_own():
    model = evac.FloorFieldRoom(people=300, run_seed=1, model_reporters={"twice": lambda m: 2 * m.evacuated})
    view = CrowdView(model)
    while model.running:
        ask(view, "advance", by=50)
    lines = {chart["title"]: chart["lines"][0] for chart in view._frame["charts"]}
    assert model.steps > 200 >= len(lines["People out"]["x"]) - 1
    assert (lines["People out"]["y"][-1], lines["twice"]["y"][-1]) == (300, 600)


def test_models_side_by_side_keep_the_same_time_when_the_budget_runs_out():
    models = [evac.TwoDoorRoom(people=9, step_length=length, run_seed=1) for length in (0.1, 0.02)]
    for turn in (1, 2, 3):
        playback.advance(models, 100, budget=0)
        assert [model.elapsed for model in models] == pytest.approx([0.1 * turn] * 2)


def test_a_step_of_ones_own_keeps_its_length_on_a_grid():
    class Counting(evac.FloorFieldRoom):
        def step(self):
            super().step()

    model = Counting(people=20, updates_per_step=5, run_seed=1)
    ask(CrowdView(model), "step")
    assert model.updates == 5


def test_an_error_in_a_rule_is_shown_and_reset_recovers():
    class Faulty(evac.UninformedPedestrian):
        def step(self):
            return 1 / 0

    view = CrowdView(evac.LimitedViewHall(people=10, uninformed_class=Faulty))
    view._receive(view, {"type": "step", "run": 1}, [])
    assert "division by zero" in view._frame["error"] and not view._frame["running"]
    assert ask(view, "reset")["time"] == 0 and view._frame["running"]


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: CrowdView(evac.TwoDoorRoom), "Give a model"),
        (lambda: CrowdView(), "1 to 4"),
        (lambda: CrowdView(SMALL["two-doors"](), colour_by="presure"), "Did you mean 'pressure'"),
        (lambda: CrowdView(SMALL["two-doors"](), SMALL["floor-field"]()), "of one kind"),
        (lambda: CrowdView(SMALL["two-doors"](), labels=["a", "b"]), "one for each"),
    ],
)
def test_bad_arguments(make, complaint):
    with pytest.raises(evac.InputError, match=complaint):
        make()


def test_compilation_is_reported_once():
    import numba

    if numba.config.DISABLE_JIT:
        pytest.skip("nothing is compiled")

    def double(x):
        return 2 * x

    double.__module__ = "mesa_evac.kernels.jit"
    kernel, reports = numba.njit(double), []
    for _ in range(2):
        with compile_progress(reports.append):
            kernel(1)
    assert len(reports) == 2 and "part 1, double" in reports[0] and reports[1] == ""
