import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mesa_evac as evac
from mesa_evac.parameters import Distribution


@pytest.mark.parametrize("kind", ["normal", "lognormal"])
def test_draws_have_the_mean_and_sd_that_were_asked_for(kind):
    values = Distribution(distribution=kind, mean=3, sd=0.5).sample(40_000, np.random.default_rng(0))
    assert [values.mean(), values.std()] == pytest.approx([3, 0.5], abs=0.01)  # four standard errors


@given(mean=st.floats(0.05, 0.5), sd=st.floats(0, 10), kind=st.sampled_from(["normal", "lognormal"]))
def test_draws_keep_to_the_declared_range(mean, sd, kind):
    group = evac.Group(count=1, radius={"distribution": kind, "mean": mean, "sd": sd})
    values = group.draw("radius", 200, np.random.default_rng(0))
    assert ((values >= 0.05) & (values <= 0.5)).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "count is required"),
        ({"cuont": 3}, "Did you mean 'count'"),
        ({"count": True}, "must be a number"),
        ({"count": 2.5}, "count = 2.5"),
        ({"count": 10**9}, "to 2,000,000"),
        ({"count": 1, "mass": {"distribution": "uniform", "low": 90, "high": 60}}, "rising order"),
        ({"count": 1, "mass": {"distribution": "normal", "mean": 80}}, "needs mean and sd"),
        ({"count": 1, "mass": {"distribution": "gauss"}}, "'normal'"),
        ({"count": 2, "positions": [(0, 0)]}, "1 positions"),
    ],
)
def test_a_bad_value_is_named_with_its_mend(keys, message):
    with pytest.raises(evac.InputError, match=message):
        evac.Group(**keys)


def test_presets_show_their_defaults_as_keywords_and_take_numpy_numbers():
    assert inspect.signature(evac.TwoDoorRoom).parameters["door_gap"].default == 1.0
    assert evac.TwoDoorRoom(people=np.int64(9), run_seed=np.int64(3)).summary["run_seed"] == 3


def test_every_public_name_can_be_imported():
    assert all(getattr(evac, name) is not None for name in evac.__all__)
