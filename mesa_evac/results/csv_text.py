"""CSV files in which a user's text stays text: no spreadsheet runs it, and it reads back unchanged."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

_MARK = "'"
_ACTIVE = ("=", "+", "-", "@", "\t", "\r", _MARK)


def _guard(value: Any) -> Any:
    return _MARK + value if isinstance(value, str) and value.lstrip(" ").startswith(_ACTIVE) else value


def _unguard(value: Any) -> Any:
    return value.removeprefix(_MARK) if isinstance(value, str) else value


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """What ``read_csv`` needs to restore the table."""
    numeric = pd.api.types.is_numeric_dtype
    return {str(name): str(kind) if numeric(kind) else "text" for name, kind in table.dtypes.items()}


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8, with an apostrophe before any text that a spreadsheet would take for a formula."""
    text = [name for name, kind in column_types(table).items() if kind == "text"]
    guarded = table.assign(**{name: table[name].map(_guard) for name in text}).rename(columns=_guard)
    guarded.to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def read_csv(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    """Cells are read as text first, as that is the one way to get every float back exactly in all pandas."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""]).rename(columns=_unguard)
    if list(table.columns) != list(types):
        raise ValueError(f"{path.name} has the columns {list(table.columns)}, not {list(types)}")
    for name, kind in types.items():
        if kind == "text":
            table[name] = table[name].map(_unguard).astype(table[name].dtype)
        else:
            table[name] = table[name] == "True" if kind == "bool" else table[name].astype(kind)
    return table
