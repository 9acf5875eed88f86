"""The floor field of Zhao, Yang, Li, Zhu and Zou: flux against exit width, and the best gap of two exits."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import mesa_evac as evac
from mesa_evac import analysis

ONE_EXIT = {15: 878, 20: 1150, 25: 1284, 30: 1534}  # wall: people
TWO_EXITS = {20: 6, 25: 7, 30: 10, 35: 11}  # wall: gap
ROOMS = {(100, 24): 1415, (18, 14): 200}  # length, wall: people
DENSITY = 0.59


def paper_one_exit(d):
    return np.maximum(1.02501 - 0.07842 * d, 0.580705 - 0.00915 * d)


def paper_two_exits(d):
    """The means of the four pairs of lines in the paper's Table 1."""
    return np.maximum(1.10788 - 0.11892 * d, 0.70923 - 0.02953 * d)


def simulate(runs, store):
    one = [{"width": w, "people": n, "exit_width": d} for w, n in ONE_EXIT.items() for d in range(1, 13)]
    two = [
        {"width": w, "people": round(DENSITY * 100 * w), "exit_gap": f, "exit_width": d}
        for w, f in TWO_EXITS.items()
        for d in range(2, 8)
    ]
    gaps = [
        {"length": length, "width": w, "people": n, "exit_width": d, "exit_gap": f}
        for (length, w), n in ROOMS.items()
        for d in (1, 2, 3)
        for f in range(0, w - 2 * d + 1, 2)
    ]
    weights = [{"static_weight": k, "exit_width": d} for k in (1, 3, 10) for d in range(1, 13)]
    if runs == 1:
        weights = weights[-12:]
        one, two, gaps = one[-12:], two[:6], [case for case in gaps if case["exit_width"] == 3]
    return [
        evac.sweep(
            evac.FloorFieldRoom,
            sets,
            runs=runs,
            fixed={"updates_per_step": 1000},
            measures={"q": lambda model: model.flux_per_width},
            workers=0,
            out=store and store / name,
        )
        for name, sets in {"one": one, "two": two, "gaps": gaps, "weights": weights}.items()
    ]


def knee(table):
    """The knee of the mean curve, and its scatter when the seeds are resampled."""
    curves = table.pivot_table("q", "run_seed", "exit_width")
    samples = [curves, *(curves.sample(frac=1, replace=True, random_state=n) for n in range(len(curves)))]
    means = pd.concat({n: sample.mean() for n, sample in enumerate(samples)}, names=["sample"])
    fits = analysis.two_segment_fit(table=means.reset_index(name="q"), x="exit_width", y="q", by="sample")
    return f"{fits['knee'][0]:.2f} +- {fits['knee'][1:].std():.2f} at q = {fits['height'][0]:.3f}"


def draw_flux(axes, table, paper, title):
    for shade, (wall, part) in zip((0.85, 0.7, 0.5, 0.3), table.groupby("width"), strict=False):
        axes.plot(
            part.groupby("exit_width")["q"].mean(), color=str(shade), linewidth=0.7, label=f"D = {wall}"
        )
    widths = np.linspace(table["exit_width"].min(), table["exit_width"].max(), 200)
    axes.plot(widths, paper(widths), "k--", label="paper's lines")
    analysis.plot_two_segment_fit(table=table, x="exit_width", y="q", axes=axes)
    axes.set(title=title, xlabel="exit width d (cells)", ylabel="q (people a second and cell)")
    ratio = table.groupby(["width", "exit_width"])["q"].mean().unstack().apply(lambda q: q / paper(q.name))
    print(f"{title}: knee {knee(table)}; q over the paper's lines:\n{ratio.round(2).to_string()}")


def draw_gaps(axes, table, length, wall):
    summary = evac.summarize_sweep(table, by=["exit_width", "exit_gap"])
    for width, part in summary.groupby("exit_width"):
        best = part.loc[part["mean"].idxmin()]
        share, error = part["mean"] / best["mean"], (part["high"] - part["mean"]) / best["mean"]
        axes.errorbar(part["exit_gap"], share, error, marker="o", markersize=3, label=f"d = {width}")
        near = part.loc[share <= 1.01, "exit_gap"]
        print(
            f"{length} x {wall}, d = {width}: best gap {best['exit_gap']:.0f}, {best['mean']:.1f} +- "
            f"{best['sd'] / best['n'] ** 0.5:.1f} s; within 1 %: {near.min()} to {near.max()}; "
            f"ends {share.iloc[0]:.3f} and {share.iloc[-1]:.3f}"
        )
    axes.axvline(0.3 * wall, color="k", linestyle="--", label="paper: 0.3 D")
    axes.set(title=f"Room of {length} by {wall}", xlabel="gap f (cells)", ylabel="time / least time")
    axes.legend(fontsize="small")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run of a few cases")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where the figure goes")
    parser.add_argument("--store", type=Path, help="a folder that keeps the runs, to resume from")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    one, two, gaps, weights = simulate(1 if options.quick else 30, options.store)
    print(pd.concat([one, two, gaps, weights])["outcome"].value_counts().to_string())
    figure = Figure(figsize=(11, 8), dpi=100, layout="constrained")
    top, bottom = figure.subplots(2, 2)
    draw_flux(top[0], one, paper_one_exit, "One exit")
    draw_flux(top[1], two, paper_two_exits, "Two exits")
    for axes, (length, wall) in zip(bottom, ROOMS, strict=True):
        draw_gaps(axes, gaps[gaps["length"] == length], length, wall)
    for last in (8, 10):
        print(f"One exit, fitted up to d = {last}: knee {knee(one[one['exit_width'] <= last])}")
    for weight, part in weights.groupby("static_weight"):
        print(f"One exit, D = 30, k_S = {weight}: knee {knee(part)}")
    figure.savefig(options.out / "exits.png")
