"""Buildings from scenario files, and their results."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from shapely import LineString, box
from shapely.geometry import mapping

import mesa_evac as evac
from mesa_evac.viz import save_animation

TWO = """
[[storeys]]
name = "ground"
elevation = 0
wkt = "POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))"
[[storeys]]
name = "first"
elevation = 4
wkt = "POLYGON ((18 0, 28 0, 28 6, 18 6, 18 0))"
[[exits]]
name = "door"
wkt = "LINESTRING (0 2, 0 4)"
"""
STAIR = """
[[stairs]]
name = "north"
bottom = { storey = "ground", wkt = "LINESTRING (10 0, 10 2)" }
top = { storey = "first", wkt = "LINESTRING (18 0, 18 2)" }
"""


def read(text, **files):
    return evac.Scenario.read("s.toml", files={"s.toml": text, **files})


def test_a_tower_reads_back_and_runs_the_same(tower_text):
    scenario = read(tower_text)
    copy = read(scenario.to_toml())
    assert list(scenario.plan.storeys) == ["ground", "floor 1", "floor 2", "floor 3"]
    assert (
        copy.fingerprint
        == scenario.fingerprint
        != read(tower_text.replace("rise = 3", "rise = 4")).fingerprint
    )
    assert copy(run_seed=0).run().people.equals(scenario(run_seed=0).run().people)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(10 0, 10 2)", "(8 0, 8 2)", "stair 'north': its bottom at .* meets no wall of 'ground'"),
        ("(18 0, 18 2)", "(18 5, 18 8)", "its top at .* meets no wall"),
        ("(10 0, 10 2)", "(0 0, 0 1.5)", "faces the flight"),
        ("elevation = 4", "elevation = 12", "stair 'north': it is too steep"),
        ("elevation = 4", "elevation = -4", "lower than its bottom"),
        ("elevation = 4", "", "elevation is required"),
        ("elevation = 4", "elevation = 4\nhight = 3", "'hight' is not a known name"),
        ("elevation = 4", "elevation = 4\nrepeat = 3", "repeat and rise go together"),
        ("elevation = 4", "elevation = 4\nrepeat = 3000\nrise = 3", "repeat = 3000"),
        ('storey = "first"', 'storey = "frist"', "no storey 'frist'"),
        ('name = "first"', 'name = "ground"', "two storeys are named 'ground'"),
        ('name = "door"', 'name = "door"\nstorey = "cellar"', "storey 'cellar'"),
        ("(0 2, 0 4)", "(9.9 0, 9.9 2)", "meets no wall"),
        (STAIR, "", "storey 'first' has no way out"),
        (STAIR, STAIR + STAIR.replace("north", "south"), "end on the same wall"),
        ("(10 0, 10 2)", "(10 0, 10 0.3)", "storey 'first' has no way out"),
        (STAIR, STAIR + '[plan]\nwkt = "POLYGON ((0 0, 1 0, 1 1, 0 0))"', "either .plan. or"),
        (
            STAIR,
            STAIR + '[[groups]]\nstorey = "first"\npositions = [[1, 1]]',
            "off the floor of storey 'first'",
        ),
        ("\n[[storeys]]", 'model = "floor_field"\n[[storeys]]', "floor_field has no storeys"),
        ("\n[[storeys]]", 'model = "lattice"\n[[storeys]]', "lattice has no storeys"),
    ],
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(evac.InputError, match=message):
        read((TWO + STAIR).replace(old, new, 1))()


@pytest.mark.parametrize(
    "more",
    [
        '[[exits]]\nname = "side"\nwkt = "LINESTRING (2 0, 3 0)"',
        "[[groups]]\npositions = [[1, 1]]",
        '[[groups]]\ncount = 2\narea = "POLYGON ((1 1, 3 1, 3 3, 1 1))"',
        '[[signs]]\nposition = [1, 1]\nexit = "door"',
        '[[doors]]\nname = "d"\nwkt = "LINESTRING (5 0, 5 6)"',
        "[smoke]\nextinction = 1\nsource = [1, 1]\nspread_speed = 1",
    ],
)
def test_a_storey_is_never_guessed(tower_text, more):
    with pytest.raises(evac.InputError, match="Give its storey"):
        read(tower_text + more)()


@pytest.mark.parametrize(
    "keys",
    [
        {"groups": [{"count": 1, "storey": "first"}]},
        {"signs": [{"position": (1, 1), "exit": "door", "storey": "first"}]},
        {"smoke": {"extinction": 1, "storey": "first"}},
    ],
)
def test_one_floor_refuses_a_storey(keys):
    with pytest.raises(evac.InputError, match="has no storeys"):
        evac.SocialForceModel(evac.FloorPlan(box(0, 0, 5, 5), {"door": "LINESTRING (0 1, 0 2)"}), **keys)


@pytest.mark.parametrize("degrees", [False, True])
def test_a_geojson_file_gives_all_its_levels_in_one_frame(degrees):
    def feature(shape, **properties):
        shape = (
            shapely.transform(shape, lambda p: p / (111_319.49, 110_574.28) + (7, 0)) if degrees else shape
        )
        return {"type": "Feature", "geometry": mapping(shape), "properties": properties}

    features = [
        feature(box(0, 0, 10, 6), level=0, type="floor"),
        feature(LineString([(0, 2), (0, 4)]), level=0, type="exit", name="door"),
        feature(box(18, 0, 28, 6), level=1, type="floor"),
        feature(box(20, 1, 27, 5), level=1, type="start", count=7),
    ]
    table = '[[storeys]]\nfile = "b.geojson"\nrise = 4\n' + 'units = "degrees"\n' * degrees
    text = table + STAIR.replace('"ground"', '"0"').replace('"first"', '"1"')
    scenario = read(text, **{"b.geojson": json.dumps({"type": "FeatureCollection", "features": features})})
    assert scenario.plan.storeys["1"].bounds == pytest.approx((18, 0, 28, 6), abs=0.01)
    result = scenario(run_seed=0).run(fps=1)
    assert result.summary["exits"] == {"door": 7} and result.trajectories["z"].max() == 4


def test_each_storey_may_have_its_own_file():
    text = (
        TWO.replace('wkt = "POLYGON ((18 0, 28 0, 28 6, 18 6, 18 0))"', 'file = "up.wkt"\nunits = "cm"')
        + STAIR
    )
    scenario = read(text, **{"up.wkt": box(1800, 0, 2800, 600).wkt})
    assert scenario.fingerprint == read(scenario.to_toml()).fingerprint
    assert scenario.plan.storeys["first"].bounds == (18, 0, 28, 6)


def test_a_saved_run_comes_back_and_gives_pedpy_each_storey(tower_text, tmp_path):
    import pedpy

    more = '[smoke]\nextinction = 1\nstorey = "floor 2"\n'
    more += '[[signs]]\nposition = [1, 1]\nexit = "door"\nstorey = "floor 1"'
    result = read(tower_text + more)(run_seed=0).run(fps=7)
    result.save(tmp_path)
    again = evac.Result.load(tmp_path)
    pd.testing.assert_frame_equal(again.trajectories, result.trajectories)
    pd.testing.assert_frame_equal(again.people, result.people)
    assert again.summary == result.summary and again.plan.plain() == result.plan.plain()
    for name, people in (("ground", 24), ("floor_3", (result.people["start_storey"] == "floor 3").sum())):
        file = tmp_path / f"trajectories_{name}.sqlite"
        data = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=file)
        area = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=file)
        assert (
            pedpy.is_trajectory_valid(traj_data=data, walkable_area=area)
            and data.data["id"].nunique() == people
        )
    data = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=tmp_path / "trajectories_ground.sqlite")
    counts, _ = pedpy.compute_n_t(traj_data=data, measurement_line=pedpy.MeasurementLine([(0, 2), (0, 4)]))
    assert counts["cumulative_pedestrians"].max() == 24
    read(TWO + STAIR)(people=1).run().save(tmp_path, overwrite=True)
    assert not list(tmp_path.glob("traj*"))
    film = Image.open(save_animation(again, tmp_path / "film.gif", speed=200))
    assert film.n_frames > 2 and np.ptp(np.asarray(film)) > 0


def test_check_names_a_storey_with_no_way_out(tmp_path, capsys):
    from mesa_evac.cli.check import check

    (tmp_path / "s.toml").write_text(TWO + '[[groups]]\ncount = 3\nstorey = "ground"')
    check(str(tmp_path / "s.toml"), picture=tmp_path / "s.png")
    assert "Storeys with no way out: 1\n  first" in capsys.readouterr().out and (tmp_path / "s.png").exists()


def test_a_measure_of_one_floor_does_not_mix_the_storeys(hall):
    model = evac.SocialForceModel(hall, people=5)
    with pytest.raises(evac.InputError, match="works on one floor"):
        evac.analysis.blocking_structures(snapshot=model.snapshot(), plan=model.plan)


def test_a_sweep_tells_buildings_apart(tower_text, tmp_path):
    evac.sweep(read(tower_text), {"people": [2]}, runs=1, workers=0, out=tmp_path)
    with pytest.raises(evac.InputError):
        evac.sweep(
            read(tower_text.replace("rise = 3", "rise = 4")), {"people": [2]}, runs=1, workers=0, out=tmp_path
        )


def test_a_table_gives_each_person_their_storey(tower_text):
    table = "x;y;Storey;stair_speed_down\n1,5;2;floor 3;0,6\n1,5;2;ground;0,7\n"
    text = tower_text.replace('count = 24\nstorey = "floor"', 'table = "p.csv"')
    scenario = read(read(text, **{"p.csv": table}).to_toml())
    assert [(a.storey, a.stair_speed_down) for a in scenario().agents] == [("floor 3", 0.6), ("ground", 0.7)]


def test_one_storey_alone_walks_as_a_plan_does():
    storeys = (
        TWO.split("[[storeys]]")[1]
        + TWO[TWO.index("[[exits]]") :]
        + "[[groups]]\npositions = [[9, 1], [8, 5]]"
    )
    plain = "[plan]\n" + storeys[storeys.index("wkt") :]
    one, other = (
        read(text)(run_seed=0).run().people["time"].tolist() for text in ("[[storeys]]" + storeys, plain)
    )
    assert one == pytest.approx(other)
