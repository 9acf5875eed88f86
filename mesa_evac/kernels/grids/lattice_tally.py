"""Running sums for the lattice's statistics. They are whole numbers, so their order does not matter."""

from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.jit import formula


class Tally(NamedTuple):
    """Sums over the updates after ``warm_up``.

    Attributes:
        warm_up: Updates that are left out.
        interval: Updates between two samples of all sites.
        visits: The sum of n(x) over the samples.
        products: The sum of n(x) n(centre) over the samples.
        probes: The sites that are followed at every update. The first is the centre.
        totals: For each probe, the sum of n(t).
        recent: For each probe, its latest n, newest first, in a ring that is stored twice over.
        lagged: For each probe and lag l, the sum of n(t) n(t - l).
    """

    warm_up: int
    interval: int
    visits: np.ndarray
    products: np.ndarray
    probes: np.ndarray
    totals: np.ndarray
    recent: np.ndarray
    lagged: np.ndarray


@formula
def tally_sites(tally: Tally, count: np.ndarray, where: np.ndarray, size: int) -> None:
    """Add the people on the first ``size`` sites of ``where`` to a sample."""
    at_centre = count[tally.probes[0]]
    for i in range(size):
        tally.visits[where[i]] += 1
        tally.products[where[i]] += at_centre


@formula
def tally_probes(tally: Tally, count: np.ndarray, now: int) -> None:
    """Add one update to the lagged products. An empty probe adds nothing and costs next to nothing."""
    lags = tally.lagged.shape[1]
    newest = lags - 1 - now % lags
    for probe in range(len(tally.probes)):
        n = count[tally.probes[probe]]
        tally.recent[probe, newest] = tally.recent[probe, newest + lags] = n
        if n:
            tally.totals[probe] += n
            for lag in range(lags):
                tally.lagged[probe, lag] += n * tally.recent[probe, np.uint64(newest + lag)]
