"""Let everyone look ahead, five times a second, and choose their pace and their side-step."""

from __future__ import annotations

import numpy as np

from mesa_evac.continuous.crowd import Crowd
from mesa_evac.continuous.surroundings import Surroundings
from mesa_evac.kernels.cells import sort_into_cells
from mesa_evac.kernels.steering import HABIT, WALL_REACH, Manner, steer
from mesa_evac.kernels.steering_walkers import WALKER, describe, follow_out
from mesa_evac.kernels.threads import shared_out

_describe, _steer = shared_out(describe), shared_out(steer)
_INTERVAL = 0.2
"""Seconds from one look to the next, whatever the length of a step."""
_CELL = 0.7
_NO_HABIT = np.zeros((), HABIT)


class Steering:
    """Sets ``crowd.pace`` and ``crowd.swerve``, which the physics turns into a desired velocity."""

    def __init__(self, crowd: Crowd, surroundings: Surroundings, time_gap: float, growth: float) -> None:
        self._crowd, self._surroundings = crowd, surroundings
        self._manner = Manner(time_gap, growth, _INTERVAL)
        self._walkers = np.empty(0, WALKER)
        self._last_look = self._next_look = 0.0

    def update(self, threads: int, now: float) -> float:
        """Look ahead if that is due. Returns the time of the next look."""
        if now >= self._next_look:
            self._look(threads, now)
            self._last_look, self._next_look = now, round(now + _INTERVAL, 9)
        return self._next_look

    def _look(self, threads: int, now: float) -> None:
        crowd, rows, walls = self._crowd, self._crowd.bodies, self._surroundings.walls("steering", WALL_REACH)
        most = len(rows) + len(self._walkers)
        walkers, spots = np.empty(most, WALKER), np.empty((most, 2))
        _describe(threads, len(rows), crowd.state, rows, walls, now, walkers, spots)
        count = follow_out(crowd.state, self._walkers, self._last_look, now, walkers, spots, len(rows))
        cells = sort_into_cells(spots, np.arange(count), _CELL)
        self._walkers = walkers.take(cells.order)
        scratch = np.empty((threads, count + 1), np.uint32)
        choices = crowd.column("habit", _NO_HABIT), crowd.pace, crowd.swerve
        _steer(threads, count, self._walkers, cells, walls, self._manner, scratch, *choices)
