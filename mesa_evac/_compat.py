"""Every difference between Mesa versions, and every use of a private Mesa name."""

from __future__ import annotations

import copyreg
from typing import Any

import mesa
import numpy as np
from mesa.discrete_space import Cell, CellCollection, Grid, PropertyLayer


def release(model: mesa.Model) -> None:
    """Drop the hold that Mesa 3.3 keeps on every model that has made an agent.

    Our agents take their ``unique_id`` from their row, so Mesa's counter is not needed.
    """
    getattr(mesa.Agent, "_ids", {}).pop(model, None)


def drop_mesa_scenario(model: mesa.Model) -> None:
    """Without this, the Reset of Mesa 3.5's SolaraViz passes ``scenario=``, which our models do not take."""
    if hasattr(model, "_scenario"):
        model._scenario = None


class SharedLayer(PropertyLayer):
    """A property layer on somebody else's array. Where Mesa would replace the array, this writes into it."""

    def __init__(self, name: str, values: np.ndarray) -> None:
        self.name, self.dimensions, self._values = name, values.shape, values

    @classmethod
    def adopt(cls, layer: PropertyLayer) -> PropertyLayer:
        """Turn a layer into a shared one, in place, since its owner may hold on to it."""
        values = layer.data
        layer.__class__ = cls
        layer._values = values
        return layer

    def _read(self) -> np.ndarray:
        return self._values

    def _write(self, values: Any) -> None:
        self._values[...] = values

    data = _data = _mesa_data = property(_read, _write)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self._values, dtype, copy=copy)


class ViewCell(Cell):
    """A cell whose agents are kept elsewhere, and which no cache of Mesa's keeps alive."""

    def show(self, agents: Any) -> None:
        """Use a live sequence with a ``copy`` method in place of the cell's own list."""
        self._agents = agents

    def get_neighborhood(self, radius: int = 1, include_center: bool = False) -> CellCollection:
        known = self.__dict__.setdefault("_neighborhoods", {})
        if (radius, include_center) not in known:
            cells = self._neighborhood(radius, include_center)
            known[radius, include_center] = CellCollection(cells, random=self.random)
        return known[radius, include_center]

    def _neighborhood(self, radius: int = 1, include_center: bool = False) -> dict[Cell, Any]:
        if radius < 1:
            raise ValueError("radius must be at least 1")
        found, rim = {self: self._agents}, [self]
        for _ in range(radius):
            beyond = {c: c._agents for cell in rim for c in cell.connections.values() if c not in found}
            found |= beyond
            rim = list(beyond)
        return {cell: agents for cell, agents in found.items() if include_center or cell is not self}


class ViewGrid(Grid):
    """A grid whose subclass fills and connects the cells, in ``make_cells``."""

    def make_cells(self) -> None:
        raise NotImplementedError

    def swap_cell(self, cell: Cell, blank: Any) -> Any:
        """Put an uninitialised cell, if one is given, in the place of another. Returns the one in place."""
        if blank is None:
            return cell
        blank.__class__ = self.cell_klass
        blank.__init__(cell.coordinate, capacity=cell.capacity, random=cell.random)
        self._cells[cell.coordinate] = blank
        return blank

    def _connect_cells(self) -> None:
        copyreg.dispatch_table.pop(self.cell_klass, None)  # it would hold the class and its layers for ever
        self.make_cells()
