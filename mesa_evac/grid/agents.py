"""The agent of both grid models."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from contextlib import nullcontext
from typing import Any

import numpy as np
from mesa.discrete_space import Cell, CellAgent

from mesa_evac.crowd.member import Member
from mesa_evac.crowd.traits import CHANGEABLE
from mesa_evac.errors import InputError
from mesa_evac.grid.board import ABSENT, Board


class GridPedestrian(Member, CellAgent):
    """A person on a grid: a Mesa ``CellAgent`` whose cell is kept in the model's arrays.

    ``GridPedestrian(model, cell)`` adds a person to a run, and ``remove()`` takes one out without a
    passage. A subclass's ``step()`` runs once a Mesa step, before the updates.
    """

    _settable = ("start_time",)

    @classmethod
    def _check_name(cls, name: str, declared: Collection[str]) -> None:
        if name in (*CHANGEABLE, "direction", "behaviours"):
            warnings.warn(
                f"{cls.__name__}.{name} has no effect on a GridPedestrian. On the floor field, derive the "
                "class from Pedestrian.",
                stacklevel=3,
            )
        super()._check_name(name, declared)

    def __init__(self, model: Any, cell: Cell | None = None) -> None:
        internals = model.internals
        if internals.scene is not None:
            raise InputError(f"{type(self).__name__} cannot join Pedestrians. Derive it from Pedestrian.")
        self._board: Board = internals.board
        if cell is not None:
            self._board.check_room(model.grid.number_of(cell))
        if (row := internals.roster.take_reserved()) is None:
            with internals.joining():
                row = internals.add_person(type(self), None, {})
        else:
            self._board.note_agent()
        self._row, internals.roster.agents[row] = row, self
        self.internals = internals.roster, row
        super().__init__(model)
        self.unique_id = row
        if cell is not None:
            self.cell = cell

    @property
    def cell(self) -> Cell | None:
        """The cell of ``model.grid`` that this person is on. Assign to it to move them."""
        number = self._board.cell[self._row]
        return self.model.grid.cell_of(number) if number >= 0 else None

    @cell.setter
    def cell(self, cell: Cell | None) -> None:
        board, row = self._board, self._row
        old, new = int(board.cell[row]), ABSENT if cell is None else self.model.grid.number_of(cell)
        if new == old:
            return
        if new >= 0:
            if board.gone[row]:
                raise InputError(f"person {row} has left the model. Add a new GridPedestrian instead.")
            board.check_room(new)
        with self.model.internals.joining() if old < 0 else nullcontext():
            board.move(row, new)

    @property
    def position(self) -> np.ndarray | None:
        """The centre of the cell in the plan's metres. Reading it does not build ``model.grid``."""
        number = self._board.cell[self._row]
        return self._board.raster.centres(np.array([number]))[0] if number >= 0 else None

    @property
    def start_time(self) -> float:
        """Until this time the person stands still. Assign to it to hold or release them."""
        return float(self._board.start[self._row] * self._board.update_duration)

    @start_time.setter
    def start_time(self, time: float) -> None:
        self._board.hold(self._row, time)

    def remove(self) -> None:
        super().remove()
        self._board.gone[self._row] = True
