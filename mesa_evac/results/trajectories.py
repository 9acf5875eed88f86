"""Trajectories: recorded at any frame rate, and spooled to disk."""

from __future__ import annotations

import math
import tempfile
import weakref
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

ROW = np.dtype([("frame", "i8"), ("id", "i8"), ("x", "f8"), ("y", "f8"), ("orientation", "f8")])
ROUNDING = 1e-6
"""A moment this close to a frame, in frames, is at that frame."""
Mapper = Callable[[np.ndarray], np.ndarray]
_CHUNK = 100_000
_JUMP_SPEED = 30.0
"""Nobody walks this fast: a person who seems to has re-entered, and is not interpolated."""


class Frame(NamedTuple):
    """Everyone inside at one moment, in rising order of id. They face ``orientation``, in radians."""

    ids: np.ndarray
    position: np.ndarray
    orientation: np.ndarray


class Trajectories:
    """Rows of ``ROW`` that move to a temporary file as they grow, so that memory stays flat.

    ``start`` is the time at which recording began.
    """

    def __init__(self, fps: float, start: float) -> None:
        self.fps, self.start = fps, start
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

    def __getstate__(self) -> tuple[float, float, list[np.ndarray]]:
        return self.fps, self.start, list(self.chunks(self.rows))

    def __setstate__(self, state: tuple[float, float, list[np.ndarray]]) -> None:
        Trajectories.__init__(self, *state[:2])
        for chunk in state[2]:
            self.append(chunk)


class Recorder:
    """Turns the frames at the ends of steps into frames at ``fps``. Frame k is at time k / fps.

    With storeys, positions are in the atlas, and ``true`` gives those between which a move is straight.
    """

    def __init__(
        self, fps: float, time: float, frame: Frame, *, interpolate: bool, true: Mapper = np.asarray
    ) -> None:
        self._true = true
        self.trajectories = Trajectories(fps, time)
        self._interpolate = interpolate
        self._next = math.ceil(time * fps - ROUNDING)
        self._time, self._frame = time, frame
        self.record(time, frame)

    def record(self, time: float, frame: Frame) -> None:
        fps = self.trajectories.fps
        while self._next <= time * fps + ROUNDING:
            if self._next >= time * fps - ROUNDING:
                shown = frame
            elif self._interpolate:
                share = (self._next / fps - self._time) / (time - self._time)
                shown = _between(self._frame, frame, share, _JUMP_SPEED * (time - self._time), self._true)
            else:
                shown = self._frame
            self.trajectories.append(_rows(self._next, shown))
            self._next += 1
        self._time, self._frame = time, frame


def _between(before: Frame, after: Frame, share: float, longest: float, true: Mapper) -> Frame:
    ids, old, new = np.intersect1d(before.ids, after.ids, assume_unique=True, return_indices=True)
    move = true(after.position[new]) - true(before.position[old])
    move[np.hypot(*move.T) > longest] = 0
    turn = (after.orientation[new] - before.orientation[old] + np.pi) % (2 * np.pi) - np.pi
    return Frame(ids, before.position[old] + share * move, before.orientation[old] + share * turn)


def _rows(number: int, frame: Frame) -> np.ndarray:
    rows = np.empty(len(frame.ids), ROW)
    rows["frame"], rows["id"] = number, frame.ids
    rows["x"], rows["y"] = frame.position.T
    rows["orientation"] = (frame.orientation + np.pi) % (2 * np.pi) - np.pi
    return rows
