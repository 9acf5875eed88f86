"""From what a model's constructor was given to its groups."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import Any

from mesa_evac.behaviours.library import declarers
from mesa_evac.declared import states_among
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.text import CodePage
from mesa_evac.groups import MAX_PEOPLE, Group, overflow_note, settled
from mesa_evac.people_table import STOREY_COLUMN, with_table


def resolve_groups(groups: Any, parameters: Any, plan: FloorPlan) -> tuple[Group, ...]:
    """A model's groups from what its constructor was given: by default, ``parameters.people`` anywhere."""
    if groups is None:
        return (Group(count=parameters.people),)
    resolved, notes = [], list[str]()
    for index, group in enumerate([groups] if isinstance(groups, Group | Mapping) else groups):
        if not isinstance(group, Group | Mapping):
            raise InputError(f"group {index + 1} must be a Group or a dictionary, not {shorten(group)}.")
        with about(f"group {index + 1}"):
            resolved.append(
                group if isinstance(group, Group) else _from_dictionary(group, notes, parameters, plan)
            )
    total = sum(group.count for group in resolved)
    if total > MAX_PEOPLE:
        raise InputError(f"the groups hold {total:,} people; the limit is {MAX_PEOPLE:,}.")
    if "people" in parameters.model_fields_set and parameters.people != total:
        raise InputError(f"people = {parameters.people}, but the groups hold {total}. Give one or the other.")
    for note in (*notes, *overflow_note(resolved, plan, parameters)):
        warnings.warn(note, stacklevel=3)
    return tuple(settled(g, plan, parameters) if "spread" in g.model_fields_set else g for g in resolved)


def _from_dictionary(keys: Mapping[str, Any], notes: list[str], parameters: Any, plan: FloorPlan) -> Group:
    """``table`` names a CSV file of people, as in a scenario file."""
    keys = dict(keys)
    if isinstance(keys.get("table"), os.PathLike):
        keys["table"] = os.fspath(keys["table"])
    if "table" in keys:
        page = CodePage(None, "in a scenario file that uses this table")
        states = {**states_among(declarers(dict(parameters), keys)), **(STOREY_COLUMN if plan.atlas else {})}
        keys = with_table(keys, Files(), page, notes, states)
    return Group(**keys)
