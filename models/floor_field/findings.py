"""The numbers in the README, from the stored tables. Every ``low`` and ``high`` is a 95 % interval."""

import numpy as np
import pandas as pd

import mesa_evac as evac
from mesa_evac import analysis

PAPER_SPLITS = {"one_exit": 7, "two_exits": 4.5}
PAPER_GAPS = {100: 8, 18: 4}  # length of the room: best gap
FITS = [  # the table, the largest d fitted, and the split; without one, the knee is fitted too
    *(("one_exit", 12, split) for split in (7, 6.5, 7.5, 5, 9)),
    *(("one_exit", last, None) for last in (12, 10, 8)),
    *(("two_exits", 7, split) for split in (4.5, 4, 5, None)),
]


def paper_one_exit(d):
    return np.maximum(1.02501 - 0.07842 * d, 0.580705 - 0.00915 * d)


def paper_two_exits(d):
    """The means of the four pairs of lines in the paper's Table 1."""
    return np.maximum(1.10788 - 0.11892 * d, 0.70923 - 0.02953 * d)


PAPER_LINES = {"one_exit": paper_one_exit, "two_exits": paper_two_exits}


def fitted_part(tables, name):
    """With two exits, the paper leaves d = 1 out of its fit."""
    return tables[name].query("exit_width > 1") if name == "two_exits" else tables[name]


def means(table, value, by):
    return evac.summarize_sweep(table, value, by=by)[[*by, "runs", "n", "mean", "low", "high"]]


def knee(table, split):
    """The fit to the mean curve, with intervals from the jackknife over the seeds."""
    curves = table.pivot_table("q", "run_seed", "exit_width")
    samples = {-1: curves.mean(), **{seed: curves.drop(seed).mean() for seed in curves.index}}
    points = pd.concat(samples, names=["without"]).reset_index(name="q")
    fits = analysis.two_segment_fit(table=points, x="exit_width", y="q", split=split, by="without")
    fits, count = fits.set_index("without").loc[:, "knee":"slope_after"], len(curves)
    whole, others = fits.loc[-1], fits.drop(-1)
    pseudo = (whole - (count - 1) * (others - others.mean())).melt().assign(outcome="complete")
    return means(pseudo, "value", ["variable"]).drop(columns="runs")


def against_the_papers_gap(gaps):
    """The time at each gap less that at the paper's best, in per cent of that."""
    for length, best in PAPER_GAPS.items():
        found = evac.compare_sweep(
            gaps[gaps["length"] == length], "exit_gap", best, by=["length", "exit_width"]
        )
        shares = found[["difference", "low", "high"]].div(found["baseline_mean"], axis=0) * 100
        yield found[["length", "exit_width", "exit_gap", "n", "left_out"]].join(shares)


def findings(tables):
    for name, lines in PAPER_LINES.items():
        table = tables[name].assign(ratio=lambda runs, lines=lines: runs["q"] / lines(runs["exit_width"]))
        walls = table.groupby(["exit_width", "run_seed", "outcome"])[["q", "ratio"]].mean().reset_index()
        yield f"{name}: q, mean of the four walls", means(walls, "q", ["exit_width"])
        yield f"{name}: q over the paper's lines", means(walls, "ratio", ["exit_width"])
        step = evac.compare_sweep(walls.query("exit_width <= 2"), "exit_width", 2, value="q", by=[])
        yield f"{name}: q at d = 1 less q at d = 2", step[["difference", "low", "high", "n"]]
        ratios = table.groupby(["exit_width", "width"])["ratio"].mean().unstack()
        yield f"{name}: q over the paper's lines, for each wall", ratios.reset_index()
    for name, last, split in FITS:
        table = fitted_part(tables, name)
        yield f"{name}: fit up to d = {last}, split {split}", knee(table[table["exit_width"] <= last], split)
    by_weight = pd.concat(
        [tables["weights"], tables["one_exit"].query("width == 30").assign(static_weight=1.6)]
    )
    for weight, table in by_weight.groupby("static_weight"):
        for split in (7, None):
            yield f"one_exit, D = 30, kS = {weight}: split {split}", knee(table, split)
    yield "Time against that at the paper's best gap (%)", pd.concat(against_the_papers_gap(tables["gaps"]))
    crowds = tables["crowds"].assign(outcome="complete")
    crowds = crowds.eval("line = crowd_empty_between - crowd_empty_front")
    crowds = crowds.eval("valley = crowd_depth_front - crowd_depth_between")
    for value in ("remaining", "crowd_empty", "crowd_empty_between", "crowd_empty_front", "line", "valley"):
        yield f"Figs 3 and 6: {value}", means(crowds, value, ["picture"])
