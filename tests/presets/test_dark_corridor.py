import mesa
import pytest

import mesa_evac as evac


def flux_each(**keywords):
    model = evac.DarkCorridor(updates_per_step=100_000, run_seed=1, **keywords)
    model.run()
    return model.flux / model.people, model.flux_error / model.people


def test_cirillo_the_slope_without_buddying():
    flux, error = flux_each(people=2000, time_limit=250_000)
    assert error < 0.02 * flux
    assert flux == pytest.approx(7.9616e-6, abs=4 * error)  # the exact value; the paper has 8e-6


def test_cirillo_strong_buddying_holds_a_large_crowd_back():
    flux, _ = flux_each(people=10_000, threshold=100, time_limit=20_000)
    assert flux < 0.5 * 7.9616e-6


@pytest.mark.parametrize("limit", [1e4, 123_456])
def test_batch_run_reaches_the_time_limit(limit):
    keywords = {"people": 2, "side": 21, "time_limit": limit, "run_seed": 1}
    row = mesa.batch_run(evac.DarkCorridor, keywords, display_progress=False)[-1]
    assert (row["outcome"], row["time"], row["remaining"]) == ("time_limit", limit, 2)
    assert row["flux"] > row["flux_error"] > 0


def test_the_side_must_be_odd():
    with pytest.raises(evac.InputError, match="side = 10: it must be odd"):
        evac.DarkCorridor(side=10)
