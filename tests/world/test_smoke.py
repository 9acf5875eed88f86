"""Smoke slows and dims, from every kind of source."""

import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

import mesa_evac as evac
from mesa_evac.geometry.readers.files import Files
from mesa_evac.geometry.readers.smoke import read_smoke
from mesa_evac.kernels.senses.haze import Haze, depth_along, extinction_at

CORRIDOR = evac.FloorPlan(box(-0.4, 0, 100, 2), {"end": "LINESTRING (100 0, 100 2)"})
ROOM = evac.FloorPlan(box(0, 0, 20, 10), {"east": "LINESTRING (20 4, 20 6)"})
X, Y = np.arange(0.5, 20), np.arange(0.5, 10)
RISING = {"time": [0, 10], "x": X, "y": Y, "extinction": np.array([0, 1])[:, None, None] * X[:, None] + 0 * Y}


def smoke_at(model, *points):
    return extinction_at(model.internals.world.haze(model.elapsed), np.array(points, float)).tolist()


def standing(plan, *positions, **keywords):
    return evac.SocialForceModel(plan, [{"positions": positions, "start_delay": 1e4}], **keywords)


@pytest.mark.parametrize(
    ("extinction", "time"), [(0.5, 83.4), (1, 87.0), (3, 105.6), (7.5, 202.8), (10, 415.3)]
)
def test_iso_18_a_hundred_metres_in_smoke(extinction, time):
    """Setting off costs one relaxation time."""
    model = evac.SocialForceModel(
        CORRIDOR, [{"positions": [(0, 1)]}], desired_speed=1.25, smoke={"extinction": extinction}
    )
    people = model.run().people
    assert people["time"][0] == pytest.approx(time + 0.42, abs=0.15)
    assert people["exposure"][0] == pytest.approx(extinction * people["time"][0], rel=0.002)


@pytest.mark.parametrize(
    ("body", "kind"),
    [(evac.FloorFieldModel, None), (evac.FloorFieldModel, evac.Pedestrian), (evac.SpherocylinderModel, None)],
)
def test_smoke_slows_every_body_alike(body, kind):
    def time(smoke):
        people = (
            body(
                CORRIDOR, [{"count": 4, "area": box(0, 0, 30, 2)}], agent_class=kind, smoke=smoke, run_seed=0
            )
            .run()
            .people
        )
        return people["time"].mean()

    assert time(None) / time({"extinction": 6}) == pytest.approx(1 - 0.057 * 6 / 0.706, rel=0.12)


def test_smoke_in_an_area_starts_at_its_time():
    model = standing(
        ROOM, (2, 2), (12, 2), smoke={"extinction": 2, "area": box(0, 0, 10, 10), "start": 3}, time_limit=5
    )
    assert model.agents.get("smoke") == [0, 0]
    assert model.run().people["exposure"].tolist() == pytest.approx([4, 0]) and model.agents.get("smoke") == [
        2,
        0,
    ]


def test_a_front_goes_round_a_wall():
    plan = evac.FloorPlan(ROOM.walkable.difference(box(10, 0, 10.05, 8)), ROOM.exits)
    model = standing(plan, (1, 1), smoke={"extinction": 1, "source": (9, 1), "spread_speed": 1}, time_limit=6)
    model.run()
    assert smoke_at(model, (9, 6.5), (9, 7.5), (3.5, 1), (11, 1)) == [1, 0, 1, 0]
    model.time_limit = 16
    assert model.run() and smoke_at(model, (11, 1)) == [1]


def test_arrays_are_interpolated_in_time_and_held_with_a_warning():
    model = standing(ROOM, (3.5, 1), smoke=RISING, time_limit=4)
    assert model.run() and smoke_at(model, (3.5, 1), (19.9, 9)) == pytest.approx([1.4, 7.8])
    model = pickle.loads(pickle.dumps(model))
    model.time_limit = 12
    with pytest.warns(UserWarning, match="ends at 10 s"):
        assert "last frame is held" in model.run().summary["reason"]
    assert smoke_at(model, (3.5, 1)) == [3.5]


def test_smoke_shortens_each_line_of_sight_but_not_hearing():
    smoke = {"extinction": 1, "area": box(0, 0, 20, 5)}
    model = standing(
        ROOM, (10, 5.5), (10, 2.5), (10, 1.5), (17, 6), smoke=smoke, perception_radius=20, hearing_radius=5
    )
    watcher, near, far, clear = model.agents
    assert set(watcher.visible_neighbors) == {near, clear}
    assert far in watcher.neighbors and watcher.sees("east") and not far.sees("east")
    model.smoke = {"extinction": 0.1}
    assert watcher.sees(far) and model.result().changes["name"].tolist() == ["smoke"]


@given(seed=st.integers(0, 1000))
def test_the_sum_along_a_line_matches_a_fine_one(seed):
    rng = np.random.default_rng(seed)
    haze = Haze(
        np.add.outer(np.linspace(0, 1, 100), rng.uniform(0, 1) * np.linspace(0, 1, 100)).astype(np.float32),
        0.0,
        0.0,
        0.1,
        0.1,
    )
    start, end = rng.uniform(0, 10, (2, 2))
    depth = extinction_at(haze, np.linspace(start, end, 5000)).mean() * np.hypot(*(end - start))
    assert depth_along(haze, *start, *(end - start), np.inf) == pytest.approx(depth, abs=0.05)


def test_the_fds_case_gives_its_known_values(shared_data):
    field = read_smoke("model.smv", Files(shared_data / "smoke"), 2.0)
    frames = abs(field.times[:, None] - [60, 120, 180]).argmin(axis=0)
    assert field.values.shape == (151, 200, 100) and field.origin == (0, 0)
    assert field.values[frames].mean(axis=(1, 2)) == pytest.approx([0.0667, 0.1485, 0.2091], abs=1e-4)
    assert field.values[frames, 150, 50] == pytest.approx([0.1555, 0.2804, 0.3564], abs=1e-4)


def fds_case(kind="SLCC", quantity="SOOT EXTINCTION COEFFICIENT"):
    """Two by two cells of 10 by 5 m, whose value at 9 s is 1 + i + 10 j."""
    axes = "".join(
        f"TRN{name}\n0\n" + "".join(f"{i} {i * step}\n" for i in range(3)) + "\n"
        for name, step in zip("XYZ", (10, 5, 2), strict=True)
    )
    smv = (
        f"GRID a\n2 2 2 0\n\n{axes}{kind} 1 # STRUCTURED & 0 2 0 2 1 1 ! 1 1\n"
        f" a.sf\n {quantity}\n ext\n 1/m\n"
    )

    def record(data):
        return np.int32(len(data)).tobytes() + data + np.int32(len(data)).tobytes()

    data = record(b" " * 30) * 3 + record(np.int32([0, 2, 0, 2, 1, 1]).tobytes())
    for time, scale in ((0, 0), (9, 1)):
        values = scale * (1 + np.arange(3) + 10 * np.arange(3)[:, None])
        data += record(np.float32(time).tobytes()) + record(values.astype(np.float32).tobytes())
    return {"a.smv": smv, "a.sf": data, "a.pickle": b"never opened"}


SCENARIO = (
    '[plan]\nwkt = "POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))"\n'
    '[[exits]]\nwkt = "LINESTRING (20 4, 20 6)"\n[smoke]\nfile = "{}"\n'
)


def from_files(name, files):
    return evac.Scenario.read("a.toml", {"a.toml": SCENARIO.format(name), **files}, people=1)


def test_a_slice_of_cells_skips_its_ghosts_and_the_folder_is_left_alone(tmp_path):
    for name, data in (fds_case() | {"a.toml": SCENARIO.format("a.smv")}).items():
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert evac.load(tmp_path / "a.toml").parameters.smoke.file.values[1].tolist() == [[12, 22], [13, 23]]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_slice_of_nodes_is_taken_at_the_nearest():
    assert from_files("a.smv", fds_case("SLCF")).parameters.smoke.file.values[1, 0, 0] == 1


def npz(**arrays):
    file = io.BytesIO()
    np.savez(file, **RISING | arrays)
    return {"a.npz": file.getvalue()}


@pytest.mark.parametrize(
    ("name", "files", "message"),
    [
        ("a.smv", fds_case(quantity="TEMPERATURE"), "no level slice of the extinction.*TEMPERATURE"),
        ("a.smv", {"a.smv": fds_case()["a.smv"]}, "'a.sf' is not among the given files"),
        ("a.smv", fds_case() | {"a.sf": b"short"}, "a.sf: it is empty or damaged"),
        ("a.smv", {"a.smv": "hello"}, "no .smv file of FDS"),
        ("/etc/a.npz", {}, "not among the given files"),
        ("a.npz", {"a.npz": b"junk"}, "no .npz file"),
        ("a.npz", npz(extinction=np.array([print])), "plain arrays"),
        ("a.npz", npz(x=X + 5), "does not cover the plan"),
        ("a.npz", npz(time=[5, 10]), "does not cover the time before"),
        ("a.npz", npz(extinction=np.zeros((2, 10, 20))), r"shape \(2, 10, 20\)"),
        ("a.npz", npz(extinction=-RISING["extinction"]), "not negative"),
        ("a.npz", npz(x=X**1.1), "evenly spaced"),
        ("a.npz", npz(x=np.arange(1e5), y=np.arange(1e4)), "the limit is 100,000,000"),
    ],
)
def test_a_bad_field_is_refused(name, files, message):
    with pytest.raises(evac.InputError, match=message):
        from_files(name, files)()


@pytest.mark.parametrize(
    ("smoke", "message"),
    [
        ({"extinction": 1, "source": (1, 1)}, "with source and spread_speed"),
        ({"extinction": -1}, "extinction = -1"),
        ({"extinctoin": 1}, "Did you mean 'extinction'"),
        ({"extinction": 1, "area": box(30, 0, 40, 5)}, "off the floor"),
        ({"extinction": 1, "source": (30, 1), "spread_speed": 1}, "off the floor"),
    ],
)
def test_bad_keys_are_refused(smoke, message):
    with pytest.raises(evac.InputError, match=message):
        evac.SocialForceModel(ROOM, smoke=smoke)
