"""A study on disk, with one Parquet file a finished run. docs/studies.md describes the format."""

from __future__ import annotations

import json
import logging
import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mesa_evac.errors import InputError, shorten
from mesa_evac.results.csv_text import write_csv
from mesa_evac.results.folder import check_folder
from mesa_evac.studies.identity import Identity, StoredRun
from mesa_evac.studies.inputs import Inputs, changed_files
from mesa_evac.studies.table import FAILED, Row, make_table

if TYPE_CHECKING:
    from mesa_evac.studies.design import Run, Study

FORMAT_VERSION = 1
TABLE = "table.csv"
_MANIFEST = "study.json"
_RUNS = "runs"
_DRAFT = ".saving-"
_NOTES = b"mesa_evac"
_log = logging.getLogger("mesa_evac")


class StudyFolder:
    """A new folder, or one that holds runs of the same study. ``rows`` has those runs by key."""

    def __init__(self, folder: str | os.PathLike[str], study: Study) -> None:
        self.path = check_folder(folder, overwrite=True)
        self.identity = Identity(study)
        self._study = study
        self._inputs: list[Inputs] = []
        self.rows: dict[str, Row] = {}
        if (self.path / _MANIFEST).exists():
            if self._resume():
                return
        elif self.path.is_dir() and any(not file.name.startswith(".") for file in self.path.iterdir()):
            raise InputError(f"{self.path} is not empty and holds no study. Choose another folder.")
        if self.identity.opaque:
            _log.warning("This study can be stored, but not resumed: %s", self._doubt())
        manifest = {
            "format_version": FORMAT_VERSION,
            "study": self.identity.parts,
            "varied": study.varied,
            "units": study.target.units(),
        }
        text = json.dumps(manifest, indent=2) + "\n"
        write_whole(self.path / _MANIFEST, lambda draft: draft.write_text(text, encoding="utf-8"))

    def store(self, run: Run, row: Row, inputs: Inputs | None) -> None:
        table = _to_arrow(row, self.identity.notes(run) | ({"inputs": inputs} if inputs else {}))
        write_whole(self.path / _RUNS / f"{run.key}.parquet", lambda draft: pq.write_table(table, draft))
        self.rows[run.key] = row
        if inputs and inputs["files"] and row["outcome"] != FAILED:
            self._inputs.append(inputs)

    def finish(self, asked: Iterable[str]) -> None:
        """Write the CSV file: the runs asked for, then any others that the folder holds."""
        keys = dict.fromkeys([*asked, *self.rows])
        table = make_table([self.rows[key] for key in keys if key in self.rows], self._study.varied, {})
        arrays = [name for name in table if any(isinstance(cell, np.ndarray) for cell in table[name])]
        write_whole(self.path / TABLE, lambda draft: write_csv(table.drop(columns=arrays), draft))
        if name := next(changed_files(self._inputs), None):
            _log.warning("%s changed during the sweep, so its runs may not all have read the same.", name)

    def _resume(self) -> bool:
        """Take over the stored runs. False if all that another study left here is errors."""
        parts = _read_manifest(self.path)["study"]
        runs = list(_read_runs(self.path))
        results = [run for run in runs if run.row["outcome"] != FAILED]
        objection = next(self.identity.objections(parts, results), None)
        if results and (objection or self.identity.opaque):
            problem = (
                f"holds a different study: {objection}."
                if objection
                else f"cannot be resumed: {self._doubt()}"
            )
            raise InputError(
                f"{self.path} {problem} Choose another folder, or delete this one to start again. "
                "evac.load_sweep still reads the runs in it."
            )
        if not objection and not self.identity.opaque:
            self.rows = {run.key: run.row for run in runs}
            return True
        for run in runs:
            (self.path / _RUNS / f"{run.key}.parquet").unlink()
        return False

    def _doubt(self) -> str:
        return (
            f"there is {self.identity.opaque[0]}, and no way to tell whether that has changed. "
            "Create it inside your function, or give plain values in its place."
        )


def load_sweep(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Every run in a study's folder, with its arrays, sorted by parameters and seed.

    The study may be unfinished, or still running.
    """
    path = Path(folder)
    if not (path / _MANIFEST).is_file():
        raise InputError(f"{path} holds no {_MANIFEST}. Give the folder of a sweep.")
    manifest = _read_manifest(path)

    def place(row: Row) -> list[tuple[bool, bool, Any]]:
        cells = [row.get(name) for name in (*manifest["varied"], "run_seed")]
        return [(cell is not None, isinstance(cell, str), 0 if cell is None else cell) for cell in cells]

    rows = sorted((run.row for run in _read_runs(path)), key=place)
    return make_table(rows, manifest["varied"], manifest["units"])


def write_whole(path: Path, write: Callable[[Path], object]) -> None:
    """Write aside, then rename: whatever happens, the file is whole or is as it was."""
    draft = path.with_name(f"{_DRAFT}{uuid.uuid4().hex}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(draft)
        draft.replace(path)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(
            error.errno,
            f"cannot write {path}: {reason}. The runs stored so far are safe; mend this and repeat the "
            "command to go on.",
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def _read_manifest(folder: Path) -> dict[str, Any]:
    try:
        stored = json.loads((folder / _MANIFEST).read_text(encoding="utf-8-sig"))
        version = stored["format_version"]
        if version == FORMAT_VERSION:
            study = {name: dict(part) for name, part in stored["study"].items()}
            return {"study": study, "varied": list(stored["varied"]), "units": dict(stored["units"])}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{folder / _MANIFEST} is damaged ({type(error).__name__}: {error}). Choose another folder."
        ) from error
    raise InputError(f"{folder} has format version {shorten(version)}. Upgrade mesa_evac to open it.")


def _read_runs(folder: Path) -> Iterator[StoredRun]:
    """A file cut short by a power failure counts as not run."""
    for file in sorted((folder / _RUNS).glob("[!.]*.parquet")):
        try:
            with pq.ParquetFile(file) as parquet:
                table = parquet.read(use_threads=False)
            notes = json.loads((table.schema.metadata or {})[_NOTES])
            yield StoredRun(file.stem, _from_arrow(table, notes["arrays"]), notes)
        except (OSError, ValueError, KeyError, IndexError, pa.ArrowException):
            continue


def _to_arrow(row: Row, notes: dict[str, Any]) -> pa.Table:
    """One row. An array becomes a flat list, with its type and shape in the file's metadata."""
    kinds = dict.fromkeys(("evacuated", "remaining"), pa.int64()) | {
        "time": pa.float64(),
        "error": pa.string(),
    }
    columns, arrays = {}, {}
    for name, cell in row.items():
        if isinstance(cell, np.ndarray):
            arrays[name] = {"dtype": cell.dtype.str, "shape": cell.shape}
            columns[name] = pa.LargeListArray.from_arrays([0, cell.size], pa.array(cell.ravel()))
        else:
            columns[name] = pa.array([cell], kinds.get(name))
    notes = {"format_version": FORMAT_VERSION, "arrays": arrays, **notes}
    return pa.table(columns, metadata={_NOTES: json.dumps(notes)})


def _from_arrow(table: pa.Table, arrays: dict[str, Any]) -> Row:
    row = {}
    for name in table.column_names:
        cell = table[name][0]
        if name in arrays:
            flat = cell.values.to_numpy(zero_copy_only=False)
            row[name] = np.array(flat, dtype=arrays[name]["dtype"]).reshape(arrays[name]["shape"])
        else:
            row[name] = cell.as_py()
    return row
