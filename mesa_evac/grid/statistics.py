"""The lattice's stationary statistics, gathered in memory that does not grow with the run."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from mesa_evac.geometry.raster import Raster
from mesa_evac.kernels.grids.lattice_tally import Tally

_BLOCKS = 64
_WAYS = {"right": (1, 0), "up": (0, 1), "left": (-1, 0), "down": (0, -1)}


class FluxBlocks:
    """Passages counted in 32 to 64 blocks of equal length, which doubles as the run goes on."""

    def __init__(self) -> None:
        self._counts = np.zeros(_BLOCKS, np.int64)
        self._length = 1

    def add(self, updates: np.ndarray, reached: int) -> None:
        """Count passages, at updates numbered from 1, of a measurement that has ``reached`` this one."""
        while reached > _BLOCKS * self._length:
            self._counts = np.append(
                self._counts.reshape(-1, 2).sum(axis=1), np.zeros(_BLOCKS // 2, np.int64)
            )
            self._length *= 2
        self._counts += np.bincount((updates[updates > 0] - 1) // self._length, minlength=_BLOCKS)

    def flux(self, reached: int) -> float:
        return float(self._counts.sum() / reached) if reached > 0 else math.nan

    def error(self, reached: int) -> float:
        """The standard error of the flux, from the scatter of the full blocks."""
        full = self._counts[: max(reached, 0) // self._length]
        return math.sqrt(full.var(ddof=1) / self._length / reached) if len(full) > 1 else math.nan


def new_tally(raster: Raster, warm_up: int, interval: int, max_lag: int) -> Tally:
    probes = np.array(list(_probes(raster).values()))
    return Tally(
        warm_up=warm_up,
        interval=interval,
        visits=np.zeros(raster.shape, np.int64),
        products=np.zeros(raster.shape, np.int64),
        probes=probes,
        totals=np.zeros(len(probes)),
        recent=np.zeros((len(probes), 2 * (max_lag + 1))),
        lagged=np.zeros((len(probes), max_lag + 1)),
    )


def site_table(raster: Raster, tally: Tally, now: int) -> pd.DataFrame:
    """For each site: its offset from the centre, its position, <u> and <u u(centre)> - <u> <u(centre)>."""
    cells, centre = np.flatnonzero(raster.reachable), tally.probes[0]
    samples = max(now - tally.warm_up, 0) // tally.interval or math.nan
    mean, product = tally.visits.ravel() / samples, tally.products.ravel() / samples
    density = mean[cells].mean() or math.nan
    covariance = (product[cells] - mean[cells] * mean[centre]) / density**2
    dx, dy = np.subtract(np.divmod(cells, raster.shape[1]), np.divmod([centre], raster.shape[1]))
    x, y = raster.centres(cells).T
    variance = covariance[np.searchsorted(cells, centre)] or math.nan
    columns = {"dx": dx, "dy": dy, "x": x, "y": y, "occupation": mean[cells] / density}
    return pd.DataFrame({**columns, "covariance": covariance, "correlation": covariance / variance})


def autocorrelation_table(raster: Raster, tally: Tally, now: int) -> pd.DataFrame:
    """a(l) = (<n(t) n(t + l)> - <n>^2) / Var n at each probe, for the lags that the run has covered."""
    measured = max(now - tally.warm_up, 0)
    lags = np.arange(min(tally.lagged.shape[1], measured))
    covariance = (
        tally.lagged[:, : len(lags)] / (measured - lags) - (tally.totals[:, None] / (measured or 1)) ** 2
    )
    variance = np.where(covariance[:, :1] > 0, covariance[:, :1], np.nan)
    names = list(_probes(raster))
    return pd.DataFrame(
        {
            "site": pd.Series(names).repeat(len(lags)).reset_index(drop=True),
            "lag": np.tile(lags, len(names)),
            "autocorrelation": (covariance / variance).ravel(),
        }
    )


def _probes(raster: Raster) -> dict[str, int]:
    """The sites nearest to the centre, and to a quarter and a half of the lattice from it each way."""
    cells = np.flatnonzero(raster.reachable)
    x, y = np.divmod(cells, raster.shape[1])
    width, height = raster.shape
    offsets = {"centre": (0, 0)}
    for name, part in (("quarter", 4), ("half", 2)):
        offsets |= {
            f"{name} {way}": (dx * (width // part), dy * (height // part)) for way, (dx, dy) in _WAYS.items()
        }
    return {
        name: int(cells[np.argmin((x - width // 2 - dx) ** 2 + (y - height // 2 - dy) ** 2)])
        for name, (dx, dy) in offsets.items()
    }
