"""The README's figures, from the stored tables."""

from findings import means
from matplotlib.figure import Figure
from runs import KEYS, PROFILES

from mesa_evac import analysis


def figures(tables):
    profiles = tables["profiles"]
    yield "running_flux", draw_running_flux(tables["running_flux"])
    yield "flux", draw_flux(means(tables["runs"], "flux_each"))
    yield "autocorrelation", draw_autocorrelation(tables["autocorrelation"])
    yield "occupation", draw_profiles(profiles, "occupation")
    yield (
        "correlation",
        draw_profiles(profiles.query("threshold in (0, 5, 100) and distance > 0"), "correlation"),
    )


def panels(table, **sharing):
    """A figure with a row for each threshold and a column for each crowd, and the table's part for each."""
    thresholds, crowds = (sorted(set(table[key])) for key in KEYS)
    figure = Figure(figsize=(11, 0.4 + 2.1 * len(thresholds)), dpi=90, layout="constrained")
    grid, parts = figure.subplots(len(thresholds), len(crowds), squeeze=False, **sharing), []
    for (threshold, people), part in table.groupby(KEYS):
        axes = grid[thresholds.index(threshold), crowds.index(people)]
        axes.set_title(f"T = {threshold}, N = {people:,}", fontsize=10)
        parts.append((axes, part))
    return figure, parts


def draw_running_flux(running):
    figure = Figure(figsize=(11, 3.8), dpi=100, layout="constrained")
    for axes, (threshold, part) in zip(figure.subplots(1, 2), running.groupby("threshold"), strict=False):
        end, level = part["time"].max(), part.groupby("run_seed")["flux"].last().mean()
        zoom = axes.inset_axes((0.55, 0.1, 0.42, 0.33))
        for _, run in part.groupby("run_seed"):
            axes.plot(run["time"] / 1e6, run["flux"] * 1e4, linewidth=1)
            late = run[run["time"] >= end - 1e6]
            zoom.plot(late["time"] / 1e6, late["flux"] * 1e4, linewidth=1)
        zoom.tick_params(labelsize=7)
        axes.set(
            title=f"T = {threshold}, N = 100", xlabel="time (1e6 updates)", ylabel="flux so far (1e-4/update)"
        )
        axes.set_ylim(0.4e4 * level, 1.25e4 * level or None)
    return figure


def draw_flux(flux):
    figure = Figure(figsize=(11, 4.4), dpi=110, layout="constrained")
    total, each = figure.subplots(1, 2)
    for (threshold, part), marker in zip(flux.groupby("threshold"), "ox*s+", strict=False):
        style = {"marker": marker, "linewidth": 0.8, "fillstyle": "none", "label": f"T = {threshold}"}
        people, error = part["people"], part["high"] - part["mean"]
        total.errorbar(people, part["mean"] * people / 1e6, error * people / 1e6, **style)
        each.errorbar(people, part["mean"], error, **style)
    most = flux["people"].max()
    total.plot([0, most], [0, 8e-6 * most], "k--", linewidth=0.8, label="the paper's slope, 8e-6")
    each.axhline(8, color="k", linestyle="--", linewidth=0.8)
    total.set(xlabel="people N", ylabel="flux (1/update)")
    each.set(xlabel="people N", ylabel="flux / N (1e-6/update)", xscale="log", ylim=(0, None))
    total.legend()
    return figure


def draw_autocorrelation(curves):
    figure, parts = panels(curves, sharey=True)
    for axes, part in parts:
        last = 400 if part.query("lag == 20")["pooled"].item() > 0.2 else 19
        wide = part.drop(columns=KEYS).set_index("lag").loc[:last]
        sites = wide.drop(columns="pooled").reset_index().melt("lag", None, "site", "autocorrelation")
        analysis.plot_autocorrelation(table=sites[["site", "lag", "autocorrelation"]], axes=axes)
        axes.plot(wide["pooled"], color="k", linewidth=2, label="all sites, pooled")
        axes.get_legend().remove()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper", fontsize="small")
    return figure


def draw_profiles(profiles, value):
    figure, parts = panels(profiles, sharex=True, sharey=value == "correlation")
    for number, (axes, part) in enumerate(parts):
        analysis.plot_axis_profiles(table=part[PROFILES], value=value, axes=axes)
        axes.get_legend().set_visible(number == 0)
        if not axes.get_subplotspec().is_last_row():
            axes.set_xlabel("")
    return figure
