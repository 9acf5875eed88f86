import mesa
import numpy as np
import pytest

import mesa_evac as evac


def mean(name, runs, **keywords):
    models = (evac.FloorFieldRoom(run_seed=seed, updates_per_step=5000, **keywords) for seed in range(runs))
    return np.mean([model.run().summary[name] for model in models])


@pytest.mark.parametrize("d", range(1, 13))
def test_zhao_flux_per_width_is_within_15_percent_of_the_papers_lines(d):
    paper = max(1.02501 - 0.07842 * d, 0.580705 - 0.00915 * d)
    assert mean("flux_per_width", 2, exit_width=d) == pytest.approx(paper, rel=0.15)


def test_zhao_a_gap_of_a_third_of_the_wall_beats_both_extremes():
    none, third, widest = (
        mean("time", 3, people=1415, width=24, exit_width=3, exit_gap=f) for f in (0, 8, 18)
    )
    assert third < 0.95 * min(none, widest)  # runs differ by under 2 %


def test_two_exits_lie_as_stated():
    model = evac.FloorFieldRoom(people=10, length=18, width=14, exit_width=3, exit_gap=4, run_seed=1)
    assert np.flatnonzero(model._raster.doors[0]).tolist() == [2, 3, 4, 9, 10, 11]
    summary = model.run().summary
    assert summary["flux_per_width"] == pytest.approx(10 / summary["time"] / 6)


def test_batch_run_reaches_the_end_of_the_slowest_case():
    keywords = {"exit_width": 1, "run_seed": 5}
    row = mesa.batch_run(evac.FloorFieldRoom, keywords, display_progress=False)[-1]
    assert (row["outcome"], row["time"]) == (
        "complete",
        evac.FloorFieldRoom(**keywords).run().summary["time"],
    )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [({"people": 3001}, "do not fit"), ({"exit_width": 31}, "31 cells"), ({"exit_gap": 27}, "exit_gap = 27")],
)
def test_impossible_rooms_are_refused(keywords, message):
    with pytest.raises(evac.InputError, match=message):
        evac.FloorFieldRoom(**keywords)
