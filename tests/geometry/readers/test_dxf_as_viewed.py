"""What a CAD viewer shows is the plan."""

import io
import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import xclip
from shapely import affinity, box

from mesa_evac import InputError

HALL = box(-50, -50, 50, 50)
HOOK = shapely.Polygon([(1, 1), (4, 1), (4, 2), (2, 2), (2, 3), (1, 3)])
MIRRORED = (0, 0, -1)


def corners(area):
    return list(area.exterior.coords)[:-1]


def outline(layout, area, layer="0", **more):
    return layout.add_lwpolyline(corners(area), close=True, dxfattribs={"layer": layer, **more})


def insert(layout, name, at=(0, 0), layer="0", **more):
    return layout.add_blockref(name, at, dxfattribs={"layer": layer, **more})


def hatch(layout, layer, *loops, style=0):
    entity = layout.add_hatch(dxfattribs={"layer": layer})
    entity.dxf.hatch_style = style
    for area, flags in loops:
        entity.paths.add_polyline_path(corners(area), flags=flags)
    return entity


def saved(document):
    text = io.StringIO()
    document.write(text)
    return text.getvalue()


@pytest.fixture
def document():
    document = ezdxf.new(units=6)
    outline(document.modelspace(), HALL, "floor")
    outline(document.blocks.new("hook"), HOOK)
    return document


@pytest.fixture
def space(document):
    return document.modelspace()


@pytest.fixture
def check(read, document):
    """Asserts what the obstacles are, and gives the notes."""

    def check(*obstacles, within=1e-3, **keys):
        reading = read("a.dxf", saved(document), **keys)
        found = HALL.difference(reading.plan.walkable)
        assert found.symmetric_difference(shapely.union_all([shapely.Polygon(), *obstacles])).area < within
        return reading.said

    return check


@pytest.mark.parametrize("seed", range(12))
def test_any_nest_of_turned_stretched_mirrored_and_repeated_blocks(document, space, check, seed):
    rng, shapes, name = np.random.default_rng(seed), [HOOK], "hook"
    for level in range(3):
        base, at, gaps = rng.uniform(-2, 2, (3, 2)).tolist()
        x, y = (rng.uniform(0.5, 1.5, 2) * rng.choice([-1, 1], 2)).tolist()
        angle, flip, rows, columns = (
            rng.uniform(0, 360),
            *map(int, (rng.choice([-1, 1]), *rng.integers(1, 3, 2))),
        )
        document.blocks.get(name).block.dxf.base_point = base
        layout = space if level == 2 else document.blocks.new(f"b{level}")
        placing = {"xscale": x, "yscale": y, "rotation": angle, "extrusion": (0, 0, flip)}
        insert(layout, name, at, "wall" if level == 2 else "0", **placing).grid((rows, columns), gaps)
        shapes = [
            affinity.scale(affinity.translate(s, -base[0], -base[1]), x, y, origin=(0, 0)) for s in shapes
        ]
        shapes = [
            affinity.translate(shape, column * gaps[1], row * gaps[0])
            for shape in shapes
            for row, column in np.ndindex(rows, columns)
        ]
        shapes = [affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), *at) for shape in shapes]
        shapes, name = [affinity.scale(shape, flip, 1, origin=(0, 0)) for shape in shapes], f"b{level}"
    check(*shapes, within=0.1)


def test_curves_and_fills_in_their_own_axes_and_under_a_stretch(document, space, check):
    block = document.blocks.new("things")
    block.add_circle((10, 0), 1, dxfattribs={"extrusion": MIRRORED})
    hatch(block, "0", (HOOK, 1)).dxf.extrusion = MIRRORED
    block.add_solid([(5, 5), (6, 5), (5, 6), (6, 6)], dxfattribs={"extrusion": MIRRORED})
    insert(space, "things", layer="wall", xscale=3)
    drawn = (shapely.Point(10, 0).buffer(1, 64), HOOK, box(5, 5, 6, 6))
    check(*(affinity.scale(shape, -3, 1, origin=(0, 0)) for shape in drawn), within=0.1)


def test_copies_without_a_spacing_cost_nothing(space, check):
    insert(space, "hook", layer="wall").grid((30_000, 30_000), (0, 0))
    check(HOOK)


def test_invisible_entities_and_blocks_are_left_out(document, space, check):
    outline(document.blocks.get("hook"), box(5, 5, 9, 9), invisible=1)
    insert(space, "hook", layer="wall")
    insert(space, "hook", (20, 0), "wall", invisible=1)
    assert "3 objects that the drawing marks as invisible" in check(HOOK)


@pytest.mark.parametrize("hide", ["off", "freeze"])
def test_a_hidden_wall_is_read_only_if_a_key_names_it(document, space, check, hide):
    getattr(document.layers.add("Furniture"), hide)()
    insert(space, "hook", layer="FURNITURE")
    assert "left out the hidden layers 'Furniture'" in check()
    assert "although they are hidden" in check(HOOK, wall_layers="furniture")


def test_a_frozen_layer_hides_all_of_its_blocks_and_one_that_is_off_only_their_layer_0(
    document, space, check
):
    outline(document.blocks.get("hook"), box(5, 5, 9, 9), "wall")
    insert(space, "hook", layer="option")
    document.layers.add("option").off()
    check(box(5, 5, 9, 9))
    document.layers.get("option").freeze()
    check()


def test_hidden_exits_count_only_where_none_is_shown(read, document, space):
    document.layers.add("exits 2").off()
    space.add_line((50, 0), (50, 2), dxfattribs={"layer": "exits 2"})
    reading = read("a.dxf", saved(document))
    assert (reading.plan.exit_width("exit 1"), "although they are hidden" in reading.said) == (2, True)
    space.add_line((50, 5), (50, 6), dxfattribs={"layer": "exits 1"})
    plan = read("a.dxf", saved(document)).plan
    assert list(map(plan.exit_width, plan.exit_names)) == [1]


def test_clips_move_with_their_blocks_and_add_up(document, space, check):
    inner = xclip.XClip(insert(document.blocks.new("outer"), "hook", (1, 0)))
    inner.set_block_clipping_path([(0, 0), (3, 9)])
    outer = xclip.XClip(insert(space, "outer", (10, 0), "wall", rotation=30, yscale=2))
    outer.set_block_clipping_path([(0, 0), (9, 0), (9, 2.5), (0, 2.5)])

    def placed(shape):
        stretched = affinity.scale(affinity.translate(shape, 1), 1, 2, origin=(0, 0))
        return affinity.translate(affinity.rotate(stretched, 30, origin=(0, 0)), 10)

    assert "clipping hides" in check(placed(HOOK & box(0, 0, 3, 2.5)))
    outer.disable_clipping()
    check(placed(HOOK & box(0, 0, 3, 9)))
    inner.invert_clipping_path(ignore_acad_compatibility=True)
    check(placed(box(3, 1, 4, 2)))


def test_a_rectangular_clip_is_upright_where_it_was_drawn(space, check):
    reference = insert(space, "hook", layer="wall", rotation=45)
    xclip.XClip(reference).set_block_clipping_path([(-9, 0), (9, 3)])
    back = reference.matrix44()
    back.inverse()
    xclip.get_spatial_filter(reference).set_inverse_insert_matrix(back)
    check(affinity.rotate(HOOK, 45, origin=(0, 0)) & box(-9, 0, 9, 3))


def test_an_external_reference_is_read_from_beside_the_plan_or_named(document, space, check):
    other = ezdxf.new(units=6)
    other.header["$INSBASE"] = (1, 1, 0)
    outline(other.modelspace(), HOOK, "A-Wall")
    outline(other.modelspace(), box(7, 7, 9, 9), "furniture")
    other.add_xref_def("a.dxf", "back")
    insert(other.modelspace(), "back")
    document.add_xref_def("C:\\Projects\\Core.dwg", "core")
    document.layers.add("core_furniture").off()
    insert(space, "core", (11, 1))
    assert "left out the external reference 'core'" in check()
    document.layers.get("core_furniture").dxf.unprotected_set("name", "core|furniture")
    said = check(affinity.translate(HOOK, 10), beside={"core.dxf": saved(other)})
    assert "read the external reference 'core'" in said
    assert "damaged" not in said


def test_a_refusal_names_what_was_left_out(read):
    document = ezdxf.new()
    document.add_xref_def("ground.dwg", "ground")
    insert(document.modelspace(), "ground")
    insert(document.modelspace(), "ghost")
    with pytest.raises(InputError, match=r"no lines.*blocks 'ghost'.*external reference 'ground'"):
        read("a.dxf", saved(document))


RINGS = [box(-size, -size, size, size) for size in (9, 6, 3)]


@pytest.mark.parametrize(
    ("style", "filled"),
    [(0, RINGS[0] - RINGS[1] | RINGS[2]), (1, RINGS[0] - RINGS[1]), (2, RINGS[0])],
    ids="012",
)
def test_hatch_styles_and_the_gap_for_a_text(space, check, style, filled):
    hatch(space, "wall", *zip(RINGS, (1, 16, 0), strict=True), (box(7, 7, 8, 8), 24), style=style)
    check(filled)


@pytest.mark.parametrize("as_lines", [False, True])
def test_outlines_that_retrace_a_hatch_add_nothing(read, document, space, check, as_lines):
    def with_outlines(layer, *areas):
        hatch(space, layer, *zip(areas, (1, 16), strict=False))
        for area in areas:
            drawn = outline(space, area, layer)
            if as_lines:
                drawn.explode()

    with_outlines("floor", HALL, box(20, 20, 30, 30))
    with_outlines("wall", RINGS[0], RINGS[1])
    with_outlines("exit", box(48, 0, 50, 2))
    check(box(20, 20, 30, 30), RINGS[0] - RINGS[1])
    assert read("a.dxf", saved(document)).plan.exit_names == ("exit 1",)


def test_hatches_that_share_the_floors_outline_are_floor(space, check):
    hatch(space, "floor", (box(-50, -50, 0, 50), 1))
    hatch(space, "floor", (box(0, -50, 50, 50), 1), (box(5, 5, 9, 9), 16))
    check(box(5, 5, 9, 9))


def test_a_round_hatch_and_its_circle_are_one_pillar(space, check):
    space.add_circle((0, 0), 2, dxfattribs={"layer": "floor"})
    hatch(space, "floor").paths.add_edge_path().add_arc((0, 0), 2, 10, 370)
    check(shapely.Point(0, 0).buffer(2, 64), within=0.1)


def test_hatched_walls_are_not_taken_as_the_floor(read):
    document, faces = ezdxf.new(units=6), (box(0, 0, 9, 6), box(0.5, 0.5, 8.5, 5.5))
    hatch(document.modelspace(), "0", *zip(faces, (1, 16), strict=True))
    with pytest.raises(InputError, match="wall_layers"):
        read("a.dxf", saved(document))
    assert read("a.dxf", saved(document), wall_layers="0").area == 40


def test_a_wide_polyline_is_a_wall_of_that_width(document, space, check):
    document.blocks.new("bend").add_lwpolyline([(0, 0), (5, 0), (5, 5)], dxfattribs={"const_width": 0.4})
    insert(space, "bend", layer="wall", xscale=2)
    outline(space, box(20, 20, 22, 22), "wall", const_width=0.5)
    space[0].dxf.const_width = 0.3
    said = check(box(0, -0.2, 10.4, 0.2), box(9.6, 0, 10.4, 5), box(19.75, 19.75, 22.25, 22.25))
    assert "the middle of 1 wide polyline" in said


@pytest.mark.parametrize("add", ["add_polyline2d", "add_polyline3d"])
def test_the_frame_of_a_fitted_polyline_is_not_drawn(space, check, add):
    line = getattr(space, add)([], close=True, dxfattribs={"layer": "wall"})
    line.append_vertices(corners(HOOK), dxfattribs={"flags": 8})
    line.append_vertices(corners(RINGS[0]), dxfattribs={"flags": 16})
    check(HOOK)


@pytest.mark.parametrize("as_hatch", [False, True])
def test_a_periodic_spline_stays_inside_its_frame(space, check, as_hatch):
    frame = [(x, y, 0) for x, y in corners(box(-2, -2, 2, 2))]
    spline = space.add_spline(dxfattribs={"layer": "wall"})
    spline.set_closed(frame, degree=2)
    if as_hatch:
        edges = hatch(space, "wall").paths.add_edge_path()
        edges.add_spline(control_points=frame + frame[:2], knot_values=spline.knots, degree=2, periodic=1)
        space.delete_entity(spline)
    # Of degree 2, it runs in parabolas from the middle of each side to the next.
    quarter = shapely.Polygon([(0, 0), *((2 - 2 * t**2, 4 * t - 2 * t**2) for t in np.linspace(0, 1, 99))])
    check(*(affinity.rotate(quarter, turn, origin=(0, 0)) for turn in (0, 90, 180, 270)), within=0.02)


def test_a_closed_spline_through_points_is_closed(read, document, space):
    space.add_spline(corners(RINGS[2]), dxfattribs={"layer": "wall"}).closed = True
    assert not read("a.dxf", saved(document)).plan.walkable.intersects(shapely.Point(0, 0))


def test_an_upright_face_is_a_wall_line(space, check):
    space.add_3dface([(0, 0, 0), (8, 0, 0), (8, 0, 3), (0, 0, 3)], dxfattribs={"layer": "wall"})
    check(box(0, -0.05, 8, 0.05))


def test_what_cannot_be_read_is_noted_on_any_layer(space, check):
    space.add_polyface(dxfattribs={"layer": "stairs"}).append_face([(0, 0, 0), (1, 0, 0), (0, 1, 1)])
    space.add_wipeout([(0, 0), (1, 1)])
    space.add_text("Hall")
    said = check()
    assert ("1 MESH" in said, "1 WIPEOUT" in said, "TEXT" in said) == (True, True, False)


def test_a_label_moves_with_its_block(read, document, space):
    outline(space, box(-12, 0, -8, 4), "start")
    attributes = {"layer": "jps-parameters", "insert": (5, 1), "extrusion": MIRRORED}
    document.blocks.new("label").add_text("number=9", dxfattribs=attributes)
    insert(space, "label", xscale=2)
    assert read("a.dxf", saved(document)).starts[0].settings == {"count": 9}


def old_drawing(header="", layer="floor", size=1):
    points = "".join(f"0\nVERTEX\n10\n{x * size}\n20\n{y * size}\n" for x, y in corners(box(0, 0, 300, 200)))
    return (
        f"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n{header}0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
        f"0\nPOLYLINE\n8\n{layer}\n66\n1\n70\n1\n{points}0\nSEQEND\n0\nENDSEC\n0\nEOF\n"
    )


@pytest.mark.parametrize(
    ("header", "size", "metres"),
    [
        ("9\n$INSUNITS\n70\n5\n", 10, 30),
        ("9\n$INSUNITS\n70\n13\n", 1e5, 30),
        ("9\n$INSUNITS\n70\n15\n", 0.01, 30),
        ("9\n$LUNITS\n70\n4\n", 1, 7.62),
        ("", 1, 300),
    ],
)
def test_every_declared_unit_counts_in_old_files_too(read, header, size, metres):
    reading = read("a.dxf", old_drawing(header, size=size))
    assert reading.plan.bounds[2] == pytest.approx(metres)
    assert ("declares no unit" in reading.said) == (not header)


def test_curves_in_millimetres_at_a_survey_position(read):
    document = ezdxf.new(units=4)
    document.modelspace().add_circle((512e6, 5_654e6), 5000, dxfattribs={"layer": "floor"})
    assert read("a.dxf", saved(document)).area == pytest.approx(25 * math.pi, rel=0.005)


@pytest.mark.parametrize(
    ("declared", "encoding", "keys"),
    [
        ("ANSI_1251", "cp1251", {}),
        ("dos866", "cp866", {}),
        ("ANSI_1252", "utf-8", {}),
        ("ANSI_1252", "utf-16", {}),
        ("ANSI_1252", "cp1251", {"encoding": "cp1251"}),
    ],
)
def test_layer_names_in_other_code_pages(read, declared, encoding, keys):
    data = old_drawing(f"9\n$DWGCODEPAGE\n3\n{declared}\n", "Этаж").encode(encoding)
    assert read("a.dxf", data, floor_layers="этаж", **keys).area == 60_000


def test_a_decimal_comma_is_refused_in_any_number(read, document, space):
    space.add_circle((0, 0), 1.75, dxfattribs={"layer": "wall"})
    with pytest.raises(InputError, match="1,75 has a decimal comma"):
        read("a.dxf", saved(document).replace("\n1.75\n", "\n1,75\n"))
