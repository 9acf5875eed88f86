"""A saved run on disk. docs/results.md describes the format."""

from __future__ import annotations

import json
import os
import sqlite3
import tempfile
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from mesa_evac.errors import InputError
from mesa_evac.geometry.building import Building
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.results.csv_text import read_csv, write_csv
from mesa_evac.results.database import read_database, write_database
from mesa_evac.results.overview import draw_overview
from mesa_evac.results.record import Record
from mesa_evac.results.storey_files import ALL, database_names, read_trajectories, write_trajectories
from mesa_evac.results.values import decode_table, encode_table, from_json, stored_types, to_json

FORMAT_VERSION = 2
_OPENS = (1, 2)
"""Version 2 only adds to version 1, so one reader serves both."""
_SUMMARY = "summary.json"
_TRAJECTORIES = "trajectories.sqlite"
_PARTS = ("parameters", "groups", "versions", "time_unit")
_DAMAGE = (
    OSError,
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    OverflowError,
    IndexError,
    EOFError,
    sqlite3.Error,
)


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


def write_folder(result: Record, folder: str | os.PathLike[str], *, overwrite: bool) -> Path:
    """Write everything aside first, so that a failure leaves an earlier run whole."""
    path = check_folder(folder, overwrite=overwrite)
    path.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path, prefix=".saving-") as scratch:
        draft = Path(scratch)
        earlier = _files_of_saved_run(path)
        _write_files(result, draft, {file.name for file in path.iterdir()} - set(earlier))
        for name in earlier:
            (path / name).unlink(missing_ok=True)
        for file in sorted(draft.iterdir(), key=lambda file: file.name == _SUMMARY):
            file.replace(path / file.name)
    return path


def read_folder(folder: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments of ``Result`` from a saved run."""
    path = Path(folder)
    if not (path / _SUMMARY).is_file():
        raise InputError(f"{path} holds no {_SUMMARY}. Give the folder of a saved run.")
    try:
        stored = from_json((path / _SUMMARY).read_text(encoding="utf-8-sig"))
        version = stored.pop("format_version")
        if version not in _OPENS:
            raise InputError(f"{path} has format version {version!r}. Upgrade mesa_evac to open it.")
        renamed = stored.pop("table_files", {})
        tables = {
            name: decode_table(
                read_csv(path / _table_file(renamed.get(name, name)), stored_types(types)), types
            )
            for name, types in stored.pop("tables").items()
        }
        parts = {part: stored.pop(part) for part in _PARTS}
        plan = (Building if "storeys" in stored["plan"] else FloorPlan)(**stored.pop("plan"))
        fps, start = stored.pop("fps"), stored.pop("recorded_from", 0.0)
        recording = None
        if fps:
            recording = (
                read_trajectories(path, plan.atlas, fps, start)
                if plan.atlas
                else read_database(path / _TRAJECTORIES)
            )
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the run in {path} is damaged ({type(error).__name__}: {error}).") from error
    return {"summary": stored, "tables": tables, "plan": plan, "recording": recording, **parts}


def _write_files(result: Record, folder: Path, users_files: set[str]) -> None:
    """A table gets another file where the user has one of its name, such as a scenario's ``people.csv``."""
    lost: dict[str, set[str]] = {}
    recording = result.internals.recording
    renamed = {name: name for name in result.tables if _table_file(name) in users_files}
    for name in renamed:
        while _table_file(renamed[name]) in users_files or renamed[name] in result.tables:
            renamed[name] += "_of_run"
    facts = {
        **{part: getattr(result, part) for part in _PARTS},
        "fps": result.fps,
        "tables": {
            name: _write_table(renamed.get(name, name), table, folder, lost)
            for name, table in result.tables.items()
        },
        "plan": result.plan.plain(),
        **({"recorded_from": recording.start} if recording and result.plan.atlas else {}),
        **({"table_files": renamed} if renamed else {}),
    }
    for key in result.summary.keys() & {"format_version", *facts}:
        raise InputError(f"the summary's key {key!r} is taken in {_SUMMARY}. Give yours another name.")
    stored = {"format_version": FORMAT_VERSION, **result.summary, **facts}
    text = json.dumps(to_json(stored, lost.setdefault(_SUMMARY, set())), indent=2)
    (folder / _SUMMARY).write_text(text + "\n", encoding="utf-8")
    if places := [f"{', '.join(sorted(kinds))} in {place}" for place, kinds in lost.items() if kinds]:
        warnings.warn(
            f"these are saved as text, and will not come back as they were: {'; '.join(places)}. Use "
            "numbers, text or arrays, or lists and dictionaries of them.",
            stacklevel=4,
        )
    draw_overview(result).savefig(folder / "overview.png")
    if recording and result.plan.atlas:
        write_trajectories(folder, result, recording)
    elif recording:
        write_database(folder / _TRAJECTORIES, result, recording)


def _write_table(name: str, table: pd.DataFrame, folder: Path, lost: dict[str, set[str]]) -> dict[str, str]:
    """Returns the types of its columns, and notes in ``lost`` what will not come back as it is."""
    file = _table_file(name)
    if not table.index.equals(pd.RangeIndex(len(table))):
        lost[file] = {"the index"}
        table = table.reset_index(allow_duplicates=True)
    if not all(isinstance(column, str) for column in table):
        lost.setdefault(file, set()).add("the names of columns")
        table = table.set_axis(list(map(str, table)), axis=1)
    if not table.columns.is_unique or "" in table.columns:
        raise InputError(f"each column of the table {name!r} needs a name of its own. Rename them.")
    columns: dict[str, set[str]] = {}
    encoded, types = encode_table(table, columns)
    lost |= {f"column {column!r} of {file}": kinds for column, kinds in columns.items()}
    write_csv(encoded, folder / file)
    return types


def _table_file(name: str) -> str:
    if not name.isidentifier():
        raise InputError(f"the table name {name!r} must be letters, digits and underscores.")
    return f"{name}.csv"


def _files_of_saved_run(folder: Path) -> list[str]:
    """The files that an earlier run saved here. Anything else in the folder is the user's."""
    try:
        stored = json.loads((folder / _SUMMARY).read_text(encoding="utf-8-sig"))
        names = [stored.get("table_files", {}).get(name, name) for name in stored["tables"]]
        storeys = [row["name"] for row in stored["plan"].get("storeys", ()) if "part_of" not in row]
        tracks = [ALL, *database_names(storeys).values()] if storeys else [_TRAJECTORIES]
        return [*map(_table_file, names), *(tracks if stored["fps"] else [])]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []
