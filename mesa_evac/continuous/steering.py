"""Let everyone look ahead, five times a second, and choose their pace and their side-step."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.kernels.discs.giving_way import CLAIM, give_way
from mesa_evac.kernels.discs.headings import FAN
from mesa_evac.kernels.discs.images import add_images
from mesa_evac.kernels.discs.steering import steer
from mesa_evac.kernels.discs.walkers import HABIT, INTERVAL, VIEW, WALKER, describe, follow_out
from mesa_evac.kernels.geometry.cells import sort_into_cells
from mesa_evac.kernels.manner import Manner
from mesa_evac.kernels.threads import shared_out
from mesa_evac.world.world import World

_describe, _steer = shared_out(describe), shared_out(steer)
_CELL = 0.7
_RAMP = 0.2
"""The slope up to which a flight has no steps."""
_NO_HABIT, _NO_CLAIM = np.zeros((), HABIT), np.zeros((), CLAIM)


class Steering:
    """Sets ``crowd.pace``, ``swerve`` and ``slimness``, which the physics turns into a move.

    Args:
        crowd: Who steers.
        world: The plan's indexes.
        manner: The constants.
        rng: Draws the order in which the streams to the exits have the right of way.
    """

    def __init__(self, crowd: Crowd, world: World, manner: Manner, rng: np.random.Generator) -> None:
        self._crowd, self._world, self.manner = crowd, world, manner
        self._precedence = rng.permutation(len(world.plan.exits))
        self._walkers = np.empty(0, WALKER)
        self._last_look = self._next_look = 0.0
        self._held_up = self._claiming = False

    def update(self, threads: int, now: float) -> float:
        """Look ahead if that is due. Returns the time of the next look."""
        if now >= self._next_look:
            self._look(threads, now)
            self._last_look, self._next_look = now, round(now + INTERVAL, 9)
        return self._next_look

    def _look(self, threads: int, now: float) -> None:
        crowd, rows, walls = self._crowd, self._crowd.bodies, self._world.walls("steering", VIEW / 2)
        most = len(rows) + len(self._walkers)
        walkers, spots = np.empty(most, WALKER), np.empty((most, 2))
        _describe(threads, len(rows), crowd.state, crowd.route, rows, walls, now, walkers, spots)
        count = follow_out(crowd.state, self._walkers, self._last_look, now, walkers, spots, len(rows))
        if self._world.atlas:
            walkers, spots, count = self._with_images(walkers, spots, count)
        cells = sort_into_cells(spots, np.arange(count), _CELL)
        self._walkers = walkers = walkers.take(cells.order)
        habits, manner = crowd.column("habit", _NO_HABIT), self.manner
        if self._held_up or self._claiming:
            claims = crowd.column("claim", _NO_CLAIM), manner, np.empty(count, CLAIM)
            self._claiming = give_way(walkers, cells, walls, self._precedence, habits, *claims)
        scratch = np.empty((threads, count + 1), np.uint32), np.empty((threads, 2, FAN), np.float32)
        (self._held_up,) = _steer(
            threads,
            count,
            walkers,
            cells,
            walls,
            self._world.exits("steering", 0.0),
            manner,
            *scratch,
            habits,
            crowd.state,
            self._world.atlas is not None,
        )

    def _with_images(
        self, walkers: np.ndarray, spots: np.ndarray, count: int
    ) -> tuple[np.ndarray, np.ndarray, int]:
        atlas = self._world.atlas
        stairs = (
            atlas.tiles,
            len(self._world.plan.walls) + atlas.twin,
            self.manner.tread * (atlas.slope > _RAMP),
        )
        while (total := add_images(*stairs, walkers, spots, count)) > len(walkers):
            walkers, spots = np.resize(walkers, total), np.resize(spots, (total, 2))
        return walkers, spots, total
