"""The names that scenario files and the command line use for models. Importing this is cheap."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from mesa_evac.errors import InputError, suggestion

if TYPE_CHECKING:
    from mesa_evac.model import EvacuationModel

PRESETS = {
    "two-doors": "TwoDoorRoom",
    "limited-view": "LimitedViewHall",
    "competitive-egress": "CompetitiveEgress",
    "floor-field": "FloorFieldRoom",
    "dark-corridor": "DarkCorridor",
}
MODELS = {
    "social_force": "SocialForceModel",
    "spherocylinder": "SpherocylinderModel",
    "floor_field": "FloorFieldModel",
    "lattice": "LatticeModel",
}


def model_class(name: str, among: dict[str, str]) -> type[EvacuationModel]:
    """The class that ``PRESETS`` or ``MODELS`` lists under this name."""
    if not isinstance(name, str) or name not in among:
        raise InputError(f"there is no model {name!r}. {suggestion(name, among)}")
    return getattr(import_module("mesa_evac"), among[name])
