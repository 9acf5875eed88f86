"""What a crowd leaves behind: trails, and maps of where it was dense and where it queued."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.viz.record import Moment

MOST_FOLLOWED = 300
_FASTEST = 10.0
"""In m/s. Whoever moves faster has been put somewhere else."""
_SHORT = 0.3
_CELL, _MOST_CELLS = 0.5, 10_000


def trails(moments: Sequence[Moment], plan: FloorPlan, every: int) -> tuple[np.ndarray, np.ndarray]:
    """The ids and the segments of every so-manyth person. A straight line that cuts a wall is left out."""
    rows = np.vstack([_followed(moment, every) for moment in moments])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    (same, seconds), lengths = np.diff(rows[:, :2], axis=0).T, np.hypot(*np.diff(rows[:, 2:], axis=0).T)
    walked = (same == 0) & (lengths > 0) & (lengths <= _FASTEST * seconds)
    ids, segments = rows[1:, 0][walked].astype(int), np.hstack([rows[:-1, 2:], rows[1:, 2:]])[walked]
    shapely.prepare(plan.walkable)
    keep = lengths[walked] < _SHORT
    keep[~keep] = shapely.covers(plan.walkable, shapely.linestrings(segments[~keep].reshape(-1, 2, 2)))
    return ids[keep], segments[keep]


def _followed(moment: Moment, every: int) -> np.ndarray:
    ids, x, y = moment.spots
    return np.column_stack([ids, np.full(len(ids), moment.time), x, y])[ids % every == 0]


class Maps:
    """Sums over time on square cells. On a grid, a cell is a whole number of the model's."""

    def __init__(self, plan: FloorPlan, grid_cell: float) -> None:
        self._origin, size = np.array(plan.bounds[:2]), np.subtract(plan.bounds[2:], plan.bounds[:2])
        unit = grid_cell or _CELL
        self.cell = unit * math.ceil(math.sqrt(size.prod() / _MOST_CELLS) / unit)
        self.shape = tuple(np.ceil(size[::-1] / self.cell - 1e-9).astype(int).tolist())
        self._sums = np.zeros((2, math.prod(self.shape)))
        self._summed: list[float] = []

    def density(self, moments: Sequence[Moment]) -> np.ndarray:
        """People a square metre, as the mean over the time of these moments."""
        return self._up_to(moments)[0] / ((moments[-1].time - moments[0].time) or 1)

    def queues(self, moments: Sequence[Moment]) -> np.ndarray:
        """Seconds of queueing a square metre, summed over the people."""
        return self._up_to(moments)[1]

    def _up_to(self, moments: Sequence[Moment]) -> np.ndarray:
        """Each moment stands for the time since the one before. What is summed already is used again."""
        done = len(self._summed)
        if [moment.time for moment in moments[:done]] != self._summed:
            self._sums[:], self._summed, done = 0, [], 0
        for place in range(max(done, 1), len(moments) - 1):
            self._sums += self._share(*moments[place - 1 : place + 1])
        self._summed = [moment.time for moment in moments[: max(done, len(moments) - 1)]]
        last = self._share(*moments[-2:]) if done < len(moments) > 1 else 0
        return (self._sums + last).reshape(2, *self.shape) / self.cell**2

    def _share(self, before: Moment, moment: Moment) -> np.ndarray:
        column, row = ((np.column_stack(moment.spots[1:]) - self._origin) // self.cell).astype(int).T
        cells = np.ravel_multi_index((row, column), self.shape, mode="clip")
        counts = [
            np.bincount(each, minlength=self._sums.shape[1]) for each in (cells, cells[moment.queueing])
        ]
        return np.array(counts) * (moment.time - before.time)
