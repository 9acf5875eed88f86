"""Every difference between Mesa versions, and every use of a private Mesa name."""

from __future__ import annotations

import copy
import copyreg
import inspect
import logging
from collections.abc import MutableMapping, MutableSequence
from functools import partial
from typing import Any

import mesa
import numpy as np
from mesa.discrete_space import Cell, CellCollection, Grid, PropertyLayer

_VERSION = tuple(int(part) for part in mesa.__version__.split(".")[:3] if part.isdigit())
BATCH_RUN_READS_BY_PLACE = _VERSION < (3, 4, 1)
"""Whether ``batch_run`` takes the k-th row of model values for that of step k + 1, whenever it was made."""
_CHANGEABLE = (np.ndarray, MutableSequence, MutableMapping, set)
_OF_A_MODEL = (mesa.Agent, Cell, CellCollection)


def quieten_log() -> None:
    """Mesa logs each step at INFO, and importing PedPy lets the root logger print that.

    A level that the user gives Mesa's logger, before or after, holds.
    """
    logger = logging.getLogger("MESA")
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.WARNING)


def release(model: mesa.Model) -> None:
    """Drop the hold that Mesa keeps, up to 3.4.1, on every model that has made an agent.

    The model gives out every ``unique_id`` itself, so Mesa's counter is not needed.
    """
    getattr(mesa.Agent, "_ids", {}).pop(model, None)


def drop_mesa_scenario(model: mesa.Model) -> None:
    """Without this, the Reset of Mesa 3.5's SolaraViz passes ``scenario=``, which our models do not take."""
    if hasattr(model, "_scenario"):
        model._scenario = None


def accept_partials(collector: mesa.DataCollector) -> None:
    """Mesa 3.4.1 and 3.4.2 try a partial reporter without the model, though they collect with it."""
    if (3, 4, 1) <= _VERSION < (3, 5):
        collector._validate_model_reporter = partial(_validate_unless_partial, collector)


def _validate_unless_partial(collector: mesa.DataCollector, name: str, reporter: Any, model: Any) -> None:
    collector._validated = True
    if not isinstance(reporter, partial):
        type(collector)._validate_model_reporter(collector, name, reporter, model)


def attribute_read_by(reporter: Any) -> str | None:
    """The attribute's name, if Mesa made this agent reporter from one."""
    if inspect.isfunction(reporter) and reporter.__module__ == mesa.DataCollector.__module__:
        return inspect.getclosurevars(reporter).nonlocals.get("attribute_name")
    return None


def spare_the_model(reporter: Any) -> Any:
    """From 3.4.1 on Mesa deep-copies what an agent reports: for a cell or a neighbour, the whole model."""
    return partial(_report_uncopied, reporter) if _VERSION >= (3, 4, 1) else reporter


def _report_uncopied(reporter: Any, agent: mesa.Agent) -> Any:
    value = reporter(agent)
    if isinstance(value, list) and any(isinstance(item, _OF_A_MODEL) for item in value):
        return _Uncopied(value.copy())
    return _Uncopied(value) if isinstance(value, _OF_A_MODEL) else value


class _Uncopied:
    def __init__(self, value: Any) -> None:
        self._value = value

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        return self._value


def drop_last_row(collector: mesa.DataCollector) -> None:
    """Of the model's values. Those of the agents are filed by step, so a new row replaces them."""
    for values in (*collector.model_vars.values(), getattr(collector, "_collection_steps", [])):
        del values[-1:]


def settle_last_row(collector: mesa.DataCollector, step: int) -> None:
    """Before Mesa 3.5, ``batch_run`` asks for step k as k - 1. File the row where it looks.

    Before 3.4.1, an agent's list or array is not copied, so its past would change with it.
    """
    if _VERSION >= (3, 5):
        return
    if not BATCH_RUN_READS_BY_PLACE:
        collector._collection_steps[-1] = step - 1
    if collector.agent_reporters:
        collector._agent_records[step - 1] = _copied(collector._agent_records.popitem()[1])
    if collector.agenttype_reporters:
        by_type = collector._agenttype_records.popitem()[1]
        collector._agenttype_records[step - 1] = {kind: _copied(rows) for kind, rows in by_type.items()}


def _copied(rows: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    kinds = {type(value) for row in rows for value in row}
    changeable = {kind for kind in kinds if issubclass(kind, _CHANGEABLE)}
    if not changeable:
        return rows
    return [tuple(copy.copy(value) if type(value) in changeable else value for value in row) for row in rows]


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

    def forget_neighborhoods(self) -> None:
        for cached in ("_neighborhoods", "neighborhood"):
            self.__dict__.pop(cached, None)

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
