import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mesa_evac as evac
from mesa_evac.cli import main

ROOM = ["floor-field", "--set", "length=4", "--set", "width=6", "--workers", "0"]
SEARCH = ["optimize", *ROOM, "--set", "people=8", "--vary", "exit_width=1:3", "--trials", 4, "--runs", 1]


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code


def test_a_sweep_of_two_settings_prints_their_difference(tmp_path, capsys):
    assert (
        command("sweep", *ROOM, "--vary", "people=8,2", "--runs", 3, "--precision", 1, "--out", tmp_path) == 0
    )
    assert "paired by seed" in capsys.readouterr().out
    expected = evac.compare_sweep(evac.load_sweep(tmp_path), baseline=8, precision=1)
    assert_frame_equal(pd.read_csv(tmp_path / "comparison.csv"), expected)


@pytest.mark.parametrize(
    ("arguments", "compares"),
    [
        (["people=2,3"], True),
        (["people=2,3,4"], False),
        (["people=2,3,4", "--compare", "people"], True),
        (["people=2,3", "--include-unfinished"], False),
    ],
)
def test_when_a_sweep_compares(capsys, arguments, compares):
    assert command("sweep", *ROOM, "--vary", *arguments) == 0
    assert ("paired by seed" in capsys.readouterr().out) == compares


def test_unfinished_runs_get_a_note(capsys):
    assert command("sweep", *ROOM, "--set", "people=8", "--vary", "time_limit=100,1") == 0
    assert "Note: 1 of 1 pairs are left out" in capsys.readouterr().err


def test_sensitivity_of_a_scenario_file_shares_its_folder_with_python(tmp_path, capsys):
    path, out = tmp_path / "room.toml", tmp_path / "study"
    path.write_text(
        'model = "floor_field"\n[plan]\nwkt = "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"\n'
        '[[exits]]\nname = "east"\nwkt = "LINESTRING (2 0.5, 2 1.5)"\n[[groups]]\nname = "staff"\ncount = 3\n'
    )
    vary = ["--vary", "groups.staff.count=1:8"]
    assert command("sensitivity", path, *vary, "--samples", 4, "--workers", 0, "--out", out) == 0
    assert "only chance" in capsys.readouterr().out and (out / "sensitivity.png").stat().st_size
    calls = []
    table = evac.sensitivity(
        path, {"groups.staff.count": (1, 8)}, samples=4, out=out, progress=lambda *c: calls.append(c)
    )
    assert calls == [(16, 16)]
    assert_frame_equal(pd.read_csv(out / "sensitivity.csv"), table.reset_index())


def test_optimize_fits_the_passages_of_a_file(tmp_path, capsys):
    """They are those of the one search seed, so the true width fits them exactly."""
    evac.FloorFieldRoom(length=4, width=6, people=8, exit_width=2, run_seed=0).run().passages.to_csv(
        tmp_path / "p.csv"
    )
    out = tmp_path / "fit"
    assert (
        command(*SEARCH, "--trials", 10, "--fresh-runs", 3, "--observed", tmp_path / "p.csv", "--out", out)
        == 0
    )
    assert "exit_width = 2\nmisfit on 3 fresh seeds" in capsys.readouterr().out
    assert pd.read_csv(out / "trials.csv")["misfit"].min() == 0 < pd.read_csv(out / "best.csv")["misfit"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", *ROOM, "--vary", "people=2:4", "--precision", 1], "--compare"),
        (["sweep", *ROOM, "--vary", "people=2:4", "--compare", "peple"], "Did you mean 'people'"),
        (["sweep", *ROOM, "--vary", "people=2,4", "--precision", 0], "above 0"),
        (["sensitivity", *ROOM], "like --vary"),
        (["sensitivity", *ROOM, "--vary", "people=9:2"], "low below high"),
        ([*SEARCH, "--observed", "absent.csv"], "there is no file"),
        ([*SEARCH, "--observed", "commas.csv"], "cannot read commas.csv"),
        ([*SEARCH, "--observed", "commas.csv", "--value", "evacuated"], "does not go with --value"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "commas.csv").write_text("time\n1,5\n2,25\n")
    assert command(*arguments, "--out", "study") == 2
    assert message in capsys.readouterr().err and not (tmp_path / "study").exists()
