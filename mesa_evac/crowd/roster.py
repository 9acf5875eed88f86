"""Who takes part in a run, on any kind of model: one array a quantity, one stable row a person."""

from __future__ import annotations

from typing import Any

import mesa
import numpy as np


class Roster:
    """Row ``i`` is the person with ``unique_id`` ``i + first_id``. Arrays are replaced when they grow.

    Attributes:
        agents: Each row's agent; None until they first appear.
        kinds: The agent classes, as the column ``kind`` numbers them.
        group: Each row's place in the model's groups; -1 for someone added in mid-run.
    """

    group: np.ndarray
    kind: np.ndarray

    def __init__(self, first_id: int) -> None:
        self.first_id = first_id
        self.count = 0
        self.agents: list[Any] = []
        self.kinds: list[type] = []
        self._defaults: dict[str, np.ndarray] = {}
        self._capacity = 0
        self._reserved: int | None = None
        self.column("group", np.int32(-1))
        self.column("kind", np.int32(-1))

    def column(self, name: str, default: Any) -> np.ndarray:
        """The array of this name. A new one is filled with ``default``, and has its type and shape."""
        if name not in self._defaults:
            self._defaults[name] = np.asarray(default)
            setattr(self, name, self._filled(name, self._capacity))
        return getattr(self, name)

    def add(self, count: int) -> np.ndarray:
        """The rows of ``count`` more people."""
        if self.count + count > self._capacity:
            self._grow(max(self.count + count - self._capacity, self._capacity // 2))
        self.count += count
        self.agents += [None] * count
        return np.arange(self.count - count, self.count)

    def take_back(self, count: int) -> None:
        """Undo the adding of all but the first ``count`` people."""
        for name, default in self._defaults.items():
            getattr(self, name)[count:] = default
        del self.agents[count:]
        self.count = count

    def kind_number(self, kind: type) -> int:
        if kind not in self.kinds:
            self.kinds.append(kind)
        return self.kinds.index(kind)

    def make_agents(self, rows: np.ndarray, model: Any) -> None:
        """Call each row's class. Its constructor finds the row with :meth:`take_reserved`."""
        for row, kind in zip(rows.tolist(), self.kind[rows].tolist(), strict=True):
            self._reserved = row
            self.kinds[kind](model)

    def take_reserved(self) -> int | None:
        """The row of the agent under construction; None if a user creates it."""
        row, self._reserved = self._reserved, None
        return row

    def _grow(self, more: int) -> None:
        for name in self._defaults:
            setattr(self, name, np.concatenate([getattr(self, name), self._filled(name, more)]))
        self._capacity += more

    def _filled(self, name: str, count: int) -> np.ndarray:
        default = self._defaults[name]
        return np.full((count, *default.shape), default, dtype=default.dtype)


def has_own_step(kind: Any) -> bool:
    return kind.step is not mesa.Agent.step
