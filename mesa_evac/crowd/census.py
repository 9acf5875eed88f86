"""The table of people: one row each, with where they began, how they left, their traits and their states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.crowd.roster import Roster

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


class StateLog:
    """The plain states as they change, for films. It looks less often once it holds millions of values."""

    _MOST_ROWS = 1_000_000

    def __init__(self) -> None:
        self._parts: list[tuple[np.ndarray, float, dict[str, np.ndarray]]] = []
        self._last: dict[str, np.ndarray] = {}
        self._rows = self._calls = 0

    def record(self, roster: Roster, time: float, rows: np.ndarray) -> None:
        self._calls += 1
        if self._calls % 2 ** (self._rows // self._MOST_ROWS):
            return
        now = {
            name: getattr(roster, s.column)[: roster.count].copy()
            for name, s in roster.states.items()
            if s.is_plain
        }
        changed = ~roster.column("logged", False)[: roster.count]
        for name, values in now.items():
            before = self._last.get(name, values[:0])
            changed[: len(before)] |= (before != values[: len(before)]) & (before == before)
            changed[: len(before)] |= (before != before) & (values == values)[: len(before)]
        rows, self._last = rows[changed[rows]], now
        if now and len(rows):
            roster.column("logged", False)[rows] = True
            self._parts.append((rows, time, {name: values[rows] for name, values in now.items()}))
            self._rows += len(rows)

    def table(self, roster: Roster) -> pd.DataFrame | None:
        if not self._parts:
            return None
        rows = np.concatenate([rows for rows, _, _ in self._parts])
        table = {
            "id": rows + roster.first_id,
            "time": np.concatenate([np.full(len(r), t) for r, t, _ in self._parts]),
        }
        for name in self._last:
            parts = [values.get(name, np.full(len(own), np.nan)) for own, _, values in self._parts]
            column = pd.Series(
                np.concatenate(parts), dtype="str" if roster.states[name].holds == "text" else None
            )
            table[name] = column if (has := roster.have_state(name, rows)).all() else column.where(has)
        return pd.DataFrame(table)
