"""Give a group its rows in the crowd, with traits, classes and knowledge."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.crowd.crowd import TRAITS, Crowd
from mesa_evac.crowd.people import People
from mesa_evac.crowd.person import Person
from mesa_evac.crowd.scene import Scene
from mesa_evac.crowd.states import check_names, give_states
from mesa_evac.crowd.traits import CHANGEABLE
from mesa_evac.crowd.views import Trait
from mesa_evac.declared import adopt_defaults
from mesa_evac.errors import InputError, shorten
from mesa_evac.groups import STAIR_SPEEDS, Group, Traits


def enrol(scene: Scene, group: Group, number: int) -> np.ndarray:
    """The new rows of the ``number``-th group, or of someone added from code if that is -1."""
    crowd, label = scene.crowd, label_of(group, number)
    rows = crowd.add(group.count)
    crowd.group[rows] = number
    try:
        informed = _give_classes(scene, group, rows)
        _give_traits(scene, group, rows)
        give_states(crowd, group, rows, scene.parameters, scene.stream)
        exits = known_exits(scene, group)
    except InputError as error:
        raise InputError(
            f"{label}: {str(error).rstrip('.')}{'' if str(error).endswith('?') else '.'}"
        ) from None
    scene.bodies.shape(rows)
    scene.navigator.fit_routers(rows)
    angle = scene.stream("direction").uniform(0, 2 * np.pi, group.count)
    crowd.direction[rows] = np.column_stack([np.cos(angle), np.sin(angle)])
    crowd.velocity[rows] = scene.stream("velocity").normal(
        0, getattr(scene.parameters, "start_velocity", 0), (group.count, 2)
    )
    if informed.any():
        scene.knowledge.inform(rows[informed], exits, scene.clock.now)
    return rows


def group_of_one(kind: type[Person], position: Any, traits: Mapping[str, Any]) -> Group:
    """The group that stands for someone whom a user creates."""
    informed = kind.starts_informed or "known_exits" in traits
    values: dict[str, Any] = {"informed_share": float(informed), **traits}
    values["positions"] = None if position is None else [position]
    group = Group(count=1, agent_class=kind, **values)
    if group.arrival_time:
        raise InputError(f"{kind.__name__}: arrival_time is for groups. Create the person when they arrive.")
    return group


def known_exits(scene: Scene, group: Group) -> tuple[int, ...]:
    return tuple(
        map(scene.world.plan.exit_index, dict.fromkeys(group.known_exits or scene.world.plan.exit_names))
    )


def label_of(group: Group, number: int) -> str:
    return group.label(number) if number >= 0 else "the new person"


def warn_of_idle_traits(crowd: Crowd, parameters: Any) -> None:
    """A model's keyword is the default for those whose class has none, and so may reach nobody."""
    for name in parameters.model_fields_set & set(CHANGEABLE):
        if crowd.kinds and all(_class_default(kind, name) is not None for kind in crowd.kinds):
            warnings.warn(
                f"the keyword {name} has no effect: every agent class sets its own. Give it in the groups.",
                stacklevel=2,
            )


def _give_classes(scene: Scene, group: Group, rows: np.ndarray) -> np.ndarray:
    """Returns who is informed."""
    given = scene.parameters
    share = group.source_of("informed_share", given).informed_share
    informed = scene.stream("informed").permutation(group.count) < int(share * group.count + 0.5)
    for role, chosen in (("informed_class", informed), ("uninformed_class", ~informed)):
        if chosen.any():
            for_all = None if role in given.model_fields_set else given.agent_class
            kind = getattr(group, role) or group.agent_class or for_all or getattr(given, role)
            scene.crowd.kind[rows[chosen]] = _kind_number(scene.crowd, kind)
    return informed


def _give_traits(scene: Scene, group: Group, rows: np.ndarray) -> None:
    """A group's value comes before that of a class, and that before the model's."""
    crowd = scene.crowd
    crowd.desired_speed[rows] = scene.bodies.usual_speed
    for trait in (*TRAITS, *STAIR_SPEEDS):
        source, values = group.source_of(trait, scene.parameters), getattr(crowd, trait)
        if trait in group.model_fields_set:
            scene.bodies.require(trait)
        if getattr(source, trait) is not None:
            values[rows] = source.draw(trait, group.count, scene.stream(trait))
        if trait in STAIR_SPEEDS and trait not in source.model_fields_set:
            values[rows] = np.minimum(
                values[rows], np.where(crowd.desired_speed[rows], crowd.desired_speed[rows], np.inf)
            )
        for number in () if trait in group.model_fields_set else np.unique(crowd.kind[rows]).tolist():
            if (default := _class_default(crowd.kinds[number], trait)) is not None:
                scene.bodies.require(trait)
                own = rows[crowd.kind[rows] == number]
                values[own] = Traits(**{trait: default}).draw(
                    trait, len(own), scene.stream(f"{trait} of a class")
                )
    scene.bodies.check_speeds(crowd.desired_speed[rows])


def _class_default(kind: type, name: str) -> Any:
    trait = inspect.getattr_static(kind, name, None)
    return trait.default if isinstance(trait, Trait) else None


def _kind_number(crowd: Crowd, kind: Any) -> int:
    if kind not in crowd.kinds:
        _check_class(kind, crowd.rules)
    return crowd.kind_number(kind)


def _check_class(kind: Any, rules: Sequence[Behaviour]) -> None:
    if not issubclass(kind, Person):
        raise InputError(f"the agent class is {shorten(kind)}. It must be a subclass of Pedestrian")
    if not isinstance(kind.behaviours, Sequence) or not all(
        isinstance(b, Behaviour) for b in kind.behaviours
    ):
        raise InputError(
            f"{kind.__name__}.behaviours must be a list of rules, like [ExitSeeking(), MyRule()]"
        )
    for twice in {type(rule) for rule in rules} & {type(rule) for rule in kind.behaviours}:
        raise InputError(f"{twice.__name__} is in social_rules and in {kind.__name__}.behaviours. Keep one")
    adopt_defaults(kind, Trait)
    check_names(kind, rules, Person, People)
