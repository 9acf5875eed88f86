"""Trajectories: recorded at any frame rate, spooled to disk, and stored as PedPy loads them."""

from __future__ import annotations

import math
import sqlite3
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mesa_evac.geometry.plan import FloorPlan

ROW = np.dtype([("frame", "i8"), ("id", "i8"), ("x", "f8"), ("y", "f8"), ("orientation", "f8")])
_CHUNK = 100_000
_JUMP_SPEED = 30.0
"""Nobody walks this fast: a person who seems to has re-entered, and is not interpolated."""


class Frame(NamedTuple):
    """Everyone inside at one moment, in rising order of id. They face ``orientation``, in radians."""

    ids: np.ndarray
    position: np.ndarray
    orientation: np.ndarray


class Trajectories:
    """Rows of ``ROW`` that move to a temporary file as they grow, so that memory stays flat."""

    def __init__(self, fps: float) -> None:
        self.fps = fps
        self.rows = 0
        self._file = tempfile.SpooledTemporaryFile(max_size=_CHUNK * ROW.itemsize)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, rows: np.ndarray) -> None:
        self._file.seek(self.rows * ROW.itemsize)
        self._file.write(rows.tobytes())
        self.rows += len(rows)

    def chunks(self, rows: int) -> Iterator[np.ndarray]:
        """The first ``rows`` rows, a piece at a time."""
        for start in range(0, rows, _CHUNK):
            self._file.seek(start * ROW.itemsize)
            yield np.frombuffer(self._file.read(min(_CHUNK, rows - start) * ROW.itemsize), ROW)

    def __getstate__(self) -> tuple[float, list[np.ndarray]]:
        return self.fps, list(self.chunks(self.rows))

    def __setstate__(self, state: tuple[float, list[np.ndarray]]) -> None:
        Trajectories.__init__(self, state[0])
        for chunk in state[1]:
            self.append(chunk)


class Recorder:
    """Turns the frames at the ends of steps into frames at ``fps``. Frame k is at time k / fps."""

    def __init__(self, fps: float, time: float, frame: Frame, *, interpolate: bool) -> None:
        self.trajectories = Trajectories(fps)
        self._interpolate = interpolate
        self._next = math.ceil(time * fps - 1e-6)
        self._time, self._frame = time, frame
        self.record(time, frame)

    def record(self, time: float, frame: Frame) -> None:
        fps = self.trajectories.fps
        while self._next <= time * fps + 1e-6:
            if self._next >= time * fps - 1e-6:
                shown = frame
            elif self._interpolate:
                share = (self._next / fps - self._time) / (time - self._time)
                shown = _between(self._frame, frame, share, _JUMP_SPEED * (time - self._time))
            else:
                shown = self._frame
            self.trajectories.append(_rows(self._next, shown))
            self._next += 1
        self._time, self._frame = time, frame


def _between(before: Frame, after: Frame, share: float, longest: float) -> Frame:
    ids, old, new = np.intersect1d(before.ids, after.ids, assume_unique=True, return_indices=True)
    move = after.position[new] - before.position[old]
    move[np.hypot(*move.T) > longest] = 0
    turn = (after.orientation[new] - before.orientation[old] + np.pi) % (2 * np.pi) - np.pi
    return Frame(ids, before.position[old] + share * move, before.orientation[old] + share * turn)


def _rows(number: int, frame: Frame) -> np.ndarray:
    rows = np.empty(len(frame.ids), ROW)
    rows["frame"], rows["id"] = number, frame.ids
    rows["x"], rows["y"] = frame.position.T
    rows["orientation"] = (frame.orientation + np.pi) % (2 * np.pi) - np.pi
    return rows


def write_sqlite(path: Path, trajectories: Trajectories, rows: int, plan: FloorPlan) -> None:
    """Write version 2 of JuPedSim's layout, which PedPy loads."""
    wkt = plan.plain()["walkable"]
    geometry = zlib.crc32(wkt.encode())
    facts: dict[str, Any] = dict(zip(("xmin", "ymin", "xmax", "ymax"), plan.bounds, strict=True))
    facts |= {"version": 2, "fps": trajectories.fps}
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
            "CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,"
            " pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);"
            "CREATE TABLE metadata (key TEXT PRIMARY KEY, value TEXT NOT NULL);"
            "CREATE TABLE geometry (hash INTEGER PRIMARY KEY, wkt TEXT NOT NULL);"
            "CREATE TABLE frame_data (frame INTEGER PRIMARY KEY, geometry_hash INTEGER NOT NULL);"
        )
        database.executemany("INSERT INTO metadata VALUES (?, ?)", [(k, str(v)) for k, v in facts.items()])
        database.execute("INSERT INTO geometry VALUES (?, ?)", (geometry, wkt))
        for chunk in trajectories.chunks(rows):
            facing = np.cos(chunk["orientation"]), np.sin(chunk["orientation"])
            columns = [chunk["frame"], chunk["id"], chunk["x"], chunk["y"], *facing]
            values = zip(*(column.tolist() for column in columns), strict=True)
            database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", values)
            frames = [(frame, geometry) for frame in np.unique(chunk["frame"]).tolist()]
            database.executemany("INSERT OR IGNORE INTO frame_data VALUES (?, ?)", frames)


def read_sqlite(path: Path) -> Trajectories:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        (fps,) = database.execute("SELECT value FROM metadata WHERE key = 'fps'").fetchone()
        trajectories = Trajectories(float(fps))
        cursor = database.execute("SELECT frame, id, pos_x, pos_y, ori_x, ori_y FROM trajectory_data")
        while batch := cursor.fetchmany(_CHUNK):
            values = np.array(batch, dtype=float)
            rows = np.empty(len(values), ROW)
            rows["frame"], rows["id"], rows["x"], rows["y"] = values.T[:4]
            rows["orientation"] = np.arctan2(values[:, 5], values[:, 4])
            trajectories.append(rows)
    return trajectories
