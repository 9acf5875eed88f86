"""The README's figures, from the stored tables."""

import numpy as np
from findings import means
from matplotlib.figure import Figure
from runs import DOOR, FIGURE_5, FIGURE_8, SPEEDS

from mesa_evac import analysis

PAPER_EXPONENTS = (4.6, 3.1, 2.6), (0.4, 0.2, 0.1)
UNITS = {"limits": "noise unit from the limits", "drawn": "from the largest drawn"}
SPEED = "desired speed (m/s)"


def figures(tables):
    yield "discharge", draw_discharge(tables["discharge"])
    figure = Figure(figsize=(14, 8), dpi=90, layout="constrained")
    flows, tails = figure.subplots(2, 3)
    draw_flows(*flows[:2], tables["runs"])
    draw_bursts(flows[2], tables["bursts"].query("noise_unit == 'limits'"))
    draw_survival(tails[0], tables, f"noise_unit == 'limits' and {FIGURE_5}", "desired_speed")
    draw_survival(tails[1], tables, FIGURE_8, "alignment_strength")
    tails[0].set_title("Gaps, by speed in m/s (Fig. 5)")
    tails[1].set_title("Gaps at 0.5 m/s, by alignment in N m (Fig. 8)")
    draw_exponents(tails[2], tables["tails"].query(FIGURE_5))
    figure.supxlabel(
        "Our bars are 95 % intervals. An exponent's ± is its bootstrap standard error.", fontsize=9
    )
    yield "competitive_egress", figure


def draw_discharge(passages):
    figure = Figure(figsize=(13, 4), dpi=100, layout="constrained")
    whole, start, flow = figure.subplots(1, 3, width_ratios=[3, 2, 4])
    passages = passages.assign(speed=passages["desired_speed"].map("{:g} m/s".format))
    curves = analysis.discharge_curve(passages=passages, by="speed")
    analysis.plot_discharge_curve(table=curves, axes=whole)
    analysis.plot_discharge_curve(table=curves.query("time < 20"), axes=start)
    window = min(200, passages.value_counts("speed").min() // 2)
    sliding = analysis.sliding_flow(passages=passages, window=window, width=DOOR, by="speed")
    analysis.plot_sliding_flow(table=sliding, axes=flow)
    whole.set_title("Discharge (Fig. 4a)")
    start.set_title("Its start")
    flow.set_title(f"Flow over {window} people (Fig. 4b)")
    return figure


def draw_flows(strength, noise, runs):
    flows = means(runs, "flow")
    ours, drawn = (flows[flows["noise_unit"] == unit] for unit in UNITS)

    def curve(axes, part, label, style="o-"):
        error = part["high"] - part["mean"]
        axes.errorbar(part["desired_speed"], part["mean"], error, fmt=style, ms=4, capsize=3, label=label)

    for value, part in ours.query("noise_amplitude == 1").groupby("alignment_strength"):
        curve(strength, part, f"S = {value} N m")
    for value, part in ours.query("alignment_strength == 20").groupby("noise_amplitude"):
        curve(noise, part, f"eta = {value:g}")
    curve(noise, drawn, "eta = 1, unit from the largest drawn", "ks--")
    for axes, title in ((strength, "Flow and alignment (Fig. 7)"), (noise, "Flow and noise (Fig. 9)")):
        axes.set(title=title, xlabel=SPEED, ylabel="specific flow (1/(m s))", ylim=(0, 5))
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", loc="lower left")


def draw_bursts(axes, counts):
    bursts = counts.loc[counts.index.repeat(counts["count"])].assign(start=np.nan, complete=True)
    analysis.plot_burst_sizes(table=bursts[["desired_speed", "start", "size", "complete"]], axes=axes)
    axes.set_title("Bursts, by speed in m/s (Fig. 6)")


def draw_survival(axes, tables, chosen, key):
    fits = tables["tails"].query(chosen).eval("error = bootstrap_error")
    survival = tables["survival"].query(chosen)[[key, "gap", "survival"]]
    analysis.plot_gap_survival(table=survival, tail=fits, axes=axes)
    axes.set(xlim=(0.05, None), ylim=(4e-6, 2))  # leaves room for the legend


def draw_exponents(axes, tails):
    axes.errorbar(SPEEDS, *PAPER_EXPONENTS, fmt="ks", ms=4, capsize=3, label="the paper, with its errors")
    for shift, (unit, label) in zip((-0.08, 0.08), UNITS.items(), strict=True):
        part = tails[tails["noise_unit"] == unit]
        points = axes.plot(part["desired_speed"] + shift, part["exponent"], "o", label=label)
        axes.vlines(part["desired_speed"] + shift, part["low"], part["high"], color=points[0].get_color())
    axes.set(title="Both readings of the noise", xlabel=SPEED, ylabel="exponent of the tail", xticks=SPEEDS)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
