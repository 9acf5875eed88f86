"""Groups: who starts where, and how they differ from the model's defaults."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import field_validator, model_validator

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.shapes import as_area
from mesa_evac.parameters import Distribution, Parameters, PerPerson, parameter

MAX_PEOPLE = 2_000_000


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

    >>> Group(count=20, informed_share=0.5).count
    20
    """

    count: int = parameter(..., "Number of people.", low=0, high=MAX_PEOPLE)
    name: str | None = parameter(None, "A label for messages and tables.")
    area: Any = parameter(None, "Start area, as WKT or shapely. Default: wherever an exit can be reached.")
    positions: tuple[tuple[float, float], ...] | None = parameter(
        None, "Exact start positions, one a person, in place of an area.", unit="m"
    )
    known_exits: tuple[str, ...] | None = parameter(None, "Exits that the informed know. Default: all.")
    arrival_time: PerPerson = parameter(
        0.0, "When a person appears. An arrival waits for free room.", unit="s", low=0, high=100_000
    )
    informed_class: type | None = parameter(None, "Agent class of the informed, from Python.")
    uninformed_class: type | None = parameter(None, "Agent class of the others, from Python.")
    agent_class: type | None = parameter(None, "Agent class of both, from Python.")

    @model_validator(mode="before")
    @classmethod
    def _count_positions(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("positions"), list | tuple | np.ndarray):
            return {"count": len(values["positions"]), **values}
        return values

    @field_validator("area")
    @classmethod
    def _read_area(cls, area: Any) -> Any:
        return None if area is None else as_area(area, "the area")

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

    def label(self, index: int) -> str:
        """How messages refer to this group, the ``index``-th of its model."""
        return f"group {self.name!r}" if self.name else f"group {index + 1}"

    def source_of(self, trait: str, defaults: Parameters) -> Any:
        """This group if it sets the trait or the model has no such parameter; else the model's defaults."""
        own = trait in self.model_fields_set or trait not in type(defaults).model_fields
        return self if own else defaults

    def plain(self) -> dict[str, Any]:
        """The values that this group sets itself."""
        return {name: value for name, value in super().plain().items() if name in self.model_fields_set}


def resolve_groups(groups: Any, parameters: Any) -> tuple[Group, ...]:
    """A model's groups from what its constructor was given: by default, ``parameters.people`` anywhere."""
    if groups is None:
        return (Group(count=parameters.people),)
    resolved = []
    for index, group in enumerate([groups] if isinstance(groups, Group | Mapping) else groups):
        if not isinstance(group, Group | Mapping):
            raise InputError(f"group {index + 1} must be a Group or a dictionary, not {shorten(group)}.")
        try:
            resolved.append(group if isinstance(group, Group) else Group(**group))
        except InputError as error:
            raise InputError(f"group {index + 1}: {error}") from None
    total = sum(group.count for group in resolved)
    if total > MAX_PEOPLE:
        raise InputError(f"the groups hold {total:,} people; the limit is {MAX_PEOPLE:,}.")
    if "people" in parameters.model_fields_set and parameters.people != total:
        raise InputError(f"people = {parameters.people}, but the groups hold {total}. Give one or the other.")
    return tuple(resolved)
