"""Reporters that can be pickled and copied with their model, though Python cannot import them by name."""

from __future__ import annotations

import copy
import io
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import mesa

_OF_A_RUN = mesa.Model | mesa.Agent


def portable(reporter: Any) -> Any:
    """The reporter, in any of Mesa's forms, with each lambda or inner function made fit for pickling."""
    if isinstance(reporter, FunctionType) and "<" in reporter.__qualname__:
        return partial(_Function(reporter))  # Mesa passes the model to functions and partials only
    if isinstance(reporter, partial):
        return partial(portable(reporter.func), *reporter.args, **reporter.keywords)
    if isinstance(reporter, list) and reporter:
        return [portable(reporter[0]), *reporter[1:]]
    return reporter


class _Function:
    """A function that travels as code. In a copy of the model it reads that copy, not the original."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self._function(*args, **keywords)

    def __getstate__(self) -> tuple[bytes, list[Any]]:
        """The code, and the objects that it refers to, which are left to the model's own pickler."""
        held = {id(value) for value in _held_by(self._function) if not _is_code(value)}
        shared: list[Any] = []

        class Pickler(cloudpickle.Pickler):
            def persistent_id(self, value: Any) -> int | None:
                if id(value) not in held and not isinstance(value, _OF_A_RUN):
                    return None
                shared.append(value)
                return len(shared) - 1

        file = io.BytesIO()
        Pickler(file).dump(self._function)
        return file.getvalue(), shared

    def __setstate__(self, state: tuple[bytes, list[Any]]) -> None:
        code, shared = state

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, place: int) -> Any:
                return shared[place]

        self._function = Unpickler(io.BytesIO(code)).load()

    def __deepcopy__(self, memo: dict[int, Any]) -> _Function:
        """What was copied with the model is replaced by its copy. All else stays shared."""

        def moved(value: Any) -> Any:
            return copy.deepcopy(value, memo) if isinstance(value, _OF_A_RUN) else memo.get(id(value), value)

        old = self._function
        cells = tuple(_moved_cell(cell, moved) for cell in old.__closure__ or ())
        defaults = tuple(map(moved, old.__defaults__ or ()))
        new = FunctionType(old.__code__, old.__globals__, old.__name__, defaults, cells)
        new.__kwdefaults__ = old.__kwdefaults__
        return _Function(new)


def _held_by(function: FunctionType) -> list[Any]:
    values = list(function.__defaults__ or ())
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            values.append(cell.cell_contents)
    return values


def _is_code(value: Any) -> bool:
    return isinstance(value, FunctionType | ModuleType | type)


def _moved_cell(cell: CellType, moved: Callable[[Any], Any]) -> CellType:
    try:
        value = cell.cell_contents
    except ValueError:
        return cell
    return cell if (other := moved(value)) is value else CellType(other)
