"""The defaults against measurements. One run's flow scatters by about 3 %, so several are averaged."""

import numpy as np
import pandas as pd
import pytest


def mean_flow(lab, case, runs, **parameters):
    return np.mean([lab.flow(case, seed, **parameters) for seed in range(runs)])


def test_the_quoted_flows_are_those_of_the_data(lab, shared_data):
    assert dict(np.loadtxt(shared_data / "experiments/2006EG.txt")) == lab.WIDTH_SERIES
    runs = pd.read_csv(shared_data / "experiments/passage_times.csv").groupby("run")["time_s"]
    assert runs.apply(lab.flow_of).tolist() == pytest.approx([lab.gate().measured, lab.gap().measured], 0.01)


@pytest.mark.parametrize("name", ["gate", "gap"])
def test_the_flows_of_wuppertal_2018_and_hermes_2009(lab, name):
    """6 %, and two standard errors of the mean."""
    case = getattr(lab, name)()
    assert mean_flow(lab, case, 4) == pytest.approx(case.measured, rel=0.09)


def test_a_metre_of_a_5_m_gap_passes_as_many_as_a_metre_of_a_2_m_gap(lab):
    assert mean_flow(lab, lab.gap(5), 2) / 5 > 0.97 * mean_flow(lab, lab.gap(2), 2) / 2


@pytest.mark.parametrize(("width", "length"), [(1.0, 1), (1.4, 4), (2.2, 0), (2.5, 1)])
def test_flow_against_width(lab, width, length):
    case = lab.passage(width, length)
    assert mean_flow(lab, case, 2) == pytest.approx(case.measured, rel=0.15)


def test_flow_does_not_depend_on_the_step(lab):
    case = lab.passage(2.0, people=100)
    assert mean_flow(lab, case, 4) == pytest.approx(mean_flow(lab, case, 4, time_step=0.005), rel=0.08)


@pytest.mark.parametrize("filled", [0.5, 1.5, 2.5, 3.5])
def test_weidmanns_curve(lab, filled):
    density, speed = lab.corridor_speed(filled, 4, 0)
    assert density == pytest.approx(filled, rel=0.25)
    assert speed == pytest.approx(lab.weidmann(density), abs=0.2)


@pytest.mark.parametrize("width", [2, 4])
def test_opposing_streams_pass_each_other(lab, width):
    summaries = [lab.counterflow(width, seed) for seed in range(3)]
    assert all(run["outcome"] == "complete" and run["time"] < 120 for run in summaries)
