"""Scenarios: a model, a plan, people and parameters, from a TOML file or a plan alone."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from mesa_evac.geometry.readers import tell
from mesa_evac.scenario.scenario import Scenario

if TYPE_CHECKING:
    from mesa_evac.model import EvacuationModel

__all__ = ["Scenario", "load"]


def load(path: str | os.PathLike[str], **overrides: Any) -> EvacuationModel:
    """The model that a scenario file or a plan file describes. Keywords override the file.

    Repairs and assumptions are logged as warnings of the logger ``mesa_evac``.
    """
    scenario = Scenario.read(path, **overrides)
    for note in scenario.notes:
        tell(note)
    return scenario()
