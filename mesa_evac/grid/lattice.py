"""The lattice model without exclusion."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError
from mesa_evac.geometry.raster import Raster
from mesa_evac.grid.model import GridModel
from mesa_evac.grid.parameters import MAX_WEIGHT, LatticeParameters
from mesa_evac.grid.statistics import FluxBlocks, autocorrelation_table, new_tally, site_table
from mesa_evac.kernels.grids.lattice import (
    ALONG_BITS,
    BLOCK,
    EXIT_BITS,
    WALL_BITS,
    Block,
    Rule,
    Sites,
    Walkers,
    advance,
)

MAX_TRAJECTORY_ROWS = 200_000_000
_LONGEST_WARM_UP = 100_000
_SPARE_PASSAGES = 4096


class LatticeModel(GridModel):
    """People walk blindly, any number to a site, and are drawn to company (Cirillo and Muntean).

    A step to site y has the weight ``S(n(y))``, where ``S(k) = k + Q`` up to the threshold T and Q above
    it. Time is in updates. ``threshold``, ``quantum``, ``wall_attraction`` and ``rest`` are attributes that
    can be set during a run. What is written to the field ``appeal`` is added to S.

    >>> from mesa_evac import FloorPlan
    >>> plan = FloorPlan("POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))", {"east": "LINESTRING (4 0.8, 4 1.2)"})
    >>> LatticeModel(plan, people=20, threshold=5, run_seed=1).run().summary["outcome"]
    'complete'
    """

    Parameters = LatticeParameters
    name = "lattice"
    time_unit = "updates"
    _longest_step = 100_000

    @property
    def flux(self) -> float:
        """Passages an update since the warm-up. NaN before it has ended."""
        return self._blocks.flux(self.updates - self._tally.warm_up)

    @property
    def flux_error(self) -> float:
        """The standard error of ``flux``, from 32 to 64 blocks of the run."""
        return self._blocks.error(self.updates - self._tally.warm_up)

    @property
    def summary(self) -> dict[str, Any]:
        measures = {"flux": self.flux, "flux_error": self.flux_error}
        return super().summary | {name: None if math.isnan(x) else x for name, x in measures.items()}

    def record(self, fps: float) -> None:
        """Record trajectories from now on, at ``fps`` frames an update: 0.001 keeps one in a thousand."""
        if self.parameters.reentry and isinstance(fps, int | float | np.number):
            rows = fps * (self._last_update - self.updates) * self.remaining
            if rows > MAX_TRAJECTORY_ROWS:
                raise InputError(
                    f"fps = {fps:g} would record {rows:.2g} positions; the limit is {MAX_TRAJECTORY_ROWS:,}. "
                    "On the lattice, fps counts frames an update: lower it, or lower time_limit."
                )
        super().record(fps)

    def _changeable(self) -> Any:
        return super()._changeable() - {"smoke"} | {"threshold", "quantum", "wall_attraction", "rest"}

    def _check_door(self, name: str) -> int:
        raise InputError(f"the lattice model cannot close or open {name!r}. Use the floor field.")

    def _prepare(self) -> None:
        given, raster = self.parameters, self._raster
        for name in (name for name in ("inner_doors", "signs", "smoke") if getattr(given, name)):
            raise InputError(
                f"the lattice model has no {name}, as its people walk blindly. Use the floor field."
            )
        self._sides = _sides(raster)
        self._block = Block(np.zeros(6 * BLOCK, np.float32), *np.zeros((2, BLOCK), np.int32))
        self._entries = np.flatnonzero(raster.reachable)
        self._pull = np.full(raster.floor.size + 2 * raster.shape[1], given.quantum, np.float32)
        self._quantum_seen = given.quantum
        warm_up = (
            min(int(given.time_limit) // 10, _LONGEST_WARM_UP) if given.warm_up is None else given.warm_up
        )
        self._tally = new_tally(raster, warm_up, given.sample_interval, given.max_lag)
        self._blocks = FluxBlocks()
        self._board.arrays |= {"appeal": np.zeros(raster.shape, np.float32), "visits": self._tally.visits}
        self._board.read_only.add("visits")

    def _read_fields(self) -> None:
        appeal, quantum = self._board.arrays["appeal"], self.parameters.quantum
        if self._board.lent or quantum != self._quantum_seen:
            if not 0 <= appeal.min() <= appeal.max() <= MAX_WEIGHT:
                x, y = np.argwhere(~((appeal >= 0) & (appeal <= MAX_WEIGHT)))[0]
                raise InputError(
                    f"appeal = {appeal[x, y]:g} on cell ({x}, {y}): it must be from 0 to {MAX_WEIGHT:,.0f}."
                )
            height = self._raster.shape[1]
            np.add(appeal.ravel(), np.float32(quantum), out=self._pull[height:-height])
            self._quantum_seen = quantum

    def _update(self, ids: np.ndarray, cells: np.ndarray, standing: np.ndarray, until: int) -> Any:
        given, tally = self.parameters, self._tally
        count, appeal = self._board.count.ravel(), self._board.arrays["appeal"].ravel()
        passages = np.empty((len(ids) + _SPARE_PASSAGES, 4), np.int64)
        now, moving, passed = advance(
            Sites(self._raster.shape[1], self._sides, self._entries, count, appeal, self._pull),
            Rule(given.threshold, self._quantum_seen, given.wall_attraction, given.rest, given.reentry),
            Walkers(ids, cells, np.empty_like(cells), standing),
            self._block,
            tally._replace(visits=tally.visits.ravel(), products=tally.products.ravel()),
            self._key, self.updates, until, passages,
        )  # fmt: skip
        self._blocks.add(passages[:passed, 3] - tally.warm_up, now - tally.warm_up)
        return now, moving, passages[:passed]

    def _reporters(self) -> dict[str, Any]:
        return {**super()._reporters(), "flux": "flux", "flux_error": "flux_error"}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | {
            "sites": site_table(self._raster, self._tally, self.updates),
            "autocorrelation": autocorrelation_table(self._raster, self._tally, self.updates),
        }


def _sides(raster: Raster) -> np.ndarray:
    """The kernel's description of each site.

    A step runs along the boundary if both of its sites have a wall or an exit on the same hand.
    """
    open_sides, doors = (
        raster.links.ravel().astype(np.uint16) & 0b1111,
        raster.doors.ravel().astype(np.uint16),
    )
    boundary = open_sides ^ 0b1111
    sides = (
        open_sides | doors << EXIT_BITS | np.bitwise_count(boundary & ~doors).astype(np.uint16) << WALL_BITS
    )
    for direction in range(4):
        hands = 0b0101 if direction % 2 else 0b1010
        shared = boundary & np.roll(boundary, -raster.step[direction]) & hands
        sides |= ((shared > 0) & open_sides >> direction & 1) << (ALONG_BITS + direction)
    return sides
