"""A saved run on disk. docs/results.md describes the format."""

from __future__ import annotations

import json
import os
import sqlite3
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.results.csv_text import column_types, read_csv, write_csv
from mesa_evac.results.trajectories import read_sqlite, write_sqlite

if TYPE_CHECKING:
    from mesa_evac.results.result import Result

FORMAT_VERSION = 1
_SUMMARY = "summary.json"
_TRAJECTORIES = "trajectories.sqlite"
_PARTS = ("parameters", "groups", "versions", "time_unit")


def check_folder(folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Refuse a folder that a run cannot be saved to without loss. Call it before a long run."""
    path = Path(folder)
    existing = next(parent for parent in (path, *path.absolute().parents) if parent.exists())
    if not existing.is_dir():
        raise InputError(f"cannot save to {path}: {existing} is a file. Choose another folder.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot save to {path}: {existing} is read-only. Choose another folder.")
    if not overwrite and path.is_dir() and any(path.iterdir()):
        raise InputError(
            f"{path} exists and is not empty. Choose another folder, or allow it with --overwrite "
            "(overwrite=True in Python)."
        )
    return path


def write_folder(result: Result, folder: str | os.PathLike[str], *, overwrite: bool) -> Path:
    """Write everything aside first, so that a failure leaves an earlier run whole."""
    path = check_folder(folder, overwrite=overwrite)
    path.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path, prefix=".saving-") as scratch:
        draft = Path(scratch)
        _write_files(result, draft)
        for name in _files_of_saved_run(path):
            (path / name).unlink(missing_ok=True)
        for file in sorted(draft.iterdir(), key=lambda file: file.name == _SUMMARY):
            file.replace(path / file.name)
    return path


def read_folder(folder: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments of :class:`Result` from a saved run."""
    path = Path(folder)
    if not (path / _SUMMARY).is_file():
        raise InputError(f"{path} holds no {_SUMMARY}. Give the folder of a saved run.")
    try:
        stored = json.loads((path / _SUMMARY).read_text(encoding="utf-8-sig"))
        version = stored.pop("format_version")
        if version != FORMAT_VERSION:
            raise InputError(f"{path} has format version {version!r}. Upgrade mesa_evac to open it.")
        tables = {
            name: read_csv(path / _table_file(name), types) for name, types in stored.pop("tables").items()
        }
        parts = {part: stored.pop(part) for part in _PARTS}
        plan = FloorPlan(**stored.pop("plan"))
        recording = read_sqlite(path / _TRAJECTORIES) if stored.pop("fps") else None
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError, sqlite3.Error) as error:
        raise InputError(f"the run in {path} is damaged ({type(error).__name__}: {error}).") from error
    return {"summary": stored, "tables": tables, "plan": plan, "recording": recording, **parts}


def _write_files(result: Result, folder: Path) -> None:
    stored = {
        "format_version": FORMAT_VERSION,
        **result.summary,
        **{part: getattr(result, part) for part in _PARTS},
        "fps": result.fps,
        "tables": {name: column_types(table) for name, table in result.tables.items()},
        "plan": result.plan.plain(),
    }
    (folder / _SUMMARY).write_text(json.dumps(stored, indent=2) + "\n", encoding="utf-8")
    for name, table in result.tables.items():
        write_csv(table, folder / _table_file(name))
    result.plot().savefig(folder / "overview.png")
    if result._recording is not None:
        write_sqlite(folder / _TRAJECTORIES, result._recording, result._rows, result.plan)


def _table_file(name: str) -> str:
    if not name.isidentifier():
        raise InputError(f"the table name {name!r} must be letters, digits and underscores.")
    return f"{name}.csv"


def _files_of_saved_run(folder: Path) -> list[str]:
    """The files that an earlier run saved here. Anything else in the folder is the user's."""
    try:
        stored = json.loads((folder / _SUMMARY).read_text(encoding="utf-8-sig"))
        return [*map(_table_file, stored["tables"]), *([_TRAJECTORIES] if stored["fps"] else [])]
    except (OSError, ValueError, KeyError, TypeError):
        return []
