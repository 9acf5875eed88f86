"""Modules that earlier releases had elsewhere. Their old names still import."""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED = {
    "continuous.agents": "behaviours.pedestrians",
    "continuous.crowd": "crowd.crowd",
    "continuous.deciding": "behaviours.deciding",
    "continuous.enrolment": "crowd.enrolment",
    "continuous.knowledge": "crowd.knowledge",
    "continuous.navigator": "crowd.navigator",
    "continuous.people": "crowd.people",
    "continuous.perception": "crowd.perception",
    "continuous.surroundings": "world.surroundings",
    "continuous.traits": "crowd.traits",
    "grid.crowd": "grid.board",
    "kernels.bodies": "kernels.bodies.packing",
    "kernels.bookkeeping": "kernels.bodies.bookkeeping",
    "kernels.capsules": "kernels.spherocylinders.capsules",
    "kernels.cells": "kernels.geometry.cells",
    "kernels.darts": "kernels.geometry.darts",
    "kernels.floor_field": "kernels.grids.floor_field",
    "kernels.floor_field_terms": "kernels.grids.floor_field_terms",
    "kernels.force_laws": "kernels.discs.force_laws",
    "kernels.forces": "kernels.discs.forces",
    "kernels.lattice": "kernels.grids.lattice",
    "kernels.lattice_tally": "kernels.grids.lattice_tally",
    "kernels.motion": "kernels.bodies.motion",
    "kernels.routes": "kernels.routes.ways",
    "kernels.segment_index": "kernels.geometry.segment_index",
    "kernels.segments": "kernels.geometry.segments",
    "kernels.senses": "kernels.senses.people",
    "kernels.sightlines": "kernels.senses.sightlines",
    "kernels.social_force": "kernels.discs.stepping",
    "kernels.spherocylinder": "kernels.spherocylinders.stepping",
    "kernels.spherocylinder_forces": "kernels.spherocylinders.forces",
    "kernels.spherocylinder_pairs": "kernels.spherocylinders.pairs",
    "kernels.spherocylinder_state": "kernels.spherocylinders.state",
    "kernels.steering": "kernels.discs.steering",
    "kernels.steering_walkers": "kernels.discs.walkers",
    "scenario.table": "people_table",
}


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


def _new_name(old: str) -> str | None:
    package, _, module = old.partition(".")
    return f"{package}.{MOVED[module]}" if package == "mesa_evac" and module in MOVED else None


def _forward(old: str, name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(import_module(str(_new_name(old))), name)


class _Forwarding(SourceFileLoader):
    """Loads a module that looks up in its successor whatever it lacks."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_forward, module.__name__)


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if _new_name(name) is None:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)  # some are packages now
        spec.loader = _Forwarding(name, spec.origin or "")
        return spec
