import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mesa_evac as evac


@pytest.fixture
def table():
    rows = [(1.0, time, "complete") for time in (10, 12, 17)]
    rows += [(1.0, 600, "time_limit"), (1.0, np.nan, "error"), (0.0, 99, "stalled"), (2.0, 8, "complete")]
    table = pd.DataFrame(rows, columns=["gap", "time", "outcome"])
    table.insert(1, "run_seed", range(len(table)))
    return table


def test_unfinished_runs_are_counted_and_not_averaged(table):
    summary = evac.summarize_sweep(table, confidence=0.9).set_index("gap")
    assert summary.loc[1, "runs":"mean"].tolist() == [5, 3, 1, 1, 3, 13]
    interval = stats.t.interval(0.9, 2, loc=13, scale=stats.sem([10, 12, 17]))
    assert summary.loc[1, ["low", "high"]].tolist() == pytest.approx(interval)
    assert summary.loc[0, "mean":].isna().all()
    assert summary.loc[2, "mean"] == 8
    assert summary.loc[2, "sd":].isna().all()


def test_unfinished_runs_are_averaged_on_request(table):
    assert evac.summarize_sweep(table, include_unfinished=True)["mean"].tolist() == [639 / 4, 99, 8]


def test_the_interval_holds_the_true_mean_95_times_in_100():
    sets = 4000  # the share has a standard error of 0.0034
    table = pd.DataFrame({"set": np.arange(sets).repeat(4), "run_seed": 0, "outcome": "complete"})
    summary = evac.summarize_sweep(table.assign(time=np.random.default_rng(0).normal(30, 5, 4 * sets)))
    assert ((summary["low"] < 30) & (summary["high"] > 30)).mean() == pytest.approx(0.95, abs=0.012)


def test_an_unset_parameter_is_a_group_of_its_own(table):
    table["gap"] = table["gap"].replace(1.0, np.nan)
    assert evac.summarize_sweep(table)["runs"].tolist() == [5, 1, 1]
    assert [text.get_text() for text in evac.plot_sweep(table).axes[0].get_xticklabels()] == [
        "None",
        "0",
        "2",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"value": "tim"}, "Did you mean 'time'"),
        ({"value": "outcome"}, "one number"),
        ({"confidence": 95}, "0.95"),
    ],
)
def test_bad_input_is_named(table, arguments, message):
    with pytest.raises(evac.InputError, match=message):
        evac.summarize_sweep(table, **arguments)


def test_the_plot_shows_the_means_and_what_they_leave_out(table):
    axes = evac.plot_sweep(table).axes[0]
    np.testing.assert_array_equal(axes.lines[0].get_xydata(), [[0, np.nan], [1, 13], [2, 8]])
    assert [text.get_text() for text in axes.texts] == ["1 of 1\nleft out", "2 of 5\nleft out"]


def test_the_plot_has_a_line_for_each_other_value_and_units(sweep):
    axes = evac.plot_sweep(sweep({"people": [2, 4], "rate": [1, 2, 3]}, runs=2)).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("rate (1/s)", "time (s)")
    assert [text.get_text() for text in axes.get_legend().texts] == ["2", "4"]


def test_the_plot_takes_names_as_text(table):
    figure = evac.plot_sweep(table.assign(gap=r"$\oops$"))
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_xticklabels()[0].get_text() == r"\$\oops\$"
