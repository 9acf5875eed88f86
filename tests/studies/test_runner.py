import re
import threading
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import mesa_evac as evac

RESULTS = ["run_seed", "people", "evacuated", "remaining", "time", "outcome", "error"]


def test_a_grid_gives_one_row_a_run_which_its_seed_repeats(sweep, queue):
    table = sweep({"rate": np.array([1.0, 2.0]), "time_limit": [50, 60, 70]}, runs=2, fixed={"people": 3})
    assert list(table) == ["rate", "time_limit", *RESULTS]
    assert table["time_limit"].tolist() == [50, 50, 60, 60, 70, 70] * 2
    assert table["error"].isna().all()
    for row in table.itertuples():
        model = queue(rate=row.rate, time_limit=row.time_limit, people=3, run_seed=row.run_seed)
        assert row.time == model.run().summary["time"]


def test_seeds_are_shared_by_sets_but_not_by_studies(sweep):
    table = sweep({"rate": [1, 2]}, runs=4, run_seed=7)
    slow, fast = (rows for _, rows in table.groupby("rate"))
    assert slow["run_seed"].tolist() == fast["run_seed"].tolist() == [7, 1_000_007, 2_000_007, 3_000_007]
    np.testing.assert_allclose(slow["time"], 2 * fast["time"])
    assert not set(table["run_seed"]) & set(sweep(runs=4, run_seed=8)["run_seed"])


def test_a_list_of_sets_is_filled_with_defaults_and_counts_a_repeat_once(sweep):
    table = sweep([{"people": 2}, {"rate": 3.0}, {"people": 2.0, "rate": 1}])
    assert table[["people", "rate"]].values.tolist() == [[2, 1], [5, 3]]
    assert list(table).count("people") == 1


def test_a_function_may_build_the_model(queue):
    def build(pairs, run_seed):
        return queue(people=2 * pairs, run_seed=run_seed)

    assert evac.sweep(build, {"pairs": [1, 2]}, workers=0, progress=False)["people"].tolist() == [2, 4]
    with pytest.raises(evac.InputError, match="Did you mean 'pairs'"):
        evac.sweep(build, {"pair": [1]})
    with pytest.raises(evac.InputError, match="must take run_seed"):
        evac.sweep(lambda pairs: None, {"pairs": [1]})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": {"rat": [1]}}, "Did you mean 'rate'"),
        ({"parameters": [{"rate": 1}, {"rat": 1}]}, "Did you mean 'rate'"),
        ({"parameters": {"rate": [1, 2, 500]}}, "rate = 500: it must be from 0.01 to 100"),
        ({"parameters": {"rate": []}}, "no values"),
        ({"parameters": [1, 2]}, "must be a grid"),
        ({"parameters": {"run_seed": [1]}}, "set for each run"),
        ({"parameters": {"rate": [1]}, "fixed": {"rate": 2}}, "both varied and fixed"),
        ({"parameters": {"people": range(10**12)}}, "more than 1,000,000 runs"),
        ({"fixed": {"peple": 2}}, "Did you mean 'people'"),
        ({"runs": 0}, "runs = 0"),
        ({"run_seed": -1}, "run_seed = -1"),
        ({"workers": 1.5}, "workers = 1.5"),
        ({"workers": 2, "client": object()}, "not both"),
        ({"measures": {"time": len}}, "already has a column 'time'"),
        ({"measures": {"flow": 3}}, "must be a function"),
    ],
)
def test_bad_input_is_refused_before_anything_happens(sweep, tmp_path, arguments, message):
    with pytest.raises(evac.InputError, match=re.escape(message)):
        sweep(**arguments, out=tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_objects_that_look_alike_are_not_taken_for_one_value(queue):
    def build(share, run_seed):
        return queue(people=int(6 * share), run_seed=run_seed)

    table = evac.sweep(build, {"share": [Fraction(1, 2), Fraction(1, 3)]}, workers=0, progress=False)
    assert table["people"].tolist() == [3, 2]
    with pytest.raises(evac.InputError, match="two different parameter sets"):
        evac.sweep(build, {"share": [np.random.default_rng(1), np.random.default_rng(2)]})


def test_a_misspelt_preset_is_refused():
    with pytest.raises(evac.InputError, match="Did you mean 'two-doors'"):
        evac.sweep("two-door")


class Counts:
    def __init__(self):
        self.seen = []

    def on_step(self, model):
        self.seen.append(model.remaining)

    def result(self, model):
        return self.seen


@pytest.mark.parametrize("observer", [Counts, Counts()])
def test_each_run_has_its_own_observer(sweep, observer):
    table = sweep({"people": [2, 3]}, measures={"inside": observer})
    assert [cell.tolist() for cell in table["inside"]] == [[1, 0], [2, 1, 0]]


def test_dictionaries_and_frames_give_a_column_a_key(sweep):
    measures = {"out": lambda model: model.summary["exits"], "passage": lambda model: model.result().passages}
    row = sweep(measures=measures).iloc[0]
    assert row["out_east"] == 5
    assert row["passage_exit"].tolist() == ["east"] * 5
    assert row["passage_time"][-1] == row["time"]


def test_a_run_that_raises_costs_its_row(sweep, caplog):
    table = sweep({"people": [1, 2, 3]}, measures={"share": lambda model: 1 / (model.people - 2)})
    assert table["outcome"].tolist() == ["complete", "error", "complete"]
    assert table["people"].tolist() == [1, 2, 3]
    assert re.match(r"ZeroDivisionError: .* \(test_runner.py, line \d+", table["error"][1])
    assert "1 of 3 runs failed" in caplog.text


@pytest.mark.parametrize("value", [object(), [[1], [1, 2]]])
def test_a_measure_that_no_table_can_hold_is_named(sweep, value):
    assert "measure 'odd' returned" in sweep(measures={"odd": lambda model: value})["error"][0]


def test_cancelling_leaves_the_current_run_and_keeps_the_finished_ones(sweep):
    cancel = threading.Event()

    class Cancels:
        @staticmethod
        def apply(model):
            if model.run_seed:
                cancel.set()

    calls = []
    arguments = {"parameters": {"people": [2, 3]}, "fixed": {"rule": Cancels}}
    table = sweep(**arguments, runs=3, cancel=cancel, progress=lambda *counts: calls.append(counts))
    pd.testing.assert_frame_equal(table, sweep(**arguments, runs=1))
    assert calls == [(0, 6), (1, 6), (2, 6)]


def test_the_bar_goes_to_standard_error(sweep, capsys):
    sweep(runs=3, progress=True)
    printed = capsys.readouterr()
    assert "3/3" in printed.err
    assert not printed.out
