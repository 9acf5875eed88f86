"""The README's figures, from the stored tables."""

import numpy as np
from findings import PAPER_LINES, PAPER_SPLITS, fitted_part
from matplotlib.figure import Figure
from runs import PICTURES, pictured

import mesa_evac as evac
from mesa_evac import analysis


def figures(tables):
    figure = Figure(figsize=(11, 8), dpi=100, layout="constrained")
    top, bottom = figure.subplots(2, 2)
    for axes, name in zip(top, PAPER_LINES, strict=True):
        draw_flux(axes, tables, name)
    top[0].set_title("One exit (Fig. 4)")
    top[1].set_title("Two exits (Fig. 7)")
    for axes, ((length, wall), runs) in zip(
        bottom[::-1], tables["gaps"].groupby(["length", "width"]), strict=False
    ):
        draw_gaps(axes, runs, length, wall)
    yield "exits", figure
    yield "crowds", draw_crowds(tables["pictures"])


def draw_flux(axes, tables, name):
    runs, fitted = tables[name], fitted_part(tables, name)
    for shade, (wall, part) in zip((0.85, 0.7, 0.5, 0.3), runs.groupby("width"), strict=False):
        means = part.groupby("exit_width")["q"].mean()
        axes.plot(means, ".-", color=str(shade), linewidth=0.7, markersize=4, label=f"D = {wall}")
    widths = np.linspace(fitted["exit_width"].min(), fitted["exit_width"].max(), 200)
    axes.plot(widths, PAPER_LINES[name](widths), "k--", label="the paper's lines")
    for label, split in {"its method": PAPER_SPLITS[name], "least squares": None}.items():
        fit = analysis.two_segment_fit(table=fitted, x="exit_width", y="q", split=split).iloc[0]
        ends = np.array([widths[0], fit["knee"], widths[-1]])
        line = fit["height"] + (ends - fit["knee"]) * [fit["slope_before"], 0, fit["slope_after"]]
        axes.plot(ends, line, "D-", markevery=[1], label=f"ours, by {label}: knee at {fit['knee']:.1f}")
    axes.set(xlabel="exit width d (cells)", ylabel="q (people a second and cell)")
    axes.legend(fontsize="small")


def draw_gaps(axes, runs, length, wall):
    for width, part in evac.summarize_sweep(runs, by=["exit_width", "exit_gap"]).groupby("exit_width"):
        least = part["mean"].min()
        share, error = part["mean"] / least, (part["high"] - part["mean"]) / least
        axes.errorbar(part["exit_gap"], share, error, marker="o", markersize=3, label=f"d = {width}")
    axes.axvline(0.3 * wall, color="k", linestyle="--", label="the paper: 0.3 D")
    axes.set(title=f"Room of {length} by {wall}", xlabel="gap f (cells)", ylabel="time / least time")
    axes.legend(fontsize="small", loc="upper center", framealpha=1)


def draw_crowds(pictures):
    figure = Figure(figsize=(11, 5.6), dpi=100, layout="constrained")
    for axes, (name, people) in zip(figure.subplots(3, 2).flat, pictures.groupby("picture"), strict=True):
        (room, updates), model = PICTURES[name], pictured(name, 0)
        taken = np.zeros(model.fields["floor"].shape)
        taken[people["x"], people["y"]] = 1
        axes.imshow(taken.T, cmap="Blues", vmax=1.3, origin="lower", extent=(0, len(taken), 0, len(taken.T)))
        for door in model.plan.exits.values():
            axes.plot(
                *np.array(door.xy) / model.cell_size,
                color="C3",
                linewidth=4,
                solid_capstyle="butt",
                clip_on=False,
                zorder=3,
            )
        gap = f", f = {room['exit_gap']}" if "exit_gap" in room else ""
        axes.set_title(f"Fig. {name}: d = {room['exit_width']}{gap}, after {updates:,} updates", fontsize=10)
        axes.set(xticks=[], yticks=[])
    return figure
