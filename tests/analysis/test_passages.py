import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mesa_evac import FloorPlan, InputError, analysis

PLAN = FloorPlan(
    "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))",
    {"east": "LINESTRING (8 2, 8 3)", "west": "LINESTRING (0 1, 0 3)", "north": "LINESTRING (1 5, 2 5)"},
)
PASSAGES = pd.DataFrame({"exit": ["east", "west"] * 3, "time": [1.0, 1.5, 3.0, 3.2, 3.9, 6.0]})


def test_flows_of_the_wuppertal_and_hermes_experiments(shared_data):
    measured = pd.read_csv(shared_data / "experiments" / "passage_times.csv").rename(
        columns={"time_s": "time"}
    )
    flows = analysis.mean_flow(passages=measured, by="run")
    assert flows["flow"].tolist() == pytest.approx([1.160, 7.165], abs=0.0005)


def test_specific_flow_takes_widths_from_the_plan():
    each = analysis.mean_flow(passages=PASSAGES, width=PLAN, trim=0, by="exit")
    assert each["specific_flow"].tolist() == pytest.approx([2 / 2.9, 2 / 4.5 / 2])
    together = analysis.mean_flow(passages=PASSAGES, width=PLAN, trim=0)
    assert together["specific_flow"].item() == pytest.approx(5 / 5 / 4)


def test_hidalgo_mean_specific_flow_is_the_count_over_duration_and_width():
    flow = analysis.mean_flow(passages=PASSAGES, width=0.7, duration=4)
    assert flow["specific_flow"].item() == pytest.approx(5 / 4 / 0.7)


def test_hidalgo_sliding_flow_stands_at_the_middle_passage():
    flow = analysis.sliding_flow(passages=PASSAGES[::-1], window=4, width=0.5)
    assert flow["time"].tolist() == [3.0, 3.2]
    assert flow["specific_flow"].tolist() == pytest.approx([8 / 2.9, 8 / 4.5])


def test_a_gap_equal_to_the_clog_time_does_not_end_a_burst():
    bursts = analysis.burst_sizes(passages=PASSAGES, clog=0.7)
    assert bursts.to_numpy().tolist() == [[1.0, 1.5, 2, False], [3.0, 3.9, 3, True], [6.0, 6.0, 1, False]]


def test_bursts_of_a_poisson_stream_are_geometric():
    times = np.random.default_rng(0).exponential(0.4, 40_000).cumsum()
    sizes = analysis.burst_sizes(passages=pd.DataFrame({"time": times}))["size"]
    assert sizes.mean() == pytest.approx(np.exp(0.7 / 0.4), abs=4 * sizes.sem())


def test_survival_counts_gaps_of_equally_many_frames_as_equal():
    gaps = analysis.passage_gaps(passages=pd.DataFrame({"time": np.array([1, 2, 3, 6, 7]) * 0.1}))
    assert analysis.gap_survival(gaps=gaps).to_numpy().tolist() == [[0.1, 1], [0.3, 0.25]]


def test_exit_use_lists_an_exit_that_nobody_took():
    use = analysis.exit_use(passages=PASSAGES[:-1], plan=PLAN).set_index("exit")
    assert use["count"].to_dict() == {"east": 3, "west": 2, "north": 0}
    assert use.loc["west"].tolist() == [2, 0.4, 1.5, 3.2]


@pytest.mark.parametrize("by", [None, "exit"])
def test_no_passages_give_empty_tables(by):
    for measure in (analysis.discharge_curve, analysis.passage_gaps, analysis.burst_sizes):
        assert measure(passages=PASSAGES[:0], by=by).empty
    assert analysis.exit_use(passages=PASSAGES[:0], plan=PLAN)["count"].tolist() == [0, 0, 0]


@given(st.lists(st.floats(0, 100), min_size=1, max_size=40), st.floats(0.01, 10))
def test_everyone_is_in_one_burst_and_gaps_add_up(times, clog):
    passages = pd.DataFrame({"time": times})
    assert analysis.burst_sizes(passages=passages, clog=clog)["size"].sum() == len(times)
    assert analysis.passage_gaps(passages=passages)["gap"].sum() == pytest.approx(np.ptp(times), abs=1e-7)
    assert analysis.discharge_curve(passages=passages).iloc[-1].tolist() == [max(times), len(times)]


@pytest.mark.parametrize(
    ("measure", "arguments", "message"),
    [
        (analysis.mean_flow, {"passages": PASSAGES[:3], "by": "exit"}, "exit 'west': too few passages"),
        (analysis.mean_flow, {"trim": 0.5}, "trim = 0.5"),
        (analysis.mean_flow, {"width": 0}, "width = 0"),
        (analysis.sliding_flow, {}, "too few passages for window = 200: 6"),
        (analysis.burst_sizes, {"clog": "long"}, "clog = 'long'"),
        (analysis.passage_gaps, {"by": "run"}, "no column 'run'"),
        (analysis.passage_gaps, {"passages": [1, 2]}, "must be a pandas DataFrame"),
        (analysis.passage_gaps, {"passages": pd.DataFrame({"time": [1, "soon"]})}, "'soon' in row 1"),
        (analysis.exit_use, {"passages": PASSAGES.assign(exit="est"), "plan": PLAN}, "no exit 'est'"),
    ],
)
def test_bad_input_is_named(measure, arguments, message):
    with pytest.raises(InputError, match=message):
        measure(**{"passages": PASSAGES, **arguments})


@pytest.mark.parametrize(("count", "trim", "dropped"), [(20, 0.1, 2), (25, 0.1, 2), (8, 0.25, 2), (5, 0, 0)])
def test_as_many_passages_are_trimmed_at_each_end(count, trim, dropped):
    flow = analysis.mean_flow(passages=pd.DataFrame({"time": np.arange(count)}), trim=trim).iloc[0]
    assert (flow["start"], flow["end"]) == (dropped, count - 1 - dropped)
