import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import shapely
from PIL import Image
from shapely import box

import mesa_evac as evac
from mesa_evac.cli import main
from mesa_evac.cli.options import parse_settings
from mesa_evac.cli.terminal import compile_notice
from mesa_evac.geometry.survey import survey

MAP = "########\n#......E\n#......E\n#......#\n########\n"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder that holds room.txt. Gives status, output and errors."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.txt").write_text(MAP)

    def command(line):
        with pytest.raises(SystemExit) as ending:
            main(line.split())
        return ending.value.code, *capsys.readouterr()

    return command


def saved():
    return json.loads(Path("out/summary.json").read_text())


def test_run_prints_json_alone_and_saves(command):
    line = "run room.txt --set people=4 --set plan.scale=1 --seed 3 --fps 5 --out out --json"
    status, output, errors = command(line)
    assert (status, json.loads(output).items() <= saved().items()) == (0, True)
    assert (saved()["run_seed"], saved()["evacuated"], saved()["fps"]) == (3, 4, 5)
    assert "4 out" in errors
    status, output, errors = command(line)
    assert (status, output, "--overwrite" in errors, "4 out" in errors) == (2, "", True, False)
    assert command(line.replace("--seed 3", "--seed 4 --overwrite"))[0] == 0
    assert saved()["run_seed"] == 4


@pytest.mark.parametrize("target", ["", "two-doors"])
def test_run_takes_a_preset_or_nothing(command, target):
    status, output, _ = command(f"run {target} --set people=6 --seed 1")
    assert status == 0
    assert "complete: everyone is out after" in output
    assert "6 evacuated, 0 remaining" in output


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run twodoors", "Did you mean 'two-doors'"),
        ("run nowhere.toml", "there is no file"),
        ("run lattice", "needs a plan"),
        ("run .", "this is a folder"),
        ("run --set people", "name=value"),
        ("run --set peple=3", "Did you mean 'people'"),
        ("run --set people=-3", "people = -3"),
        ("run --set radius={low=1", "is not a value"),
        ("run --set path=a", "not a parameter"),
        ("run --set agent_class=os.system", "agent_class"),
        ("run --set model_reporters=a", "from Python"),
        ("run room.txt --set scale=1", "plan.scale"),
        ("run two-doors --set plan.scale=1", "its own plan"),
        ("run --fps 0", "fps = 0"),
        ("run --seed -1", "run_seed = -1"),
        ("run --out room.txt/out", "is a file"),
        ("check --picture a.doc", "must end in"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(command, line, words):
    status, output, errors = command(line)
    assert (status, output, errors.count("Error: ")) == (2, "", 1)
    assert words in errors


def test_settings_take_toml_values_with_or_without_quotes():
    settings = [
        "a=3",
        "b = 1e-3",
        "c=FALSE",
        "d=[north, 'a, b', exit 1]",
        "e-f={distribution=normal,mean=1,sd=.5}",
    ]
    assert parse_settings([*settings, 'g="3"', "h=[[1,2],[3,4.5]]", "i=#ff0000"]) == {
        "a": 3,
        "b": 0.001,
        "c": False,
        "d": ["north", "a, b", "exit 1"],
        "e_f": {"distribution": "normal", "mean": 1, "sd": 0.5},
        "g": "3",
        "h": [[1, 2], [3, 4.5]],
        "i": "#ff0000",
    }


def test_ctrl_c_saves_what_was_simulated(command, monkeypatch):
    advance = evac.SocialForceModel._advance

    def interrupted(model):
        if model.steps == 10:
            signal.raise_signal(signal.SIGINT)
        advance(model)

    monkeypatch.setattr(evac.SocialForceModel, "_advance", interrupted)
    assert command("run --set people=20 --out out")[0] == 130
    summary = saved()
    assert (summary["outcome"], summary["time"]) == ("interrupted", pytest.approx(1.0))


def test_names_cannot_steer_the_terminal(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        '[plan]\nfile = "room.txt"\n[[exits]]\nname = "[bold]a"\nwkt = "LINESTRING (1 0.5, 2 0.5)"\n'
        '[[groups]]\ncount = 2\nname = "\\u001b[2J$^$"'
    )
    status, output, errors = command("check s.toml")
    assert (status, "[bold]a" in output, "\x1b" in output + errors) == (0, True, False)


def test_parameters_lists_the_declarations(command):
    output = command("parameters two-doors")[1]
    assert "door_width = 1.2  (m)" in output
    assert "count = (required)" in command("parameters group")[1]
    assert "One of: m, cm" in command("parameters plan")[1]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mesa_evac", "run", "--help"],
        capture_output=True,
        text=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "--overwrite" in done.stdout, "typer" in imported) == (0, True, True)
    assert not imported & {"numpy", "mesa", "shapely", "mesa_evac.parameters"}


def test_compiling_is_announced_once(capsys):
    import numba

    if numba.config.DISABLE_JIT:
        pytest.skip("nothing is compiled")
    with compile_notice():
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    assert capsys.readouterr().err.count("Compiling") == 1


def test_check_replaces_only_its_own_pictures(command, tmp_path):
    for _ in range(2):
        status, output, _ = command("check room.txt --set people=3")
        assert (status, "exit 1: 1.00 m wide" in output, "Ready to run" in output) == (0, True, True)
    assert Image.open("room-check.png").width > 1000
    (tmp_path / "mine.png").write_text("precious")
    assert command("check room.txt --picture mine.png")[0] == 2
    assert (tmp_path / "mine.png").read_text() == "precious"


def test_a_door_of_one_cell_is_not_too_narrow_on_a_grid(command):
    status, output, _ = command("check dark-corridor --set side=11 --set people=5")
    assert (status, "too narrow" in output, "Longest walk" in output) == (0, False, True)


def test_check_draws_a_plan_that_cannot_run(command, tmp_path):
    (tmp_path / "shut.txt").write_text(MAP.replace("E", "#"))
    status, _, errors = command("check shut.txt")
    assert (status, "no exit" in errors, (tmp_path / "shut-check.png").exists()) == (2, True, True)


def test_the_survey_finds_the_narrow_door_and_the_room_behind_it():
    doors = [box(4, 2, 4.1, 2.35), box(8, 2, 8.1, 2.5)]
    floor = shapely.union_all([box(0, 0, 4, 5), box(4.1, 0, 8, 5), box(8.1, 0, 12, 5), *doors])
    found = survey(evac.FloorPlan(floor, {"east": "LINESTRING (12 2, 12 3)"}), 0.2)
    assert [gap.length for gap in found.gaps] == pytest.approx([0.35])
    assert found.unreachable.area == pytest.approx(20, abs=0.2)
    assert shapely.contains_xy(found.unreachable, [2, 6, 10], 2.5).tolist() == [True, False, False]
