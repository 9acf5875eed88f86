"""A person's traits and vectors as attributes of their agent."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mesa_evac.crowd.traits import DECLARED, set_trait
from mesa_evac.errors import InputError, RuleError
from mesa_evac.groups import Traits


class Vector(np.ndarray):
    """A copy of an agent's vector that writes changes to its items back.

    A view would change under a DataCollector or a user who keeps it, and would bypass the checks.
    """

    write: Callable[[np.ndarray], None] | None = None

    @classmethod
    def of(cls, values: np.ndarray, write: Callable[[np.ndarray], None]) -> np.ndarray:
        vector = values.view(cls).copy()
        vector.write = write
        return vector

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value)
        if self.write is not None:
            self.write(self)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array.view(np.ndarray)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class Trait:
    """A built-in value of each person. ``default`` is what their class gives for it, if anything."""

    def __init__(self, name: str, default: Any = None) -> None:
        declared: Any = DECLARED[name]
        self.name, self.default, self._low, self._high = name, default, declared.low, declared.high
        self.__doc__ = f"{declared.description} In {declared.unit}."

    def with_default(self, value: Any) -> Trait:
        Traits(**{self.name: value})
        return Trait(self.name, value)

    def __get__(self, person: Any, _owner: type | None = None) -> Any:
        if person is None:
            return self if self.default is None else self.default
        crowd, row = person.internals
        value = getattr(crowd, self.name).item(row)
        if not math.isnan(value):
            return value
        person.model.internals.scene.bodies.require(self.name)
        return person.perception_radius  # hearing follows sight until it is set

    def __set__(self, person: Any, value: float) -> None:
        (crowd, row), scene = person.internals, person.model.internals.scene
        if (
            self.name in scene.bodies.plain_traits
            and isinstance(value, float)
            and self._low <= value <= self._high
        ):
            getattr(crowd, self.name)[row] = value
            return
        try:
            set_trait(scene, self.name, np.array([row]), value)
        except RuleError as error:
            raise InputError(f"{type(person).__name__} {row + crowd.first_id}: {error}.") from None


class Computed:
    """A read-only value that gives way to an attribute of the user's own with the same name."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read, self.__doc__ = read, read.__doc__

    def __get__(self, person: Any, _owner: type | None = None) -> Any:
        return self if person is None else self._read(person)
