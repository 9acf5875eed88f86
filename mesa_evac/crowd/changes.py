"""Pass a change of the model's parameters on to its people."""

from __future__ import annotations

from typing import Any

import numpy as np

from mesa_evac.crowd.internals import Internals
from mesa_evac.crowd.states import set_state
from mesa_evac.crowd.traits import CHANGEABLE, set_trait
from mesa_evac.seeds import RandomStreams


def change_people(
    internals: Internals, rows: np.ndarray, parameters: Any, names: list[str], stream: RandomStreams
) -> None:
    """Those of ``names`` that are traits or states are set for all of these rows."""
    roster, scene = internals.roster, internals.scene
    given = [name for name in names if name in CHANGEABLE and getattr(parameters, name) is not None]
    traits = {name: parameters.draw(name, roster.count, stream(name))[rows] for name in given}
    if "desired_speed" in traits:
        scene.bodies.check_speeds(traits["desired_speed"])
    for name in roster.states.keys() & names:
        set_state(roster, name, rows, getattr(parameters, name), stream)
    for name, values in traits.items():
        set_trait(scene, name, rows, values)
    if scene is None:
        return
    unset = {"hearing_radius": np.nan, "desired_speed": scene.bodies.usual_speed}
    for name in (unset.keys() & names) - traits.keys():
        getattr(roster, name)[rows] = unset[name]
    if "exit_choice" in names:
        scene.crowd.chosen[rows] = -1
    scene.parameters = parameters
    scene.look_again()
