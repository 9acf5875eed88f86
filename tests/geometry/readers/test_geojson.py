import json
import math

import pytest
import shapely
from shapely import box
from shapely.geometry import mapping

from mesa_evac import InputError, Scenario

ROOM, DOOR = box(0, 0, 8, 5), shapely.LineString([(8, 2), (8, 3)])


def features(*rows, **more):
    listed = [{"type": "Feature", "geometry": shape and mapping(shape), "properties": p} for shape, p in rows]
    return json.dumps({"type": "FeatureCollection", "features": listed, **more})


def test_a_bare_geometry_is_the_floor(read):
    assert read("a.json", json.dumps(mapping(ROOM))).area == 40


@pytest.mark.parametrize(
    "exit_properties",
    [
        {"type": "exit", "name": "Exit A"},
        {"Layer": "EXITS", "Name": "Exit A"},
        {"name": "Exit A"},
        {"exit": True, "id": "Exit A"},
    ],
)
def test_properties_give_roles_and_names(read, exit_properties):
    text = features(
        (ROOM, {"name": "Hall"}),
        (DOOR, exit_properties),
        (box(2, 2, 3, 3), {"role": "obstacle"}),
        (box(0, 0, 2, 5), {"kind": "start", "name": "class", "count": 7}),
        (None, None),
    )
    reading = read("a.geojson", text)
    assert (reading.area, reading.plan.exit_names) == (39, ("Exit A",))
    assert [(start.name, start.settings) for start in reading.starts] == [("class", {"count": 7})]


def test_a_room_inside_a_floor_is_no_obstacle(read):
    assert (
        read("a.geojson", features((ROOM, {"type": "floor"}), (box(1, 1, 3, 3), {"type": "room"}))).area == 40
    )


def test_unknown_layers_must_be_named(read):
    text = features((ROOM, {"type": "Halle"}), (DOOR, {"type": "Tür"}))
    with pytest.raises(InputError, match=r"'Halle', 'Tür'.*floor_layers"):
        read("a.geojson", text)
    assert read("a.geojson", text, exit_layers="tür").plan.exit_width("exit 1") == 1


def test_storeys_are_not_laid_over_each_other(read):
    text = features((ROOM, {"level": 0}), (box(0, 0, 9, 9), {"level": "1"}))
    with pytest.raises(InputError, match="levels '0', '1'"):
        read("a.geojson", text)
    assert read("a.geojson", text, level=1).area == 81


def test_longitude_and_latitude(read):
    text = features((box(7, 60, 7.001, 60.001), {}))
    with pytest.raises(InputError, match=r"longitude and latitude.*plan\.units=degrees"):
        read("a.geojson", text)
    # At 60 degrees north, a degree of longitude is 55,800 m and one of latitude 111,412 m.
    assert read("a.geojson", text, units="degrees").plan.bounds == pytest.approx(
        (0, 0, 55.8, 111.412), abs=0.01
    )


def test_web_mercator_is_scaled_back(read):
    sixty_north = 8_399_737.89
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    text = features((box(0, sixty_north, 20, sixty_north + 10), {}), crs=crs)
    assert read("a.geojson", text).area == pytest.approx(50, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"type": "Polygon", "coordinates": [[1, 2]]}', "feature 1 has no valid geometry"),
        ('{"type": "Polygon",\n "coordinates": [[', "line 2"),
        ('{"rooms": 3}', "neither GeoJSON"),
        (features(), "no shapes"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(5),
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=words):
        read("a.geojson", text)


FLOOR = (ROOM, {"type": "floor"})


@pytest.mark.parametrize(
    "properties",
    [
        {"name": "Exit B", "exit": False},
        {"name": "Exit B", "is_exit": 0},
        {"type": "exit", "Exit": "No"},
        {"type": "door", "name": "Not an exit"},
        {"type": "door", "name": "Exit (locked)"},
    ],
)
def test_what_is_said_to_be_no_exit_is_none(read, properties):
    reading = read("a.geojson", features(FLOOR, (DOOR, properties)))
    assert (reading.plan.exit_names, reading.area) == ((), 40)
    assert "left out the layers" in reading.said


@pytest.mark.parametrize(
    "properties", [{"exit": 1}, {"isExit": "TRUE"}, {"walkable": True, "exit": True}, {"type": "exit"}]
)
def test_a_stated_exit_needs_no_note(read, properties):
    reading = read("a.geojson", features(FLOOR, (DOOR, properties)))
    assert (reading.plan.exit_names, reading.said) == (("exit 1",), "")


def test_whatever_is_guessed_or_dropped_is_noted(read):
    text = features(
        FLOOR,
        (DOOR, {"name": "North exit", "width": 2}),
        (box(1, 1, 2, 2), {"name": "Pillar 3"}),
        (box(3, 1, 5, 2), {"type": "room", "walkable": False, "name": "Stage"}),
        (box(6, 1, 7, 2), {"type": "room", "exit": True, "name": "Porch"}),
        (shapely.LineString([(0, 0, 0), (1, 1, 3)]), {"type": "cable"}),
        (None, {"name": "Lost wall"}),
    )
    reading = read("a.geojson", text)
    assert (reading.area, reading.plan.exit_names) == (37, ("North exit",))
    for words in (
        "'North exit' as exit because of the name",
        "'Pillar 3' as wall because of the name",
        "'Stage' as an obstacle",
        "'Porch' as floor, although",
        "without a shape: 'Lost wall'",
        "heights, which run from 0 to 3",
        "'width' are not used",
    ):
        assert words in reading.said


@pytest.mark.parametrize(
    ("key", "ground", "upper", "level"),
    [
        ("Floor", 0, 1, 1),
        ("storey", "0", "01", "1"),
        ("level_id", "L0", "Level 1", 1.0),
        ("floor", "Ground", "First", "first"),
        ("level", [0], [1, 2], 2),
        ("level", "-2--1", "0-3", 2),
        ("level", "0", "1, 2", 2),
        ("levels", "0;1", "2;3", 3),
    ],
)
def test_the_usual_spellings_of_levels(read, key, ground, upper, level):
    text = features((ROOM, {key: ground}), (box(0, 0, 3, 9), {key: upper}), (box(1, 1, 2, 2), {"wall": True}))
    with pytest.raises(InputError, match="lie on the levels"):
        read("a.geojson", text)
    reading = read("a.geojson", text, level=level)
    assert reading.area == 26
    assert "left out 1 feature of other levels" in reading.said
    assert "1 feature without a level" in reading.said


def test_a_floors_material_is_no_level(read):
    reading = read("a.geojson", features((ROOM, {"floor": "carpet"}), (box(8, 0, 9, 5), {"floor": "tiles"})))
    assert (reading.area, "'floor' are not used" in reading.said) == (45, True)


def named(name):
    return {"type": "name", "properties": {"name": name}}


SIXTY_NORTH = box(0, 8_399_737.89, 20, 8_399_747.89)


@pytest.mark.parametrize(
    "members",
    [
        {"crs": named("urn:x-ogc:def:crs:EPSG:6.6:3785")},
        {"crs": named("http://www.opengis.net/gml/srs/epsg.xml#3857")},
        {"crs": named("WGS 84 / Pseudo-Mercator")},
        {"crs": {"type": "EPSG", "properties": {"code": 900913}}},
        {"crs": {"type": "link", "properties": {"href": "https://example.org/ref/epsg/3857/proj4/"}}},
        {"crs": "esri:102113"},
        {"coordRefSys": "http://www.opengis.net/def/crs/EPSG/0/3857"},
        {"spatialReference": {"wkid": 102100}},
    ],
)
def test_web_mercator_under_its_other_names(read, members):
    assert read("a.geojson", features((SIXTY_NORTH, {}), **members)).area == pytest.approx(50, rel=1e-3)


def test_a_system_named_in_a_geometry_or_in_wkt(read):
    geometry = {**mapping(SIXTY_NORTH), "crs": named("EPSG:3857")}
    row = {"type": "Feature", "geometry": geometry}
    assert read("a.geojson", json.dumps(row)).area == pytest.approx(50, rel=1e-3)
    assert read("a.wkt", f"SRID=3857;{SIXTY_NORTH.wkt}").area == pytest.approx(50, rel=1e-3)
    with pytest.raises(InputError, match="mixes the coordinate systems"):
        read("a.geojson", json.dumps({**row, "crs": named("EPSG:25832")}))


@pytest.mark.parametrize(
    ("name", "shape", "area", "words"),
    [
        ("EPSG:25832", box(512_000, 5_654_000, 512_020, 5_654_010), 200, "took the metre"),
        ("EPSG:2263", box(988_000, 211_000, 988_020, 211_010), 200 * (1200 / 3937) ** 2, "US survey foot"),
        # World Mercator at 60 degrees north stretches lengths by 2 sqrt(1 - 0.75 e^2).
        ("EPSG:3395", box(0, 8_362_698, 20, 8_362_708), 50 / (1 - 0.75 * 0.006694), "was undone"),
        ("+proj=eqc +R=6378137", box(0, 0, 20, 10), 200, "took the metre"),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", box(7, 60, 7.001, 60.001), 55.8 * 111.412, "east and north"),
        ("EPSG:4258", box(7, 60, 7.001, 60.001), 55.8 * 111.412, "east and north"),
        ("EPSG:4326", ROOM, 40, "too large for that"),
        ("EPSG:31467", ROOM, 40, "does not lie where"),
        ("site grid", ROOM, 40, "not known"),
        ("EPSG:1111", ROOM, 40, "not known"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_coordinate_systems(read, name, shape, area, words):
    reading = read("a.geojson", features((shape, {}), crs=named(name)))
    assert reading.area == pytest.approx(area, rel=1e-3)
    assert words in reading.said


def test_map_coordinates_without_a_system_are_noted(read):
    assert "names no coordinate system" in read("a.geojson", features((SIXTY_NORTH, {}))).said


def test_millimetres_at_a_survey_position(read):
    site = box(512e6, 5_654e6, 512e6 + 8000, 5_654e6 + 5000)
    for name, text in (("a.geojson", features((site, {}))), ("a.wkt", site.wkt)):
        assert read(name, text, units="mm").plan.bounds == (512_000, 5_654_000, 512_008, 5_654_005)
    with pytest.raises(InputError, match="not finite"):
        read("a.geojson", features((shapely.LineString([(0, 0), (math.inf, 1)]), {})))


def scenario_with(*rows):
    return Scenario.read("a.geojson", {"a.geojson": features(FLOOR, (DOOR, {"type": "exit"}), *rows)})


def test_several_people_at_a_point_start_around_it_on_their_side_of_a_wall():
    wall = (box(4, 0, 4.1, 4), {"type": "wall"})
    scenario = scenario_with(wall, (shapely.Point(3.7, 1), {"type": "start", "people": "12"}))
    people = scenario(run_seed=1).snapshot()
    assert len(people) == 12
    assert people.x.between(1, 4).all()
    assert "count of 12" in scenario.notes[0]
    with pytest.raises(InputError, match="whole number"):
        scenario_with((shapely.Point(1, 1), {"type": "start", "count": 2.5}))


def test_a_start_area_drawn_as_a_line_keeps_its_count():
    ring = shapely.LineString(box(1, 1, 4, 4).exterior)
    (group,) = scenario_with((ring, {"type": "start", "count": 7})).groups
    assert (group.count, group.area.area) == (7, 9)


def test_a_start_area_left_empty_beside_single_people_is_noted():
    scenario = scenario_with((shapely.Point(6, 1), {"type": "start"}), (box(1, 1, 4, 4), {"type": "start"}))
    assert sum(group.count for group in scenario.groups) == 1
    assert "start 2: left empty" in scenario.notes[0]
