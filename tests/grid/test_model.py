"""What both grid models promise."""

import copy
import gc
import json
import pickle
import weakref

import numpy as np
import pandas as pd
import pytest
import shapely

import mesa_evac as evac

LEFT = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"
STAGGERED = [
    {"count": 30, "start_delay": {"distribution": "uniform", "low": 0, "high": 30}},
    {"count": 20, "area": shapely.box(0, 0, 0.8, 0.8), "arrival_time": np.linspace(5, 9, 20)},
]


class Homebody(evac.GridPedestrian):
    def __init__(self, model):
        super().__init__(model)
        self.home, self.space, self.calls = self.cell, model.grid, 0

    def step(self):
        self.calls += 1
        if self.calls == 12 and self.home.is_empty:
            self.cell = self.home


def assert_same(first, second):
    assert first.summary == second.summary
    for name in set(first.tables) - {"history", "paths"}:
        pd.testing.assert_frame_equal(first.tables[name], second.tables[name], check_exact=True)
    pd.testing.assert_frame_equal(first.trajectories, second.trajectories)


@pytest.mark.parametrize("fps", [None, 0.3, 2.5])
def test_grouping_updates_into_steps_changes_nothing(build, fps):
    runs = [build(STAGGERED, updates_per_step=n, time_limit=250).run(fps=fps) for n in (1, 7, 1000)]
    assert runs[0].summary["evacuated"] > 0
    assert_same(runs[0], runs[1])
    assert_same(runs[0], runs[2])
    assert not runs[0].passages.equals(build(STAGGERED, time_limit=250, run_seed=4).run().passages)


def test_nobody_crosses_a_wall_jumps_or_is_lost(build, plan):
    model = build(STAGGERED, updates_per_step=50, time_limit=400)
    result = model.run(fps=1)
    tracks = result.trajectories.sort_values(["id", "frame"])
    before = tracks.groupby("id")[["x", "y"]].shift().fillna(tracks[["x", "y"]])
    steps = shapely.linestrings(np.stack([before, tracks[["x", "y"]]], axis=1))
    assert shapely.length(steps).max() < 0.57
    assert not shapely.intersects(shapely.multilinestrings(plan.walls.reshape(-1, 2, 2)), steps).any()
    assert sorted([*result.passages["id"], *model.agents.get("unique_id")]) == list(range(50))
    assert model.people == model.evacuated + model.remaining == 50
    assert model.fields["occupancy"].sum() == model.remaining
    assert tracks.duplicated(["frame", "x", "y"]).any() == (model.name == "lattice")


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
@pytest.mark.parametrize("agent_class", [None, Homebody])
def test_a_copy_in_mid_run_goes_on_to_the_same_result(build, clone, agent_class, monkeypatch):
    monkeypatch.setattr(Homebody, "__module__", "mesa_evac")  # pickle cannot import a test module
    monkeypatch.setattr(evac, "Homebody", Homebody, raising=False)
    model = build(STAGGERED, time_limit=150, agent_class=agent_class)
    model.record(1)
    for _ in range(6):
        model.step()
    twin = clone(model)
    if agent_class:
        assert all(a.home is twin.grid[a.home.coordinate] and a.space is twin.grid for a in twin.agents)
    assert_same(twin.run(), model.run())
    assert twin.grid.occupancy.data.sum() == twin.remaining


def test_a_finished_model_does_not_stay_in_memory(build):
    model = build(time_limit=5)
    assert len(model.grid[3, 3].get_neighborhood(2)) > len(model.grid[3, 3].neighborhood)
    model.run()
    alive = [weakref.ref(thing) for thing in (model, model.grid.cell_klass, model._board.count)]
    del model
    gc.collect()
    assert [thing() for thing in alive] == [None] * 3


def test_groups_start_where_and_when_they_say(build):
    groups = [
        {"count": 25, "area": LEFT, "start_delay": 4},
        {"positions": [(6.1, 2.1)], "arrival_time": 2, "start_delay": 3, "agent_class": Homebody},
    ]
    model = build(groups, time_limit=30)
    assert (len(model.agents), model.remaining) == (25, 26)
    tracks = model.run(fps=1).trajectories.set_index(["id", "frame"])[["x", "y"]].sort_index()
    assert (tracks.xs(0, level="frame")["x"] < 4).all()
    first, fourth, fifth = (tracks.xs(frame, level="frame").loc[:24] for frame in (0, 4, 5))
    assert first.equals(fourth)
    assert not first.equals(fifth)
    assert tracks.loc[25].index[0] == 2
    np.testing.assert_allclose(tracks.loc[25].loc[2:5], [(6.2, 2.2)] * 4)
    assert len(tracks.loc[25].drop_duplicates()) > 1
    assert Homebody in model.agent_types


def test_an_empty_floor_waits_for_arrivals(build):
    result = build([{"count": 2, "arrival_time": 500}], updates_per_step=10_000).run()
    assert result.summary["outcome"] == "complete"
    assert result.passages["time"].min() > 500


@pytest.mark.parametrize(
    ("keywords", "outcome", "time"),
    [
        ({"people": 0}, "complete", 0),
        ({"time_limit": 0}, "time_limit", 0),
        ({"time_limit": 2.5}, "time_limit", 2.5),
    ],
)
def test_edge_runs_end_and_can_be_saved(build, tmp_path, keywords, outcome, time):
    result = build(**keywords).run()
    assert (result.summary["outcome"], result.summary["time"]) == (outcome, time)
    text = (result.save(tmp_path / "run") / "summary.json").read_text()
    assert json.loads(text, parse_constant=pytest.fail).items() >= result.summary.items()  # no NaN


def test_keys_without_a_meaning_are_named_once(build):
    with pytest.warns(UserWarning, match=r"cells: desired_speed, mass\.$") as caught:
        build([{"count": 1, "desired_speed": 1, "name": "a"}, {"count": 1, "desired_speed": 2, "mass": 70}])
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"positions": [(9, 9)]}, r"\(9.00, 9.00\) is off the floor"),
        ({"count": 1, "area": shapely.box(20, 20, 21, 21)}, "holds no free cell"),
        ({"count": 1, "agent_class": dict}, "must derive from GridPedestrian"),
    ],
)
def test_bad_groups_are_refused(build, group, message):
    with pytest.raises(evac.InputError, match=message):
        build([group])


def test_closing_the_only_door_is_an_error(build):
    wall = shapely.box(3.95, 0, 4.05, 4).difference(shapely.box(0, 1.85, 8, 2.15))
    plan = evac.FloorPlan(shapely.box(0, 0, 8, 4).difference(wall), {"east": "LINESTRING (8 1, 8 2)"})
    for groups in (None, [{"positions": [(1, 1)]}]):
        with pytest.raises(evac.InputError, match=r"cell_size = 0\.4 closes the only door of the room at"):
            build(groups, plan)
    assert build(None, plan, cell_size=0.2).people == 40
    assert build([{"count": 3, "area": shapely.box(5, 0, 8, 4)}], plan).people == 3


def test_an_exit_between_cells_is_reported(build, plan):
    slit = {"slit": "LINESTRING (0 1.85, 0 2.15)"}
    with pytest.warns(UserWarning, match="closes exit 'slit'"):
        build(plan=plan.with_exits(slit))
    with pytest.raises(evac.InputError, match="closes exit 'slit'"):
        build(plan=evac.FloorPlan(plan.walkable, slit))


def test_a_viewer_needs_no_mesa_grid(build):
    model = build(
        plan=evac.FloorPlan(shapely.box(10, 20, 14, 22), {"area": shapely.box(13, 20, 14, 22)}), people=9
    )
    model.step()
    x, y = ((model.snapshot()[["x", "y"]].to_numpy() - model.origin) // model.cell_size).astype(int).T
    counted = np.zeros((10, 5), int)
    np.add.at(counted, (x, y), 1)
    assert (model.fields["occupancy"] == counted).all()
    assert model._space.built is None
    with pytest.raises(ValueError, match="read-only"):
        model.fields["occupancy"][0, 0] = 1
