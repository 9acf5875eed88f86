import json
import os
import signal

import numpy as np
import pandas as pd
import pytest
import shapely

import mesa_evac as evac
from mesa_evac.results import trajectories


@pytest.fixture(scope="module")
def result(room):
    exits = {
        "=cmd|$x_$": "LINESTRING (0 2, 0 4)",
        "007": "LINESTRING (2 0, 4 0)",
        "NA": "LINESTRING (2 6, 4 6)",
    }
    plan = room(obstacles=[shapely.box(5, 2, 6, 4)], **exits)
    return evac.SocialForceModel(plan, people=40, run_seed=1).run(fps=25)


def test_a_saved_run_opens_whole(result, tmp_path):
    loaded = evac.Result.load(result.save(tmp_path / "new" / "run"))
    for part in ("summary", "parameters", "groups", "versions", "fps", "time_unit"):
        assert getattr(loaded, part) == getattr(result, part)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True)
    pd.testing.assert_frame_equal(loaded.trajectories, result.trajectories)
    assert (
        loaded.plan.walkable.equals(result.plan.walkable) and loaded.plan.exit_names == result.plan.exit_names
    )
    assert (tmp_path / "new/run/overview.png").read_bytes().startswith(b"\x89PNG")


def test_exit_names_stay_text_in_a_spreadsheet(result, tmp_path):
    text = (result.save(tmp_path / "run") / "passages.csv").read_text()
    assert ",'=cmd" in text and ",=cmd" not in text


def test_pedpy_loads_the_trajectories_and_the_plan(result, tmp_path):
    import pedpy

    file = result.save(tmp_path / "run") / "trajectories.sqlite"
    loaded, area = (
        pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=file),
        pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=file),
    )
    columns = ["id", "frame", "x", "y"]
    both = loaded.data[columns].merge(result.trajectories[columns], how="outer", indicator="side")
    added = both[both["side"] != "both"]
    assert loaded.frame_rate == 25 and (added["side"] == "left_only").all()
    passed = added["id"].map(result.passages.set_index("id")["time"])
    assert (added["frame"] / 25 > passed).groupby(added["id"]).sum().tolist() == [2] * 40
    assert (added["frame"] / 25 > passed - 0.1).all()
    doors = shapely.union_all(list(result.plan.exits.values())).buffer(0.25)
    assert area.polygon.difference(doors).equals(result.plan.walkable.difference(doors))
    assert pedpy.is_trajectory_valid(traj_data=loaded, walkable_area=area)


def test_nothing_is_overwritten_unasked_and_other_files_never(result, room, tmp_path):
    result.save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    other = evac.SocialForceModel(room(), people=2).run()
    with pytest.raises(evac.InputError, match="not empty"):
        other.save(tmp_path)
    assert evac.Result.load(tmp_path).summary == result.summary
    other.save(tmp_path, overwrite=True)
    assert evac.Result.load(tmp_path).summary == other.summary
    assert (tmp_path / "notes.txt").read_text() == "mine" and not (tmp_path / "trajectories.sqlite").exists()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: (folder / "summary.json").unlink(), "holds no summary.json"),
        (
            lambda folder: (folder / "summary.json").write_text(json.dumps({"format_version": 99})),
            "version 99",
        ),
        (lambda folder: (folder / "passages.csv").write_text("a,b\n"), "damaged"),
        (lambda folder: (folder / "trajectories.sqlite").write_text("junk"), "damaged"),
    ],
)
def test_a_damaged_or_newer_run_gets_a_clear_error(result, tmp_path, damage, message):
    damage(result.save(tmp_path))
    with pytest.raises(evac.InputError, match=message):
        evac.Result.load(tmp_path)


@pytest.mark.parametrize("fps", [3, 10, 25])
def test_frames_are_at_multiples_of_one_over_fps(room, fps, monkeypatch):
    monkeypatch.setattr(trajectories, "_CHUNK", 7)  # so that rows go to disk
    model = evac.SocialForceModel(room(), [{"positions": [(2, 3)]}], desired_speed=1.0)
    model.agents[0].velocity = (1, 0)
    path = model.run(fps=fps).trajectories
    assert path.frame.tolist() == list(range(len(path))) and len(path) >= 7.9 * fps
    assert path.x.to_numpy() == pytest.approx(2 + np.arange(len(path)) / fps, abs=1e-4)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_run_so_far_and_it_can_go_on(room):
    model, whole = (evac.SocialForceModel(room(), people=20, run_seed=0) for _ in range(2))
    with pytest.raises(KeyboardInterrupt):
        model.run(fps=10, on_step=lambda model: model.steps == 30 and signal.raise_signal(signal.SIGINT))
    so_far = model.result()
    assert (so_far.summary["outcome"], so_far.summary["time"]) == ("interrupted", 3.0)
    assert model.run().trajectories.equals(whole.run(fps=10).trajectories)
    assert so_far.trajectories.frame.max() == 30
