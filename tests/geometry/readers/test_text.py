import json

import pytest

from mesa_evac import InputError, Scenario

ROOM, DOOR = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", "LINESTRING (8 2, 8 3)"
NAMES = [("Выход", "cp1251"), ("Wyjście", "cp1250"), ("Έξοδος", "cp1253"), ("表口", "shift_jis")]


def geojson(name):
    floor = {"type": "Polygon", "coordinates": [[[0, 0], [8, 0], [8, 5], [0, 5], [0, 0]]]}
    door = {"type": "LineString", "coordinates": [[8, 2], [8, 3]]}
    rows = [(floor, {"type": "floor"}), (door, {"type": "exit", "name": name})]
    features = [{"type": "Feature", "geometry": shape, "properties": given} for shape, given in rows]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_plan_is_read_in_the_code_page_that_the_key_names(read, name, encoding):
    reading = read("a.geojson", geojson(name).encode(encoding), encoding=encoding)
    assert (reading.plan.exit_names, reading.said) == ((name,), "")


@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_scenarios_encoding_holds_for_itself_its_plan_and_its_tables(name, encoding):
    text = f'encoding = "{encoding}"\n[plan]\nfile = "a.geojson"\n'
    text += f'[[groups]]\ntable = "t.csv"\nknown_exits = ["{name}"]'
    files = {"s.toml": text, "a.geojson": geojson(name), "t.csv": f"x,y,{name}\n1,1,a"}
    scenario = Scenario.read("s.toml", {key: value.encode(encoding) for key, value in files.items()})
    assert scenario.plan.exit_names == scenario.groups[0].known_exits == (name,)
    assert len(scenario.notes) == 1
    assert f"'{name}' are not used" in scenario.notes[0]


def test_a_guess_names_the_key_in_its_note_and_in_any_refusal_that_follows(read):
    data = geojson("Выход").encode("cp1251")
    assert "plan.encoding=" in read("a.geojson", data).said
    with pytest.raises(InputError, match=r"no such layer.*Windows-1252.*plan\.encoding="):
        read("a.geojson", data, exit_layers="Выход")
    text = '[plan]\nfile = "a.geojson"\n[[groups]]\ncount = 1\nknown_exits = ["Выход"]'
    with pytest.raises(InputError, match=r"no exit 'Выход'.*a\.geojson: line 1 .*plan\.encoding="):
        Scenario.read("s.toml", {"s.toml": text, "a.geojson": data})


def test_unicode_wins_over_the_key_and_a_wrong_key_is_refused(read):
    reading = read("a.geojson", geojson("Выход"), encoding="cp1251")
    assert (reading.plan.exit_names, "not read as cp1251" in reading.said) == (("Выход",), True)
    with pytest.raises(InputError, match="line 1 is not utf-8 text"):
        read("a.geojson", geojson("Süd").encode("cp1252"), encoding="utf-8")
    for name in ("klingon", "zlib", "rot13", "unicode_escape"):
        with pytest.raises(InputError, match="not a known encoding"):
            read("a.wkt", ROOM, encoding=name)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("model.py", f'FLOOR = "{ROOM}"', "program code"),
        ("MODEL.PY", "print(1)\nprint(2)", "program code"),
        ("model.ipynb", json.dumps({"cells": [ROOM]}), "program code"),
        ("model.txt", f'import mesa_evac as evac\nevac.FloorPlan("{ROOM}")', "program code"),
        ("model.wkt", f'floor = "{ROOM}"\ndoor = "{DOOR}"', "program code"),
        ("hall.txt", f'[plan]\nwkt = "{ROOM}"\n[[exits]]\nwkt = "{DOOR}"', r"a scenario.*\.toml"),
    ],
)
def test_code_and_scenarios_are_no_plans(read, name, text, words):
    with pytest.raises(InputError, match=words):
        read(name, text)


def test_a_map_from_a_spreadsheet_or_from_markdown(read):
    rows = "#,#,#,#\n#,.,.,E\n#,#,#,#\n"
    for text in (f'Ground plan\n""\n{rows}', f"```csv\n{rows}```"):
        assert read("a.csv", text, scale=1).area == 3
