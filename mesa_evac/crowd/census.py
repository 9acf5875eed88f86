"""The table of people: one row each, with where they began, how they left, their traits and their states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.crowd.crowd import TRAITS, Crowd
from mesa_evac.crowd.roster import Roster
from mesa_evac.groups import STAIR_SPEEDS

COLUMNS = ("id", "group", "agent_class", "start_x", "start_y", "start_time", "goal", "exit", "time")


def people_table(
    roster: Roster,
    groups: Sequence[Any],
    exit_names: Sequence[str],
    passages: np.ndarray,
    inside: np.ndarray,
    start_time: np.ndarray,
    goal: np.ndarray | None,
    traits: Mapping[str, np.ndarray],
) -> pd.DataFrame:
    """Without ``goal``, people had none but to leave, so it is the exit that they took."""
    passages = passages[passages["id"] - roster.first_id < roster.count]  # a model may keep no roster
    rows, last = np.arange(roster.count), passages["id"] - roster.first_id
    exit, time = np.full(roster.count, -1), np.full(roster.count, np.nan)
    exit[last], time[last] = passages["exit"], passages["time"]
    exit[inside], time[inside] = -1, np.nan
    values = (
        rows + roster.first_id,
        _labels([group.name or number for number, group in enumerate(groups)], roster.group[rows]),
        _labels([kind.__name__ for kind in roster.kinds], roster.kind[rows]),
        *roster.start_position[rows].T,
        start_time[rows],
        _labels(exit_names, exit if goal is None else goal[rows]),
        _labels(exit_names, exit),
        time,
    )
    table = dict(zip(COLUMNS, values, strict=True)) | {name: trait[rows] for name, trait in traits.items()}
    return pd.DataFrame(table | {name: state_values(roster, name, rows) for name in roster.states})


def with_storeys(table: pd.DataFrame, crowd: Any, atlas: Any) -> pd.DataFrame:
    """The table of people with true start positions, ``start_storey`` and the stair speeds."""
    if atlas is None:
        return table
    laid = crowd.start_position[: crowd.count]
    storey = pd.Series(atlas.storey_at(np.nan_to_num(laid)), dtype="str").where(~np.isnan(laid[:, 0]))
    table.insert(COLUMNS.index("start_time"), "start_storey", storey)
    return table.assign(
        start_x=atlas.true(laid)[:, 0],
        **{name: getattr(crowd, name)[: crowd.count].copy() for name in STAIR_SPEEDS},
    )


def biography(crowd: Crowd) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """The last three arguments of ``people_table``."""
    crowd.note_goals(crowd.inside)
    hearing = np.where(np.isnan(crowd.hearing_radius), crowd.perception_radius, crowd.hearing_radius)
    return (
        crowd.set_off,
        crowd.goal,
        {name: getattr(crowd, name) for name in TRAITS} | {"hearing_radius": hearing},
    )


def state_values(roster: Roster, name: str, rows: np.ndarray) -> pd.Series:
    """It is missing for those whose class has no such state."""
    state, values = roster.states[name], getattr(roster, f"state_{name}")[rows]
    if state.holds == "object":
        values = np.fromiter((_detached(value) for value in values), object, len(rows))
    column = pd.Series(
        list(map(tuple, values.tolist())) if values.ndim > 1 else values,
        dtype="str" if state.holds == "text" else None,
    )
    return column if (has := roster.have_state(name, rows)).all() else column.where(has)


def _detached(value: Any) -> Any:
    """A copy that holds ids in place of people, so that it neither changes nor keeps the model alive."""
    if isinstance(value, list | tuple | set):
        return type(value)(map(_detached, value)) if type(value) in (list, tuple, set) else value
    if type(value) is dict:
        return {_detached(key): _detached(item) for key, item in value.items()}
    return getattr(value, "unique_id", value)


def _labels(labels: Sequence[Any], numbers: np.ndarray) -> Any:
    """-1 is missing."""
    kinds = {type(label) for label in labels}
    kind = "str" if kinds <= {str} else "Int64" if kinds == {int} else object
    return pd.Series([*labels, None], dtype=kind).take(numbers).reset_index(drop=True)
