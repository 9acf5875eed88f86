"""A small sample of paths for the overview picture, of bounded size however long the run."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mesa_evac.geometry.atlas import Atlas, places
from mesa_evac.results.trajectories import Frame

_PEOPLE = 300
_MOMENTS = 400


class PathSample:
    """Follows at most 300 people, and halves its rate whenever it holds 400 moments."""

    def __init__(self, people: int) -> None:
        self._every_person = max(1, -(-people // _PEOPLE))
        self._every_step = 4
        self._moments: list[np.ndarray] = []

    def is_due(self, step: int) -> bool:
        return step % self._every_step == 0

    def record(self, time: float, frame: Frame) -> None:
        chosen = np.flatnonzero(frame.ids % self._every_person == 0)[:_PEOPLE]
        times = np.full(len(chosen), time)
        self._moments.append(np.column_stack([frame.ids[chosen], times, frame.position[chosen]]))
        if len(self._moments) >= _MOMENTS:
            self._moments = self._moments[::2]
            self._every_step *= 2

    def table(self, atlas: Atlas | None = None) -> pd.DataFrame:
        rows = np.vstack([np.empty((0, 4)), *self._moments]).round(3)
        where = {
            name: values for name, values in places(rows[:, 2:], atlas).items() if name not in ("z", "stair")
        }
        return pd.DataFrame({"id": rows[:, 0].astype("int64"), "time": rows[:, 1], **where}).round(3)
