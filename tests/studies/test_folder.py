import errno
import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays
from pandas.testing import assert_frame_equal

import mesa_evac as evac

GRID = {"rate": [1, 2]}


def computed(sweep, *arguments, **keywords):
    """The table, and how many runs it took."""
    calls = []
    table = sweep(*arguments, **keywords, progress=lambda done, total: calls.append(done))
    return table, len(calls) - 1


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_folder_is_plain_parquet_and_csv(sweep, tmp_path):
    measures = {"note": lambda model: "=1+1", "map": lambda model: np.eye(2)}
    table = sweep(GRID, runs=2, measures=measures, out=tmp_path)
    assert json.loads((tmp_path / "study.json").read_text())["format_version"] == 1
    assert sorted(pd.read_parquet(tmp_path / "runs")["time"]) == sorted(table["time"])
    text = pd.read_csv(tmp_path / "table.csv")
    assert list(text) == list(table.drop(columns="map"))
    assert text["time"].tolist() == pytest.approx(table["time"].tolist(), rel=1e-14)
    assert set(text["note"]) == {"'=1+1"}
    assert_frame_equal(evac.load_sweep(tmp_path), table)


KINDS = (
    arrays.floating_dtypes(endianness="=") | arrays.integer_dtypes(endianness="=") | arrays.boolean_dtypes()
)


@given(array=arrays.arrays(KINDS, arrays.array_shapes(min_side=0, max_dims=3)))
def test_arrays_come_back_with_their_shape_and_type(sweep, tmp_path_factory, array):
    out = tmp_path_factory.mktemp("study")
    sweep(fixed={"people": 1}, measures={"map": lambda model: array.T}, out=out)
    np.testing.assert_array_equal(evac.load_sweep(out)["map"][0], array.T, strict=True)


def test_only_new_values_and_runs_are_computed(sweep, tmp_path):
    assert computed(sweep, GRID, runs=2, out=tmp_path)[1] == 4
    assert computed(sweep, GRID, runs=2, out=tmp_path)[1] == 0
    more = {"rate": [0.5, 1.0, 2.0]}
    table, count = computed(sweep, more, runs=3, out=tmp_path)
    assert count == 5
    assert_frame_equal(table, sweep(more, runs=3))
    assert len(sweep({"rate": [2]}, out=tmp_path)) == 1
    assert len(pd.read_csv(tmp_path / "table.csv")) == 9


def test_a_study_resumes_after_ctrl_c(sweep, tmp_path):
    def interrupt(done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(GRID, runs=3, out=tmp_path, progress=interrupt)
    table, count = computed(sweep, GRID, runs=3, out=tmp_path)
    assert count == 2
    assert_frame_equal(table, sweep(GRID, runs=3))


def test_a_study_resumes_after_a_full_disk(sweep, tmp_path, monkeypatch):
    write = pq.write_table

    def write_two(table, path):
        if len(list(path.parent.iterdir())) == 2:
            path.write_bytes(b"PAR1")
            raise OSError(errno.ENOSPC, "full")
        write(table, path)

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space left.*repeat the command"):
        patch.setattr(pq, "write_table", write_two)
        sweep(GRID, runs=3, out=tmp_path)
    assert len(list((tmp_path / "runs").iterdir())) == 2
    table, count = computed(sweep, GRID, runs=3, out=tmp_path)
    assert count == 4
    assert_frame_equal(table, sweep(GRID, runs=3))


def test_a_damaged_run_is_computed_again(sweep, tmp_path):
    first = sweep(GRID, runs=2, out=tmp_path)
    file = next((tmp_path / "runs").iterdir())
    file.write_bytes(file.read_bytes()[:100])
    table, count = computed(sweep, GRID, runs=2, out=tmp_path)
    assert count == 1
    assert_frame_equal(table, first)


def test_failed_runs_are_tried_again(sweep, tmp_path):
    note = tmp_path / "note.txt"
    measures = {"note": lambda model: note.read_text() if model.run_seed else "first"}
    arguments = {"runs": 2, "measures": measures, "out": tmp_path / "study"}
    assert sweep(**arguments)["outcome"].tolist() == ["complete", "error"]
    note.write_text("second")
    table, count = computed(sweep, **arguments)
    assert (table["note"].tolist(), count) == (["first", "second"], 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": {"time_limit": [9]}}, "varied parameters"),
        ({"fixed": {"people": 4}}, "fixed parameters {'people': 3}, not {'people': 4}"),
        ({"run_seed": 1}, "run_seed 0, not 1"),
        ({"measures": {}}, "measures"),
        ({"measures": {"steps": lambda model: model.steps + 1}}, "code or contents of its measures"),
    ],
)
def test_a_different_study_is_refused_and_left_alone(sweep, tmp_path, change, message):
    study = {"parameters": GRID, "fixed": {"people": 3}, "measures": {"steps": lambda model: model.steps}}
    sweep(**study, out=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(evac.InputError, match=f"different study.*{message}"):
        sweep(**study | change, out=tmp_path)
    assert contents(tmp_path) == before


def test_an_edited_class_among_the_values_is_refused(sweep, tmp_path):
    def rule(delay):
        class Late:
            @staticmethod
            def apply(model):
                model.elapsed += delay

        return Late

    assert sweep({"rule": [None, rule(1)]}, out=tmp_path)["rule"][1] == "Late"
    assert computed(sweep, {"rule": [None, rule(1)]}, out=tmp_path)[1] == 0
    with pytest.raises(evac.InputError, match=r"Late.*has changed"):
        sweep({"rule": [rule(2)]}, out=tmp_path)


def test_a_study_of_nothing_but_errors_gives_way_to_the_mended_one(sweep, tmp_path):
    sweep(runs=3, measures={"steps": lambda model: model.stepz}, out=tmp_path)
    sweep(runs=2, measures={"steps": lambda model: model.steps}, out=tmp_path)
    assert evac.load_sweep(tmp_path)["steps"].tolist() == [5, 5]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("thesis.txt", "mine", "holds no study"),
        ("study.json", "{", "damaged"),
        ("study.json", '{"format_version": 2}', "Upgrade"),
    ],
)
def test_other_folders_are_refused(sweep, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(evac.InputError, match=message):
        sweep(out=tmp_path)
    assert contents(tmp_path) == {tmp_path / name: text.encode()}
