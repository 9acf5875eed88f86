"""The estimators alone, on formulas whose indices are known."""

import numpy as np
import pytest

from mesa_evac.studies.indices import METHODS


def analysed(method, formula, samples, seed, parameters=3):
    points = METHODS[method].points(parameters, samples, seed)
    assert points.shape[1] == parameters + METHODS[method].more_runs
    noise = np.random.default_rng(seed).standard_normal(points.shape[:2])
    return METHODS[method].analyse(points, formula(*np.moveaxis(points, 2, 0)[:-1], noise), 0.95)


def test_sobol_gives_the_indices_of_ishigamis_function_and_the_share_of_added_noise():
    def ishigami(*shares):
        x, y, z = 2 * np.pi * (np.array(shares[:3]) - 0.5)
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x) + 2 * shares[3]

    x, y, xz, noise = (1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 8 * np.pi**8 / 22500, 4
    whole = x + y + xz + noise
    found = analysed("sobol", ishigami, 2048, 0)
    for name, truth in {"first_order": [x, y, 0], "total": [x + xz, y, xz], "chance": noise}.items():
        three_errors = 1.5 * (found[f"{name}_high"] - found[name])
        assert np.all(abs(found[name] - np.divide(truth, whole)) < three_errors) and np.all(
            three_errors < 0.1
        )


def test_the_intervals_hold_the_truth_and_chance_is_not_laid_on_a_parameter():
    """Half of the variance is a's, and half is chance. b sets its size, but like c leaves the mean alone.

    At a coverage of 93 %, fewer than 32 hits in 40 have a chance of 1 in 700.
    """
    truths = {"first_order": [0.5, 0, 0], "total": [0.5, 0, 0], "chance": 0.5}
    found = [
        analysed("sobol", lambda a, b, c, noise: a + noise * np.sqrt((0.5 + b) / 12), 64, seed)
        for seed in range(40)
    ]
    for name, truth in truths.items():
        hits = sum((one[f"{name}_low"] <= truth) & (truth <= one[f"{name}_high"]) for one in found)
        assert np.all(hits >= 32), name


def test_morris_gives_the_slopes_of_a_plane_and_the_floor_of_chance():
    """Two runs' noise differs by 2 sd / sqrt(pi), over a step of 2/3. 200 samples know that to 5 %."""
    found = analysed("morris", lambda a, b, c, noise: 10 * a - 4 * b + 0.1 * noise, 200, 0)
    floor = 0.2 / np.sqrt(np.pi) * 1.5
    assert found["mu"] == pytest.approx([10, -4, 0], abs=0.05)
    assert [*found["mu_star"], found["chance_mu_star"]] == pytest.approx([10, 4, floor, floor], rel=0.16)
