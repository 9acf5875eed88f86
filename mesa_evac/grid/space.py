"""``model.grid``: a Mesa grid that is a view of the model's arrays, so keeping it true costs nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from mesa.discrete_space import CellCollection, OrthogonalMooreGrid, OrthogonalVonNeumannGrid, PropertyLayer

from mesa_evac._compat import SharedLayer, ViewCell, ViewGrid
from mesa_evac.errors import InputError, shorten
from mesa_evac.grid.agents import GridPedestrian
from mesa_evac.grid.board import Board
from mesa_evac.kernels.grids.floor_field_terms import DX, DY


class _Occupants(Sequence[Any]):
    """The agents on one cell, whenever it is asked."""

    __slots__ = ("_board", "_cell")

    def __init__(self, board: Board, cell: int) -> None:
        self._board, self._cell = board, cell

    def __len__(self) -> int:
        return int(self._board.count.flat[self._cell])

    def __getitem__(self, index: Any) -> Any:
        return self._board.agents_on(self._cell)[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.copy())

    def copy(self) -> list[Any]:
        return self._board.agents_on(self._cell).copy()


class _Cell(ViewCell):
    def belong_to(self, space: Space, occupants: _Occupants) -> None:
        self._space = space
        self.show(occupants)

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
        return _restore, (self._space.owner, self._space, self.coordinate)


class _Grid(ViewGrid):
    """Cells are connected where people can step, so no neighbourhood reaches through a wall."""

    def __init__(self, space: Space) -> None:
        self._space, board = space, space.board
        self._by_number: list[Any] = []
        super().__init__(
            board.raster.shape, capacity=board.capacity, random=space.owner.random, cell_klass=_Cell
        )
        self.remove_property_layer("empty")
        for name, values in {"empty": board.empty, **board.lend_fields()}.items():
            super().add_property_layer(SharedLayer(name, values))

    def make_cells(self) -> None:
        board, restored = self._space.board, self._space.blanks()
        self._by_number = cells = [self.swap_cell(cell, restored.get(cell.coordinate)) for cell in self]
        for number, cell in enumerate(cells):
            cell.belong_to(self._space, _Occupants(board, number))
        self.link_cells()

    def link_cells(self) -> None:
        board, cells = self._space.board, self._by_number
        ways = list(zip(DX, DY, board.raster.step.tolist(), strict=True))[: board.directions]
        for number, (cell, links) in enumerate(zip(cells, board.raster.links.ravel().tolist(), strict=True)):
            cell.connections = {
                (dx, dy): cells[number + step] for bit, (dx, dy, step) in enumerate(ways) if links >> bit & 1
            }
            cell.forget_neighborhoods()

    def cell_of(self, number: int) -> Any:
        return self._by_number[number]

    def number_of(self, cell: Any) -> int:
        if not isinstance(cell, _Cell) or self._cells.get(cell.coordinate) is not cell:
            raise InputError(f"{shorten(cell)} is not a cell of this model. Use model.grid[x, y].")
        return cell.coordinate[0] * self.height + cell.coordinate[1]

    def add_property_layer(self, layer: PropertyLayer) -> None:
        """Add a layer, which also becomes one of ``model.fields``."""
        if layer.name != "empty":
            self._space.board.check_new_field(layer.name)
        super().add_property_layer(SharedLayer.adopt(layer))
        if layer.name != "empty":
            self._space.board.arrays[layer.name] = layer.data

    def remove_property_layer(self, property_name: str) -> None:
        if property_name != "empty":
            self._space.board.drop_field(property_name)
        super().remove_property_layer(property_name)

    @property
    def empties(self) -> CellCollection:
        """The floor cells with nobody on them."""
        return CellCollection([self._by_number[number] for number in self._free()], random=self.random)

    def select_random_empty_cell(self) -> Any:
        """A floor cell with nobody on it, from which an exit can be reached."""
        free = self._free()
        return self._by_number[
            self.random.choice(free[self._space.board.raster.reachable.flat[free]].tolist())
        ]

    def _free(self) -> np.ndarray:
        return np.flatnonzero(self._space.board.raster.floor & self._space.board.empty)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._space.owner, self._space, type(self))


class VonNeumannGrid(_Grid, OrthogonalVonNeumannGrid):
    pass


class MooreGrid(_Grid, OrthogonalMooreGrid):
    pass


class Space:
    """Builds the grid on first use, and leaves it out of a pickle. A cell is pickled with its ``owner``."""

    def __init__(self, board: Board, owner: Any) -> None:
        self.board, self.owner = board, owner
        self.built: Any = None

    @property
    def grid(self) -> Any:
        if self.built is None:
            kind = MooreGrid if self.board.directions == 8 else VonNeumannGrid
            grid = self.blanks().get(kind) or kind.__new__(kind)
            kind.__init__(grid, self)
            self.built = grid
            self.blanks().clear()
        return self.built

    def reconnect(self) -> None:
        """A door has changed where people can step."""
        if self.built is not None:
            self.built.link_cells()

    def blanks(self) -> dict[Any, Any]:
        """What was unpickled before the model: the grid by its class, and cells by their coordinates."""
        return vars(self).setdefault("_blanks", {})

    def finish_restoring(self) -> None:
        """Fill in the blanks, now that the model is whole."""
        self.whole = True
        if self.blanks():
            _ = self.grid

    def __getstate__(self) -> dict[str, Any]:
        return {"board": self.board, "owner": self.owner, "built": None}


def _restore(_owner: Any, space: Space, key: Any) -> Any:
    """Unpickle the grid, given by its class, or a cell that somebody holds, given by its coordinate.

    The model may itself be half restored. It then gets a blank, which it fills in when it is whole.
    """
    is_grid = isinstance(key, type)
    if vars(space).get("whole"):
        return space.grid if is_grid else space.grid[key]
    return space.blanks().setdefault(key, object.__new__(key if is_grid else _Cell))
