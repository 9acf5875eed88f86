"""The agent of both grid models."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from mesa.discrete_space import Cell, CellAgent

if TYPE_CHECKING:
    from mesa_evac.grid.model import GridModel


class GridPedestrian(CellAgent):
    """A person on a grid: a Mesa ``CellAgent`` whose cell is kept in the model's arrays.

    ``GridPedestrian(model, cell)`` adds a person to a run, and ``remove()`` takes one out without a
    passage. A subclass's ``step()`` runs once a Mesa step, before the updates.
    """

    _is_person = True
    model: GridModel

    def __init__(self, model: GridModel, cell: Cell | None = None) -> None:
        if cell is not None:
            model._check_room(model.grid.number_of(cell))
        with model._joining():
            super().__init__(model)
            self.unique_id = model._enrol(self)
        if cell is not None:
            self.cell = cell

    @property
    def cell(self) -> Cell | None:
        """The cell of ``model.grid`` that this person is on. Assign to it to move them."""
        number = self.model._crowd.cell[self.unique_id]
        return self.model.grid.cell_of(number) if number >= 0 else None

    @cell.setter
    def cell(self, cell: Cell | None) -> None:
        self.model._move(self.unique_id, None if cell is None else self.model.grid.number_of(cell))

    @property
    def position(self) -> np.ndarray | None:
        """The centre of the cell in the plan's metres. Reading it does not build ``model.grid``."""
        number = self.model._crowd.cell[self.unique_id]
        return self.model._raster.centres(np.array([number]))[0] if number >= 0 else None

    @property
    def start_time(self) -> float:
        """Until this time the person stands still. Assign to it to hold or release them."""
        return float(self.model._crowd.start[self.unique_id] * self.model._update_duration)

    @start_time.setter
    def start_time(self, time: float) -> None:
        self.model._hold(self.unique_id, time)

    def remove(self) -> None:
        super().remove()
        self.model._crowd.agents[self.unique_id] = None
        self.model._stepping.pop(self.unique_id, None)
