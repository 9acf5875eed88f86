"""What users stored in each released format keeps opening. Add to stored/, and never rewrite it."""

import shutil
from pathlib import Path

import pytest

import mesa_evac as evac

STORED = Path(__file__).parent / "stored"


def test_a_scenario_of_version_1_runs():
    assert evac.load(STORED / "scenario_v1.toml", run_seed=1).run().summary["exits"] == {"east": 4}


def test_a_run_of_version_1_opens_whole(tmp_path):
    result = evac.Result.load(STORED / "run_v1")
    assert result.summary["time"] == result.passages.time.max() == 4.503094906528745
    assert [len(table) for table in (result.trajectories, result.history, result.knowledge)] == [29, 46, 6]
    assert (result.fps, result.plan.exit_names, result.groups[0]["informed_share"]) == (2, ("east",), 0.5)
    assert evac.Result.load(result.save(tmp_path)).summary == result.summary


def test_a_sweep_of_version_1_opens_whole():
    stored = evac.load_sweep(STORED / "sweep_v1")
    assert stored.time.tolist() == pytest.approx([3.539768, 4.362584])
    assert stored.evacuated.tolist() == [2, 3] and stored.attrs["units"]["time"] == "s"


def test_a_sweep_of_an_earlier_release_gets_no_runs_of_this_one(tmp_path):
    folder = shutil.copytree(STORED / "sweep_v1", tmp_path / "study")
    before = {file: file.read_bytes() for file in folder.rglob("*.*")}
    with pytest.raises(
        evac.InputError, match=rf"mesa-evac 0\.1\.0, and this is {evac.__version__}.*load_sweep"
    ):
        evac.sweep(STORED / "scenario_v1.toml", {"people": [2, 3, 4]}, out=folder, workers=0)
    assert {file: file.read_bytes() for file in folder.rglob("*.*")} == before
