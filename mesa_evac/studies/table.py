"""The table of a study: one row a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

Row = dict[str, Any]

RESULT_COLUMNS = ("run_seed", "people", "evacuated", "remaining", "time", "outcome", "error")
FAILED = "error"
"""The outcome of a run that raised or whose worker died."""
INPUTS = ""
"""The key under which a run's results carry the files that it read. No column can have this name."""


def failure(error: str) -> Row:
    return {"outcome": FAILED, "error": error}


def make_table(rows: Sequence[Row], varied: Sequence[str], units: Mapping[str, str]) -> pd.DataFrame:
    """The varied parameters, the results, then the measures. ``attrs["units"]`` serves the plot."""
    names = dict.fromkeys([*varied, *RESULT_COLUMNS, *(name for row in rows for name in row)])
    table = pd.DataFrame({name: _column([row.get(name) for row in rows]) for name in names})
    numbers = [name for name in ("people", "evacuated", "remaining", "time") if table[name].isna().all()]
    table = table.astype(dict.fromkeys(numbers, float))
    table.attrs["units"] = dict(units)
    return table


def varied_columns(table: pd.DataFrame) -> list[str]:
    """The columns before ``run_seed``. This also holds for a table read from the CSV file."""
    names = list(table.columns)
    return names[: names.index("run_seed")] if "run_seed" in names else []


def _column(cells: list[Any]) -> pd.Series:
    column = pd.Series(cells, dtype=object)
    numeric = all(cell is None or type(cell) in (int, float) for cell in cells)
    if numeric and column.isna().any() and column.notna().any():
        return column.astype(float)
    return column.infer_objects()
