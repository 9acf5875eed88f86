"""Change people's traits in mid-run, within the ranges that the parameters declare."""

from __future__ import annotations

from typing import Any

import numpy as np

from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import RuleError, shorten
from mesa_evac.groups import STAIR_SPEEDS, Traits

CHANGEABLE = (
    "desired_speed",
    "radius",
    "mass",
    "perception_radius",
    "hearing_radius",
    "start_delay",
    *STAIR_SPEEDS,
)
DECLARED = {declared.name: declared for declared in Traits.declarations()}


def set_trait(scene: Scene, name: str, rows: np.ndarray, values: Any) -> None:
    declared, crowd = DECLARED[name], scene.crowd
    scene.bodies.require(name)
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
    if name == "desired_speed":
        scene.bodies.check_speeds(numbers)
    getattr(crowd, name)[rows] = numbers
    if name == "radius":
        scene.navigator.fit_routers(rows)
    if name == "start_delay":
        crowd.start_time[rows] = crowd.entry_time[rows] + numbers
    scene.look_again()
