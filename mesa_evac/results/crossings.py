"""Carry each track through its exit, since PedPy counts only those whom it sees on both sides of a line."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.results.trajectories import ROW

_CLEAR = 1e-3
"""Metres that keep a point off a line. PedPy takes a hundredth of this to be on it."""
_FRAMES_PAST = 2
"""PedPy ignores the move to a track's last frame."""


class Crossings:
    """The last move of each track that ends in a passage: straight on from its last frame, through the exit.

    Args:
        plan: The floor plan.
        ends: For each passage its ``track``, ``exit``, ``moment`` in frames and ``frame_after``; the last
            ``frame, x, y, orientation`` of the track; and its move ``dx, dy`` in the frame before.
        cell_size: The length of a step on a grid; None in continuous space.

    Attributes:
        rows: The frames that the move adds, up to the second one past the exit.
    """

    def __init__(self, plan: FloorPlan, ends: pd.DataFrame, cell_size: float | None) -> None:
        start, move = _complex(ends[["x", "y"]]), _complex(ends[["dx", "dy"]])
        lead = np.maximum(ends["moment"] - ends["frame"], 1e-9).to_numpy()
        self._lines = plan.exit_segments
        door, self._line = _nearest_on_exit(plan, ends["exit"], start if cell_size else start + move * lead)
        heading = _heading(door - start, move, self._lines[self._line])
        self._owner, frames = _frames(ends, only_past=cell_size is not None)
        owner, distance = self._owner, np.abs(door - start)[self._owner]
        if cell_size:
            further = frames - ends["frame_after"].to_numpy()[owner]
            way = np.maximum(cell_size, distance + _CLEAR) + further * cell_size
        else:
            way = distance * (frames - ends["frame"].to_numpy()[owner]) / lead[owner]
            way = np.where(way > distance - _CLEAR, np.maximum(way, distance + _CLEAR), way)
        point = start[owner] + way * heading[owner]
        self.rows = np.empty(len(frames), ROW)
        self.rows["frame"], self.rows["id"] = frames, ends["track"].to_numpy()[owner]
        self.rows["x"], self.rows["y"] = point.real, point.imag
        self.rows["orientation"] = ends["orientation"].to_numpy()[owner]

    def widened(self, floor: BaseGeometry) -> BaseGeometry:
        """The floor with as much ground behind each exit as these rows stand on."""
        points = np.column_stack([self.rows["x"], self.rows["y"]])
        off, lines = ~shapely.contains_xy(floor, *points.T), self._line[self._owner]
        grounds = [
            shapely.multipoints([*self._lines[line].reshape(2, 2), *points[off & (lines == line)]])
            for line in np.unique(lines[off])
        ]
        aprons = shapely.buffer(shapely.convex_hull(np.array(grounds, object)), _CLEAR, quad_segs=1)
        return shapely.union_all([floor, *aprons]) if grounds else floor


def _complex(pairs: pd.DataFrame | np.ndarray) -> np.ndarray:
    return np.asarray(pairs, float) @ np.array([1, 1j])


def _nearest_on_exit(plan: FloorPlan, exits: pd.Series, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point the nearest spot between the posts of its exit, and the segment that this lies on."""
    spots, lines = np.full(len(points), complex(np.inf)), np.zeros(len(points), int)
    for name, rows in exits.groupby(exits).indices.items():
        for line in np.flatnonzero(plan.exit_of_segment == plan.exit_index(name)):
            first, last = _complex(plan.exit_segments[line].reshape(2, 2))
            inset = min(_CLEAR / abs(last - first), 0.5)
            share = np.clip(((points[rows] - first) / (last - first)).real, inset, 1 - inset)
            spot = first + share * (last - first)
            nearer = np.abs(spot - points[rows]) < np.abs(spots[rows] - points[rows])
            spots[rows[nearer]], lines[rows[nearer]] = spot[nearer], line
    return spots, lines


def _heading(to_door: np.ndarray, move: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Unit vectors to the door; for those who stand on its line, across it on the side they moved to."""
    across = -1j * _complex(lines[:, 2:] - lines[:, :2])
    across = np.where((move * across.conj()).real < 0, -across, across)
    heading = np.where(np.abs(to_door) > 1e-9, to_door, across)
    return heading / np.abs(heading)


def _frames(ends: pd.DataFrame, *, only_past: bool) -> tuple[np.ndarray, np.ndarray]:
    """The frames to add, each with its row of ``ends``."""
    last = ends["frame_after"].to_numpy(int) + _FRAMES_PAST - 1
    counts = np.full(len(ends), _FRAMES_PAST) if only_past else last - ends["frame"].to_numpy(int)
    owner = np.repeat(np.arange(len(ends)), counts)
    return owner, last[owner] + 1 + np.arange(len(owner)) - counts.cumsum()[owner]
