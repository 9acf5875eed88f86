"""The past of a run that is watched, in bounded memory."""

from __future__ import annotations

from bisect import bisect_right
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

MOST_MOMENTS = 1_000
MOST_BYTES = 100_000_000
ROUNDING = 1e-6


class Moment(NamedTuple):
    """All that is needed to draw one moment again."""

    time: float
    snapshot: pd.DataFrame
    """With the storeys side by side."""
    spots: tuple[np.ndarray, ...]
    """Its ids, x and y."""
    values: dict[str, Any]
    """What people can be coloured by, in the snapshot's order."""
    queueing: np.ndarray
    links: np.ndarray
    shut: frozenset[int]
    out: list[int]
    """How many have left by each exit."""

    @property
    def size(self) -> int:
        """In bytes, at eight a value."""
        return 8 * (len(self.snapshot) * (self.snapshot.shape[1] + len(self.values) + 3) + len(self.out))


class Record:
    """Keeps every step until it is full. It then drops every other moment, and halves its rate.

    The last moment is always the latest, even if that was not due.
    """

    def __init__(self) -> None:
        self.moments: list[Moment] = []
        self.size = 0
        self._interval = 0.0

    def is_due(self, time: float) -> bool:
        return not self.moments or time >= self._last_due().time + self._interval - ROUNDING

    def add(self, moment: Moment) -> None:
        if self.moments and (
            self.moments[-1].time >= moment.time or self.moments[-1] is not self._last_due()
        ):
            self.size -= self.moments.pop().size
        self.moments.append(moment)
        self.size += moment.size
        while len(self.moments) > 2 and (len(self.moments) > MOST_MOMENTS or self.size > MOST_BYTES):
            self._thin()

    def place(self, time: float) -> int:
        """That of the last moment up to this time."""
        return max(bisect_right(self.moments, time + ROUNDING, key=lambda moment: moment.time) - 1, 0)

    def _last_due(self) -> Moment:
        *before, last = self.moments[-2:]
        return before[0] if before and last.time < before[0].time + self._interval - ROUNDING else last

    def _thin(self) -> None:
        self.moments = [*self.moments[:-1:2], self.moments[-1]]
        self.size = sum(moment.size for moment in self.moments)
        self._interval = float(np.median(np.diff([moment.time for moment in self.moments])))
