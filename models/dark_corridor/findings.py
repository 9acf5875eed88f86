"""The numbers in the README, from the stored tables. Every ``low`` and ``high`` is a 95 % interval."""

import pandas as pd
from runs import KEYS

import mesa_evac as evac


def means(runs, value, by=KEYS):
    """All runs end at their time limit, as planned."""
    found = evac.summarize_sweep(runs.assign(outcome="complete"), value, by=by)
    return found[[*by, "n", "mean", "low", "high"]]


def differences(runs, key, baseline, value):
    by = [name for name in KEYS if name != key]
    found = evac.compare_sweep(runs.assign(outcome="complete"), key, baseline, value=value, by=by)
    return found[[*by, key, "baseline", "difference", "low", "high", "n"]]


def slope(runs):
    """For each seed, the passages of all crowds over the updates that their people walked."""
    walked = runs["people"] * (runs["updates"] - runs["warm_up"])
    sums = pd.DataFrame({"out": runs["flux_each"] * walked, "walked": walked}).groupby(runs["run_seed"]).sum()
    return means(sums.eval("slope = out / walked"), "slope", [])


def settling(running):
    """How far the running flux ranges over the last million updates, as in the insets of Fig. 1."""
    late = running[running["time"] >= running.groupby("threshold")["time"].transform("max") - 1e6]
    flux = late.groupby(["threshold", "run_seed"])["flux"]
    return means(((flux.max() - flux.min()) / flux.last() * 100).reset_index(), "flux", ["threshold"])


def findings(tables):
    runs, times = tables["runs"], tables["autocorrelation_times"]
    shown = runs.query("people in (100, 1000, 10000)")
    yield "Slope at T = 0, in 1e-6", slope(runs.query("threshold == 0"))
    yield "Flux a person, in 1e-6", means(runs, "flux_each", [*KEYS, "updates"])
    yield (
        "Flux a person against T = 0",
        differences(runs.query("threshold <= 1"), "threshold", 0, "flux_each"),
    )
    yield "Range of the running flux at the end (%)", settling(tables["running_flux"])
    for value in ("at_exit", "left", "right", "in_piles", "next_door"):
        yield value, means(shown, value)
    yield "Left, against N = 1,000", differences(shown, "people", 1000, "left")
    yield "Up less down", means(shown.eval("asymmetry = up - down"), "asymmetry")
    yield "Pooled autocorrelation time", means(times, "pooled")
    yield "Its range over the runs", times.groupby(KEYS)["pooled"].agg(["min", "max", "count"]).reset_index()
    sites = times.drop(columns=["run_seed", "pooled"]).melt(KEYS).groupby(KEYS)["value"]
    yield (
        "Autocorrelation times of single sites",
        sites.agg(["min", "median", "max", "count", "size"]).reset_index(),
    )
