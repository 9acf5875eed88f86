"""Limited view and hearing, after Xue, Jia, Jiang and Shan: communication, memory and the emergency exit."""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import mesa_evac as evac

RULES = {
    "talk and memory": {"communication": True, "memory": True},
    "talk alone": {"communication": True, "memory": False},
    "neither": {"communication": False, "memory": False},
}
TWO_EXITS = {"people": 100, "emergency_exit": True}
READINGS = {
    "ours": {},
    "only the informed answer": {"answer_after_seeing": False},
    "bodies of radius 0.2 m": {"radius": 0.2},
    "the same, only the informed answer": {"radius": 0.2, "answer_after_seeing": False},
}
HALLS = {
    "one exit, 3 m": {},
    "two exits, 3 m": TWO_EXITS,
    "two exits, 2 m": TWO_EXITS | {"perception_radius": 2.0},
}
FRESH_SEED = 7_919  # shares no run with the other sweeps, which start at 0


def sweep(name, sets, runs, fixed=None, run_seed=0):
    measures = {"by_B": lambda model: model.summary["exits"].get("B", 0)}
    runs, store = (1, None) if options.quick else (runs, options.store and options.store / name)
    table = evac.sweep(
        evac.LimitedViewHall,
        sets,
        runs=runs,
        run_seed=run_seed,
        fixed=fixed,
        measures=measures,
        workers=options.workers,
        out=store,
    )
    print(f"\n{name}:", table["outcome"].value_counts().to_dict())
    return table


def saving(table, by, rule):
    """The time that a rule saves, in pairs of runs that start alike: mean and standard error."""
    times = table.pivot_table("time", [*by, "run_seed"], rule)
    return (times[False] - times[True]).groupby(by).agg(["mean", "sem"])


def headline():
    """What talk saves in each hall, in 200 pairs of runs on seeds of their own."""
    for name, hall in list(HALLS.items())[: 1 if options.quick else None]:
        table = sweep(f"saving, {name}", {"communication": [True, False]}, 200, hall, FRESH_SEED)
        if (table["outcome"] != "complete").any():
            raise SystemExit("Some runs did not finish, so the saving would be biased.")
        times = table.pivot(index="run_seed", columns="communication", values="time")
        pairs = pd.DataFrame({"time": times[False] - times[True], "outcome": "complete"})
        saved = evac.summarize_sweep(pairs, by=[]).iloc[0]
        print(
            f"Talk saves {saved['mean']:.1f} s (95 % interval {saved['low']:.1f} to {saved['high']:.1f} s, "
            f"{len(pairs)} pairs): {times[True].mean():.1f} s with it, {times[False].mean():.1f} s without"
        )


def communication(panels):
    sizes, shares = ([30], [0.1]) if options.quick else ([40, 80, 160], [0.05, 0.1, 0.3, 0.6])
    grid = {"perception_radius": [3.0, 2.0], "people": sizes, "informed_share": shares}
    saved = saving(
        sweep("communication", grid | {"communication": [True, False]}, 12), list(grid), "communication"
    )
    print(saved.unstack().round(1), *(saved["mean"].groupby(key).mean().round(1) for key in grid), sep="\n")
    for axes, radius in zip(panels, (3.0, 2.0), strict=True):
        for people, part in saved.loc[radius].groupby("people"):
            axes.errorbar(shares, part["mean"], part["sem"], marker="o", capsize=3, label=f"{people} people")
        axes.axhline(0, color="k", linewidth=0.7)
        axes.set(
            title=f"Radius {radius:g} m", xlabel="informed share", ylabel="time saved by communication (s)"
        )
        axes.legend()


def memory(axes):
    sets = [{"perception_radius": radius, **rules} for radius in (2.0, 3.0) for rules in RULES.values()]
    table = sweep("memory", sets, 200, {"people": 30} if options.quick else None)
    print(table.groupby(list(sets[0]))["time"].agg(["mean", "sem", "median", "max", "size"]).round(1))
    print("saved by memory", saving(table[table["communication"]], ["perception_radius"], "memory").round(1))
    cases = table.groupby(list(sets[0]))["time"]
    labels = [f"{name}\n{radius} m".replace(" and", ",\n") for radius in (2, 3) for name in RULES]
    axes.boxplot(
        [cases.get_group(tuple(case.values())) for case in sets], tick_labels=labels, flierprops={"ms": 2}
    )
    axes.tick_params(axis="x", labelsize=7)
    axes.set(title="80 people, 10 % informed", ylabel="evacuation time (s)")


def emergency_exit(time_axes, use_axes, reading_axes):
    shares = [0.0, 0.1] if options.quick else [0.0, 0.02, 0.05, 0.1, 0.2]
    known = sweep("exit B", {"emergency_informed_share": shares}, 40, TWO_EXITS)
    summary = known.groupby("emergency_informed_share")[["time", "by_B"]].agg(["mean", "sem"])
    print(summary.round(1))
    for axes, value, label in (
        (time_axes, "time", "evacuation time (s)"),
        (use_axes, "by_B", "people out by B"),
    ):
        axes.errorbar(shares, summary[value, "mean"], summary[value, "sem"], marker="o", capsize=3)
        axes.set(title="Two exits, 100 people", xlabel="share who know exit B", ylabel=label)
    readings = dict(list(READINGS.items())[: 1 if options.quick else None])
    tables = {
        name: sweep(name, {"communication": [True, False]}, 40, TWO_EXITS | keys)
        for name, keys in readings.items()
    }
    summary = (
        pd.concat(tables, names=["reading"])
        .groupby(["reading", "communication"], sort=False)[["time", "by_B"]]
        .agg(["mean", "sem"])
    )
    print(summary.round(1))
    for talk, label in ((True, "with communication"), (False, "without")):
        part = summary.xs(talk, level="communication")["time"]
        names = [name.replace(", ", ",\n") for name in part.index]
        line = reading_axes.errorbar(part["mean"], names, xerr=part["sem"], fmt="o", capsize=3, label=label)
        reading_axes.axvline(29 if talk else 33, color=line[0].get_color(), linestyle="--")
    reading_axes.set(title="Two exits; dashed: the paper", xlabel="evacuation time (s)")
    reading_axes.legend()


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="one run of a few cases")
parser.add_argument("--headline", action="store_true", help="only print what talk saves")
parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where the figure goes")
parser.add_argument("--store", type=Path, help="a folder that keeps the runs, to resume from")
parser.add_argument("--workers", type=int, default=0, help="processes; 0 for this one alone")
options = parser.parse_args()
options.out.mkdir(parents=True, exist_ok=True)

headline()
if options.headline:
    raise SystemExit

figure = Figure(figsize=(14, 8), dpi=90, layout="constrained")
top, bottom = figure.subplots(2, 3)
emergency_exit(*bottom)
communication(top[:2])
memory(top[2])
figure.savefig(options.out / "limited_view.png")
