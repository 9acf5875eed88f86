"""A folder is resumed if nothing has changed, and refused if anything has that its runs depend on."""

import importlib
import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import mesa_evac as evac
from mesa_evac.studies.origins import package_digest


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Writes files, and forgets the project's modules as a new session would."""
    home = tmp_path / "project"
    home.mkdir()
    monkeypatch.chdir(home)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for folder in (home, home / "site-packages"):
        monkeypatch.syspath_prepend(folder)

    def write(files):
        for name, text in files.items():
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            (home / name).write_text(text)
        for name in [name for name in sys.modules if name.partition(".")[0] in ("lab", "bought")]:
            del sys.modules[name]
        importlib.invalidate_caches()
        package_digest.cache_clear()

    yield write
    write({})


@pytest.fixture
def study(sweep):
    """The column that a measure gives, and how many runs were computed for it."""

    def run(measure, **keywords):
        calls = []
        keywords = {"out": "study", "progress": lambda *_: calls.append(1), **keywords}
        table = sweep(measures={"n": measure}, **keywords)
        assert table["error"].isna().all(), table["error"].tolist()
        return table["n"].tolist(), len(calls) - 1

    return run


SETTINGS = "lab/deep/settings.py"
WAYS = {
    "through packages": ("import lab.deep.settings", "return lab.deep.settings.N"),
    "by getattr": ("from lab.deep import settings", "return getattr(settings, 'n'.upper())"),
    "by a module handed on": ("from lab.deep import settings", "return (lambda s: s.N)(settings)"),
    "by a name imported in the body": ("", "from lab.deep.settings import N; return N"),
    "by a module imported in the body": ("", "import lab.deep.settings; return lab.deep.settings.N"),
    "by a relative import": ("", "from .deep import settings as s; return s.N"),
    "by import_module": ("import importlib", "return importlib.import_module('lab.deep.settings').N"),
    "by a computed name": (
        "import importlib, lab.deep.settings",
        "return importlib.import_module('LAB.DEEP.SETTINGS'.lower()).N",
    ),
    "by running a file": ("import runpy", "return runpy.run_path('lab/deep/settings.py')['N']"),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_setting_counts_however_the_code_reaches_it(project, study, way):
    def session(settings):
        project({"lab/measure.py": "{}\ndef n(model):\n    {}".format(*WAYS[way]), SETTINGS: settings})
        return importlib.import_module("lab.measure").n

    assert study(session("N = 3")) == ([3], 1)
    assert study(sys.modules["lab.measure"].n) == ([3], 0)
    assert study(session("# people\nN = 3"), runs=2) == ([3, 3], 1)
    with pytest.raises(evac.InputError, match="different study"):
        study(session("N = 4"))


def test_a_worker_that_imports_an_edited_file_is_noticed_in_a_session_that_does_not(project, study):
    project(
        {"lab/measure.py": "def n(model):\n    from lab.deep.settings import N; return N", SETTINGS: "N = 3"}
    )
    measure = importlib.import_module("lab.measure").n
    assert study(measure, workers=1) == ([3], 1)
    assert study(measure, workers=1) == ([3], 0)
    Path(SETTINGS).write_text("N = 40")
    with pytest.raises(evac.InputError, match=r"settings\.py, which its runs read, has changed"):
        study(measure, workers=1, runs=2)


def test_a_text_that_happens_to_name_a_script_does_not_run_it(project, study):
    project({"lab.py": "open('ran', 'w').close()"})
    assert study(lambda model: importlib.import_module("math").floor(len("lab"))) == ([3], 1)
    assert not Path("ran").exists()


def test_an_installed_package_counts_by_its_code(project, study):
    def session(n):
        project({"site-packages/bought/__init__.py": f"def n(model): return {n}"})
        return importlib.import_module("bought").n

    assert [study(session(3)), study(session(3))] == [([3], 1), ([3], 0)]
    with pytest.raises(evac.InputError, match="different study"):
        study(session(4))


def write_database(n):
    with closing(sqlite3.connect("n.db")) as database:
        database.execute(f"PRAGMA user_version = {n}")


def read_database(model):
    with closing(sqlite3.connect("N.DB".lower())) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def read_if_there(model):
    try:
        return int(Path("N".lower()).read_text())
    except FileNotFoundError:
        return 3


FILES = {
    "a computed name": (
        lambda n: Path("n5.csv").write_text(f"n\n{n}"),
        lambda model: pd.read_csv(f"n{model.people}.csv")["n"][0],
    ),
    "a reader in C": (
        lambda n: pd.DataFrame({"n": [n]}).to_parquet("n.parquet"),
        lambda model: pq.ParquetFile("n.parquet").read()["n"][0].as_py(),
    ),
    "a database": (write_database, read_database),
    "a listing": (
        lambda n: [Path(f"plans/{index}").mkdir(parents=True, exist_ok=True) for index in range(n)],
        lambda model: len(list(Path("plans").glob("*"))),
    ),
    "a file that was missing": (lambda n: n > 3 and Path("n").write_text(str(n)), read_if_there),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_that_the_runs_read_counts(project, study, kind):
    write, read = FILES[kind]
    write(3)
    assert [study(read), study(read, runs=2)] == [([3], 1), ([3, 3], 1)]
    write(4)
    with pytest.raises(evac.InputError, match="which its runs read, has changed"):
        study(read)


def test_the_plan_of_a_scenario_that_a_function_loads_counts_also_in_a_copied_project(project, monkeypatch):
    plan = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"
    scenario = 'model = "floor_field"\npeople = 3\n[plan]\nfile = "floor.wkt"\n'
    project({"a.toml": scenario + '[[exits]]\nname = "e"\nwkt = "LINESTRING (4 1, 4 3)"', "floor.wkt": plan})

    def run():
        return evac.sweep(evac.load, fixed={"path": "a.toml"}, out="study", workers=0, progress=False)

    assert run()["evacuated"].tolist() == [3]
    monkeypatch.chdir(shutil.copytree(".", "../copy"))
    assert run()["evacuated"].tolist() == [3]
    Path("floor.wkt").write_text(plan.replace("0 4,", "0 3,"))
    with pytest.raises(evac.InputError, match=r"floor\.wkt, which its runs read"):
        run()


def test_a_file_that_changes_during_the_sweep_is_named(project, study, caplog):
    def edit(done, total):
        Path("n").write_text(str(done))

    assert study(read_if_there, runs=2, progress=edit)[0] == [0, 1]
    assert "n changed during the sweep" in caplog.text


def test_running_a_study_does_not_make_it_another(project):
    class Restless(evac.UninformedPedestrian):
        behaviours = (*evac.UninformedPedestrian.behaviours, evac.QuickestExit())

    fixed = {"people": 5, "time_limit": 2, "uninformed_class": Restless}
    for runs in (1, 2):
        table = evac.sweep("limited-view", fixed=fixed, runs=runs, out="study", workers=0, progress=False)
    assert table["outcome"].tolist() == ["time_limit"] * 2


def test_the_kernel_cache_is_no_input(project, study, monkeypatch, tmp_path):
    def compiling(model):
        import numba

        return numba.njit(lambda: 3)()

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert study(compiling, workers=1) == ([3], 1)
    shutil.rmtree(tmp_path / "cache")
    assert study(compiling, workers=1) == ([3], 0)


def test_what_the_runs_write_does_not_count(project, study):
    def saving(model):
        with open("log.txt", "a") as log:
            log.write("done\n")
        model.result().save("last", overwrite=True)
        return 3

    assert [study(saving, runs=runs)[1] for runs in (1, 2, 3, 3)] == [1, 1, 1, 0]


def test_an_attribute_set_on_a_built_in_class_counts(project, study, monkeypatch):
    study(lambda model: 3)
    monkeypatch.setattr(evac.UninformedPedestrian, "behaviours", (evac.Herding(),))
    with pytest.raises(evac.InputError, match="built-in classes"):
        study(lambda model: 3)


def test_a_study_that_cannot_be_seen_into_says_so_at_once_and_is_not_resumed(project, study, caplog):
    numbers = (n for n in range(3, 9))
    assert study(lambda model: next(numbers)) == ([3], 1)
    assert "not resumed: there is an object of the type generator in its measures" in caplog.text
    with pytest.raises(evac.InputError, match=r"cannot be resumed.*generator"):
        study(lambda model: next(numbers))
    assert evac.load_sweep("study")["n"].tolist() == [3]


def test_a_run_copied_in_from_another_study_is_refused(project, sweep):
    sweep(fixed={"people": 2}, out="a")
    sweep(fixed={"people": 3}, out="b", runs=2)
    shutil.copytree("b/runs", "a/runs", dirs_exist_ok=True)
    with pytest.raises(evac.InputError, match="comes from another study"):
        sweep(fixed={"people": 2}, out="a", runs=2)


def test_a_distribution_is_the_same_as_a_dictionary_and_in_a_scenario(project):
    speed = {"distribution": "uniform", "high": 2, "low": 1}
    fixed = {"people": 1, "stop_after": 1, "time_limit": 0.1, "desired_speed": speed}
    first = evac.sweep("two-doors", fixed=fixed, out="study", workers=0, progress=False)
    again = evac.sweep(evac.Scenario("two-doors").replace(**fixed), out="study", workers=0, progress=False)
    assert first["outcome"].tolist() == again["outcome"].tolist() == ["time_limit"]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("mesa_evac.__version__", "9.0.0", "and this is 9.0.0"),
        ("mesa_evac.studies.origins.package_digest", lambda top: "edited", "source code of mesa-evac"),
        ("mesa_evac.studies.origins.package_versions", lambda: {"numpy": "9.0"}, "numpy .*, and this is 9.0"),
    ],
)
def test_other_software_is_refused_by_name(project, sweep, monkeypatch, name, value, message):
    table = sweep(out="study")
    notes = json.loads(pq.read_schema(next(Path("study/runs").iterdir())).metadata[b"mesa_evac"])
    assert notes["versions"]["mesa-evac"] == evac.__version__
    monkeypatch.setattr(name, value)
    with pytest.raises(evac.InputError, match=message):
        sweep(out="study", runs=2)
    assert evac.load_sweep("study")["time"].tolist() == table["time"].tolist()


def test_a_worker_with_another_mesa_evac_computes_nothing(sweep, monkeypatch):
    monkeypatch.setattr(evac, "__version__", "9.0.0")
    assert "but this session has 9.0.0" in sweep(workers=1)["error"][0]
