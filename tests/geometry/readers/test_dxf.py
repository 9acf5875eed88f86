import io
import math

import ezdxf
import pytest
import shapely

from mesa_evac import InputError

ROOM = [(0, 0), (8, 0), (8, 5), (0, 5)]
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


def drawing(units=6, floor="jps-walkablearea", size=1):
    document = ezdxf.new(units=units)
    if floor:
        document.modelspace().add_lwpolyline([(x * size, y * size) for x, y in ROOM], close=True, **on(floor))
    return document, document.modelspace()


def saved(document):
    text = io.StringIO()
    document.write(text)
    return text.getvalue()


def test_jupedsims_layers_with_parameters_and_journeys(read):
    document, space = drawing(floor="WalkableArea")
    space.add_circle((4, 2), 0.5, **on("JPS-Obstacles"))
    space.add_line((8, 2), (8, 3), **on("exits"))
    space.add_lwpolyline([(0, 4), (1, 4), (1, 5), (0, 5)], close=True, **on("exits"))
    space.add_lwpolyline([(1, 1), (3, 1), (3, 3), (1, 3)], close=True, **on("jps-distributions"))
    space.add_mtext("number=6\\Pradius=0,25\\Pcolour=red", **on("jps-parameters", insert=(2, 2)))
    space.add_line((2, 2), (8, 2.5), **on("jps-journeys"))
    space.add_line((0, 0), (3, 3), **on("WalkableArea"))
    space.add_line((0, 0), (90, 90), **on("dimensions"))
    space.add_text("Hall", **on("WalkableArea"))
    reading = read("a.dxf", saved(document))
    assert reading.area == pytest.approx(40 - math.pi / 4, abs=0.02)
    assert reading.plan.exits["exit 2"].geom_type == "LineString"
    assert reading.starts[0].settings == {"count": 6, "radius": 0.25, "known_exits": ["exit 2"]}
    for words in ("1 stray line", "'dimensions'", "1 TEXT", "'colour' is not used"):
        assert words in reading.said


def test_blocks_are_unpacked_with_their_layer_and_placement(read):
    document, space = drawing()
    document.blocks.new("pillar").add_lwpolyline(SQUARE, close=True)
    document.blocks.new("pair").add_blockref("pillar", (0, 0)).grid(size=(1, 2), spacing=(1, 2))
    space.add_blockref("pair", (1, 1), **on("obstacles"))
    space.add_blockref("pillar", (7, 3), **on("obstacles", xscale=-0.5))
    floor = read("a.dxf", saved(document)).plan.walkable
    assert floor.area == pytest.approx(37.5)
    assert not shapely.contains_xy(floor, [1.5, 3.5, 6.75], [1.5, 1.5, 3.5]).any()


def test_an_outline_of_lines_and_arcs_that_nearly_meet(read):
    document, space = drawing(floor=None)
    for start, end in (((0, 0), (8, 0)), ((8, 4), (0.02, 4)), ((0, 4), (0, 0.01))):
        space.add_line(start, end, **on("walkablearea"))
    space.add_arc((8, 2), 2, -90, 90, **on("walkablearea"))
    reading = read("a.dxf", saved(document))
    assert reading.area == pytest.approx(32 + 2 * math.pi, abs=0.05)
    assert "closed 2 gaps" in reading.said


@pytest.mark.parametrize("points", [[*ROOM, (0, 0.3)], ROOM])
def test_an_unclosed_outline_is_closed_and_a_second_one_is_an_obstacle(read, points):
    document, space = drawing(floor=None)
    space.add_lwpolyline(points, **on("walkablearea"))
    space.add_lwpolyline([(x + 2, y + 2) for x, y in SQUARE], close=True, **on("walkablearea"))
    reading = read("a.dxf", saved(document))
    assert reading.area == pytest.approx(39)
    assert "closed an outline" in reading.said


def test_an_outline_in_two_pieces_needs_a_key(read):
    document, space = drawing(floor=None)
    space.add_lwpolyline([(8, 3), (8, 5), (0, 5), (0, 3)], **on("walkablearea"))
    space.add_lwpolyline([(8, 2), (8, 0), (0, 0), (0, 2)], **on("walkablearea"))
    with pytest.raises(InputError, match=r"open at.*close_gaps"):
        read("a.dxf", saved(document))
    assert read("a.dxf", saved(document), close_gaps=1).area == 40


def test_bulges_and_hatches(read):
    document, space = drawing(floor=None)
    space.add_lwpolyline([(0, 0, 0), (8, 0, 1), (8, 4, 0), (0, 4, 0)], "xyb", close=True, **on("floor"))
    space.add_hatch(**on("A-WALL")).paths.add_polyline_path([(x + 2, y + 2) for x, y in SQUARE])
    assert read("a.dxf", saved(document)).area == pytest.approx(31 + 2 * math.pi, abs=0.05)


def test_walls_drawn_with_both_faces(read):
    document, space = drawing(floor="Wände")
    space.add_lwpolyline([(-0.3, -0.3), (8.3, -0.3), (8.3, 5.3), (-0.3, 5.3)], close=True, **on("Wände"))
    with pytest.raises(InputError, match="wall_layers"):
        read("a.dxf", saved(document))
    assert read("a.dxf", saved(document), wall_layers="wände").area == pytest.approx(7.9 * 4.9)


def test_unknown_layers_must_be_named(read):
    document, space = drawing(floor="Umriss")
    space.add_line((8, 2), (8, 3), **on("Ausgang"))
    with pytest.raises(InputError, match=r"'Umriss', 'Ausgang'.*floor_layers"):
        read("a.dxf", saved(document))
    with pytest.raises(InputError, match=r"'Tür'.*Choose from: 'Umriss', 'Ausgang'"):
        read("a.dxf", saved(document), exit_layers="Tür")
    plan = read("a.dxf", saved(document), floor_layers="umriss", exit_layers=["Ausgang"]).plan
    assert (plan.walkable.area, len(plan.exits)) == (40, 1)


def test_hidden_layers_are_left_out(read):
    document, space = drawing(floor="0")
    document.layers.add("old").off()
    space.add_circle((0, 0), 50, **on("old"))
    reading = read("a.dxf", saved(document))
    assert (reading.area, "hidden layers 'old'" in reading.said) == (40, True)


def test_declared_units_are_used_unless_the_size_is_absurd(read):
    assert read("a.dxf", saved(drawing(4, size=1000)[0])).area == 40
    assert read("a.dxf", saved(drawing(2, size=10)[0])).area == pytest.approx(4000 * 0.3048**2)
    for units, size, true_unit in ((4, 1, "m"), (6, 1000, "mm"), (0, 1000, "mm"), (1, 1, "m")):
        text = saved(drawing(units, size=size)[0])
        with pytest.raises(InputError, match=f"plan.units={true_unit};"):
            read("a.dxf", text)
        assert read("a.dxf", text, units=true_unit).area == 40


def test_other_ways_to_save(read):
    document, _ = drawing()
    text, binary = saved(document), io.BytesIO()
    document.write(binary, fmt="bin")
    forms = [text.encode("utf-16"), text.encode("utf-8-sig"), text.replace("\n", " \r\n"), binary.getvalue()]
    assert [read("A.DXF", form).area for form in forms] == [40] * 4
    with pytest.raises(InputError, match="cut short"):
        read("a.dxf", text[: len(text) * 3 // 4])
    with pytest.raises(InputError, match="decimal comma"):
        read("a.dxf", text.replace("\n8.0\n", "\n8,5\n"))


def test_blocks_that_multiply_are_refused_unopened(read):
    document, space = drawing()
    document.blocks.new("b0").add_line((0, 0), (1, 1))
    for level in range(1, 12):
        block = document.blocks.new(f"b{level}")
        for _ in range(10):
            block.add_blockref(f"b{level - 1}", (0, 0))
    space.add_blockref("b11", (0, 0))
    with pytest.raises(InputError, match="limit"):
        read("a.dxf", saved(document))
    document.blocks.get("b0").add_blockref("b11", (0, 0))
    with pytest.raises(InputError, match="hold themselves"):
        read("a.dxf", saved(document))
