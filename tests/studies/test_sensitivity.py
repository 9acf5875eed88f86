import sys
import threading
from concurrent.futures import CancelledError
from functools import partial

import pytest
from pandas.testing import assert_frame_equal

import mesa_evac as evac

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RATE = {"rate": (1, 2)}


@pytest.fixture(scope="module")
def sensitivity(queue):
    return partial(evac.sensitivity, queue, samples=4, fixed={"people": 1}, workers=0, progress=False)


def test_own_parameters_and_measures_with_a_known_answer(queue):
    """The variances are 12 for the slope, 0 for the idle parameter and 4 for the exponential time."""

    class Sloped(queue):
        slope = evac.Parameter(0.0, low=0, high=12)
        idle = evac.Parameter(0.0)

    table = evac.sensitivity(
        Sloped,
        {"idle": (0, 1), "slope": (0, 12)},
        samples=32,
        value="score",
        fixed={"people": 1, "rate": 0.5},
        measures={"score": lambda model: model.slope + model.elapsed},
        workers=0,
        progress=False,
    )
    slope, idle = table.loc["slope"], table.loc["idle"]
    assert 0 < slope["total_low"] < 0.75 < slope["total_high"] and idle["total_low"] < 0 < idle["total_high"]
    assert slope["chance_low"] < 0.25 < slope["chance_high"] < 0.75
    labels = evac.plot_sensitivity(table).axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == ["slope", "idle", "chance alone"]


@pytest.mark.parametrize(("method", "runs"), [("sobol", 16), ("morris", 12)])
def test_it_resumes_after_cancelling_and_for_more_samples(sensitivity, tmp_path, method, runs):
    cancel, calls = threading.Event(), []
    study = partial(sensitivity, RATE, method=method, out=tmp_path)
    with pytest.raises(CancelledError, match=f"after 5 of {runs} runs"):
        study(cancel=cancel, progress=lambda done, _: done == 5 and cancel.set())
    assert_frame_equal(study(progress=lambda done, _: calls.append(done)), sensitivity(RATE, method=method))
    assert calls == list(range(5, runs + 1)) and evac.load_sweep(tmp_path)["run_seed"].is_unique
    study(samples=5, progress=lambda done, _: calls.append(done))
    assert len(evac.load_sweep(tmp_path)) == calls[-1] == runs * 5 / 4


def test_a_folder_belongs_to_one_question(sensitivity, sweep, tmp_path):
    sensitivity(RATE, out=tmp_path)
    with pytest.raises(evac.InputError, match="different study: it has the question"):
        sensitivity({"rate": (1, 3)}, out=tmp_path)
    with pytest.raises(evac.InputError, match="it is a search or a sensitivity analysis"):
        sweep({"rate": [1]}, fixed={"people": 1}, out=tmp_path)


def test_unfinished_runs_cost_their_sample_and_too_many_cost_the_answer(queue, sensitivity):
    def build(rate, run_seed):
        return queue(people=1, rate=rate, run_seed=run_seed, time_limit=1e-9 if run_seed == 0 else 1e9)

    study = partial(evac.sensitivity, build, RATE, method="morris", workers=0, progress=False)
    with pytest.warns(UserWarning, match="1 of 10 samples are left out.* 1 run stalled or met"):
        table = study(samples=10)
    assert table[["n", "left_out"]].to_numpy().tolist() == [[9, 1]]
    assert "1 more left out" in evac.plot_sensitivity(table).axes[0].get_title()
    with pytest.raises(evac.InputError, match=r"1 of 4 samples lack a run.*Raise time_limit"):
        study(samples=4)
    assert study(samples=4, value="evacuated", include_unfinished=True)["left_out"].tolist() == [0]


def test_counts_get_whole_numbers_and_lists_their_values(sensitivity, tmp_path):
    sensitivity({"people": (1, 3), "rate": (1, 3), "time_limit": [800, 900, 700]}, fixed={}, out=tmp_path)
    runs = evac.load_sweep(tmp_path)
    assert set(runs["people"]) == {1, 2, 3} and set(runs["time_limit"]) == {700, 800, 900}
    assert runs["rate"].between(1, 3, inclusive="neither").all() and (runs["rate"] % 1).all()


def test_a_list_that_looks_like_a_range_is_warned_of(sensitivity):
    with pytest.warns(UserWarning, match=r"only the two values 1 and 2. Write \(1, 2\)"):
        sensitivity({"rate": [1, 2]}, method="morris")
    sensitivity({"rate": {1, 2}, "people": [1, 2]}, fixed={}, method="morris")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"parameters": {}}, "a range for each name"),
        ({"parameters": {"rte": (1, 2)}}, "Did you mean 'rate'"),
        ({"parameters": {"rate": (2, 1)}}, "low below high"),
        ({"parameters": {"rate": (1, float("inf"))}}, "finite"),
        ({"parameters": {"rate": (1, 200)}}, "from 0.01 to 100"),
        ({"parameters": {"rate": 1}}, "goes in fixed"),
        ({"parameters": {"rate": [1, 1.0]}}, "two values or more"),
        ({"parameters": {"people": (1, 2)}}, "both varied and fixed"),
        ({"parameters": {"rule": [None, int, str]}, "method": "morris"}, "no order"),
        ({"method": "Sobel"}, "Did you mean 'sobol'"),
        ({"samples": 1}, "from 4"),
        ({"samples": 500_000}, "the limit is"),
        ({"value": "tme"}, "Did you mean 'time'"),
        ({"include_unfinished": True}, "no evacuation time"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(sensitivity, tmp_path, keywords, message):
    with pytest.raises(evac.InputError, match=message):
        sensitivity(**{"parameters": RATE} | keywords, out=tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_a_useless_value_is_named(sensitivity):
    calls = []
    with pytest.raises(evac.InputError, match="Did you mean 'm_mean'"):
        sensitivity(RATE, value="m_men", measures={"m": lambda _: calls.append(1) or {"mean": 1}})
    assert calls == [1]
    with pytest.raises(evac.InputError, match="evacuated is 1 in every run"):
        sensitivity(RATE, value="evacuated")


@pytest.mark.parametrize(("package", "name"), [("SALib", "sensitivity"), ("optuna", "optimize")])
def test_a_missing_library_names_the_extra(queue, monkeypatch, package, name):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(evac.InputError, match=rf"{name} needs {package}.*mesa-evac\[studies\]"):
        getattr(evac, name)(queue, RATE)
