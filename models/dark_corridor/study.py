"""Cirillo and Muntean's dark corridor: flux against crowd size, occupation profiles and correlations."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import mesa_evac as evac
from mesa_evac import analysis

THRESHOLDS = (0, 1, 5, 30, 100)
CROWDS = (100, 600, 1000, 6000, 10_000)
MORE_CROWDS = {30: (2000, 2200, 2400, 2600, 2800, 3000, 3300), 100: (1300, 1600, 2000, 3000)}
PROFILES = ["direction", "distance", "occupation", "correlation"]


def measure(model):
    result = model.result()
    sites, end = result.tables["sites"], model.updates
    times = analysis.autocorrelation_times(autocorrelation=result.tables["autocorrelation"])["time"]
    return {
        "flux": model.flux,
        "error": model.flux_error,
        "late_flux": (result.passages["time"] > end / 2).sum() / (end / 2),
        "longest_time": times.max(skipna=False),
        "in_piles": (model.fields["occupancy"] * (model.fields["occupancy"] >= 10)).sum() / model.people,
        **analysis.axis_profiles(sites=sites),
    }


def simulate(quick, paper_length, store):
    def updates(people, threshold):
        if paper_length:
            return 15_000_000 if threshold == 100 else 5_000_000
        return 2000 if quick else int(np.clip(round(1e9 / people, -5), 5e5, 5e6))

    sets = [
        {"threshold": threshold, "people": people, "time_limit": updates(people, threshold)}
        for threshold in THRESHOLDS
        for people in ((100, 1000) if quick else sorted(CROWDS + MORE_CROWDS.get(threshold, ())))
    ]
    table = evac.sweep(evac.DarkCorridor, sets, measures={"m": measure}, workers=0, out=store)
    return table.drop(columns="error").rename(columns=lambda name: name.removeprefix("m_"))


def draw_flux(table):
    figure = Figure(figsize=(11, 4.4), dpi=110, layout="constrained")
    total, each = figure.subplots(1, 2)
    for (threshold, part), marker in zip(table.groupby("threshold"), "ox*s+", strict=True):
        style = {"marker": marker, "linewidth": 0.8, "fillstyle": "none", "label": f"T = {threshold}"}
        total.errorbar(part["people"], part["flux"], part["error"], **style)
        scale = 1e6 / part["people"]
        each.errorbar(part["people"], part["flux"] * scale, part["error"] * scale, **style)
    most = table["people"].max()
    total.plot([0, most], [0, 8e-6 * most], "k--", linewidth=0.8, label="paper's slope, 8e-6")
    each.axhline(8, color="k", linestyle="--", linewidth=0.8)
    total.set(xlabel="people N", ylabel="flux (1/update)")
    each.set(xlabel="people N", ylabel="flux / N (1e-6/update)", xscale="log", ylim=(0, None))
    total.legend()
    return figure


def draw_profiles(table, value, thresholds, nearest=0):
    crowds = [people for people in (100, 1000, 10_000) if people in set(table["people"])]
    figure = Figure(figsize=(3.7 * len(crowds), 2.2 * len(thresholds)), dpi=90, layout="constrained")
    panels = figure.subplots(len(thresholds), len(crowds), sharex=True, sharey=value == "correlation")
    for (row, column), axes in np.ndenumerate(panels):
        run = table.set_index(["threshold", "people"]).loc[thresholds[row], crowds[column]]
        profile = pd.DataFrame(dict(run[PROFILES]))
        analysis.plot_axis_profiles(table=profile[profile["distance"] >= nearest], value=value, axes=axes)
        axes.set_title(f"T = {thresholds[row]}, N = {crowds[column]:,}", fontsize=10)
        axes.get_legend().set_visible(row == column == 0)
        axes.set_xlabel(axes.get_xlabel() if row == len(thresholds) - 1 else "")
    return figure


def report(table):
    free = table[table["threshold"] == 0]
    exposure = free["people"] * free["time"]
    slope = np.average(free["flux"] / free["people"], weights=exposure)
    error = np.average(free["error"] / free["people"], weights=exposure)  # the runs share their seed
    print(f"slope at T = 0: {slope:.4g} +- {error:.1g}")
    rows = table[["threshold", "people", "time", "longest_time", "in_piles"]].copy()
    for name in ("flux", "error", "late_flux"):
        rows[f"{name}_each_1e-6"] = table[name] / table["people"] * 1e6
    profiles = [pd.DataFrame(dict(run[PROFILES])) for _, run in table.iterrows()]
    for way in ("left", "right", "up", "down"):
        rows[way] = [
            p.query(f"direction == '{way}' and distance > 40")["occupation"].mean() for p in profiles
        ]
    rows["at_exit"] = [p.query("direction == 'left'")["occupation"].iloc[-1] for p in profiles]
    rows["next_door"] = [p.query("distance == 1")["correlation"].mean() for p in profiles]
    print(rows.round(3).to_string(index=False))
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few short runs")
    parser.add_argument("--paper-length", action="store_true", help="the paper's updates: about an hour")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where the figures go")
    parser.add_argument("--store", type=Path, help="a folder that keeps the runs, to resume from")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    table = simulate(options.quick, options.paper_length, options.store)
    report(table).round(4).to_csv(options.out / "figures.csv", index=False)
    draw_flux(table).savefig(options.out / "flux.png")
    draw_profiles(table, "occupation", THRESHOLDS).savefig(options.out / "occupation.png")
    draw_profiles(table, "correlation", (0, 5, 100), nearest=1).savefig(options.out / "correlation.png")
