import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from scipy import stats

import mesa_evac as evac

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def paired(without, with_):
    count = len(without)
    return pd.DataFrame(
        {
            "talk": np.repeat([False, True], count),
            "run_seed": np.tile(range(count), 2),
            "time": np.r_[without, with_].astype(float),
            "outcome": "complete",
        }
    )


def test_a_known_difference_is_found_and_pairs_sharpen_it(sweep):
    """Five exponential gaps take 5 s at the rate 1 and 4 s at 1.25, and a seed's gaps are the same."""
    table = sweep({"rate": [1.25, 1]}, runs=40)
    row = evac.compare_sweep(table, "rate", baseline=1).iloc[0]
    assert row["low"] < -1 < row["high"] < 0 and (row["rate"], row["baseline"], row["n"]) == (1.25, 1, 40)
    assert row["difference"] == pytest.approx(-0.2 * row["baseline_mean"])
    assert row["sd"] < 0.3 * evac.summarize_sweep(table)["sd"].min()


@given(st.integers(0, 1000), st.integers(2, 30), st.sampled_from([0.5, 0.95]))
def test_it_is_the_paired_t_interval_in_any_order_of_rows(seed, count, confidence):
    without, with_ = np.random.default_rng(seed).normal(50, 5, (2, count))
    table = paired(without, with_).sample(frac=1, random_state=seed)
    row = evac.compare_sweep(table, "talk", False, confidence=confidence).iloc[0]
    assert (row["low"], row["high"]) == pytest.approx(
        stats.ttest_rel(with_, without).confidence_interval(confidence)
    )


def test_the_runs_needed_give_the_precision():
    """With sd 10, 1.96 * 10 / sqrt(n) is 2 at 96.04 pairs, and Student's t asks for 99."""
    table = paired([0, 0, 0], [-10, 0, 10])
    assert evac.compare_sweep(table, precision=2)["runs_needed"].tolist() == [99]
    assert "runs_needed" not in evac.compare_sweep(table)
    assert evac.compare_sweep(paired([1], [2]), precision=2)[["low", "runs_needed"]].isna().all(axis=None)


def test_every_seed_that_is_left_out_is_counted_and_warned_of():
    table = paired([10, 20, 600, 10, 10, 10, 10], [9, 17, 30, 5, np.nan, np.nan, 10]).drop(index=13)
    table.loc[[2, 10, 11], "outcome"] = ["time_limit", "stalled", "error"]
    with pytest.warns(UserWarning, match="5 of 7 pairs.* 2 runs stalled.* 1 run failed.* 1 run gave no"):
        row = evac.compare_sweep(table).iloc[0]
    assert row[["difference", "n", "left_out", "baseline_mean"]].tolist() == [-2, 2, 5, 15]
    assert row[["unfinished", "baseline_unfinished", "failed"]].tolist() == [1, 1, 1]


def test_a_count_can_include_unfinished_runs(sweep):
    table = sweep({"rate": [1, 3]}, fixed={"people": 100, "time_limit": 3}, runs=4)
    row = evac.compare_sweep(table, value="evacuated", include_unfinished=True).iloc[0]
    assert row["difference"] > 0 and (row["n"], row["unfinished"]) == (4, 4)
    with pytest.warns(UserWarning, match="4 of 4 pairs"):
        assert evac.compare_sweep(table)["difference"].isna().all()


def test_other_parameters_are_held_equal_also_in_a_table_from_its_file(sweep, tmp_path):
    table = sweep({"people": [2, 4], "rate": [1, 2, 4]}, runs=3, out=tmp_path)
    found = evac.compare_sweep(table, "rate")
    assert found[["people", "rate"]].to_numpy().tolist() == [[2, 2], [2, 4], [4, 2], [4, 4]]
    assert (found["mean"] / found["baseline_mean"]).tolist() == pytest.approx([0.5, 0.25] * 2)
    assert_frame_equal(evac.compare_sweep(pd.read_csv(tmp_path / "table.csv"), "rate"), found)


@pytest.mark.parametrize(("baseline", "other"), [(None, "Idle"), ("Idle", None)])
def test_the_baseline_may_be_none_or_a_class(sweep, baseline, other):
    idle = type("Idle", (), {"apply": staticmethod(lambda model: None)})
    found = evac.compare_sweep(sweep({"rule": [idle, None]}, runs=2), "rule", baseline and idle)
    assert found["rule"].fillna("").tolist() == [other or ""] and found["difference"].tolist() == [0]


def test_parameters_that_change_together_need_by(sweep):
    table = sweep([{"people": 2, "rate": 1}, {"people": 4, "rate": 2}], runs=3)
    with pytest.raises(evac.InputError, match=r"by=\[\]"):
        evac.compare_sweep(table, "rate")
    assert evac.compare_sweep(table, "rate", by=[])["n"].tolist() == [3]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"parameter": "tallk"}, "Did you mean 'talk'"),
        ({"parameter": ["talk"]}, "one column"),
        ({"baseline": "no"}, r"Choose from \[False, True\]"),
        ({"value": "outcome"}, "one number a run"),
        ({"precision": 0}, "above 0"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"include_unfinished": True}, "no evacuation time"),
        ({"table": pd.concat([paired([1], [2])] * 2)}, "cannot be paired"),
        ({"table": paired([1], [2])[:1], "parameter": "talk"}, "two values"),
        ({"table": "study"}, "no table"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(evac.InputError, match=message):
        evac.compare_sweep(**{"table": paired([1, 2], [2, 4])} | keywords)
