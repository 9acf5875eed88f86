"""What PedPy measures in a saved run is what happened in it."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pedpy
import pytest
import shapely

import mesa_evac as evac
from mesa_evac.results import trajectories


def opened(result, folder):
    file = result.save(folder) / "trajectories.sqlite"
    tracks = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=file)
    area = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=file)
    assert pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=area)
    return tracks, area


def crossing_times(tracks, line):
    frames = pedpy.compute_n_t(traj_data=tracks, measurement_line=pedpy.MeasurementLine(line))[1]
    return frames.set_index("id")["frame"] / tracks.frame_rate


@pytest.mark.parametrize("fps", [0.5, 10, 33])
def test_everyone_is_counted_on_their_door_in_the_next_frame(small, room, fps, tmp_path):
    result = small(plan=room(4, 2.8, north="LINESTRING (0.8 2.8, 2 2.8)"), people=10).run(fps=fps)
    tracks, _ = opened(result, tmp_path)
    assert len(result.passages) == 10
    for name, door in result.plan.exits.items():
        true = result.passages[result.passages["exit"] == name].set_index("id")["time"]
        late = crossing_times(tracks, door) - true
        assert late.between(-1e-6, 1 / fps + 1e-6).all()


def test_the_doors_of_a_turned_plan_count_too(small, generated_plan, on_cells, tmp_path):
    plan = generated_plan(3)
    near = plan.exits["door"].buffer(2)
    model = small(
        [{"count": 5, "area": near}], plan, time_limit=300, **{"cell_size": 0.3} if on_cells else {}
    )
    result = model.run(fps=2)
    counted = crossing_times(opened(result, tmp_path)[0], plan.exits["door"])
    assert sorted(counted.index) == sorted(result.passages["id"]) != []


@pytest.mark.parametrize("exit", [shapely.LineString([(3, 0), (3, 2.8)]), shapely.box(3, 0, 4, 2.8)])
def test_an_exit_on_the_open_floor_counts_too(small, exit, tmp_path):
    plan = evac.FloorPlan(shapely.box(0, 0, 4, 2.8), {"goal": exit})
    result = small([{"count": 5, "area": shapely.box(0, 0, 2, 2.8)}], plan).run(fps=5)
    assert len(crossing_times(opened(result, tmp_path)[0], [(3, 0), (3, 2.8)])) == 5


def test_the_last_move_keeps_the_speed_and_densities_stay_finite(room, tmp_path):
    model = evac.SocialForceModel(room(), [{"positions": [(2.03, 3), (4.55, 3)]}], desired_speed=1.0)
    tracks, area = opened(model.run(fps=25), tmp_path)
    speeds = pedpy.compute_individual_speed(traj_data=tracks, frame_step=1).groupby("id").tail(6)
    assert speeds["speed"].to_numpy() == pytest.approx(1, abs=0.05)
    cells = pedpy.compute_individual_voronoi_polygons(traj_data=tracks, walkable_area=area)
    assert np.isfinite(cells["density"]).all()


@pytest.mark.parametrize(
    ("name", "fps"), [("SocialForceModel", 2), ("SpherocylinderModel", 25), ("LatticeModel", 1)]
)
def test_each_pass_is_a_track_of_its_own(name, fps, room, tmp_path, monkeypatch):
    monkeypatch.setattr(trajectories, "_CHUNK", 97)
    lattice = name == "LatticeModel"
    keywords = {"time_limit": 900} if lattice else {"time_limit": 20, "reentry_area": shapely.box(0, 0, 1, 3)}
    result = getattr(evac, name)(room(4, 2.8), people=5, reentry=True, run_seed=1, **keywords).run(fps=fps)
    tracks, _ = opened(result, tmp_path)
    assert len(crossing_times(tracks, result.plan.exits["east"])) == len(result.passages) > 10
    fastest = 0.41 if lattice else 3
    assert pedpy.compute_individual_speed(traj_data=tracks, frame_step=1)["speed"].max() < fastest
    table = evac.analysis.velocities(trajectories=result.trajectories, fps=fps)
    assert np.hypot(table["vx"], table["vy"]).max() < fastest
    assert 0 < table["vx"].isna().sum() <= 2 * len(result.passages)
    assert table["id"].nunique() == 5 and (table.groupby("track")["id"].nunique() == 1).all()
    pd.testing.assert_frame_equal(evac.Result.load(tmp_path).trajectories, result.trajectories)


def test_passes_between_two_frames_are_owned_up_to(tmp_path):
    result = evac.DarkCorridor(people=5, side=3, time_limit=500, run_seed=1).run(fps=0.01)
    with pytest.warns(UserWarning, match="came and left between two frames") as caught:
        tracks, _ = opened(result, tmp_path)
    unseen = int(str(caught.pop(UserWarning).message).split()[0])
    assert len(crossing_times(tracks, result.plan.exits["exit"])) + unseen == len(result.passages)


def test_passages_before_the_recording_are_left_out(small, tmp_path):
    model = small(people=6)
    while not model.evacuated:
        model.step()
    inside = model.remaining
    result = model.run(fps=10)
    assert len(crossing_times(opened(result, tmp_path)[0], result.plan.exits["east"])) == inside


def test_a_closed_room_is_not_part_of_the_walkable_area(small, room, tmp_path):
    result = small(plan=room(6, 2.8, obstacles=[shapely.box(2, 0, 2.4, 2.8)])).run(fps=2)
    assert opened(result, tmp_path)[1].bounds[0] == 2.4
    assert evac.Result.load(tmp_path).plan.bounds[0] == 0


@pytest.mark.parametrize("limit", [3, 900])
def test_frames_with_nobody_inside_are_listed(small, limit, tmp_path):
    result = small([{"count": 1, "arrival_time": 6}], time_limit=limit).run(fps=2)
    with closing(sqlite3.connect(result.save(tmp_path) / "trajectories.sqlite")) as database:
        frames = [frame for (frame,) in database.execute("SELECT frame FROM frame_data")]
        (last,) = database.execute("SELECT max(frame) FROM trajectory_data").fetchone()
    assert frames == list(range((last or 2 * limit) + 1))


def test_importing_pedpy_logs_no_steps_but_mesa_can_be_asked_to():
    script = """if True:
        import logging, sys, pedpy, mesa_evac
        model = mesa_evac.FloorFieldRoom(length=6, width=6, people=20, updates_per_step=1)
        model.step()
        print("asked", file=sys.stderr)
        logging.getLogger("MESA").setLevel(logging.INFO)
        model.step()
    """
    log = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr
    assert ["INFO" in part for part in log.split("asked")] == [False, True]
