"""What is measured in a run."""

import numpy as np
import pandas as pd

from mesa_evac import analysis

WINDOW, ORIGINS_APART = 3000, 20


class Pooled:
    """The autocorrelation of all sites together, over the last updates of a run.

    The covariance is summed over the sites before it is divided by the variance. So a site counts by how
    much it varies, and none needs a pile to have passed over it.
    """

    def __init__(self):
        self.counts = []

    def on_step(self, model):
        if model.updates >= model.parameters.time_limit - WINDOW:
            model.updates_per_step = 1
            self.counts.append(model.fields["occupancy"].astype(np.float32).ravel())

    def result(self, model):
        counts, lags = np.array(self.counts), np.arange(model.parameters.max_lag + 1)
        counts -= counts.mean(dtype=float)
        origins = np.arange(0, len(counts) - lags[-1], ORIGINS_APART)
        products = counts[origins] @ counts.T
        covariance = np.take_along_axis(products, origins[:, None] + lags, axis=1).mean(axis=0, dtype=float)
        return covariance / covariance[0]


def measure(model):
    result, counts = model.result(), model.fields["occupancy"]
    sites = result.tables["autocorrelation"].pivot(index="lag", columns="site", values="autocorrelation")
    return {
        "flux": model.flux,
        "in_piles": counts[counts >= 10].sum() / model.people,
        "running": analysis.running_flux(passages=result.passages, end=model.updates)["flux"],
        **analysis.axis_profiles(sites=result.tables["sites"]),
        **pd.DataFrame(sites).add_prefix("site_"),
    }
