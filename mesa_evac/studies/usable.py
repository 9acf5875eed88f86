"""Which runs an answer may rest on, and how to tell the user of the others."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.studies.summary import numbers
from mesa_evac.studies.table import FAILED, Row

_RESULTS = ("time", "evacuated", "remaining")


def check_unfinished(value: str, include_unfinished: Any) -> None:
    if not isinstance(include_unfinished, bool | np.bool_):
        raise InputError(f"include_unfinished = {shorten(include_unfinished)}: it must be True or False.")
    if include_unfinished and value == "time":
        raise InputError(
            "an unfinished run has no evacuation time, so include_unfinished does not go with the value "
            "'time'. Raise time_limit, or take a value that every run has, such as 'evacuated'."
        )


def check_value(value: Any, measures: Collection[str]) -> None:
    """Before any run. A measure may give several columns, whose names begin with its own."""
    known = [*_RESULTS, *measures]
    if not isinstance(value, str) or not (
        value in known or value.startswith(tuple(f"{m}_" for m in measures))
    ):
        raise InputError(f"value = {shorten(value)} is no result and no measure. {suggestion(value, known)}")


def check_cell(value: str, row: Row) -> None:
    """As soon as a run is complete, so that a mistake does not cost the whole study."""
    if row["outcome"] != "complete":
        return
    if value not in row:
        raise InputError(f"the runs have no column {shorten(value)}. {suggestion(value, row)}")
    if isinstance(row[value], str | np.ndarray):
        raise InputError(f"{value} must be one number a run, not {shorten(row[value])}.")


def is_failed(table: pd.DataFrame) -> pd.Series:
    return table["outcome"] == FAILED


def is_unfinished(table: pd.DataFrame) -> pd.Series:
    return (table["outcome"] != "complete") & ~is_failed(table)


def counts(table: pd.DataFrame, include_unfinished: bool) -> pd.Series:
    """Whether each run ended in a way that lets its value count."""
    return ~is_failed(table) if include_unfinished else table["outcome"] == "complete"


def usable_values(table: pd.DataFrame, value: str, include_unfinished: bool) -> pd.Series:
    """One number a run; NaN for a run that does not count or has no finite value."""
    values = numbers(table, value) if value in table else pd.Series(np.nan, table.index)
    return values.where(counts(table, include_unfinished) & np.isfinite(values))


def why_unusable(runs: pd.DataFrame, value: str, include_unfinished: bool) -> str:
    """Sentences on these runs, of which none gave a usable value."""
    failed = is_failed(runs)
    unfinished = 0 if include_unfinished else is_unfinished(runs).sum()
    sentences = []
    if unfinished:
        sentences.append(
            f"{_runs(unfinished)} stalled or met the time limit. Raise time_limit, or take a value that "
            "every run has, such as 'evacuated', with include_unfinished."
        )
    if failed.any():
        errors = runs["error"][failed].dropna() if "error" in runs else ()
        first = f", the first with {shorten(next(iter(errors)), 300)}" if len(errors) else ""
        sentences.append(f"{_runs(failed.sum())} failed{first}.")
    if empty := len(runs) - unfinished - failed.sum():
        sentences.append(f"{_runs(empty)} gave no finite {value!r}.")
    return " ".join(sentences)


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count:,} runs"
