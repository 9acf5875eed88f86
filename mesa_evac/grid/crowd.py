"""Who is on which cell."""

from __future__ import annotations

from typing import Any

import numpy as np

ABSENT = -1


class Crowd:
    """One row a person, for ever. The row is the person's id.

    Attributes:
        cell: The number of each person's cell, or ``ABSENT``.
        start: The update after which each person moves.
        agents: Each person's agent; None before they arrive and after they leave.
        count: The number of people on each cell, indexed ``[x, y]``.
    """

    def __init__(self, people: int, shape: tuple[int, int]) -> None:
        self.cell = np.full(people, ABSENT, np.int32)
        self.start = np.zeros(people)
        self.agents: list[Any] = [None] * people
        self.count = np.zeros(shape, np.int32)
        self._on_cell: dict[int, list[Any]] | None = None

    def add_row(self) -> int:
        row = len(self.agents)
        if row == len(self.cell):
            self.cell = np.append(self.cell, np.full(row + 1, ABSENT, np.int32))
            self.start = np.append(self.start, np.zeros(row + 1))
        self.agents.append(None)
        return row

    def inside(self) -> np.ndarray:
        """The ids of those on a cell, in rising order."""
        return (self.cell >= 0).nonzero()[0]

    def put(self, rows: np.ndarray, cells: np.ndarray) -> None:
        """Put absent people on cells."""
        self.cell[rows] = cells
        np.add.at(self.count.reshape(-1), cells, 1)
        self.moved()

    def move(self, row: int, cell: int) -> None:
        """Move one person to a cell, or to ``ABSENT``."""
        old, count = int(self.cell[row]), self.count.reshape(-1)
        self.cell[row] = cell
        if old >= 0:
            count[old] -= 1
            if self._on_cell is not None:
                self._on_cell[old].remove(self.agents[row])
        if cell >= 0:
            count[cell] += 1
            if self._on_cell is not None:
                others = self._on_cell.setdefault(cell, [])
                others.append(self.agents[row])
                others.sort(key=lambda agent: agent.unique_id)

    def moved(self) -> None:
        """Note that the arrays have changed."""
        self._on_cell = None

    def agents_on(self, cell: int) -> list[Any]:
        """The agents on a cell, by id. The first question after a change sorts everyone into cells."""
        if self._on_cell is None:
            self._on_cell = {}
            rows = self.inside()
            for row, number in zip(rows.tolist(), self.cell[rows].tolist(), strict=True):
                if self.agents[row] is not None:
                    self._on_cell.setdefault(number, []).append(self.agents[row])
        return self._on_cell.get(cell, [])
