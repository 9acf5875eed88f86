"""Read users' tables and keywords, with messages that name what is wrong."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan

By = str | Sequence[str] | None
"""The columns whose values split a table into parts that are measured apart."""

_MENDS = {
    "radius": "Give the bodies a size in metres, like table.assign(radius=0.2).",
    "gap": "Pass the table that passage_gaps() gives.",
    "vx": "velocities() adds it to trajectories.",
}


def require(table: object, what: str, *names: str) -> pd.DataFrame:
    """The table, if it is one and has these columns."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{what} must be a pandas DataFrame, not {shorten(table)}.")
    for name in names:
        if name not in table.columns:
            mend = _MENDS.get(name, "Rename a column, or add it.")
            raise InputError(f"{what} has no column {name!r}, only {shorten(list(table.columns))}. {mend}")
    return table


def numbers(table: pd.DataFrame, what: str, name: str, *, holes: bool = False) -> np.ndarray:
    """A column as finite floats. With ``holes``, NaN may stand for a value that is not known."""
    column = require(table, what, name)[name]
    if column.ndim != 1 or column.dtype.kind in "mM":
        raise InputError(f"{what} must have one column {name!r} of plain numbers, in seconds or metres.")
    try:
        values = column.to_numpy(dtype=float)
    except (TypeError, ValueError):
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    bad = np.isinf(values) if holes else ~np.isfinite(values)
    if bad.any():
        row = int(bad.argmax())
        raise InputError(
            f"{what} has {name} = {shorten(column.tolist()[row])} in row {table.index[row]}. "
            "It must be a finite number: mend the row or drop it."
        )
    return values


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    plain = isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)
    if not plain or not 0 <= value < math.inf or (value == 0 and not or_zero):
        least = "of at least 0" if or_zero else "above 0"
        raise InputError(f"{name} = {shorten(value)}: it must be a number {least}.")
    return float(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not low <= value <= high:
        raise InputError(f"{name} = {shorten(value)}: it must be a whole number from {low:,} to {high:,}.")
    return int(value)


def floor_plan(plan: object) -> FloorPlan:
    if not isinstance(plan, FloorPlan):
        raise InputError(f"plan must be a FloorPlan, such as model.plan or result.plan, not {shorten(plan)}.")
    if plan.atlas is not None:
        raise InputError(
            "this measure works on one floor. Give plan.storeys[name], and the rows of that storey."
        )
    return plan


def key_columns(by: By) -> list[str]:
    return [] if by is None else list(by) if isinstance(by, list | tuple) else [by]  # type: ignore[list-item]


def for_each(
    table: pd.DataFrame, what: str, by: By, measure: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """Measure each part of a table, and stack the answers with the ``by`` columns in front."""
    keys = key_columns(by)
    require(table, what, *keys)
    parts = table.groupby(keys, observed=True, dropna=False) if keys and len(table) else [((), table)]
    answers = []
    for values, part in parts:
        labels = dict(zip(keys, values or [None] * len(keys), strict=True))
        try:
            answer = measure(part)
        except InputError as error:
            where = "".join(f"{key} {shorten(value)}: " for key, value in zip(keys, values, strict=False))
            raise InputError(f"{where}{error}") from None
        if clash := set(keys) & set(answer.columns):
            raise InputError(
                f"by = {shorten(by)}: the answer has a column {clash.pop()!r} too. Rename yours."
            )
        answers.append(answer.assign(**labels)[[*keys, *answer.columns]])
    return pd.concat(answers, ignore_index=True)


def moments(snapshots: pd.DataFrame) -> Iterator[np.ndarray | slice]:
    """The rows of each moment. ``frame`` or else ``time`` tells moments apart, and ``run`` runs."""
    clock = [name for name in ("frame", "time") if name in snapshots.columns][:1]
    keys = [*(["run"] if "run" in snapshots.columns else []), *clock]
    if keys and len(snapshots):
        yield from snapshots.groupby(keys, observed=True, dropna=False).indices.values()
    else:
        yield slice(None)
