"""Give a group its rows in the crowd, with traits, classes and knowledge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.crowd.person import Person
from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError, shorten
from mesa_evac.groups import Group

_TRAITS = (
    "desired_speed",
    "radius",
    "mass",
    "start_delay",
    "arrival_time",
    "perception_radius",
    "hearing_radius",
)


def enrol(scene: Scene, group: Group, number: int) -> np.ndarray:
    """The new rows of the ``number``-th group, or of someone added from code if that is -1."""
    crowd, label = scene.crowd, label_of(group, number)
    rows = crowd.add(group.count)
    crowd.group[rows] = number
    try:
        for trait in _TRAITS:
            source = group.source_of(trait, scene.parameters)
            if getattr(source, trait) is not None:
                getattr(crowd, trait)[rows] = source.draw(trait, group.count, scene.stream(trait))
        exits = known_exits(scene, group)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    scene.bodies.shape(rows)
    scene.navigator.fit_routers(rows)
    share = group.source_of("informed_share", scene.parameters).informed_share
    informed = scene.stream("informed").permutation(group.count) < int(share * group.count + 0.5)
    for role, chosen in (("informed_class", informed), ("uninformed_class", ~informed)):
        if chosen.any():
            kind = getattr(group, role) or group.agent_class or getattr(scene.parameters, role)
            crowd.kind[rows[chosen]] = _kind_number(scene, kind, f"{label}: {role}")
    angle = scene.stream("direction").uniform(0, 2 * np.pi, group.count)
    crowd.direction[rows] = np.column_stack([np.cos(angle), np.sin(angle)])
    crowd.velocity[rows] = scene.stream("velocity").normal(
        0, scene.parameters.start_velocity, (group.count, 2)
    )
    if informed.any():
        scene.knowledge.inform(rows[informed], exits, scene.clock.now)
    return rows


def known_exits(scene: Scene, group: Group) -> tuple[int, ...]:
    return tuple(
        map(scene.world.plan.exit_index, dict.fromkeys(group.known_exits or scene.world.plan.exit_names))
    )


def label_of(group: Group, number: int) -> str:
    return group.label(number) if number >= 0 else "the new person"


def _kind_number(scene: Scene, kind: Any, what: str) -> int:
    if not issubclass(kind, Person):
        raise InputError(f"{what} is {shorten(kind)}. It must be a subclass of Pedestrian.")
    if not isinstance(kind.behaviours, Sequence) or not all(
        isinstance(b, Behaviour) for b in kind.behaviours
    ):
        raise InputError(
            f"{kind.__name__}.behaviours must be a list of rules, like [ExitSeeking(), MyRule()]."
        )
    return scene.crowd.kind_number(kind)
