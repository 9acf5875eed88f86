"""What is saved comes back as it was, or the user is told."""

import numpy as np
import pandas as pd
import pytest
import shapely

import mesa_evac as evac

COLUMNS = {
    "long": [np.arange(1500) / 7, np.array([[1, 2], [3, 4]], np.int16), np.array([])],
    "arrays": [np.array(["a", "bc"]), np.array([None, (1, 2)], object), np.array([np.nan, 1j])],
    "unsure": [None, False, True],
    "mixed": [1, "1", 1.5],
    "text": ["", None, "=1+1"],
    "spaces": [" ", "a\rb", "\0"],
    "lines": ["a\nb", "NA", "'"],
    "nested": [{"a": [1, (2, 3)]}, {1: {2}, (3, 4): None}, {"$type": "set"}],
    "huge": [2**80, -1, 0],
    "complex": [1j, 2, 3],
    "nullable": pd.array([True, None, False]),
    "category": pd.Categorical(["b", "a", "b"]),
    "when": pd.to_datetime(["2020-01-01 10:00", None, "2021-01-01 00:00"]),
    "span": pd.to_timedelta([1.5, 2, None], unit="s"),
}


@pytest.fixture
def result():
    return evac.FloorFieldRoom(length=4, width=4, people=2, run_seed=1).run()


def test_every_kind_of_cell_comes_back(result, tmp_path):
    result.tables["own"] = table = pd.DataFrame(COLUMNS)
    loaded = evac.Result.load(result.save(tmp_path)).tables["own"]
    assert loaded.dtypes.tolist() == table.dtypes.tolist()
    with np.printoptions(threshold=10**6, floatmode="unique"):
        assert repr(loaded.to_dict("list")) == repr(table.to_dict("list"))
    assert ",=1+1" not in (tmp_path / "own.csv").read_text()


def test_a_reporter_s_values_come_back(small, tmp_path):
    reporters = {
        "x": lambda model: model.snapshot()["x"].to_numpy(),
        "odd": lambda m: m.steps % 2 == 1 or None,
    }
    result = small(model_reporters=reporters, time_limit=2).run()
    loaded = evac.Result.load(result.save(tmp_path)).history
    assert loaded["odd"].tolist()[:2] == [True, None]
    assert [x.tolist() for x in loaded["x"]] == [x.tolist() for x in result.history["x"]]


def test_a_summary_of_one_s_own_comes_back(result, tmp_path):
    result.summary |= {"count": np.int64(3), "spot": (1, 2), "by_floor": {1: 20}}
    assert evac.Result.load(result.save(tmp_path)).summary == result.summary
    result.summary["plan"] = "B"
    with pytest.raises(evac.InputError, match="key 'plan' is taken"):
        result.save(tmp_path, overwrite=True)


@pytest.mark.parametrize(
    ("table", "message", "back"),
    [
        (
            pd.DataFrame({"a": [shapely.Point(1, 2)]}),
            "Point in column 'a' of own.csv",
            {"a": ["POINT (1 2)"]},
        ),
        (pd.DataFrame({"a": [5]}, pd.Index(["x"], name="k")), "the index in own.csv", {"k": ["x"], "a": [5]}),
        (pd.DataFrame({"a": pd.Categorical(["x"], ordered=True)}), "the type category", {"a": ["x"]}),
        (pd.DataFrame({7: ["x"]}), "names of columns in own.csv", {"7": ["x"]}),
    ],
)
def test_what_cannot_come_back_is_named(result, tmp_path, table, message, back):
    result.tables["own"] = table
    with pytest.warns(UserWarning, match=message):
        result.save(tmp_path)
    assert evac.Result.load(tmp_path).tables["own"].to_dict("list") == back
