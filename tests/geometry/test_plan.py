import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity, box

from mesa_evac import FloorPlan, InputError

ROOM = box(0, 0, 8, 5)
TWO_ROOMS = shapely.union_all([box(0, 0, 4, 5), box(4.1, 0, 8, 5), box(4, 2, 4.1, 3)])


def length(rows):
    return np.hypot(*(rows[:, 2:] - rows[:, :2]).T).sum()


def opened(plan):
    return plan.walkable.length - length(plan.walls)


@pytest.mark.parametrize(
    ("wkt", "width", "opening"),
    [
        ("LINESTRING (8 2, 8 3)", 1, 1),
        ("LINESTRING (8 3, 8 2.5, 8 2)", 1, 1),
        ("LINESTRING (7.9 2, 7.9 3)", 1, 1),
        ("LINESTRING (8.2 2, 8.2 3)", 1, 1),
        ("LINESTRING (7.9 2, 8.1 3)", 1, 1),
        ("LINESTRING (8 4, 8 9)", 1, 1),
        ("LINESTRING (8.05 4, 8.05 9)", 1, 1),
        ("LINESTRING (7 0, 8 0, 8 1)", 2, 2),
        ("MULTILINESTRING ((8 1, 8 2), (8 3, 8 4))", 2, 2),
        ("LINESTRING (6 -1, 6 6)", 5, 0),
        ("LINESTRING (7.5 2, 7.5 3)", 1, 0),
        ("POLYGON ((8 2, 9 2, 9 3, 8 3, 8 2))", 1, 1),
        ("POLYGON ((8.1 2, 8.2 2, 8.2 3, 8.1 3, 8.1 2))", 1, 1),
        ("POLYGON ((8 -5, 12 -5, 12 9, 8 9, 8 -5))", 5, 5),
        ("POLYGON ((7.9 2, 9 2, 9 3, 7.9 3, 7.9 2))", 1, 1),
        ("POLYGON ((7.85 2, 7.95 2, 7.95 3, 7.85 3, 7.85 2))", 1, 1),
        ("POLYGON ((2 2, 4 2, 4 3, 2 3, 2 2))", 2, 0),
    ],
)
@pytest.mark.parametrize(("angle", "shift"), [(0, 0), (33, 5_000_000)])
def test_exits_open_the_wall_that_they_lie_along(wkt, width, opening, angle, shift):
    def moved(shape):
        return affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), shift, shift)

    plan = FloorPlan(moved(ROOM), {"door": moved(shapely.from_wkt(wkt))})
    assert plan.exit_width("door") == pytest.approx(width, abs=1e-3)
    assert opened(plan) == pytest.approx(opening, abs=1e-3)


def test_an_exit_at_a_thin_wall_opens_only_the_nearer_face():
    for shape in ("LINESTRING (3.95 0.5, 3.95 1.5)", box(3.85, 0.5, 3.95, 1.5), box(3.9, 0.5, 4, 1.5)):
        plan = FloorPlan(TWO_ROOMS, {"door": shape})
        assert plan.exit_segments[:, [0, 2]].max() == pytest.approx(4)
        assert opened(plan) == pytest.approx(1)


def test_a_long_line_over_a_doorway_counts_in_the_doorway_too():
    floor = box(0, 0, 12, 5).union(box(5.5, 5, 6.5, 8))
    plan = FloorPlan(floor, {"door": "LINESTRING (1 5, 11 5)"})
    assert shapely.multilinestrings(plan.exit_segments.reshape(-1, 2, 2)).intersects(shapely.Point(6, 5))
    assert plan.exit_width("door") == pytest.approx(10, abs=1e-3)


def test_an_exit_outside_a_round_wall_opens_the_arc():
    plan = FloorPlan(
        shapely.Point(0, 0).buffer(5, quad_segs=32), {"door": "LINESTRING (5.05 -0.6, 5.05 0.6)"}
    )
    assert opened(plan) == pytest.approx(2 * 5 * np.arctan(0.6 / 5.05), abs=0.01)


@given(st.floats(0, 360), st.floats(-5e6, 5e6), st.floats(-0.2, 0.2), st.floats(0.3, 2), st.floats(0.4, 2.5))
def test_walls_and_doors_together_close_the_floor(angle, shift, offset, start, width):
    def moved(shape):
        return affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), shift, -shift)

    door = shapely.LineString([(8 + offset, start), (8 + offset, start + width)])
    plan = FloorPlan(moved(ROOM), {"door": moved(door)})
    assert length(plan.exit_segments) == pytest.approx(width, abs=1e-3)
    assert length(plan.walls) + width == pytest.approx(ROOM.length, abs=1e-3)
    again = FloorPlan(**plan.plain())
    assert np.allclose(again.walls, plan.walls, rtol=0, atol=1e-9)


def test_walls_have_the_floor_on_their_left_and_no_needless_corners():
    plan = FloorPlan("POLYGON ((0 0, 0 5, 4 5, 8 5, 8 0, 0 0), (2 2, 3 2, 3 3, 2 3, 2 2))")
    start, end = plan.walls[:, :2], plan.walls[:, 2:]
    left = (start + end) / 2 + 0.01 * (end - start)[:, ::-1] * (-1, 1)
    assert len(plan.walls) == 8
    assert shapely.contains_xy(plan.walkable, *left.T).all()


def test_with_exits_adds_and_replaces():
    plan = FloorPlan(ROOM, {"a": "LINESTRING (8 2, 8 3)"})
    other = pickle.loads(pickle.dumps(plan)).with_exits({"a": "LINESTRING (8 1, 8 3)", "b": box(1, 1, 2, 2)})
    assert (plan.exit_width("a"), other.exit_width("a"), other.exit_names) == (1, 2, ("a", "b"))


@pytest.mark.parametrize(
    ("floor", "exits", "words"),
    [
        (ROOM, {"e": "LINESTRING (9 2, 9 3)"}, r"'e' at \(9.00, 2.50\) is off the plan, 1.00 m"),
        (ROOM, {"e": "LINESTRING (8 2, 9 2)"}, "does not run along"),
        (ROOM, {"e": box(20, 0, 21, 1)}, "off the plan"),
        (ROOM, {"e": ROOM}, "covers the whole plan"),
        (ROOM, {"e": "POINT (8 2)"}, "is a Point"),
        (ROOM, {"e\x1b": "LINESTRING (8 2, 8 3)"}, "printable"),
        (ROOM, ["LINESTRING (8 2, 8 3)"], "must map names"),
        (ROOM, {str(n): "LINESTRING (8 2, 8 3)" for n in range(1001)}, "limit is 1,000"),
        ("POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))", {}, r"self-intersection at \(2, 2\)"),
        ("POLYGON ((0 0, nan 0, 4 4, 0 0))", {}, "finite"),
        ("POLYGON EMPTY", {}, "empty"),
        ("LINESTRING (0 0, 1 1)", {}, "made of polygons"),
        ("a room", {}, "not valid WKT"),
        ("GEOMETRYCOLLECTION (" * 10_000, {}, "nests"),
        (box(0, 0, 30_000, 10), {}, "millimetres"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_bad_plans_name_the_cause(floor, exits, words):
    with pytest.raises(InputError, match=words):
        FloorPlan(floor, exits)


def test_exit_names_stay_text_in_a_picture():
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from mesa_evac.geometry.drawing import draw_plan

    figure = Figure()
    axes = figure.subplots()
    draw_plan(axes, FloorPlan(ROOM, {r"$\nonsense{$": "LINESTRING (8 2, 8 3)"}))
    FigureCanvasAgg(figure).draw()  # would raise if the name were read as mathematics
    assert [text.get_text() for text in axes.texts] == [r"\$\nonsense{\$"]
