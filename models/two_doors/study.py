"""Sticco, Frank, Cerrotta and Dorso: room evacuation through two contiguous exits."""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import mesa_evac as evac
from mesa_evac import analysis

ROOMS = {20: (225, 160), 30: (576, 530), 40: (961, 865)}  # side: people, and how many must leave
MAPS = {
    "one door of 1.2 m": {"doors": 1},
    "one door of 2.4 m": {"door_gap": 0},
    "one door of 3.6 m": {"doors": 1, "door_width": 3.6},
    "two doors 1.5 m apart": {"door_gap": 1.5},
    "two doors 5 m apart": {"door_gap": 5},
}
BLOCKINGS = {
    "blocked_single": "one door",
    "blocked_firm": "one door, by bodies 2 cm smaller in radius",
    "blocked_both": "each door at once",
    "blocked_spanning": "one arch across both",
}


class Blocked:
    """Looks for arches once a second. A single opening counts as both doors, as in the paper."""

    def __init__(self):
        self.touching = self.firm = None

    def on_step(self, model):
        if self.touching is None:
            self.touching, self.firm = (analysis.BlockingProbability(plan=model.plan) for _ in range(2))
        if model.steps % 10 == 0:
            snapshot = model.snapshot()
            self.touching.add(snapshot)
            self.firm.add(snapshot.assign(radius=snapshot["radius"] - 0.02))

    def result(self, model):
        shares, firm = (
            g.table().groupby("blocking")["probability"].mean() for g in (self.touching, self.firm)
        )
        if len(shares) == 1:
            return {"single": 0.0, "firm": 0.0, "both": 0.0, "spanning": shares["single"]}
        return {**shares, "firm": firm["single"]}


def run_sweeps(quick, workers):
    def sweep(grid, runs, size=20, measures=None):
        people, stop_after = (size * size // 5, 20) if quick else ROOMS[size]
        fixed = {"room_size": size, "people": people, "stop_after": stop_after}
        runs = 2 if quick else runs
        return evac.sweep(evac.TwoDoorRoom, grid, runs=runs, fixed=fixed, measures=measures, workers=workers)

    speeds = [2, 6] if quick else [1, 1.5, 2, 3, 4, 6, 8]
    gaps = [0, 1, 6] if quick else [0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6]
    fewer_gaps = [0, 1, 6] if quick else [0, 1, 3, 6]
    blocked = {"blocked": Blocked}
    return {
        "speeds": sweep({"desired_speed": speeds, "door_gap": [0, 1]}, 30),
        "room 20": sweep({"door_gap": gaps}, 30, 20, blocked),
        "room 30": sweep({"door_gap": fewer_gaps}, 10, 30, blocked),
        "room 40": sweep({"door_gap": fewer_gaps}, 8, 40, blocked),
        "short step": sweep({"door_gap": [2], "time_step": [0.001]}, 10, 20, blocked),
    }


def gather_maps(quick):
    """Until 100 are out, for each of the doors in MAPS: the map and the profile, pooled over the runs."""

    def one_run(doors, seed):
        model = evac.TwoDoorRoom(stop_after=10 if quick else 100, run_seed=seed, **doors)
        crowd, profile = analysis.CrowdMap(plan=model.plan), analysis.PressureProfile(plan=model.plan)

        def gather(model):
            snapshot = model.snapshot()
            crowd.add(snapshot)
            profile.add(snapshot)

        model.run(on_step=gather)
        return crowd, profile

    runs = {
        name: [one_run(doors, seed) for seed in range(1 if quick else 30)] for name, doors in MAPS.items()
    }
    return {name: [sum(kind) for kind in zip(*pairs, strict=True)] for name, pairs in runs.items()}


def curve(axes, table, x, value, label):
    means = evac.summarize_sweep(table, value, by=x)
    axes.errorbar(
        means[x], means["mean"], means["high"] - means["mean"], fmt="o-", ms=4, capsize=2, label=label
    )


def draw_sweeps(tables):
    figure = Figure(figsize=(11, 8), dpi=100, layout="constrained")
    speed, gap, rooms, blocking = figure.subplots(2, 2).flat
    for width, label in {0: "one door of 2.4 m", 1: "two doors of 1.2 m, 1 m apart"}.items():
        curve(speed, tables["speeds"].query(f"door_gap == {width}"), "desired_speed", "time", label)
    curve(gap, tables["room 20"], "door_gap", "time", "225 people at 4 m/s")
    for size in ROOMS:
        table = tables[f"room {size}"].eval("each = time / evacuated")
        curve(rooms, table, "door_gap", "each", f"{size} m room, {table['people'].max()} people")
    for value, label in BLOCKINGS.items():
        curve(blocking, tables["room 20"], "door_gap", value, label)
    blocking.axhline(0.75, color="grey", linestyle=":", label="one door, in the paper")
    between, until = (
        "wall between the doors (m)",
        f"time until {tables['speeds']['evacuated'].min()} are out (s)",
    )
    speed.set(title="Faster is slower", xlabel="desired speed (m/s)", ylabel=until)
    gap.set(title="A wall between two doors", xlabel=between, ylabel=until)
    rooms.set(title="Three rooms", xlabel=between, ylabel="time for each person out (s)")
    blocking.set(title="Blocking arches", xlabel=between, ylabel="share of the time blocked")
    for axes in figure.axes:
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
        axes.legend(fontsize=9, edgecolor="none")
    blocking.set(ylim=(0, 1.3), yticks=[0, 0.25, 0.5, 0.75, 1])
    blocking.legend(fontsize=8, edgecolor="none", ncols=2, loc="upper center")
    figure.supxlabel("Means with 95 % confidence intervals", fontsize=9)
    return figure


def draw_maps(maps):
    figure = Figure(figsize=(14, 8), dpi=90, layout="constrained")
    *panels, last = figure.subplots(2, 3).flat
    highest = max(crowd.table()["pressure"].max() for crowd, _ in maps.values())
    for axes, (name, (crowd, _)) in zip(panels, maps.items(), strict=True):
        analysis.plot_pressure_map(table=crowd.table(), plan=crowd.plan, highest=highest, axes=axes)
        analysis.plot_stream_lines(table=crowd.table(), axes=axes)
        axes.set(title=name, xlim=(11, 23), ylim=(3, 17))
    profiles = pd.concat({name: profile.table() for name, (_, profile) in maps.items()}, names=["doors"])
    analysis.plot_pressure_profile(table=profiles.reset_index("doors").query("distance < 9"), axes=last)
    return figure


def report(tables, maps):
    for name, table in tables.items():
        for value in ["time", *table.columns.intersection(BLOCKINGS)]:
            print(f"\n{name}: {value}\n{evac.summarize_sweep(table, value).round(3).to_string(index=False)}")
    print("\nMean pressure (N/m) across the room, 1 to 2 m before the wall")
    across = {name: crowd.table().query("x == 18.5 and 5 < y < 15") for name, (crowd, _) in maps.items()}
    print(
        pd.DataFrame({name: cut.set_index("y")["pressure"] for name, cut in across.items()})
        .T.round()
        .to_string()
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few small runs, to see that it works")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="folder for the figures")
    parser.add_argument("--workers", type=int, help="processes for the sweeps (default: one a core)")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    tables = run_sweeps(options.quick, 0 if options.quick else options.workers)
    maps = gather_maps(options.quick)
    report(tables, maps)
    draw_sweeps(tables).savefig(options.out / "two_doors.png")
    draw_maps(maps).savefig(options.out / "pressure.png")


if __name__ == "__main__":
    main()
