"""The README's figure, from the stored tables."""

import numpy as np
from findings import saved_by_memory, saved_by_talk, saved_with_two_exits
from matplotlib.figure import Figure

import mesa_evac as evac

READINGS = {
    "ours": "ours",
    "body 0.3": "bodies of 0.3 m",
    "body 0.2": "bodies of 0.2 m",
    "few answer": "only the informed\nanswer",
    "unit": "unit vectors",
    "literal": "literal rules",
}
PAPER_SAVES = 33 - 29


def figures(tables):
    figure = Figure(figsize=(14, 8), dpi=90, layout="constrained")
    top, (readings, use, time) = figure.subplots(2, 3)
    draw_talk(top[:2], saved_by_talk(tables["one_exit"]))
    draw_memory(top[2], saved_by_memory(tables["one_exit"]))
    draw_readings(readings, saved_with_two_exits(tables["two_exits"]))
    known = tables["two_exits"].query("reading == 'ours' and perception_radius == 3")
    for axes, value, label in ((use, "by_B", "people out by B"), (time, "time", "evacuation time (s)")):
        means = evac.summarize_sweep(known, value, by=["communication", "emergency_informed_share"])
        for talk, part in means.groupby("communication"):
            curve(axes, part["emergency_informed_share"], part, "mean", "with talk" if talk else "without")
        axes.set(xlabel="share who know exit B", ylabel=label)
    use.set_title("Two exits, 3 m: use of exit B (Figs 12 and 13)")
    time.set_title("Two exits, 3 m: time (Fig. 14)")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend(fontsize=9)
    figure.supxlabel("Means with 95 % confidence intervals", fontsize=9)
    yield "limited_view", figure


def curve(axes, x, table, value, label):
    axes.errorbar(x, table[value], table["high"] - table[value], fmt="o-", ms=4, capsize=3, label=label)


def draw_talk(panels, saved):
    panels[1].sharey(panels[0])
    for axes, radius, number in zip(panels, (3, 2), (7, 8), strict=True):
        axes.axhline(0, color="k", linewidth=0.7, label="no saving")
        for crowd, part in saved[saved["perception_radius"] == radius].groupby("crowd"):
            curve(axes, part["informed_share"] + (crowd - 80) / 1e4, part, "saved", f"{crowd} people")
        title = f"One exit, {radius} m: talk (Fig. {number})"
        axes.set(title=title, xlabel="informed share", ylabel="time saved by talk (s)")


def draw_memory(axes, saved):
    for shift, ((vectors, radius), part) in enumerate(saved.groupby(["vectors", "perception_radius"])):
        curve(axes, part["informed_share"] + (shift - 1.5) / 200, part, "saved", f"{vectors}, {radius:g} m")
    axes.axhline(0, color="k", linewidth=0.7)
    title = "80 people: memory (Figs 9 and 10)"
    axes.set(title=title, xlabel="informed share", ylabel="time saved by memory (s)")


def draw_readings(axes, saved):
    for radius, part in saved.groupby("perception_radius"):
        rows = np.array([list(READINGS).index(name) for name in part["reading"]]) + (radius - 2.5) / 4
        error = part["high"] - part["saved"]
        axes.errorbar(part["saved"], rows, xerr=error, fmt="o", ms=4, capsize=3, label=f"{radius:g} m")
    axes.axvline(0, color="k", linewidth=0.7)
    axes.axvline(PAPER_SAVES, color="k", linestyle="--", label="the paper")
    axes.set_yticks(range(len(READINGS)), READINGS.values())
    axes.set(
        title="Two exits: each reading", xlabel="time saved by talk (s)", ylim=(len(READINGS) - 0.5, -0.5)
    )
