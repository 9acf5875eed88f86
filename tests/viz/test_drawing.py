"""Drawings, and the scenarios that they give."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mesa_evac as evac

pytest.importorskip("anywidget", reason="needs the extra 'app'")

from mesa_evac.viz.app.draw import edits
from mesa_evac.viz.app.draw.tracing import traced

OFFICE, SCHOOL, BLANK = 5, 6, 7
ROOM = evac.Scenario("social_force", evac.FloorPlan(shapely.box(0, 0, 12, 8)), keywords={"people": 10})


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def add(session, kind, *points, form="line", storey="ground"):
    """Returns the id of what was added."""
    session.edit({"type": "add", "kind": kind, "form": form, "paths": [points], "storey": storey})
    return max(thing.id for thing in session.setup.sketch.things)


def edit(session, kind, id, **details):
    session.edit({"type": kind, "id": id, **details})


def model_of(session):
    assert session.message == ""
    return session.stage.models[0]


def downloaded(scenario):
    return evac.Scenario.read("s.toml", {"s.toml": scenario.to_toml()})


@pytest.fixture
def room(session):
    session.choose(BLANK)
    session.set("people", 12)
    add(session, "exit", (12, 4))
    return session


@pytest.mark.parametrize("index", [0, 1, 3, 4, OFFICE, SCHOOL])
def test_a_scenario_that_is_taken_up_for_drawing_runs_as_before(session, index):
    session.choose(index)
    session.set("people", 36)
    session.set("time_limit", 3)
    before = model_of(session)
    session.bench.change(session.setup.redrawn(session.setup.sketch))
    after = model_of(session)
    assert after is not before and after.plan.walkable.equals(before.plan.walkable)
    before.run(), after.run()
    pd.testing.assert_frame_equal(after.snapshot(), before.snapshot(), atol=1e-6)


def test_every_kind_of_thing_arrives_in_the_model_and_in_its_file(room):
    add(room, "wall", (6, 0), (6, 8))
    add(room, "doorway", (6, 2))
    add(room, "pillar", (9, 4), form="disc")
    add(room, "pillar", *box(1, 1, 2, 3), form="area")
    group = add(room, "people", *box(2, 4, 5, 7), form="area")
    edit(room, "set_key", group, key="count", value="9")
    add(room, "sign", (8, 2), form="spots")
    add(room, "smoke", (11, 7), form="spots")
    add(room, "stairs", (0, 6))
    add(room, "people", *box(7, 1, 9, 3), form="area", storey="floor 1")
    model = model_of(room)
    given = model.parameters
    assert model.plan.storeys["floor 1"].walkable.area == pytest.approx(
        96 - 7 * 0.2 - 2 - np.pi * 0.09, abs=0.01
    )
    assert [(group.count, group.storey) for group in model.groups] == [(9, "ground"), (6, "floor 1")]
    assert given.inner_doors[0].wkt.bounds == pytest.approx((6, 1.5, 6, 2.5))
    assert (given.signs[0].exit, given.smoke.source) == ("exit 1", (11, 7))
    result = model.run()
    assert result.summary["exits"] == {"exit 1": 15}
    pd.testing.assert_frame_equal(downloaded(room.setup.scenarios[0])().run().passages, result.passages)
    room.edit({"type": "delete_storey", "storey": "floor 1"})
    assert model_of(room).plan.atlas is None and model_of(room).people == 9


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.booleans(), *[st.floats(0, 11), st.floats(0, 8)] * 2), max_size=5))
def test_the_file_of_any_drawing_holds_the_same_floor(strokes):
    drawing = edits.add(traced(ROOM), "exit", "ground", "line", [[(12, 4)]])
    for is_wall, *ends in np.round(strokes, 2).tolist():
        if is_wall and ends[:2] != ends[2:]:
            drawing = edits.add(drawing, "wall", "ground", "line", [[ends[:2], ends[2:]]])
        else:
            drawing = edits.add(drawing, "pillar", "ground", "disc", [[ends[:2]]])
    scenario = drawing.applied(ROOM)
    assert downloaded(scenario).fingerprint == scenario.fingerprint


def test_doors_stay_on_their_wall(room):
    floor, door = room.setup.sketch.things
    edit(room, "reshape", floor.id, paths=[box(0, 0, 15, 10)])
    assert model_of(room).plan.exits["exit 1"].bounds == pytest.approx((15, 3.4, 15, 4.6))
    edit(room, "reshape", floor.id, paths=[box(0, 0, 15, 4)])
    assert model_of(room).plan.exits["exit 1"].bounds == pytest.approx((15, 2.8, 15, 4))
    edit(room, "reshape", door.id, paths=[[(5, -0.4), (5, 0.8)]], reach=0.4)
    assert model_of(room).plan.exits["exit 1"].bounds == pytest.approx((4.4, 0, 5.6, 0))


def test_where_a_click_puts_an_exit(room):
    for spot, bounds in (((12.2, 7.7), (12, 6.8, 12, 8)), ((5, 3), (4.4, 2.4, 5.6, 3.6))):
        add(room, "exit", spot)
        assert list(model_of(room).plan.exits.values())[-1].bounds == pytest.approx(bounds)
    add(room, "exit", (15, 3))
    assert "no wall at that spot" in room.message and len(room.stage.models[0].plan.exits) == 3
    rotunda = evac.Scenario("social_force", evac.FloorPlan(shapely.Point(5, 3).buffer(5)))
    drawing = edits.add(traced(rotunda), "exit", "ground", "line", [[(0, 3)]])
    assert drawing.applied(rotunda).plan.exit_width("exit 1") == pytest.approx(1.2, abs=0.05)


def test_a_group_learns_of_a_new_exit_and_follows_its_name(session):
    session.choose(OFFICE)
    exit = add(session, "exit", (32, 3))
    guests = session.setup.sketch.of_kind("people")[2].id
    assert model_of(session).groups[2].known_exits == ("main",)
    edit(session, "let_know", guests, exit="exit 1", knows=True)
    edit(session, "rename", exit, name="garden")
    assert model_of(session).run().people.query("group == 'guests'")["exit"].eq("garden").sum() > 15
    edit(session, "delete", exit)
    assert model_of(session).groups[2].known_exits == ("main",)


def test_the_later_of_a_setting_and_a_groups_own_value_holds(room):
    groups = [add(room, "people", *box(x, 1, x + 2, 3), form="area") for x in (1, 5)]
    room.set("people", 8)
    room.set("desired_speed", 2)
    for key, value in (("count", "1"), ("desired_speed", "0.5")):
        edit(room, "set_key", groups[0], key=key, value=value)
    speeds = [agent.desired_speed for agent in model_of(room).agents]
    assert len(speeds) == 5 and speeds[0] == 0.5 and min(speeds[1:]) > 1
    room.set("desired_speed", 1)
    assert {agent.desired_speed for agent in model_of(room).agents} == {1}


@pytest.mark.parametrize(
    ("kind", "form", "points", "complaint"),
    [
        ("exit", "line", [(14, 1), (14, 2)], "off the plan"),
        ("doorway", "line", [(0, 1), (0, 2)], "draw an exit"),
        ("sign", "spots", [(20, 1)], "off the floor"),
        ("people", "area", box(20, 0, 22, 2), "group"),
        ("smoke", "spots", [(20, 1)], "smoke"),
        ("stairs", "line", [(3, 3), (3, 5)], "meets no wall"),
    ],
)
def test_a_faulty_thing_is_marked_and_undo_mends_it(room, kind, form, points, complaint):
    faulty = add(room, kind, *points, form=form)
    assert complaint in room.message and not room.stage.models
    assert room.editor._state["faults"]["things"] == [faulty]
    room.edit({"type": "undo"})
    assert model_of(room).people == 12
    room.edit({"type": "redo"})
    assert complaint in room.message


def test_a_room_with_no_way_out_and_a_narrow_gap_are_marked(room):
    add(room, "wall", (3, 0), (3, 7.7))
    faults = room.editor._state["faults"]
    ((_, (ring,)),), ((_, ((gap,),)),) = faults["cut_off"], faults["gaps"]
    assert shapely.Polygon(ring).area == pytest.approx(2.9 * 8, abs=0.5)
    assert gap == pytest.approx([3, 7.9], abs=0.11)
