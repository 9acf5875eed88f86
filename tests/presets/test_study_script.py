"""The five papers' studies: their stored tables give their figures, and their options guard those tables."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import mesa_evac as evac
from mesa_evac.presets.study_script import FIRST_SEED, StudyScript

MODELS = Path(__file__).parents[2] / "models"
PAPERS = ["two_doors", "limited_view", "competitive_egress", "floor_field", "dark_corridor"]


@pytest.mark.parametrize("name", PAPERS)
def test_the_stored_tables_give_every_figure_of_a_study(name, tmp_path):
    command = [sys.executable, MODELS / name / "study.py", "--redraw", "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "pairs are left out" not in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in (MODELS / name).glob("*.png")}


def run_script(monkeypatch, folder, *arguments, width=2):
    monkeypatch.setattr(sys, "argv", ["study.py", *map(str, arguments)])
    script = StudyScript("A study.", folder, evac.sweep)
    script.parse()

    def simulate():
        room = {"people": 5, "length": 4, "width": 4}
        yield "runs", script.sweep("runs", evac.FloorFieldRoom, {"exit_width": [width]}, runs=2, fixed=room)

    script.report(simulate(), lambda tables: tables.items(), lambda tables: [("figure", Figure((1, 1)))])


def test_redrawing_prints_what_the_runs_printed_and_runs_nothing(monkeypatch, tmp_path, capsys):
    run_script(monkeypatch, tmp_path, "--workers", 0)
    printed = capsys.readouterr().out
    assert str(FIRST_SEED) in printed
    run_script(monkeypatch, tmp_path, "--redraw", width=99)  # a run with this exit would fail
    assert capsys.readouterr().out == printed


def test_another_seed_and_folder_leave_the_stored_tables_alone(monkeypatch, tmp_path):
    run_script(monkeypatch, tmp_path, "--workers", 0, "--seed", 5, "--out", tmp_path / "other")
    assert pd.read_csv(tmp_path / "other" / "runs.csv")["run_seed"].min() == 5
    assert not list(tmp_path.glob("*.*"))


def test_a_failed_run_ends_the_study_before_a_table_is_written(monkeypatch, tmp_path):
    with pytest.raises(SystemExit, match=r"2 runs of 'runs' failed.*exit_width = 99"):
        run_script(monkeypatch, tmp_path, "--workers", 0, width=99)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--quick"], "needs --out"), (["--redraw", "--seed", 0], "--seed would"), (["--redraw"], "no tables")],
)
def test_options_that_would_do_harm_or_nothing_are_refused(arguments, message, monkeypatch, tmp_path, capsys):
    with pytest.raises(SystemExit):
        run_script(monkeypatch, tmp_path, *arguments)
    assert message in capsys.readouterr().err
