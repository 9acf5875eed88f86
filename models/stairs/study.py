"""The RiMEA and ISO 20414 tests with stairs, the flow of a full stair, and the Helsinki drill."""

import argparse
from pathlib import Path

import layouts
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

POPULATIONS = ("volunteers", "everyday")
WIDTHS = (1.0, 1.2, 1.4, 1.6, 1.8)


def report(name, values):
    """The mean and its standard error."""
    for column, found in pd.DataFrame(list(values)).items():
        spread = f"{found.mean():.2f} ± {found.sem():.2f} ({found.min():.2f} to {found.max():.2f})"
        print(f"{name}{f', {column}' if column else ''}: {spread}", flush=True)


def guideline_tests(seeds):
    print(f"RiMEA 2 and 3: {layouts.flight_time(True, 0.5)} and {layouts.flight_time(False, 0.75)} s")
    spread = [{"distribution": "uniform", "low": 0.75 - half, "high": 0.75 + half} for half in (0.25, 0.5)]
    for speed in (0.5, 0.75, 1.0, 1.25, *spread):
        report(f"RiMEA 8, {speed}", (layouts.three_storeys(seed, speed) for seed in seeds[:3]))
    for up in (True, False):
        report(f"RiMEA 13, {up=}", (layouts.crowd_on_stair(up, seed) for seed in seeds))
    for detour in (20, 0):
        report(f"RiMEA 14, {detour=}", (layouts.route_over_storeys(detour, seed) for seed in seeds))
    for against in (0, 10, 50, 100):
        report(f"ISO 6, {against=}", (layouts.counterflow_time(against, seed) for seed in seeds))
    for wheelchair in (True, False):
        report(f"ISO 7, {wheelchair=}", (layouts.ramp_time(wheelchair, seed) for seed in seeds))
    for population in POPULATIONS:
        report(
            f"ISO 11, {population}",
            (layouts.door_flow(seed + k, population) for seed in seeds for k in (0, 50)),
        )
        report(
            f"Stairwell, {population}",
            (layouts.full_stairwell(seed, population=population) for seed in seeds),
        )
    for up in (True, False):
        report(f"ISO 12, {up=}", ({w: layouts.stair_flow(w, up, seed) for w in WIDTHS} for seed in seeds))


def draw_flows(axes, seeds, widths):
    axes.axhspan(0.9, 1.3, color="0.9", label="reported, going down")
    for colour, population in zip(("C0", "C1"), POPULATIONS, strict=True):
        for up in (False, True):
            runs = [
                {w: layouts.stair_flow(w, up, s, 4.67, population=population) / (w - 0.3) for w in widths}
                for s in seeds
            ]
            label = f"{population}, {'up' if up else 'down'}"
            report(f"Flow a metre, {label}", runs)
            axes.plot(pd.DataFrame(runs).mean(), "o--" if up else "o-", color=colour, label=label)
    axes.set(
        xlabel="width (m)",
        ylabel="people a second and metre of width less 0.3 m",
        ylim=(0, None),
        title="One flight",
    )
    axes.legend()


def draw_drill(axes, seeds):
    runs = [layouts.drill(seed) for seed in seeds]
    report("Drill, largest gap", (np.abs(run["simulated"] - run["people_out"]).max() for run in runs))
    report("Drill, flow", (run.set_index("t")["simulated"][[160, 300]].diff().iloc[-1] / 140 for run in runs))
    axes.plot(runs[0]["t"], runs[0]["people_out"], "ko", label="measured")
    axes.plot(runs[0]["t"], np.mean([run["simulated"] for run in runs], axis=0), "C1", label="everyday")
    axes.set(xlabel="time (s)", ylabel="people out", title="The Helsinki drill")
    axes.legend()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one width, one seed, and no drill")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent)
    options, seeds = parser.parse_args(), range(600, 610)
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    if options.quick:
        draw_flows(left, seeds[:1], [1.8])
    else:
        guideline_tests(seeds)
        draw_flows(left, seeds, [*WIDTHS, 2.4])
        if layouts.DRILL.is_dir():
            draw_drill(right, seeds[:5])
        else:
            print(f"The drill is left out, as there is no {layouts.DRILL}. See data/README.md.")
    options.out.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.out / "stairs.png", dpi=100)


if __name__ == "__main__":
    main()
