"""``model.grid``: a Mesa grid that is a view of the model's arrays, so keeping it true costs nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from mesa.discrete_space import CellCollection, OrthogonalMooreGrid, OrthogonalVonNeumannGrid, PropertyLayer

from mesa_evac._compat import SharedLayer, ViewCell, ViewGrid
from mesa_evac.errors import InputError, shorten
from mesa_evac.grid.agents import GridPedestrian
from mesa_evac.kernels.floor_field_terms import DX, DY

if TYPE_CHECKING:
    from mesa_evac.grid.crowd import Crowd
    from mesa_evac.grid.model import GridModel


class _Occupants(Sequence[Any]):
    """The agents on one cell, whenever it is asked."""

    __slots__ = ("_cell", "_crowd")

    def __init__(self, crowd: Crowd, cell: int) -> None:
        self._crowd, self._cell = crowd, cell

    def __len__(self) -> int:
        return int(self._crowd.count.flat[self._cell])

    def __getitem__(self, index: Any) -> Any:
        return self._crowd.agents_on(self._cell)[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.copy())

    def copy(self) -> list[Any]:
        return self._crowd.agents_on(self._cell).copy()


class _Cell(ViewCell):
    _model: GridModel

    def add_agent(self, agent: Any) -> None:
        if not isinstance(agent, GridPedestrian):
            raise InputError(
                f"a {type(agent).__name__} cannot stand on this grid. Derive it from GridPedestrian."
            )
        agent.cell = self

    def remove_agent(self, agent: Any) -> None:
        if agent.cell is self:
            agent.cell = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._model, self.coordinate)


class _Grid(ViewGrid):
    """Cells are connected where people can step, so no neighbourhood reaches through a wall."""

    def __init__(self, model: GridModel) -> None:
        self._model = model
        self._by_number: list[Any] = []
        super().__init__(model._raster.shape, capacity=model._capacity, random=model.random, cell_klass=_Cell)
        self.remove_property_layer("empty")
        for name, values in {"empty": model._empty, **model.fields}.items():
            super().add_property_layer(SharedLayer(name, values))

    def make_cells(self) -> None:
        model, raster = self._model, self._model._raster
        restored = vars(model).get("_restored", {})
        self._by_number = cells = [self.swap_cell(cell, restored.get(cell.coordinate)) for cell in self]
        ways = list(zip(DX, DY, raster.step.tolist(), strict=True))[: model._directions]
        for number, (cell, links) in enumerate(zip(cells, raster.links.ravel().tolist(), strict=True)):
            cell._model = model
            cell.show(_Occupants(model._crowd, number))
            cell.connections = {
                (dx, dy): cells[number + step] for bit, (dx, dy, step) in enumerate(ways) if links >> bit & 1
            }

    def cell_of(self, number: int) -> Any:
        return self._by_number[number]

    def number_of(self, cell: Any) -> int:
        if getattr(cell, "_model", None) is not self._model or not isinstance(cell, _Cell):
            raise InputError(f"{shorten(cell)} is not a cell of this model. Use model.grid[x, y].")
        return cell.coordinate[0] * self.height + cell.coordinate[1]

    def add_property_layer(self, layer: PropertyLayer) -> None:
        """Add a layer, which also becomes one of ``model.fields``."""
        if layer.name != "empty":
            self._model._check_new_field(layer.name)
        super().add_property_layer(SharedLayer.adopt(layer))
        if layer.name != "empty":
            self._model._fields[layer.name] = layer.data

    def remove_property_layer(self, property_name: str) -> None:
        if property_name != "empty":
            self._model._drop_field(property_name)
        super().remove_property_layer(property_name)

    @property
    def empties(self) -> CellCollection:
        """The floor cells with nobody on them."""
        return CellCollection([self._by_number[number] for number in self._free()], random=self.random)

    def select_random_empty_cell(self) -> Any:
        """A floor cell with nobody on it, from which an exit can be reached."""
        free = self._free()
        return self._by_number[self.random.choice(free[self._model._raster.reachable.flat[free]].tolist())]

    def _free(self) -> np.ndarray:
        return np.flatnonzero(self._model._raster.floor & self._model._empty)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._model, type(self))


class VonNeumannGrid(_Grid, OrthogonalVonNeumannGrid):
    pass


class MooreGrid(_Grid, OrthogonalMooreGrid):
    pass


def build_grid(model: GridModel) -> _Grid:
    kind = MooreGrid if model._directions == 8 else VonNeumannGrid
    grid = vars(model).get("_restored", {}).get(kind) or kind.__new__(kind)
    kind.__init__(grid, model)
    model.__dict__.pop("_restored", None)
    return grid


def _restore(model: GridModel, key: Any) -> Any:
    """Unpickle the grid, given by its class, or a cell that somebody holds, given by its coordinate.

    The model may itself be half restored. It then gets a blank, which it fills in when it is whole.
    """
    is_grid = isinstance(key, type)
    if "_crowd" in vars(model):
        return model.grid if is_grid else model.grid[key]
    return model.__dict__.setdefault("_restored", {}).setdefault(
        key, object.__new__(key if is_grid else _Cell)
    )
