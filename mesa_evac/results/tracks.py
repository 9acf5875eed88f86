"""A track is one walk of one person. Whoever comes in again after a passage starts a new one."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mesa_evac.results.trajectories import ROUNDING, Trajectories


class Tracks:
    """A person's first track has their id. Later ones count on from the highest id, in order of passage.

    Args:
        passages: ``id`` and ``time``, in order of time.
        trajectories: The recording.
        rows: How many of its rows belong to the result.
        on_cells: Whether a frame at the very time of a passage shows what came after it.

    Attributes:
        last_frame: The last frame that shows anybody, or -1.
        frame_after: For each passage, the first frame that is past it.
        ended: For each passage, the track that it ends.
    """

    def __init__(self, passages: pd.DataFrame, trajectories: Trajectories, rows: int, on_cells: bool) -> None:
        ids, frames = passages["id"].to_numpy(), passages["time"].to_numpy() * trajectories.fps
        highest, self.last_frame = ids.max(initial=0), -1
        for chunk in trajectories.chunks(rows):
            highest, self.last_frame = max(highest, chunk["id"].max()), int(chunk["frame"][-1])
        after = np.ceil(frames - ROUNDING) if on_cells else np.floor(frames + ROUNDING) + 1
        self.frame_after = after.astype(np.int64)
        self._span = max(self.last_frame, self.frame_after.max(initial=0)) + 1
        order = np.argsort(ids, kind="stable")
        # Each begins with an entry for nobody, so that every search finds something before it.
        self._keys = np.append(-1, (ids * self._span + self.frame_after)[order])
        self._people, self._begun = np.append(-1, ids[order]), np.append(-1, highest + 1 + order)
        self.ended = np.empty_like(ids)
        self.ended[order] = np.where(self._people[:-1] == ids[order], self._begun[:-1], ids[order])

    def of(self, rows: np.ndarray) -> np.ndarray:
        """The track of each row of the recording."""
        last = np.searchsorted(self._keys, rows["id"] * self._span + rows["frame"], side="right") - 1
        return np.where(self._people[last] == rows["id"], self._begun[last], rows["id"])
