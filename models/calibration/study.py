"""The default walking model against measured runs, measured flows and Weidmann's curve."""

import argparse
from pathlib import Path

import experiments as lab
import numpy as np
import pandas as pd
import replays
from matplotlib.figure import Figure

FIRST_SEED = 30_000
"""The fit used none of the seeds from here on."""
DRAWN = ("eo-240-050-240", "eo-240-240-240", "ko-240-050-240", "bo-360-160-160")


def seeds(runs):
    return range(FIRST_SEED, FIRST_SEED + runs)


def replayed(names, runs):
    """For each run and figure: the measured value, and the mean of ours with its standard error."""
    rows = []
    for name in names:
        ours = pd.DataFrame(replays.figures(name, replays.simulated(name, seed)) for seed in seeds(runs))
        for figure, value in replays.figures(name, replays.measured(name)).items():
            rows.append((name, figure, value, ours[figure].mean(), ours[figure].sem()))
    table = pd.DataFrame(rows, columns=["run", "figure", "measured", "ours", "sem"])
    return table.assign(percent_off=100 * (table["ours"] / table["measured"] - 1))


def draw_paths(names):
    figure = Figure(figsize=(3 * len(names), 6), layout="constrained")
    for name, column in zip(names, figure.subplots(2, len(names), squeeze=False).T, strict=True):
        walls, (left, bottom, right, top) = replays.SITES[name].plan.walls, replays.SITES[name].plan.bounds
        both = {"measured": replays.measured(name), "simulated": replays.simulated(name, FIRST_SEED)}
        for axes, (kind, paths) in zip(column, both.items(), strict=True):
            for _, path in paths.groupby("id"):
                colour = "C0" if path["x"].iloc[0] > 0 else "C1"
                axes.plot(path["x"], path["y"], color=colour, lw=0.4, alpha=0.6)
            axes.plot(walls[:, ::2].T, walls[:, 1::2].T, color="k")
            axes.set(xlim=(left - 0.1, right + 0.1), ylim=(bottom - 0.1, top + 0.1), aspect="equal")
            axes.set_title(f"{name}, {kind}", fontsize=10)
            axes.axis("off")
    return figure


def bottlenecks(quick):
    """By name and width. The last ones vary what the fit did not."""
    cases = {("gate", 0.5): lab.gate(), ("gap", 3.0): lab.gap()}
    for length in (1,) if quick else (1, 4, 0):
        for width in (1.2,) if quick else lab.WIDTH_SERIES:
            cases[f"{length} m long", width] = lab.passage(width, length)
    if not quick:
        cases |= {("other width", width): lab.passage(width) for width in (0.6, 0.7, 0.8)}
        cases |= {("wide gap", width): lab.gap(width) for width in (2.0, 4.0, 5.0)}
        cases |= {("400 people", width): lab.passage(width, people=400) for width in (3.0, 5.0)}
        for width in (1.0, 2.0):
            cases |= {(f"{length} m long", width): lab.passage(width, length) for length in (0.2, 2)}
            cases |= {(f"{count} people", width): lab.passage(width, people=count) for count in (60, 400)}
    return cases


def flows(cases, runs, measure=lab.flow):
    rows = []
    for (name, width), case in cases.items():
        values = pd.Series([measure(case, seed) for seed in seeds(runs)])
        rows.append((name, width, case.measured, values.mean(), values.sem(), values.min()))
    table = pd.DataFrame(rows, columns=["case", "width", "measured", "flow", "sem", "least"])
    return table.assign(percent_off=100 * (table["flow"] / table["measured"] - 1))


def speeds(widths, densities, runs):
    rows = [
        (width, filled, *lab.corridor_speed(filled, width, seed))
        for width in widths
        for filled in densities
        for seed in seeds(runs)
    ]
    table = pd.DataFrame(rows, columns=["width", "filled", "density", "speed"])
    table["off"] = table["speed"] - lab.weidmann(table["density"])
    groups = table.groupby(["width", "filled"])
    return groups.mean().assign(sem=groups["off"].sem()).reset_index()


def counterflows(widths, runs):
    rows = [{"width": width, **lab.counterflow(width, seed)} for width in widths for seed in seeds(runs)]
    table = pd.DataFrame(rows).assign(complete=lambda table: table["outcome"] == "complete")
    return table.groupby("width").agg({"complete": "sum", "time": ["mean", "max"]})


def draw(flow, peer, speed):
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    real = flow.dropna(subset="measured").drop_duplicates("width")
    left.errorbar(real["width"], real["measured"], 0.15 * real["measured"], fmt="ko", label="measured, ±15 %")
    lines = {
        "1 m long": flow[flow["case"].isin(["gate", "gap", "1 m long"])],
        "4 m long": flow[flow["case"] == "4 m long"],
        "door in the outer wall": flow[flow["case"] == "0 m long"],
        "JuPedSim's defaults, 1 m long": peer,
    }
    for label, part in lines.items():
        if len(part):
            left.plot(*part.sort_values("width")[["width", "flow"]].to_numpy().T, ".-", label=label)
    left.set(xlabel="width (m)", ylabel="flow (1/s)", title="Bottlenecks")
    density = np.linspace(0.2, 5.4, 100)
    curve = lab.weidmann(density)
    right.plot(density, curve, "k", label="Weidmann, ±0.2 m/s")
    right.fill_between(density, curve - 0.2, curve + 0.2, where=density <= 3.5, color="0.9")
    for width, part in speed.groupby("width"):
        right.plot(part["density"], part["speed"], ".-", label=f"{width} m wide")
    right.set(xlabel="density (1/m²)", ylabel="speed (m/s)", title="Corridors", ylim=(0, None))
    left.legend(), right.legend()
    return figure


def shown(name, table):
    print(f"\n{name}\n{table.round(2).to_string()}", flush=True)
    return table


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run of a few cases")
    parser.add_argument("--jupedsim", action="store_true", help="also run JuPedSim (the benchmark extra)")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent)
    options = parser.parse_args()
    quick, cases = options.quick, bottlenecks(options.quick)
    options.out.mkdir(parents=True, exist_ok=True)
    here = [name for name in replays.SITES if replays.file_of(name).is_file()]
    if missing := [name for name in replays.SITES if name not in here]:
        print(f"These replays are left out until `make data` has fetched them: {', '.join(missing)}.")
    if here:
        shown("replays", replayed(here[:1], 1) if quick else replayed(here, 10))
    if set(DRAWN) <= set(here):
        draw_paths(DRAWN[:1] if quick else DRAWN).savefig(options.out / "replays.png", dpi=100)
    flow = shown("flows", flows(cases, 1 if quick else 5))
    densities = [0.5, 1, 1.5, 2, 2.5, 3.5, 5.4]
    speed = shown("speeds", speeds([2], [1, 3], 1) if quick else speeds([2, 5], densities, 2))
    shown("counterflow", counterflows([2], 1) if quick else counterflows([2, 4, 8], 3))
    theirs = []
    if options.jupedsim:
        import peer

        same = [("gate", 0.5), ("1 m long", 1.2), ("1 m long", 2.0), ("gap", 3.0)]
        theirs = shown("JuPedSim", flows({key: cases[key] for key in same if key in cases}, 1, peer.flow))
    draw(flow, theirs, speed).savefig(options.out / "calibration.png", dpi=110)


if __name__ == "__main__":
    main()
