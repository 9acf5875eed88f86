"""Change people's traits in mid-run, within the ranges that the parameters declare."""

from __future__ import annotations

from typing import Any

import numpy as np

from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError, shorten
from mesa_evac.groups import Traits

CHANGEABLE = ("desired_speed", "radius", "mass", "perception_radius")
DECLARED = {declared.name: declared for declared in Traits.declarations()}


class RuleError(InputError):
    """A rule did something wrong. Whoever runs the rule adds its name."""


def set_trait(scene: Scene, name: str, rows: np.ndarray, values: Any) -> None:
    declared = DECLARED[name]
    try:
        numbers = np.broadcast_to(np.asarray(values, dtype=float), rows.shape)
    except (TypeError, ValueError):
        raise RuleError(f"{name} must be one number a person, not {shorten(values)}") from None
    wrong = np.flatnonzero(~((numbers >= declared.low) & (numbers <= declared.high)))
    if len(wrong):
        raise RuleError(
            f"{name} = {numbers[wrong[0]]:g} for person {rows[wrong[0]] + scene.crowd.first_id}: "
            f"it must be from {declared.low:g} to {declared.high:g} {declared.unit}"
        )
    getattr(scene.crowd, name)[rows] = numbers
    if name == "radius":
        scene.navigator.fit_routers(rows)
