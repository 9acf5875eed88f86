"""The garbage collector is paused while a large crowd is made."""

import gc
import weakref

import pytest

import mesa_evac as evac
from mesa_evac.crowd import garbage


def test_earlier_models_are_still_freed(room, monkeypatch):
    monkeypatch.setattr(garbage, "_BETWEEN_COLLECTIONS", 2000)
    models = [weakref.ref(evac.SocialForceModel(room(40, 40), people=1000, run_seed=s)) for s in range(5)]
    assert [model() for model in models[:3]] == [None] * 3


@pytest.mark.parametrize("enabled", [True, False])
def test_it_is_left_as_it_was_after_an_error(room, enabled):
    class Faulty(evac.Pedestrian):
        def __init__(self, model):
            raise ZeroDivisionError

    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(ZeroDivisionError):
            evac.SocialForceModel(room(40, 40), people=1000, agent_class=Faulty)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
