"""``trajectories.sqlite``: version 2 of JuPedSim's layout, which PedPy loads."""

from __future__ import annotations

import math
import sqlite3
import warnings
import zlib
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.results.crossings import Crossings
from mesa_evac.results.record import Record, tracks_of
from mesa_evac.results.trajectories import ROUNDING, ROW, Trajectories

_BATCH = 100_000
_TABLES = """
    PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
    CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,
        pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
    CREATE TABLE metadata (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER PRIMARY KEY, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER PRIMARY KEY, geometry_hash INTEGER NOT NULL);
    CREATE TABLE tracks (id INTEGER PRIMARY KEY, person INTEGER NOT NULL);
"""


def write_database(path: Path, result: Record, recording: Trajectories) -> None:
    """The recorded rows under the ids of their tracks, then the rows that carry tracks through the exits."""
    tracks, seen = tracks_of(result), _Seen(result.plan.walkable)
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(_TABLES)
        for chunk in recording.chunks(result.internals.rows):
            rows = chunk.copy()
            rows["id"] = tracks.of(chunk)
            ids, first = np.unique(rows["id"], return_index=True)
            owners = zip(ids.tolist(), chunk["id"][first].tolist(), strict=True)
            database.executemany("INSERT OR IGNORE INTO tracks VALUES (?, ?)", owners)
            _insert(database, rows)
            seen.add(rows)
        passages = result.passages.assign(
            track=tracks.ended, frame_after=tracks.frame_after, moment=result.passages["time"] * recording.fps
        )
        ends = passages.join(seen.last_moves(), on="track", how="inner")
        _warn_of_unseen(passages[~passages["track"].isin(ends["track"])], recording)
        crossings = Crossings(result.plan, ends, result.parameters.get("cell_size"))
        _insert(database, crossings.rows)
        end = math.floor(result.summary["time"] * recording.fps + ROUNDING)
        frames = max(end, tracks.last_frame, crossings.rows["frame"].max(initial=0)) + 1
        facts = {
            "fps": recording.fps,
            "recorded_rows": result.internals.rows,
            "recorded_from": recording.start,
        }
        _describe(database, crossings.widened(seen.floor()), frames, facts)


def read_database(path: Path) -> Trajectories:
    """The recorded rows, under the ids of people. In format version 1 the file holds nothing else."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        facts = dict(database.execute("SELECT key, value FROM metadata"))
        trajectories = Trajectories(float(facts["fps"]), float(facts.get("recorded_from", 0)))
        if "recorded_rows" in facts:
            cursor = database.execute(
                "SELECT frame, person, pos_x, pos_y, ori_x, ori_y FROM trajectory_data CROSS JOIN tracks "
                "USING (id) WHERE trajectory_data.rowid <= ? ORDER BY trajectory_data.rowid",
                (int(facts["recorded_rows"]),),
            )
        else:
            cursor = database.execute("SELECT frame, id, pos_x, pos_y, ori_x, ori_y FROM trajectory_data")
        while batch := cursor.fetchmany(_BATCH):
            values = np.array(batch, dtype=float)
            rows = np.empty(len(values), ROW)
            rows["frame"], rows["id"], rows["x"], rows["y"] = values.T[:4]
            rows["orientation"] = np.arctan2(values[:, 5], values[:, 4])
            trajectories.append(rows)
    if trajectories.rows != int(facts.get("recorded_rows", trajectories.rows)):
        raise ValueError(f"{path.name} holds {trajectories.rows} of {facts['recorded_rows']} recorded rows")
    return trajectories


class _Seen:
    """What is kept of the rows as they stream by: the end of each track, and the rooms that were used."""

    def __init__(self, floor: BaseGeometry) -> None:
        self._rooms = shapely.get_parts(floor)
        self._used = np.full(len(self._rooms), len(self._rooms) == 1)
        self._ends = [pd.DataFrame(np.empty(0, ROW))]

    def add(self, rows: np.ndarray) -> None:
        for room in np.flatnonzero(~self._used):
            self._used[room] = shapely.intersects_xy(self._rooms[room], rows["x"], rows["y"]).any()
        self._ends.append(pd.DataFrame(rows).groupby("id").tail(2))
        if sum(map(len, self._ends[1:])) > len(self._ends[0]):
            self._ends = [self._last_two()]

    def floor(self) -> BaseGeometry:
        """Without the parts that nobody set foot in, because PedPy takes one connected area."""
        if not self._used.any():
            return max(self._rooms, key=shapely.area)
        return shapely.union_all(self._rooms[self._used])

    def last_moves(self) -> pd.DataFrame:
        """By track: its last row, and the move ``dx, dy`` that led there."""
        rows = self._last_two()
        moves = rows.groupby("id")[["x", "y"]].diff().fillna(0).add_prefix("d")
        return rows.join(moves).drop_duplicates("id", keep="last").set_index("id")

    def _last_two(self) -> pd.DataFrame:
        return pd.concat(self._ends, ignore_index=True).groupby("id").tail(2)


def _insert(database: sqlite3.Connection, rows: np.ndarray) -> None:
    facing = np.cos(rows["orientation"]), np.sin(rows["orientation"])
    columns = [rows["frame"], rows["id"], rows["x"], rows["y"], *facing]
    values = zip(*(column.tolist() for column in columns), strict=True)
    database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", values)


def _describe(database: sqlite3.Connection, floor: BaseGeometry, frames: int, facts: dict[str, Any]) -> None:
    """JuPedSim takes the number of rows in ``frame_data`` for that of frames, so empty ones need one too."""
    wkt = shapely.to_wkt(floor, rounding_precision=-1)
    geometry = zlib.crc32(wkt.encode())
    facts = {"version": 2, **facts, **dict(zip(("xmin", "ymin", "xmax", "ymax"), floor.bounds, strict=True))}
    database.executemany("INSERT INTO metadata VALUES (?, ?)", [(k, str(v)) for k, v in facts.items()])
    database.execute("INSERT INTO geometry VALUES (?, ?)", (geometry, wkt))
    database.executemany("INSERT INTO frame_data VALUES (?, ?)", ((k, geometry) for k in range(frames)))


def _warn_of_unseen(passages: pd.DataFrame, recording: Trajectories) -> None:
    if unseen := int((passages["time"] > recording.start).sum()):
        warnings.warn(
            f"{unseen:,} passages are by people who came and left between two frames, so PedPy cannot count "
            f"them. They are in passages.csv. For their tracks, raise fps = {recording.fps:g}.",
            stacklevel=6,
        )
