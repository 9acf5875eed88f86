import math
import threading
from concurrent.futures import CancelledError
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mesa_evac as evac
from mesa_evac.studies.objective import read_objective

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RATE = {"rate": (0.5, 4)}


@pytest.fixture(scope="module")
def optimize(queue):
    small = {"trials": 3, "runs": 1, "fresh_runs": 2, "fixed": {"people": 2}}
    return partial(evac.optimize, queue, **small, workers=0, progress=False)


def test_a_door_goes_to_where_the_people_are():
    """They stand 7 m along the wall. The tolerance is the width of the door."""

    def room(door, run_seed):
        plan = evac.FloorPlan(
            "POLYGON ((0 0, 10 0, 10 2, 0 2, 0 0))", {"d": f"LINESTRING ({door - 0.5} 0, {door + 0.5} 0)"}
        )
        return evac.SocialForceModel(plan, [{"positions": [(6.6, 1.5), (7.4, 1.5)]}], run_seed=run_seed)

    best = evac.optimize(room, {"door": (1, 9)}, trials=16, runs=1, fresh_runs=2, workers=0, progress=False)
    assert best.parameters["door"] == pytest.approx(7, abs=1) and best.name == "time"


def test_a_rate_is_fitted_to_passages(optimize):
    """The k-th leaves at k / 2 on average. Four runs know the rate to 11 %, and thrice that is allowed."""
    observed = pd.DataFrame({"time": np.arange(25, 0, -1) / 2})
    best = optimize(RATE, observed=observed, trials=16, runs=4, fixed={"people": 25})
    assert best.parameters["rate"] == pytest.approx(2, rel=0.33)
    mean = np.mean(best.fresh["passages"].tolist(), axis=0)
    assert best.value == pytest.approx(np.sqrt(np.mean((mean - np.arange(1, 26) / 2) ** 2)))
    assert best.plot().axes[0].get_ylabel() == "misfit (s)"


def test_scatter_is_no_misfit():
    runs = pd.DataFrame({"outcome": "complete", "passages": [np.array([1.0, 2]), np.array([3.0, 6])]})
    assert read_objective(None, None, [2, 4], None, False).score(runs) == 0


def test_the_figure_is_not_the_lucky_one(optimize):
    """The loss is pure chance with the mean 0, so the least of 16 lies about 1.8 below it."""

    def luck(model):
        return np.random.default_rng([model.summary["run_seed"], int(model.parameters.rate * 1e9)]).normal()

    best = optimize(RATE, loss=luck, trials=16, fresh_runs=30, confidence=0.99)
    assert best.search_value == best.table["loss"].min() < best.low < 0 < best.high
    summary = evac.summarize_sweep(best.fresh, "loss", confidence=0.99).iloc[0]
    assert [best.value, best.low, best.high] == pytest.approx(summary[["mean", "low", "high"]].tolist())
    assert best.fresh["run_seed"].min() >= 10**12 and set(best.fresh["rate"]) == {best.parameters["rate"]}


def test_a_worker_and_a_resumed_folder_give_the_same_search(optimize, tmp_path):
    cancel, calls = threading.Event(), []
    search = partial(optimize, RATE, trials=14, loss=lambda model: abs(model.elapsed - 1))
    with pytest.raises(CancelledError, match="goes on from here"):
        search(out=tmp_path, trials=12, cancel=cancel, progress=lambda done, _: done == 6 and cancel.set())
    resumed, direct = search(out=tmp_path, workers=2, progress=lambda done, _: calls.append(done)), search()
    assert calls[:2] == [4, 6] and calls[-1] == len(evac.load_sweep(tmp_path)) == 16
    assert_frame_equal(resumed.table, direct.table)
    assert_frame_equal(resumed.fresh, direct.fresh)


def test_a_setting_that_does_not_finish_cannot_win(optimize):
    with pytest.warns(UserWarning, match="trials have no figure.* met the time limit"):
        best = optimize({"time_limit": {1e-6, 1000}}, trials=8)
    assert best.parameters == {"time_limit": 1000} and "have no figure" in repr(best)
    assert (best.table["time"].isna() == (best.table["unfinished"] == 1)).all()
    with pytest.raises(evac.InputError, match=r"no trial has a figure. 3 runs failed.*ZeroDivisionError"):
        optimize(RATE, loss=lambda _: 1 / 0)


def test_an_unfinished_fresh_run_leaves_no_figure(queue):
    def build(rate, run_seed):
        return queue(people=1, rate=rate, run_seed=run_seed, time_limit=1e-9 if run_seed == 10**12 else 1e9)

    with pytest.warns(UserWarning, match="no figure on the fresh seeds. 1 run stalled"):
        best = evac.optimize(build, RATE, trials=2, runs=1, fresh_runs=3, workers=0, progress=False)
    assert all(map(math.isnan, (best.value, best.low, best.high))) and "unknown" in repr(best)


def test_the_most_people_out_by_a_time_among_listed_values(optimize):
    fixed = {"people": 50, "time_limit": 2}
    aim = {"value": "evacuated", "maximize": True, "include_unfinished": True}
    assert optimize({"rate": [1, 8, 3]}, fixed=fixed, trials=10, **aim).parameters == {"rate": 8}


def test_observed_and_simulated_passages_must_be_as_many(optimize):
    with pytest.raises(evac.InputError, match="2 of the 3 observed passages"):
        optimize(RATE, observed=[1, 2, 3])
    with pytest.warns(UserWarning, match="only their first count"):
        optimize(RATE, observed=[1])


def test_a_measure_is_fitted_to_its_observed_value(optimize):
    measures = {"twice": lambda model: 2 * model.parameters.rate}
    best = optimize({"rate": range(1, 4)}, value="twice", observed=4.5, measures=measures, trials=10)
    assert (best.parameters, best.value) == ({"rate": 2}, 0.5)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"trials": 0}, "trials = 0"),
        ({"fresh_runs": 1}, "from 2"),
        ({"trials": 5000, "runs": 5000}, "the limit is"),
        ({"loss": "time"}, "a function of the finished model"),
        ({"loss": len, "value": "time"}, "without value and observed"),
        ({"loss": len, "measures": {"loss": len}}, "another name"),
        ({"observed": [1, None]}, "missing"),
        ({"observed": "drill.csv"}, "no text"),
        ({"observed": [-1, 2]}, "from the start of the run"),
        ({"observed": pd.DataFrame({"t": [1]})}, "a column 'time'"),
        ({"observed": [1, 2], "maximize": True}, "does not go with observed"),
        ({"include_unfinished": True}, "no evacuation time"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(optimize, tmp_path, keywords, message):
    with pytest.raises(evac.InputError, match=message):
        optimize(RATE, **keywords, out=tmp_path / "study")
    assert not (tmp_path / "study").exists()
