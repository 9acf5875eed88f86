"""Tell a jam from a wait."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.geometry.atlas import where
from mesa_evac.geometry.plan import FloorPlan

_HEADWAY = 0.5
"""Metres that someone must cover for the run to count as moving."""


class Watchdog:
    """A run has stalled when for ``patience`` seconds nobody left, arrived, got anywhere or was due to."""

    def __init__(self, crowd: Crowd, patience: float) -> None:
        self._crowd, self.patience = crowd, patience
        self._since = self._looked = 0.0
        self._changes = crowd.changes
        self._position = crowd.position.copy()

    def is_due(self, now: float) -> bool:
        return now >= self._looked + self.patience / 10

    def has_stalled(self, now: float, last_arrival: float) -> bool:
        crowd, rows, self._looked = self._crowd, self._crowd.inside, now
        if (
            crowd.changes != self._changes
            or max(last_arrival, crowd.start_time[rows].max(initial=0)) > self._since
            or np.abs(crowd.position[rows] - self._position[rows]).max(initial=0) > _HEADWAY
        ):
            self._since, self._changes, self._position = now, crowd.changes, crowd.position.copy()
        return now >= self._since + self.patience - 1e-9

    def describe(self, plan: FloorPlan) -> str:
        """Where the jam is: at whoever of the stuck has the shortest way left."""
        crowd, rows = self._crowd, self._crowd.inside
        if not len(rows):
            return "those yet to arrive find no free room"
        front = crowd.position[rows[crowd.route["length"][rows].argmin()]]
        near = int((np.hypot(*(crowd.position[rows] - front).T) < 3).sum())
        return f"{len(rows):,} are stuck, {near:,} of them within 3 m of {where(plan, front)}"
