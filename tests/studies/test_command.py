import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mesa_evac as evac
from mesa_evac.cli import main
from mesa_evac.cli.varying import parse_grid

SMALL = ["floor-field", "--set", "people=10", "--set", "length=6", "--set", "width=8"]
QUIET = {"workers": 0, "progress": False}


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["sweep", "--workers", "0", *map(str, arguments)])
    return stop.value.code


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:6:0.5", [index / 2 for index in range(13)]),
        ("0:1:0.3", [0, 0.3, 0.6, 0.9]),
        ("3:1:-1", [3, 2, 1]),
        ("1:3,10", [1, 2, 3, 10]),
        ("true,false", [True, False]),
        ("[a,b],[a]", [["a", "b"], ["a"]]),
    ],
)
def test_lists_and_ranges(text, values):
    assert parse_grid([f"x={text}"]) == {"x": values}


def test_the_command_and_python_share_a_folder(tmp_path, capsys):
    assert command(*SMALL, "--vary", "exit_gap=none,2", "--runs", 3, "--seed", 4, "--out", tmp_path) == 0
    assert "confidence interval" in capsys.readouterr().out
    assert (tmp_path / "summary.png").read_bytes().startswith(b"\x89PNG")
    calls = []
    table = evac.sweep(
        evac.FloorFieldRoom,
        {"exit_gap": [None, 2]},
        fixed={"people": 10, "length": 6, "width": 8},
        runs=3,
        run_seed=4,
        out=tmp_path,
        progress=lambda *counts: calls.append(counts),
    )
    assert calls == [(6, 6)]
    assert_frame_equal(pd.read_csv(tmp_path / "summary.csv"), evac.summarize_sweep(table))


def test_a_scenario_file_counts_by_its_content(room, tmp_path, capsys):
    room.write_text('model = "floor_field"\n' + room.read_text())
    arguments = [room, "--vary", "groups.staff.count=2,4", "--by-exit"]
    assert command(*arguments, "--out", tmp_path / "study") == 0
    assert evac.load_sweep(tmp_path / "study")["out_east"].tolist() == [2, 4]
    room.write_text("# A comment\n" + room.read_text())
    assert command(*arguments, "--out", tmp_path / "study") == 0
    room.write_text(room.read_text().replace("4 2.5", "4 3"))
    assert command(*arguments, "--out", tmp_path / "study") == 2
    assert "different study" in capsys.readouterr().err


def test_a_worker_needs_no_scenario_file(room):
    room.write_text('model = "floor_field"\n' + room.read_text())
    study = {"parameters": {"people": [2, 5]}, "fixed": {"time_limit": 100}}
    expected = evac.sweep(room, **study, **QUIET)
    table = evac.sweep(room, **study, workers=1, progress=lambda *_: room.unlink(missing_ok=True))
    assert table["evacuated"].tolist() == [2, 5]
    assert_frame_equal(table, expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "exit_widt=1"], "Did you mean 'exit_width'"),
        (["--vary", "exit_width=1,0"], "exit_width = 0"),
        (["--vary", "exit_width"], "name=value"),
        (["--vary", "exit_width=1:x"], "first:last:step"),
        (["--vary", "exit_width=1:3:0"], "never leads"),
        (["--vary", "exit_width=1:1e9"], "the limit is"),
        (["--vary", "exit_gap=1", "--vary", "exit_gap=2"], "given twice"),
        (["--vary", "people=1,2"], "both varied and fixed"),
        (["--set", "run_seed=1"], "--seed"),
        (["--value", "tme"], "Did you mean 'time'"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, capsys, arguments, message):
    assert command(*SMALL, *arguments, "--out", tmp_path / "study") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "study").exists()


def test_the_status_is_1_only_if_every_run_failed():
    assert command(*SMALL, "--vary", "exit_width=2,9") == 0
    assert command(*SMALL, "--vary", "exit_width=9") == 1
