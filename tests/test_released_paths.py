"""Programs written against an earlier release import what they did."""

import importlib

import pytest

import mesa_evac as evac
from mesa_evac._moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_module_that_moved_gives_the_same_objects(old, new):
    old, new = (importlib.import_module(f"mesa_evac.{name}") for name in (old, new))
    own = [name for name, value in vars(new).items() if getattr(value, "__module__", "") == new.__name__]
    assert own and all(getattr(old, name) is getattr(new, name) for name in own)


def test_the_classes_are_where_they_were():
    from mesa_evac.continuous.agents import Pedestrian
    from mesa_evac.continuous.people import People

    from mesa_evac.behaviours.behaviour import Behaviour

    assert (Behaviour, Pedestrian, People) == (evac.Behaviour, evac.Pedestrian, evac.People)
