import numpy as np
import pytest

import mesa_evac as evac
from mesa_evac.grid.statistics import FluxBlocks


def test_blocks_do_not_depend_on_how_passages_come_in():
    updates = np.sort(np.random.default_rng(0).integers(1, 1001, 5000))
    whole, pieces = FluxBlocks(), FluxBlocks()
    whole.add(updates, 1000)
    for end in range(10, 1001, 10):
        pieces.add(updates[(updates > end - 10) & (updates <= end)], end)
    counts = np.bincount((updates - 1) // 16)[:62]
    assert whole.flux(1000) == pieces.flux(1000) == 5
    assert whole.error(1000) == pieces.error(1000) == pytest.approx(counts.std(ddof=1) / (16 * 1000) ** 0.5)


def test_the_error_bar_is_the_scatter_between_runs():
    models = [
        evac.DarkCorridor(
            side=5, people=30, threshold=3, time_limit=10_000, updates_per_step=10_000, run_seed=seed
        )
        for seed in range(60)
    ]
    for model in models:
        model.step()
    scatter = np.std([model.flux for model in models], ddof=1)  # of 60 runs: known to 9 %
    assert np.mean([model.flux_error for model in models]) == pytest.approx(scatter, rel=0.3)


def test_statistics_are_those_of_the_trajectories(plan):
    groups = [{"count": 150}, {"count": 50, "start_delay": 90}]
    model = evac.LatticeModel(
        plan,
        groups,
        reentry=True,
        threshold=4,
        time_limit=200,
        warm_up=20,
        sample_interval=4,
        max_lag=5,
        run_seed=1,
    )
    result = model.run(fps=1)
    n, tracks = np.zeros((201, 20, 10)), result.trajectories
    np.add.at(n, (tracks["frame"], *(tracks[["x", "y"]].to_numpy() // 0.4).astype(int).T), 1)
    u, sites = n[24::4], result.tables["sites"]  # the density is 1
    covariance = (u * u[:, 10:11, 5:6]).mean(axis=0) - u.mean(axis=0) * u[:, 10, 5].mean()
    np.testing.assert_allclose(sites["occupation"], u.mean(axis=0).ravel())
    np.testing.assert_allclose(sites["covariance"], covariance.ravel(), atol=1e-12)
    series = n[21:, 5, 5]
    expected = [
        ((series[lag:] * series[: 180 - lag]).mean() - series.mean() ** 2) / series.var() for lag in range(6)
    ]
    measured = result.tables["autocorrelation"].query("site == 'quarter left'")["autocorrelation"]
    np.testing.assert_allclose(measured, expected)
    assert model.flux == (result.passages["time"] > 20).sum() / 180


def test_appeal_and_parameters_take_effect_during_a_run():
    model = evac.DarkCorridor(side=5, people=200, updates_per_step=200, run_seed=1)
    model.step()
    model.grid[4, 4].appeal = 10_000
    model.step()
    assert len(model.grid[4, 4].agents) > 180
    model.quantum = 1e6
    model.step()
    assert len(model.grid[4, 4].agents) < 30
    model.grid[1, 2].appeal = -1
    with pytest.raises(evac.InputError, match=r"appeal = -1 on cell \(1, 2\)"):
        model.step()


def test_many_passages_in_one_step_are_all_counted():
    model = evac.DarkCorridor(side=1, people=50, rest=0, time_limit=300, updates_per_step=300)
    assert model.run().summary["evacuated"] == 50 * 300


def test_a_recording_that_would_fill_the_disk_is_refused():
    with pytest.raises(evac.InputError, match="frames an update"):
        evac.DarkCorridor().run(fps=10)
