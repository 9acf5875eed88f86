"""Trajectories with storeys: all in one file, and those of each storey in one that PedPy loads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from mesa_evac.results.database import write_database
from mesa_evac.results.record import Record
from mesa_evac.results.trajectories import ROW, Trajectories

ALL = "trajectories.npy"
_STORED = np.dtype([*ROW.descr, ("z", "f8"), ("part", "i4")])
"""``part`` counts through the plan's storeys, and then through its stairs."""
_BATCH = 100_000


def database_names(storeys: list[str]) -> dict[str, str]:
    """Any file system takes them. A number tells apart those that would be alike."""
    stems = [re.sub(r"[^a-z0-9]+", "_", name.lower())[:60] for name in storeys]
    if len(set(stems)) < len(stems):
        stems = [f"{number}_{stem}" for number, stem in enumerate(stems, 1)]
    return {name: f"trajectories_{stem}.sqlite" for name, stem in zip(storeys, stems, strict=True)}


def write_trajectories(folder: Path, result: Record, recording: Trajectories) -> None:
    atlas, files = result.plan.atlas, database_names(result.plan.atlas.storeys)
    floors = {atlas.floors_named(name)[0]: Trajectories(recording.fps, recording.start) for name in files}
    with (folder / ALL).open("wb") as file:
        header = {"descr": _STORED.descr, "fortran_order": False, "shape": (result.internals.rows,)}
        np.lib.format.write_array_header_1_0(file, header)
        for rows in _true_rows(atlas, recording, result.internals.rows):
            file.write(rows.tobytes())
            for tile in floors.keys() & set(np.unique(rows["part"]).tolist()):
                own = rows[rows["part"] == tile]
                own = own[shapely.intersects_xy(atlas.shapes[tile], own["x"], own["y"])]
                floors[tile].append(own[list(ROW.names or ())].astype(ROW))
    for tile, own_rows in floors.items():
        floor = atlas.floors[tile]
        one = Record(
            summary=result.summary,
            tables={
                "passages": result.passages[result.passages["exit"].isin(floor.plan.exit_names)].reset_index(
                    drop=True
                )
            },
            plan=floor.plan,
            parameters=result.parameters,
            groups=result.groups,
            time_unit=result.time_unit,
            recording=own_rows,
        )
        write_database(folder / files[floor.name], one, own_rows)


def read_trajectories(folder: Path, atlas: Any, fps: float, start: float) -> Trajectories:
    stored, trajectories = np.load(folder / ALL, mmap_mode="r", allow_pickle=False), Trajectories(fps, start)
    if stored.dtype != _STORED:
        raise ValueError(f"{ALL} has other columns")
    for first in range(0, len(stored), _BATCH):
        batch = stored[first : first + _BATCH]
        rows = np.array(batch[list(ROW.names or ())]).astype(ROW)
        rows["x"] += atlas.shift[batch["part"]]
        trajectories.append(rows)
    return trajectories


def _true_rows(atlas: Any, recording: Trajectories, count: int) -> Iterator[np.ndarray]:
    for chunk in recording.chunks(count):
        rows, laid = np.empty(len(chunk), _STORED), np.column_stack([chunk["x"], chunk["y"]])
        for name in ROW.names or ():
            rows[name] = chunk[name]
        rows["x"], rows["z"], rows["part"] = atlas.true(laid)[:, 0], atlas.height(laid), atlas.tile_at(laid)
        yield rows
