"""The plain states as they change, for films."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mesa_evac.crowd.roster import Roster


class StateLog:
    """It looks less often once it holds millions of values."""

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
