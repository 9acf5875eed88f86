"""The RiMEA verification tests that need no stairs, with the default parameters."""

import argparse
from pathlib import Path

import cases
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

SINGLE_FILE_BAND = pd.DataFrame(
    {
        "per_metre": [0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 1.7, 1.9, 2.1, 2.3],
        "low": [0.84, 0.71, 0.60, 0.45, 0.32, 0.19, 0.11, 0.07, 0.05, 0.03, 0.03],
        "high": [1.47, 1.39, 1.31, 1.10, 0.84, 0.61, 0.49, 0.38, 0.31, 0.27, 0.24],
    }
)
"""The 10 % and 90 % speeds in m/s that test 16 gives for real people (doi 10.5281/zenodo.8378592)."""


def report(name, values):
    values = pd.Series(values, dtype=float)
    spread = f" ± {values.sem():.2f} ({len(values)} runs, {values.min():.2f} to {values.max():.2f})"
    print(f"{name}: {values.mean():.2f}{spread if len(values) > 1 else ''}", flush=True)


def small_tests(seeds):
    report("1, seconds for 40 m", [cases.corridor_time()])
    errors = [cases.start_errors(seed) for seed in seeds]
    report("5, earliest start, s after the set time", [run.min() for run in errors])
    report("5, latest start", [run.max() for run in errors])
    report("5, people who start within 0.5 s", [(abs(run) <= 0.5).sum() for run in errors])
    report("6, least distance to a wall, m", [cases.corner_clearance(seed) for seed in seeds])
    speeds = pd.concat(cases.free_speeds(seed) for seed in seeds)
    report("7, largest error of speed, mm/s", [1000 * (speeds["walked"] - speeds["set"]).abs().max()])
    exits = [cases.assigned_exits(seed) for seed in seeds]
    report("10, people at their assigned exit", [(run["exit"] == run["assigned"]).sum() for run in exits])


def crowd_tests(seeds, people):
    for doors in (4, 2):
        report(f"9, seconds with {doors} doors", [cases.large_room_time(doors, s, people) for s in seeds])
    for choice in ("nearest", "quickest"):
        for name, values in pd.DataFrame(cases.exit_choice(choice, seed, people) for seed in seeds).items():
            report(f"11, {choice}, {name}", values)


def bottleneck_and_corner_tests(seeds):
    for goal in (0, 1, 2, 5, 10):
        report(f"12a, seconds with the goal at {goal} m", [cases.clearing_time(s, goal=goal) for s in seeds])
    for length in (0.2, 5):
        report(f"12b, seconds at a length of {length} m", [cases.clearing_time(s, length) for s in seeds])
    for width in (0.8, 1.0, 1.2):
        report(f"12d, flow at a width of {width} m", [cases.flow_by_width(width, seed) for seed in seeds])
    for layout in ("short", "corner", "long"):
        report(f"15, seconds, {layout}", [cases.corner_time(layout, seed) for seed in seeds])


def congestion(seeds, axes):
    first, second, counts = zip(*map(cases.congestion, seeds), strict=True)
    report("12c, first flow", first)
    report("12c, second flow", second)
    report("12c, most people in room 2", [run["room 2"].max() for run in counts])
    counts[0].plot(ax=axes, xlabel="time (s)", ylabel="people", title="Test 12c")


def fundamental_diagram(densities, length, seconds, speed_axes, flow_axes):
    wide = pd.concat(cases.fundamental_diagram(density, 0, length, seconds) for density in densities)
    narrow = pd.DataFrame(cases.single_file(0.6 * d, 1.3, length, seconds) for d in densities if d <= 4)
    narrow = narrow.assign(square="0.6 m wide", density=narrow["per_metre"] / 0.6)
    table = pd.concat([wide, narrow])[["square", "filled", "density", "speed"]]
    print(f"4\n{table.round(2).to_string(index=False)}", flush=True)
    density = np.linspace(0.1, 5.4, 100)
    curve = pd.DataFrame({"density": density, "speed": 1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4)))})
    for label, part in [("Weidmann", curve), *table.groupby("square", sort=False)]:
        style = "k" if label == "Weidmann" else ".-"
        speed_axes.plot(part["density"], part["speed"], style, label=label)
        flow_axes.plot(part["density"], part["speed"] * part["density"], style)
    speed_axes.set(xlabel="density (1/m²)", ylabel="speed (m/s)", title="Test 4")
    flow_axes.set(xlabel="density (1/m²)", ylabel="flow (1/(m s))", title="Test 4")
    speed_axes.legend()


def single_file(band, speeds, axes):
    axes.fill_between(band["per_metre"], band["low"], band["high"], color="0.9", label="measured, 10 to 90 %")
    for speed in speeds:
        table = pd.DataFrame(cases.single_file(per_metre, speed) for per_metre in band["per_metre"])
        over, under = table["speed"] - band["high"].to_numpy(), band["low"].to_numpy() - table["speed"]
        outside = np.maximum(over, under)
        print(
            f"16, {speed} m/s: {(outside <= 0).sum()} of {len(band)} in the band, at most "
            f"{max(outside.max(), 0):.2f} m/s outside; order kept: {table['in_order'].all()}"
        )
        axes.plot(table["per_metre"], table["speed"], ".-", label=f"{speed} m/s")
    axes.set(xlabel="people a metre", ylabel="speed (m/s)", title="Test 16")
    axes.legend()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run of some tests, with smaller crowds")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent)
    options = parser.parse_args()
    figure = Figure(figsize=(11, 8), layout="constrained")
    axes = figure.subplots(2, 2).ravel()
    if options.quick:
        small_tests([0])
        crowd_tests([0], 60)
        congestion([0], axes[2])
        single_file(SINGLE_FILE_BAND[::5], [1.2], axes[3])
        fundamental_diagram([1, 3], 60, 15, *axes[:2])
    else:
        small_tests(range(20))
        crowd_tests(range(3), 1000)
        bottleneck_and_corner_tests(range(5))
        congestion(range(5), axes[2])
        single_file(SINGLE_FILE_BAND, [1.0, 1.2, 1.4], axes[3])
        fundamental_diagram([0.5, 1, 2, 3, 4, 5, 6], 1000, 70, *axes[:2])
    options.out.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.out / "rimea.png", dpi=100)


if __name__ == "__main__":
    main()
