"""Pedestrian evacuation for Mesa.

The names in ``__all__`` are the public surface. Each is imported on first use, which keeps the
command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mesa_evac import analysis
    from mesa_evac.behaviours import (
        Behaviour,
        Communication,
        ExitSeeking,
        ExitSighting,
        Herding,
        Memory,
        QuickestExit,
        WallFollowing,
    )
    from mesa_evac.continuous.agents import InformedPedestrian, Pedestrian, UninformedPedestrian
    from mesa_evac.continuous.people import People
    from mesa_evac.continuous.social_force import SocialForceModel
    from mesa_evac.continuous.spherocylinder import SpherocylinderModel
    from mesa_evac.errors import InputError
    from mesa_evac.geometry.plan import FloorPlan
    from mesa_evac.geometry.readers import read_plan
    from mesa_evac.grid.agents import GridPedestrian
    from mesa_evac.grid.floor_field import FloorFieldModel
    from mesa_evac.grid.lattice import LatticeModel
    from mesa_evac.groups import Group
    from mesa_evac.presets.competitive_egress import CompetitiveEgress
    from mesa_evac.presets.dark_corridor import DarkCorridor
    from mesa_evac.presets.floor_field_room import FloorFieldRoom
    from mesa_evac.presets.limited_view_hall import LimitedViewHall
    from mesa_evac.presets.two_door_room import TwoDoorRoom
    from mesa_evac.results.result import Result
    from mesa_evac.scenario import Scenario, load
    from mesa_evac.studies.folder import load_sweep
    from mesa_evac.studies.plot import plot_sweep
    from mesa_evac.studies.runner import sweep
    from mesa_evac.studies.summary import summarize_sweep

__version__ = "0.2.0"

_HOMES = {
    "LimitedViewHall": "presets.limited_view_hall",
    "TwoDoorRoom": "presets.two_door_room",
    "Herding": "behaviours",
    "WallFollowing": "behaviours",
    "Memory": "behaviours",
    "QuickestExit": "behaviours",
    "Communication": "behaviours",
    "ExitSighting": "behaviours",
    "ExitSeeking": "behaviours",
    "Behaviour": "behaviours",
    "People": "continuous.people",
    "UninformedPedestrian": "continuous.agents",
    "InformedPedestrian": "continuous.agents",
    "Pedestrian": "continuous.agents",
    "SocialForceModel": "continuous.social_force",
    "SpherocylinderModel": "continuous.spherocylinder",
    "CompetitiveEgress": "presets.competitive_egress",
    "DarkCorridor": "presets.dark_corridor",
    "FloorFieldModel": "grid.floor_field",
    "FloorFieldRoom": "presets.floor_field_room",
    "FloorPlan": "geometry.plan",
    "GridPedestrian": "grid.agents",
    "Group": "groups",
    "InputError": "errors",
    "LatticeModel": "grid.lattice",
    "Result": "results.result",
    "Scenario": "scenario",
    "load": "scenario",
    "read_plan": "geometry.readers",
    "load_sweep": "studies.folder",
    "plot_sweep": "studies.plot",
    "summarize_sweep": "studies.summary",
    "sweep": "studies.runner",
}

__all__ = [
    "Behaviour",
    "Communication",
    "CompetitiveEgress",
    "DarkCorridor",
    "ExitSeeking",
    "ExitSighting",
    "FloorFieldModel",
    "FloorFieldRoom",
    "FloorPlan",
    "GridPedestrian",
    "Group",
    "Herding",
    "InformedPedestrian",
    "InputError",
    "LatticeModel",
    "LimitedViewHall",
    "Memory",
    "Pedestrian",
    "People",
    "QuickestExit",
    "Result",
    "Scenario",
    "SocialForceModel",
    "SpherocylinderModel",
    "TwoDoorRoom",
    "UninformedPedestrian",
    "WallFollowing",
    "analysis",
    "load",
    "load_sweep",
    "plot_sweep",
    "read_plan",
    "summarize_sweep",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return import_module("mesa_evac.analysis")
    if name not in _HOMES:
        raise AttributeError(f"module 'mesa_evac' has no attribute {name!r}")
    return getattr(import_module(f"mesa_evac.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
