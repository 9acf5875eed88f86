import numpy as np
import pandas as pd
import pytest

import mesa_evac as evac
from mesa_evac import analysis


@pytest.fixture(scope="module")
def result():
    return evac.DarkCorridor(
        side=11, people=300, time_limit=20_000, updates_per_step=20_000, run_seed=1
    ).run()


def test_profiles_run_from_the_centre_and_fall_towards_the_exit(result):
    table = analysis.axis_profiles(sites=result.tables["sites"]).set_index(["direction", "distance"])
    assert len(table) == 4 * 6
    assert table.xs(0, level="distance")["correlation"].tolist() == [1] * 4
    assert table["occupation"].idxmin() == ("left", 5)


def test_autocorrelation_times():
    lags = np.arange(20)
    table = pd.concat(
        pd.DataFrame({"site": name, "lag": lags, "autocorrelation": np.exp(-lags / time)})
        for name, time in {"fast": 3.5, "slow": 50}.items()
    )
    np.testing.assert_equal(
        analysis.autocorrelation_times(autocorrelation=table)["time"].tolist(), [4, np.nan]
    )


def test_running_flux():
    table = analysis.running_flux(passages=pd.DataFrame({"time": [150, 10]}), end=200).set_index("time")
    assert table.loc[[9, 10, 200], "flux"].tolist() == [0, 0.1, 0.01]


def test_plots_show_the_tables(result):
    sites, flux = result.tables["sites"], analysis.running_flux(passages=result.passages, end=20_000)
    profiles = analysis.plot_axis_profiles(table=analysis.axis_profiles(sites=sites)).axes[0]
    assert [line.get_label() for line in profiles.lines] == ["down", "left", "right", "up"]
    assert len(analysis.plot_autocorrelation(table=result.tables["autocorrelation"]).axes[0].lines) == 9 + 1
    assert (
        analysis.plot_running_flux(table=flux).axes[0].lines[0].get_ydata().tolist() == flux["flux"].tolist()
    )
    picture = analysis.plot_site_map(table=sites).axes[0].images[0].get_array()
    assert picture[5, 0] == sites.set_index(["dx", "dy"]).loc[(-5, 0), "occupation"]
