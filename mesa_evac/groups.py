"""Groups: who starts where, and how they differ from the model's defaults."""

from __future__ import annotations

import math
from collections.abc import Sequence
from importlib import import_module
from typing import Any, Self

import numpy as np
from pydantic import ConfigDict, field_validator, model_validator

from mesa_evac.declared import PARAMETER_NAMES, STATE_NAMES
from mesa_evac.errors import near_miss, suggestion
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import as_area
from mesa_evac.parameters import Distribution, Parameters, PerPerson, parameter, plain

MAX_PEOPLE = 2_000_000
STAIR_SPEEDS = ("stair_speed_up", "stair_speed_down")
CLASS_KEYS = ("agent_class", "informed_class", "uninformed_class")
_FULLEST = 0.55
"""The share of an area that bodies cover when it counts as full: 4.4 a square metre at a radius of 0.2 m."""


class Traits(Parameters):
    """What can differ between people. A model holds the defaults; a group overrides those that it sets."""

    desired_speed: PerPerson = parameter(
        Distribution(distribution="normal", mean=1.34, sd=0.26),
        "Speed when nothing is in the way.",
        unit="m/s",
        symbol="v0",
        low=0,
        high=10,
        source="Weidmann",
    )
    stair_speed_up: PerPerson = parameter(
        Distribution(distribution="uniform", low=0.42, high=0.55),
        "Speed up a flight, along its slope. Unless it is given, it is at most the desired speed.",
        unit="m/s",
        low=0,
        high=10,
        source="Fruin",
    )
    stair_speed_down: PerPerson = parameter(
        Distribution(distribution="uniform", low=0.55, high=0.76),
        "The same for going down.",
        unit="m/s",
        low=0,
        high=10,
        source="Fruin",
    )
    radius: PerPerson = parameter(
        0.2, "Half the width of the body.", unit="m", symbol="r", low=0.05, high=0.5
    )
    mass: PerPerson = parameter(80.0, "Body mass.", unit="kg", symbol="m", low=10, high=300)
    start_delay: PerPerson = parameter(
        0.0, "Time from appearing to setting off.", unit="s", low=0, high=100_000
    )
    informed_share: float = parameter(1.0, "Share of people who know the way at the start.", low=0, high=1)
    perception_radius: PerPerson = parameter(
        3.0, "How far a person sees and hears.", unit="m", symbol="Rp", low=0.5, high=100, source="Xue"
    )
    hearing_radius: PerPerson | None = parameter(
        None, "How far a person hears, if not as far as they see.", unit="m", symbol="Rh", low=0, high=100
    )


class Group(Traits):
    """People who share a start area and their traits. Only ``count`` is required.

    Any ``State`` of their agent class or rules is a key too.

    >>> Group(count=20, informed_share=0.5).count
    20
    """

    model_config = ConfigDict(extra="allow")

    count: int = parameter(..., "Number of people.", low=0, high=MAX_PEOPLE)
    name: str | None = parameter(None, "A label for messages and tables.")
    area: Any = parameter(None, "Start area, as WKT or shapely. Default: wherever an exit can be reached.")
    positions: tuple[tuple[float, float], ...] | None = parameter(
        None, "Exact start positions, one a person, in place of an area.", unit="m"
    )
    storey: str | tuple[str, ...] | None = parameter(
        None,
        "The storey or storeys of the area or positions. Default: the only one that fits; without those, "
        "all.",
    )
    known_exits: tuple[str, ...] | None = parameter(None, "Exits that the informed know. Default: all.")
    arrival_time: PerPerson = parameter(
        0.0, "When a person appears. An arrival waits for free room.", unit="s", low=0, high=100_000
    )
    informed_class: type | None = parameter(None, "Agent class of the informed, from Python.")
    uninformed_class: type | None = parameter(None, "Agent class of the others, from Python.")
    agent_class: type | None = parameter(None, "Agent class of both: steward, helper, or one from Python.")
    spread: bool = parameter(False, "Start anywhere if the area is too small for the count.")

    @model_validator(mode="before")
    @classmethod
    def _count_positions(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("positions"), list | tuple | np.ndarray):
            return {"count": len(values["positions"]), **values}
        return values

    @model_validator(mode="before")
    @classmethod
    def _only_states_besides(cls, values: Any) -> Any:
        for key in (key for key in values if key not in cls.model_fields):
            _library()
            if key not in STATE_NAMES:
                mend = suggestion(
                    key,
                    [*cls.model_fields, *STATE_NAMES] if near_miss(key, STATE_NAMES) else cls.model_fields,
                )
                if key in PARAMETER_NAMES:
                    mend = "It is a Parameter of the whole model. Give it to the model, or declare a State."
                raise ValueError(f"{key!r} is not a known name. {mend}")
        return values

    @field_validator("agent_class", mode="before")
    @classmethod
    def _find_role(cls, name: Any) -> Any:
        return _library().ROLES.get(name, name) if isinstance(name, str) else name

    @field_validator("positions", mode="before")
    @classmethod
    def _pair_up(cls, positions: Any) -> Any:
        """Without a list for each person, which would keep Python's garbage collector busy."""
        is_table = isinstance(positions, np.ndarray) and positions.shape[1:] == (2,)
        return tuple(zip(*positions.T.tolist(), strict=True)) if is_table else positions

    @field_validator("area")
    @classmethod
    def _read_area(cls, area: Any) -> Any:
        is_anywhere = area is None or (isinstance(area, str) and area.lower() == "anywhere")
        return None if is_anywhere else as_area(area, "the area")

    @field_validator("known_exits", mode="before")
    @classmethod
    def _list_exits(cls, names: Any) -> Any:
        if isinstance(names, list | tuple) and not names:
            raise ValueError("name at least one exit, or set informed_share = 0")
        return (names,) if isinstance(names, str) else names

    @model_validator(mode="after")
    def _one_way_to_place(self) -> Self:
        if self.positions is not None and self.area is not None:
            raise ValueError("give a group an area or positions, not both")
        if self.positions is not None and len(self.positions) != self.count:
            raise ValueError(f"count is {self.count}, but there are {len(self.positions)} positions")
        return self

    @property
    def states(self) -> dict[str, Any]:
        """The first values that it gives to states."""
        return self.model_extra or {}

    def label(self, index: int) -> str:
        """How messages refer to this group, the ``index``-th of its model."""
        return f"group {self.name!r}" if self.name else f"group {index + 1}"

    def source_of(self, trait: str, defaults: Parameters) -> Any:
        """This group if it sets the trait or the model has no such parameter; else the model's defaults."""
        own = trait in self.model_fields_set or trait not in type(defaults).model_fields
        return self if own else defaults

    def plain(self) -> dict[str, Any]:
        """The values that this group sets itself."""
        return plain(self.given())

    def for_record(self) -> dict[str, Any]:
        """The same, but for the positions, which are many and can be made plain later."""
        return {name: value if name == "positions" else plain(value) for name, value in self.given().items()}


def _library() -> Any:
    """The built-in rules and roles. They are built on groups, so they are loaded only when one is named."""
    return import_module("mesa_evac.behaviours.library")


def _is_per_person(key: str) -> bool:
    return Group.model_fields[key].annotation in (
        Group.model_fields["arrival_time"].annotation,
        PerPerson | None,
    )


PER_PERSON_KEYS = tuple(filter(_is_per_person, Group.model_fields))


def _overflows(group: Group, plan: FloorPlan, defaults: Parameters) -> bool:
    """Whether the group may spread and has to. Those who arrive over time wait for room instead."""
    if not group.spread or group.area is None or group.arrival_time != 0:
        return False
    radius = group.source_of("radius", defaults).radius
    typical = max(_typical(radius), _typical(getattr(defaults, "body_length", 0)) / 2)
    floors = [plan.walkable]
    if plan.atlas and group.storey:
        floors = [plan.atlas.shapes[tile] for tile in plan.atlas.floors_named(group.storey)]
    room = _FULLEST * sum(group.area.intersection(floor).area for floor in floors)
    return group.count > max(1, room / (math.pi * typical**2))


def _typical(value: Any) -> float:
    return float(np.mean(value.landmarks if isinstance(value, Distribution) else value))


def settled(group: Group, plan: FloorPlan, defaults: Parameters) -> Group:
    """The group with ``spread`` decided: it keeps its area or starts anywhere."""
    dropped = ("spread", "area") if _overflows(group, plan, defaults) else ("spread",)
    return Group(**{key: getattr(group, key) for key in group.model_fields_set if key not in dropped})


def overflow_note(groups: Sequence[Group], plan: FloorPlan, defaults: Parameters) -> list[str]:
    """A sentence if any of the groups start anywhere for want of room; else none."""
    full = [group for group in groups if _overflows(group, plan, defaults)]
    note = (
        f"{sum(group.count for group in full):,} people do not fit in their start area of "
        f"{sum(group.area.area for group in full):,.1f} m2, so they start anywhere on the floor."
    )
    return [note] if full else []
