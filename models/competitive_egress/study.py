"""Flow, clogs and bursts at a narrow door, after Hidalgo, Parisi and Zuriguel (2017)."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import mesa_evac as evac
from mesa_evac import analysis

DOOR, WARM_UP = 0.7, 10
KEYS = ["alignment_strength", "noise_amplitude", "desired_speed"]
SETS = [(20, 1.0, speed) for speed in (0.5, 1.0, 1.5, 2.0, 3.0)] + [
    (*turning, speed)
    for turning in ((10, 1.0), (15, 1.0), (20, 0.75), (20, 1.25))
    for speed in (0.5, 1.0, 2.0)
]
SETS.append((20, 1.25, 3.0))  # the strongest noise has its peak later


def passage_times(model):
    return model.result().passages["time"].to_numpy()


def simulate(sets, duration, people, **options):
    """Every passage after the warm-up, timed from its end."""
    table = evac.sweep(
        evac.CompetitiveEgress,
        [dict(zip(KEYS, values, strict=True)) for values in sets],
        fixed={"time_limit": WARM_UP + duration, "people": people},
        measures={"passage": passage_times},
        **options,
    )
    if (table["outcome"] != "time_limit").any():
        raise SystemExit(f"Some runs ended early:\n{table[[*KEYS, 'outcome', 'error']]}")
    passages = table[[*KEYS, "run_seed", "passage"]].explode("passage")
    return passages.assign(time=passages["passage"].astype(float) - WARM_UP)


def flows(passages, duration):
    """The specific flow, with its standard error over the runs."""
    runs = analysis.mean_flow(passages=passages, width=DOOR, duration=duration, by=[*KEYS, "run_seed"])
    return runs.groupby(KEYS)["specific_flow"].agg(flow="mean", flow_error="sem", runs="size").reset_index()


def burst_shapes(bursts):
    """An exponential law of whole sizes is geometric: its standard deviation is sqrt(mean (mean - 1))."""
    table = bursts[bursts["complete"]].groupby("desired_speed")["size"].agg(["count", "mean", "std"])
    return table.assign(std_over_geometric=table["std"] / np.sqrt(table["mean"] * (table["mean"] - 1)))


def exponents_by_bound(gaps):
    """A true power law has one exponent, wherever its tail is taken to begin."""
    fits = [
        analysis.power_law_tail(gaps=gaps, lower_bound=bound, resamples=0, by="desired_speed")
        for bound in (0.5, 0.6, 0.7, 1.0)
    ]
    return pd.concat(fits).pivot(index="desired_speed", columns="lower_bound", values="exponent")


def draw(flow, gaps, tails, bursts):
    figure = Figure(figsize=(10, 8), layout="constrained")
    (strength, noise), (survival, sizes) = figure.subplots(2, 2)
    for axes, varied, others in (
        (strength, "alignment_strength", "noise_amplitude == 1"),
        (noise, "noise_amplitude", "alignment_strength == 20"),
    ):
        for value, part in flow.query(others).groupby(varied):
            axes.errorbar(part["desired_speed"], part["flow"], part["flow_error"], fmt="o-", label=value)
        axes.set(xlabel="desired speed (m/s)", ylabel="specific flow (1/(m s))")
        axes.legend(title=varied, loc="lower center", ncols=3)
        axes.set_ylim(bottom=0)
    survivals = analysis.gap_survival(gaps=gaps, by="desired_speed")
    analysis.plot_gap_survival(table=survivals, tail=tails, axes=survival)
    survival.set_xlim(left=0.01)
    analysis.plot_burst_sizes(table=bursts, axes=sizes)
    for axes in (survival, sizes):
        axes.legend(title="desired speed (m/s)", fontsize="x-small", title_fontsize="small")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few seconds, only to see it run")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where files go")
    parser.add_argument("--runs", type=int, default=8, help="runs of 200 s for each parameter set")
    parser.add_argument("--store", help="a folder that keeps the runs, to resume or extend the study")
    options = parser.parse_args()
    if options.quick:
        duration, resamples = 25, 10
        passages = simulate(SETS[1:2], duration, 40, runs=2, workers=0)
    else:
        duration, resamples = 200, 250
        passages = simulate(SETS, duration, 192, runs=options.runs, workers=1, out=options.store)

    flow, steady = flows(passages, duration), passages.query("time >= 0")
    gaps = analysis.passage_gaps(passages=steady, by=[*KEYS, "run_seed"])
    tails = analysis.power_law_tail(gaps=gaps, resamples=resamples, by=KEYS)
    shown = "alignment_strength == 20 and noise_amplitude == 1 and desired_speed in (1, 2, 3)"
    bursts = analysis.burst_sizes(passages=steady.query(shown), by=["desired_speed", "run_seed"])
    bursts = bursts.drop(columns="run_seed")
    options.out.mkdir(parents=True, exist_ok=True)
    figure = draw(flow, gaps.query(shown), tails.query(shown).drop(columns=KEYS[:2]), bursts)
    figure.savefig(options.out / "competitive_egress.png", dpi=110)

    table = flow.merge(tails[[*KEYS, "exponent", "error", "lower_bound", "tail_count", "p_value"]])
    table = table.join(gaps.groupby(KEYS)["gap"].max().rename("longest_gap"), on=KEYS).round(3)
    table.to_csv(options.out / "results.csv", index=False)
    print(table.to_string(index=False), burst_shapes(bursts).round(2), sep="\n\n")
    if not options.quick:
        print("", exponents_by_bound(gaps.query(shown)).round(2), sep="\n")


if __name__ == "__main__":
    main()
