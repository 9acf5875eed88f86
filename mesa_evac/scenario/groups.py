"""The groups of a scenario, and how keywords change them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.readers.files import about
from mesa_evac.groups import CLASS_KEYS, PER_PERSON_KEYS, Group

_OWN_KEYS = ("count", "name", "area", "positions", "storey", "spread")
SHARED_KEYS = tuple(key for key in Group.model_fields if key not in _OWN_KEYS)
"""What one keyword can set for all groups."""


class ScenarioGroup(Group):
    @property
    def own(self) -> dict[str, Any]:
        """The values that this group sets itself."""
        return self.given()

    @property
    def is_listed(self) -> bool:
        """Whether it names its people one by one, which fixes their number."""
        lists = (
            v
            for v in self.states.values()
            if isinstance(v, list) and len(v) == self.count and np.isscalar(v[0] if v else None)
        )
        return (
            self.positions is not None
            or any(lists)
            or any(isinstance(getattr(self, k), tuple) for k in PER_PERSON_KEYS)
        )


Groups = tuple[ScenarioGroup, ...]


def without(groups: Groups, key: str) -> Groups:
    """The groups, following the model in this key."""
    return tuple(ScenarioGroup(**{k: v for k, v in group.own.items() if k != key}) for group in groups)


def set_for_all(groups: Groups, key: str, value: Any) -> Groups:
    """A class may also be given as ``{group name: class}``."""
    if key in CLASS_KEYS and isinstance(value, Mapping):
        for name, cls in value.items():
            groups = set_for_one(groups, str(name), key, cls)
        return groups
    return tuple(group.replace(**{key: value}) for group in groups)


def set_for_one(groups: Groups, name: str, key: str, value: Any) -> Groups:
    """``name`` is a group's name, or its number counted from 1."""
    names = {str(index + 1): index for index in range(len(groups))}
    names |= {group.name: index for index, group in enumerate(groups) if group.name}
    if name not in names:
        raise InputError(f"there is no group {shorten(name)}. {suggestion(name, names)}")
    index = names[name]
    with about(groups[index].label(index)):
        return (*groups[:index], groups[index].replace(**{key: value}), *groups[index + 1 :])


def rescaled(groups: Groups, people: int) -> Groups:
    """The groups with ``people`` in all, in the same proportions. Listed people stay as they are."""
    free = [index for index, group in enumerate(groups) if not group.is_listed]
    listed = sum(group.count for group in groups if group.is_listed)
    if people < listed or (people > listed and not free):
        raise InputError(
            f"people = {people}, but the scenario lists {listed} people one by one. "
            "Leave people out, or change the list."
        )
    counts = dict(zip(free, shares([groups[index].count for index in free], people - listed), strict=True))
    return tuple(
        group.replace(count=counts[index]) if index in counts else group for index, group in enumerate(groups)
    )


def shares(weights: Sequence[int], total: int) -> list[int]:
    """Whole numbers that add up to ``total``, by the largest remainder.

    >>> shares([1, 1, 2], 10)
    [3, 2, 5]
    """
    weights = weights if any(weights) else [1] * len(weights)
    whole = sum(weights)
    counts = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda index: -(total * weights[index] % whole))
    for index in by_remainder[: total - sum(counts)]:
        counts[index] += 1
    return counts
