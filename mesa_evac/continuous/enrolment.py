"""Give a group its rows in the crowd, with traits, classes and knowledge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mesa_evac.behaviours import Behaviour
from mesa_evac.continuous.agents import Pedestrian
from mesa_evac.errors import InputError, shorten
from mesa_evac.groups import Group

if TYPE_CHECKING:
    from mesa_evac.continuous.model import ContinuousModel

_TRAITS = (
    "desired_speed",
    "radius",
    "mass",
    "start_delay",
    "arrival_time",
    "perception_radius",
    "hearing_radius",
)


def enrol(model: ContinuousModel, group: Group, number: int) -> np.ndarray:
    """The new rows of the ``number``-th group, or of someone added from code if that is -1."""
    crowd, label = model._crowd, label_of(group, number)
    rows = crowd.add(group.count)
    model._agents_by_row += [None] * group.count
    crowd.group[rows] = number
    try:
        for trait in _TRAITS:
            source = group.source_of(trait, model.parameters)
            if getattr(source, trait) is not None:
                getattr(crowd, trait)[rows] = source.draw(trait, group.count, model.stream(trait))
        exits = known_exits(model, group)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    model._shape_bodies(rows, group)
    model._navigator.fit_routers(rows)
    share = group.source_of("informed_share", model.parameters).informed_share
    informed = model.stream("informed").permutation(group.count) < int(share * group.count + 0.5)
    for role, chosen in (("informed_class", informed), ("uninformed_class", ~informed)):
        if chosen.any():
            kind = getattr(group, role) or group.agent_class or getattr(model.parameters, role)
            crowd.kind[rows[chosen]] = _kind_number(model, kind, f"{label}: {role}")
    angle = model.stream("direction").uniform(0, 2 * np.pi, group.count)
    crowd.direction[rows] = np.column_stack([np.cos(angle), np.sin(angle)])
    crowd.velocity[rows] = model.stream("velocity").normal(
        0, model.parameters.start_velocity, (group.count, 2)
    )
    if informed.any():
        model._knowledge.inform(rows[informed], exits, model.elapsed)
    return rows


def known_exits(model: ContinuousModel, group: Group) -> tuple[int, ...]:
    return tuple(map(model.plan.exit_index, dict.fromkeys(group.known_exits or model.plan.exit_names)))


def label_of(group: Group, number: int) -> str:
    return group.label(number) if number >= 0 else "the new person"


def _kind_number(model: ContinuousModel, kind: Any, what: str) -> int:
    kinds = model._kinds
    if kind not in kinds:
        if not issubclass(kind, Pedestrian):
            raise InputError(f"{what} is {shorten(kind)}. It must be a subclass of Pedestrian.")
        if not isinstance(kind.behaviours, Sequence) or not all(
            isinstance(b, Behaviour) for b in kind.behaviours
        ):
            raise InputError(
                f"{kind.__name__}.behaviours must be a list of rules, like [ExitSeeking(), MyRule()]."
            )
        kinds.append(kind)
    return kinds.index(kind)
