import logging

import pytest
import shapely
from shapely import box

import mesa_evac as evac
from mesa_evac import InputError

ROOM = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
PILLAR = box(2, 2, 3, 3).wkt


def collection(*members):
    return f"GEOMETRYCOLLECTION ({', '.join(members)})"


@pytest.mark.parametrize(
    ("text", "area", "note"),
    [
        (collection(collection(collection(ROOM))), 40, ""),
        ("polygon z ((0 0 1, 8 0 1, 8 5 1, 0 5 2, 0 0 1))", 40, ""),
        (f"{ROOM}\n\n{box(8, 0, 10, 5).wkt}", 50, ""),
        (collection(ROOM, box(7, 0, 10, 5).wkt, "POLYGON EMPTY"), 50, ""),
        (collection(collection(ROOM), collection(box(8, 0, 10, 5).wkt)), 50, ""),
        (collection(ROOM, ROOM), 40, ""),
        (f"# ground floor\n{ROOM}", 40, ""),
        (f"Ground floor\n{ROOM}", 40, "Ground floor"),
        (f"SRID=25832;{ROOM}", 40, "SRID"),
        (f'WKT,name\n"{ROOM}",hall', 40, "skipped text"),
        (collection(ROOM, PILLAR), 39, "1 outline inside"),
        (collection(ROOM, "LINESTRING (4 0, 4 3)"), 39.7, "thickness of 0.1"),
        (collection(ROOM, "POINT (1 1)"), 40, "1 point"),
        ("POLYGON ((0 0, 8 0, 8 5, 0 5))", 40, "closed an outline"),
        ("POLYGON ((0 0, 8 0, 9 0, 8 0, 8 5, 0 5, 0 0))", 40, "mended"),
        ("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0), (7 1, 9 1, 9 2, 7 2, 7 1))", 39, "mended"),
        (
            "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0), (1 1, 3 1, 3 2, 1 2, 1 1), (2 1, 4 1, 4 2, 2 2, 2 1))",
            37,
            "mended",
        ),
    ],
)
def test_floors(read, text, area, note):
    reading = read("a.wkt", text)
    assert reading.area == pytest.approx(area)
    assert note in reading.said
    assert bool(note) == bool(reading.said)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    assert read("A.TXT", ("# Süd\r\n" + ROOM.replace(", ", ",\r\n")).encode(encoding)).area == 40


def test_jupedsims_order_gives_exits_and_start_areas(read):
    text = collection(collection(ROOM), collection(box(7, 2, 8, 3).wkt), collection(PILLAR))
    reading = read("a.wkt", text)
    assert (reading.area, reading.plan.exit_names) == (40, ("exit 1",))
    assert reading.starts[0].area.equals(box(2, 2, 3, 3))
    assert read("a.wkt", text, wall_layers=2).area == 39


def test_a_member_can_be_named_as_the_exit(read):
    plan = read("a.wkt", collection(ROOM, "LINESTRING (8 2, 8 3)"), exit_layers=2).plan
    assert (plan.walkable.area, plan.exit_width("exit 1")) == (40, 1)


@pytest.mark.parametrize(
    "walls",
    [
        "LINESTRING (0 0, 8 0, 8 5, 0 5, 0 0)",
        "LINESTRING (8 3, 8 5, 0 5, 0 0, 8 0, 8 2)",
        "MULTILINESTRING ((0 0, 8 0), (8 0.02, 8 2), (8 3, 8 5), (8 5, 5 5), (4 5, 0 5), (0 5, 0 0))",
    ],
)
def test_walls_given_only_as_lines_enclose_the_floor(read, walls):
    reading = read("a.wkt", collection(walls, PILLAR), exits={"door": "LINESTRING (8 2, 8 3)"})
    assert reading.area == pytest.approx(7.9 * 4.9 - 1, abs=0.25)
    assert reading.plan.walkable.geom_type == "Polygon"
    assert reading.plan.exit_width("door") == pytest.approx(1, abs=0.01)


def test_the_yard_of_an_l_shaped_building_is_no_floor(read):
    walls = "LINESTRING (0 2, 0 20, 5 20, 5 5, 20 5, 20 0, 0 0, 0 1)"
    assert read("a.wkt", walls).area == pytest.approx(175, rel=0.03)


def test_open_walls_leave_the_ground_up_to_the_exit(read):
    walls = "MULTILINESTRING ((0 0, 20 0), (0 6, 20 6))"
    reading = read("a.wkt", walls, exits={"end": "LINESTRING (20 0, 20 6)"})
    assert reading.area == pytest.approx(20 * 5.9, rel=0.01)
    assert "do not enclose" in reading.said


def test_units_are_asked_for_and_then_applied(read):
    millimetres = box(0, 0, 8000, 5000).wkt
    with pytest.raises(InputError, match=r"millimetres or metres.*plan\.units=mm"):
        read("a.wkt", millimetres)
    assert read("a.wkt", millimetres, units="Millimeters").area == 40
    assert read("a.wkt", millimetres, scale=0.002).area == 160
    with pytest.raises(InputError, match="own shapes are in metres"):
        read("a.wkt", millimetres, units="mm", exits={"e": "LINESTRING (8000 0, 8000 900)"})


def test_a_large_site_far_from_the_origin_keeps_its_coordinates(read):
    site = box(500_000, 5_600_000, 500_700, 5_600_200)
    assert read("a.wkt", site.wkt).plan.walkable.equals_exact(site, 0)


@pytest.mark.parametrize(
    ("name", "content", "keys", "words"),
    [
        ("a.wkt", "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))", {}, r"a.wkt: .*self-intersection at \(2, 2\)"),
        ("a.wkt", "POLYGON ((0 0, 8 0, 8 5, 0 0), (9 9, 10 9, 10 10, 9 9))", {}, "hole lies outside"),
        ("a.wkt", "POLYGON ((0 0, 8,5 0, 8,5 5, 0 0))", {}, "decimals with a point"),
        ("a.wkt", ROOM[:-2], {}, "lacks 2 brackets"),
        ("a.wkt", f"{ROOM}\nPOLYGN ((1 1, 2 1, 2 2, 1 1))", {}, "belong to no shape"),
        ("a.wkt", "POINT (1 1)", {}, "no outline"),
        ("a.wkt", "hello", {}, "not valid WKT"),
        ("a.wkt", " \n", {}, "empty"),
        ("a.wkt", b"\x01\x00\x00\x00\x02\x03\x04\x05\x06\x07", {}, "not text"),
        ("a.wkt", "GEOMETRYCOLLECTION (" * 100 + ROOM + ")" * 100, {}, "nests"),
        ("a.wkt", "LINESTRING (" + "1 1," * 600_000 + "2 2)", {}, "limit is 500,000"),
        ("a.wkt", ROOM, {"legend": {"#": "wall"}}, "legend does not apply"),
        ("a.wkt", ROOM, {"units": "m", "scale": 1}, "not both"),
        ("a.dwg", "AC1027", {}, "Export the plan as DXF"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals(read, name, content, keys, words):
    with pytest.raises(InputError, match=words):
        read(name, content, **keys)


def test_read_plan_finds_the_file_in_any_case_and_logs_repairs(tmp_path, caplog):
    (tmp_path / "Hall.WKT").write_text(collection(ROOM, PILLAR))
    with caplog.at_level(logging.WARNING, "mesa_evac"):
        plan = evac.read_plan(tmp_path / "hall.wkt", exits={"east": shapely.LineString([(8, 2), (8, 3)])})
    assert (plan.walkable.area, plan.exit_names) == (39, ("east",))
    assert "as obstacles" in caplog.text


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with open(tmp_path / "huge.wkt", "wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="limit is 200 MB"):
        evac.read_plan(tmp_path / "huge.wkt")
