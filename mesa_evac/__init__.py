"""Pedestrian evacuation for Mesa.

The names in ``__all__`` are the public surface. Each is imported on first use, which keeps the
command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mesa_evac import analysis
    from mesa_evac.errors import InputError
    from mesa_evac.geometry.plan import FloorPlan
    from mesa_evac.groups import Group
    from mesa_evac.results.result import Result
    from mesa_evac.scenario import Scenario, load

_HOMES = {
    "FloorPlan": "geometry.plan",
    "Group": "groups",
    "InputError": "errors",
    "Result": "results.result",
    "Scenario": "scenario",
    "load": "scenario",
}

__all__ = [
    "FloorPlan",
    "Group",
    "InputError",
    "Result",
    "Scenario",
    "analysis",
    "load",
]


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return import_module("mesa_evac.analysis")
    if name not in _HOMES:
        raise AttributeError(f"module 'mesa_evac' has no attribute {name!r}")
    return getattr(import_module(f"mesa_evac.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
