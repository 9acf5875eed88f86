"""Users' values as JSON and back: arrays, tuples and None as well as numbers and text. No code is stored."""

from __future__ import annotations

import datetime
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.results.csv_text import column_types

_TYPE = "$type"
_JSON = "json "
"""Begins the type of a column whose cells are JSON. The column's type in pandas follows."""
_MAKERS: dict[str, Callable[..., Any]] = {
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
    "dict": dict,
    "complex": lambda parts: complex(*parts),
    "missing": lambda name: {"NA": pd.NA, "NaT": pd.NaT}[name],
    "datetime": pd.Timestamp,
    "timedelta": pd.Timedelta,
    "array": lambda parts: _array(*parts),
}


def to_json(value: Any, lost: set[str]) -> Any:
    """What JSON can hold. Any other object becomes its printed form, and its type is added to ``lost``."""

    def each(items: Any) -> list[Any]:
        return [to_json(item, lost) for item in items]

    if isinstance(value, np.generic) and value.dtype.kind in "biufcU":
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list):
        return each(value)
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and key != _TYPE for key in value):
            return dict(zip(value, each(value.values()), strict=True))
        return _tagged("dict", each(map(list, value.items())))
    for kind in (tuple, set, frozenset):
        if isinstance(value, kind):
            return _tagged(kind.__name__, each(value))
    if (
        type(value) is not np.ma.MaskedArray
        and isinstance(value, np.ndarray)
        and value.dtype.kind in "biufcUO"
    ):
        items = value.ravel().tolist()
        items = items if value.dtype.kind in "biufU" else each(items)
        return _tagged("array", [value.dtype.str, list(value.shape), items])
    return _rare_to_json(value, lost)


def from_json(text: str) -> Any:
    return json.loads(text, object_hook=_untagged)


def encode_table(table: pd.DataFrame, lost: dict[str, set[str]]) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table with JSON in each column that CSV would change, and the types that restore it.

    ``lost`` gets, by column, the types that cannot be restored.
    """
    types, encoded = column_types(table), {}
    for name, column in table.items():
        if not _is_plain(column):
            unknown = lost.setdefault(name, set())
            encoded[name] = [json.dumps(to_json(cell, unknown)) for cell in column]
            types[name] = _JSON + _restorable_type(column, unknown)
    return pd.DataFrame({name: encoded.get(name, table[name]) for name in table}), types


def stored_types(types: Mapping[str, str]) -> dict[str, str]:
    """The types of the columns as they stand in the file."""
    return {name: "text" if kind.startswith(_JSON) else kind for name, kind in types.items()}


def decode_table(table: pd.DataFrame, types: Mapping[str, str]) -> pd.DataFrame:
    for name, kind in types.items():
        if kind.startswith(_JSON):
            cells = _array("O", [len(table)], [from_json(cell) for cell in table[name]])
            table[name] = pd.Series(cells, dtype=object).astype(kind.removeprefix(_JSON))
    return table


def _is_plain(column: pd.Series) -> bool:
    """Whether the column is numbers, or text that CSV gives back. An empty cell stands for NaN."""
    if column.dtype.kind in "iuf" or column.dtype == bool:
        return True
    if column.dtype != object and column.dtype != "str":
        return False
    cells = column.unique() if column.dtype != object else column
    return all(
        (isinstance(cell, str) and cell.replace("\n", " ").isprintable() and cell.strip()) or cell is np.nan
        for cell in cells
    )


def _restorable_type(column: pd.Series, lost: set[str]) -> str:
    """The name of the column's type if its cells and that name give it back; else ``object``."""
    name = str(column.dtype)
    with suppress(TypeError, ValueError):
        if not lost and column.astype(object).astype(name).dtype == column.dtype:
            return name
    if name != "object":
        lost.add(f"the type {name}")
    return "object"


def _rare_to_json(value: Any, lost: set[str]) -> Any:
    if value is pd.NA or value is pd.NaT:
        return _tagged("missing", "NA" if value is pd.NA else "NaT")
    if isinstance(value, complex):
        return _tagged("complex", [value.real, value.imag])
    if isinstance(value, datetime.datetime):
        return _tagged("datetime", value.isoformat())
    if isinstance(value, datetime.timedelta):
        return _tagged("timedelta", pd.Timedelta(value).value)
    lost.add(type(value).__name__)
    return str(value)


def _tagged(kind: str, value: Any) -> dict[str, Any]:
    return {_TYPE: kind, "value": value}


def _untagged(table: dict[str, Any]) -> Any:
    return _MAKERS[table[_TYPE]](table["value"]) if _TYPE in table else table


def _array(kind: str, shape: list[int], items: list[Any]) -> np.ndarray:
    return np.fromiter(items, np.dtype(kind), len(items)).reshape(shape)
