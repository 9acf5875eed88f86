import warnings

import numpy as np
import pandas as pd
import pytest

from mesa_evac import InputError, analysis


def sample(exponent, seed, count=600):
    """As many short gaps as there are in a power-law tail from 0.5 s on."""
    rng = np.random.default_rng(seed)
    tail = 0.5 * rng.random(count) ** (-1 / (exponent - 1))
    return pd.DataFrame({"gap": np.concatenate([rng.uniform(0, 0.5, count), tail])})


@pytest.mark.parametrize("tick", [None, 0.04])
@pytest.mark.parametrize("exponent", [2.6, 3.1, 4.6])
def test_hidalgo_exponents_are_recovered_with_an_honest_error(exponent, tick):
    samples = [sample(exponent, seed) for seed in range(20)]
    samples = [(gaps / tick).round() * tick if tick else gaps for gaps in samples]
    fits = pd.concat(analysis.power_law_tail(gaps=gaps, resamples=0) for gaps in samples)
    assert fits["exponent"].mean() == pytest.approx(exponent, abs=3.5 * fits["exponent"].sem())
    assert 0.5 < fits["exponent"].std() / fits["error"].mean() < 2
    assert 0.45 < fits["lower_bound"].median() < 0.65
    assert (fits["survival_exponent"] == fits["exponent"] - 1).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_lower_bound_is_the_one_that_powerlaw_finds(seed):
    import powerlaw

    gaps = sample(3.5, seed, count=140)
    last_allowed = np.sort(gaps["gap"])[-48]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = powerlaw.Fit(
            gaps["gap"], xmin=(0, last_allowed), parameter_ranges={"alpha": [1, None]}, verbose=0
        )
    ours = analysis.power_law_tail(gaps=gaps, resamples=0).iloc[0]
    assert ours["lower_bound"] == pytest.approx(theirs.xmin)
    assert ours["distance"] == pytest.approx(theirs.power_law.D, abs=1e-4)


def test_p_values_of_true_power_laws_are_spread_evenly():
    fits = [analysis.power_law_tail(gaps=sample(3, seed, 100), resamples=30, seed=seed) for seed in range(24)]
    assert pd.concat(fits)["p_value"].mean() == pytest.approx(0.5, abs=3.5 * np.sqrt(1 / 12 / 24))


def test_an_exponential_tail_is_ruled_out_from_a_given_bound():
    gaps = pd.DataFrame({"gap": np.random.default_rng(0).exponential(1, 2000)})
    fit = analysis.power_law_tail(gaps=gaps, lower_bound=0.5, resamples=100).iloc[0]
    tail = gaps["gap"][gaps["gap"] >= 0.5]
    assert (fit["p_value"], fit["lower_bound"], fit["tail_count"]) == (0, 0.5, len(tail))
    assert fit["exponent"] == pytest.approx(1 + 1 / np.log(tail / 0.5).mean(), abs=1e-3)


def test_the_same_seed_gives_the_same_fit():
    first, second = (analysis.power_law_tail(gaps=sample(3, 0, 100), resamples=40) for _ in range(2))
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.parametrize(
    ("gaps", "message"),
    [
        ([], "0 gaps"),
        (np.arange(1.0, 50), "49 gaps"),
        ([0, 0.5, 1] * 100, "200 gaps above 0, of 2 different"),
    ],
)
def test_too_few_passages_get_a_message_and_no_number(gaps, message):
    with pytest.raises(InputError, match=f"too few passages.*{message}"):
        analysis.power_law_tail(gaps=pd.DataFrame({"gap": gaps}))


@pytest.mark.parametrize(("exponent", "first", "tick"), [(2.2, 1, 1.0), (4.0, 1, 0.04), (3.0, 2, 0.4 / 1.34)])
def test_gaps_of_a_few_whole_steps_get_honest_exponents_errors_and_p_values(exponent, first, tick):
    fits = []
    for seed in range(30):
        steps = np.random.default_rng(seed).zipf(exponent, 4000)
        gaps = pd.DataFrame({"gap": steps * tick})
        fits.append(
            analysis.power_law_tail(gaps=gaps, lower_bound=0.99 * first * tick, resamples=20, seed=seed)
        )
    fits = pd.concat(fits)
    assert fits["exponent"].mean() == pytest.approx(exponent, abs=3.5 * fits["exponent"].sem())
    assert 0.7 < fits["exponent"].std() / fits["error"].mean() < 1.35
    assert fits["p_value"].mean() == pytest.approx(0.5, abs=3.5 * np.sqrt(1 / 12 / 30))


def test_geometric_gaps_in_whole_steps_are_ruled_out():
    gaps = pd.DataFrame({"gap": np.random.default_rng(0).geometric(0.4, 2000)})
    assert analysis.power_law_tail(gaps=gaps, lower_bound=1, resamples=40)["p_value"].item() == 0


def test_at_a_given_bound_the_bootstrap_finds_the_known_error():
    """The standard deviation of 200 draws is good to 5 %, and that of this one sample to about 6 %."""
    fit = analysis.power_law_tail(gaps=sample(3, 0), lower_bound=0.5, resamples=0, bootstrap=200).iloc[0]
    assert fit["bootstrap_error"] == pytest.approx(2 / np.sqrt(600), rel=0.25)
    assert fit["high"] - fit["low"] == pytest.approx(3.92 * fit["bootstrap_error"], rel=0.2)


def test_with_the_bound_refitted_the_bootstrap_follows_the_scatter_between_samples():
    """On a tail that bends, the exponent scatters far more than the error at one bound says."""
    samples = [pd.DataFrame({"gap": np.random.default_rng(seed).exponential(1, 400)}) for seed in range(40)]
    scatter = pd.concat(analysis.power_law_tail(gaps=gaps, resamples=0) for gaps in samples)["exponent"].std()
    fits = pd.concat(analysis.power_law_tail(gaps=gaps, resamples=0, bootstrap=40) for gaps in samples[:10])
    assert fits["bootstrap_error"].mean() == pytest.approx(scatter, rel=0.4)  # 3 standard errors of the ratio
    assert fits["bootstrap_error"].mean() > 1.2 * fits["error"].mean()


def test_a_bootstrap_leaves_the_fit_as_it_is():
    plain, full = (
        analysis.power_law_tail(gaps=sample(3, 0, 100), resamples=20, bootstrap=draws) for draws in (0, 40)
    )
    pd.testing.assert_frame_equal(full.drop(columns=["bootstrap_error", "low", "high"]), plain)


@pytest.mark.parametrize(
    ("draws", "message"), [(5, "at least 40 draws"), (40, "too few passages for a boot")]
)
def test_a_bootstrap_without_enough_draws_or_gaps_is_refused(draws, message):
    with pytest.raises(InputError, match=message):
        analysis.power_law_tail(gaps=sample(3, 0, 50), lower_bound=0.5, resamples=0, bootstrap=draws)
