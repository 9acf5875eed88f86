"""The numbers in the README, from the stored tables. Every ``low`` and ``high`` is a 95 % interval."""

import numpy as np
import pandas as pd
from runs import FIGURE_5, KEYS
from scipy import stats

import mesa_evac as evac


def means(runs, value, by=KEYS):
    """All runs end at their time limit, as planned."""
    found = evac.summarize_sweep(runs.assign(outcome="complete"), value, by=by)
    return found[[*by, "n", "mean", "low", "high"]].sort_values(by)


def differences(runs, key, baseline, value="flow"):
    by = [name for name in KEYS if name != key]
    compared = runs[runs.duplicated([*by, "run_seed"], keep=False)].assign(outcome="complete")
    found = evac.compare_sweep(compared, key, baseline, value=value, by=by)
    return found[[*by, key, "baseline", "difference", "low", "high", "n"]]


def over_geometric(sizes, axis):
    """An exponential law of whole sizes is geometric, with the standard deviation sqrt(mean (mean - 1))."""
    mean = sizes.mean(axis)
    return sizes.std(axis, ddof=1) / np.sqrt(mean * (mean - 1))


def burst_shape(bursts):
    sizes = np.repeat(bursts["size"].to_numpy(), bursts["count"])
    draws = stats.bootstrap([sizes], over_geometric, n_resamples=2000, random_state=0)
    low, high = draws.confidence_interval
    return pd.Series({"bursts": len(sizes), "ratio": over_geometric(sizes, 0), "low": low, "high": high})


def findings(tables):
    runs = tables["runs"]
    shown = runs.query(FIGURE_5)
    yield "The unit of the noise (N m)", means(shown.query("desired_speed == 1"), "torque")
    yield "Specific flow (1/(m s))", means(runs, "flow")
    for key, baseline in zip(KEYS, ("limits", 20, 1.0, 1.0), strict=True):
        yield f"Flow against that at {key} = {baseline}", differences(runs, key, baseline)
    yield "Flow of the second half less that of the first", means(shown, "drift")
    for value in ("scatter", "out_by_2", "out_by_4", "out_by_8"):
        yield f"{value} against that at 1 m/s", differences(shown, "desired_speed", 1.0, value)
    yield "The longest gap (s)", shown.groupby(KEYS)["longest_gap"].max().reset_index()
    yield "Tails", tables["tails"]
    shapes = tables["bursts"].groupby(["noise_unit", "desired_speed"])[["size", "count"]].apply(burst_shape)
    yield "Spread of the burst sizes over that of an exponential law", shapes.reset_index()
    yield (
        "People out in the long runs",
        tables["discharge"].groupby("desired_speed").size().reset_index(name="out"),
    )
