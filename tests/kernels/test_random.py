import numpy as np
import pytest
from scipy import stats

from mesa_evac.kernels.random import decision_seed, uniform, uniform_single


def python(function):
    return getattr(function, "py_func", function)


@pytest.fixture
def draw(monkeypatch):
    """The formulas as plain Python, since only kernels can call their compiled form."""
    from mesa_evac.kernels import random

    monkeypatch.setattr(random, "_mix", python(random._mix))

    def draw(key, update, decision, person, function=uniform):
        with np.errstate(over="ignore"):
            return python(function)(python(decision_seed)(key, update, decision), person)

    return draw


def test_the_first_output_of_splitmix64(draw):
    assert draw(0, 0, 0, 1) == (0xE220A8397B1DCDAF >> 16) / 2**48
    assert draw(0, 0, 0, 1, uniform_single) == (0xE220A8397B1DCDAF >> 40) / 2**24


@pytest.mark.parametrize("axis", [0, 1, 3], ids=["key", "update", "person"])
def test_draws_are_uniform_and_uncorrelated(draw, axis):
    arguments = np.tile([5, 7, 0, 3], (4000, 1))
    arguments[:, axis] = np.arange(4000)
    values = np.array([draw(*row) for row in arguments.tolist()])
    other_decision = np.array([draw(key, update, 1, person) for key, update, _, person in arguments.tolist()])
    assert stats.kstest(values, "uniform").pvalue > 1e-3
    for other in (np.roll(values, 1), other_decision):
        assert abs(np.corrcoef(values, other)[0, 1]) < 4 / 4000**0.5
