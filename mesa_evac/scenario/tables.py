"""The tables of a scenario file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mesa_evac.errors import InputError, shorten, suggestion


def rows_of(tables: dict[str, Any], key: str) -> list[dict[str, Any]]:
    rows = tables.pop(key, [])
    rows = [rows] if isinstance(rows, dict) else rows
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{key} = {shorten(rows)}: write each one as a table under [[{key}]].")
    return rows


def check_keys(table: Mapping[str, Any], known: set[str]) -> None:
    for key in (key for key in table if key not in known):
        misplaced = key in ("model", "time_limit", "run_seed", "people", "encoding")
        mend = "Move it above the first [table]." if misplaced else suggestion(key, known)
        raise InputError(f"{shorten(key)} is not a known name here. {mend}")
