"""Give people the first values of their declared states, and new ones in mid-run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from mesa_evac.crowd.census import COLUMNS
from mesa_evac.crowd.roster import Roster
from mesa_evac.declared import State, declarations_of, states_among
from mesa_evac.errors import InputError
from mesa_evac.groups import Group
from mesa_evac.seeds import RandomStreams


def check_names(kind: type, rules: Sequence[Any], of_one: type, of_many: type | None = None) -> None:
    """Refuse a declaration that would hide something built in, on an agent or on a rule's ``people``."""
    of_rules = states_among([*getattr(kind, "behaviours", ()), *rules]) if of_many else {}
    for item in (item for holder in (kind, *rules) for item in declarations_of(holder)):
        on_agent = isinstance(item, State) or item is getattr(kind, item.name, None)
        taken = (on_agent and hasattr(of_one, item.name)) or (
            item.name in of_rules and hasattr(of_many, item.name)
        )
        if taken or (
            isinstance(item, State)
            and item.name in (*COLUMNS, *Group.model_fields, "x", "y", "table", "exposure")
        ):
            raise InputError(f"the name {item.name!r} is taken. Give your {type(item).__name__} another")


def give_states(
    roster: Roster, group: Group, rows: np.ndarray, parameters: Any, stream: RandomStreams
) -> None:
    """A group's value comes before the model's keyword, and that before the declared default."""
    for name in group.states if len(rows) else ():
        if not roster.have_state(name, rows).any():
            raise InputError(
                f"{name!r} is no State of its agent class or its rules. Give the class that declares it"
            )
    for name, state in roster.states.items():
        source = (
            group if name in group.states else parameters if name in parameters.model_fields_set else None
        )
        if source is not None:
            set_state(roster, name, rows, getattr(source, name), stream)
            continue
        for row in rows[np.unique(roster.kind[rows], return_index=True)[1]].tolist():
            own, default = (
                rows[roster.kind[rows] == roster.kind[row]],
                roster.states_of(row).get(name, state).default,
            )
            set_state(roster, name, own, default, stream)


def set_state(roster: Roster, name: str, rows: np.ndarray, value: Any, stream: RandomStreams) -> None:
    state = roster.states[name]
    state.store(roster, rows, state.draw(value, len(rows), stream(f"state {name}")))
