import json

import pytest
import shapely
from shapely import box
from shapely.geometry import mapping

from mesa_evac import InputError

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
