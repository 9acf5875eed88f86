"""The defaults against measured runs, by the mean of three replays."""

import pandas as pd
import pytest


def both(replays, name):
    ours = pd.DataFrame(replays.figures(name, replays.simulated(name, seed)) for seed in range(3)).mean()
    return ours, replays.figures(name, replays.measured(name))


def test_the_measured_figures_are_the_known_ones(replays):
    figures = replays.figures("eo-240-240-240", replays.measured("eo-240-240-240"))
    assert figures == pytest.approx({"flow": 3.46, "time": 8.9, "width": 0.77, "lanes": 0.94}, rel=0.02)


@pytest.mark.parametrize("feed", ["050", "080", "150", "240"])
def test_a_corner(replays, feed):
    ours, real = both(replays, f"eo-240-{feed}-240")
    assert ours["flow"] == pytest.approx(real["flow"], rel=0.1)
    assert ours["time"] == pytest.approx(real["time"], rel=0.2)
    assert ours["width"] == pytest.approx(real["width"], abs=0.12)


@pytest.mark.parametrize(
    "name", ["uo-050-180-180", "uo-145-180-180", "uo-180-180-095", "bo-360-050-050", "ko-240-050-240"]
)
def test_a_corridor_or_a_junction(replays, name):
    ours, real = both(replays, name)
    assert ours["flow"] == pytest.approx(real["flow"], rel=0.12)
    assert ours["time"] == pytest.approx(real["time"], rel=0.2)
