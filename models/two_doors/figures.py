"""The README's figures, from the stored tables."""

from findings import timed
from matplotlib.figure import Figure
from runs import laid_out

import mesa_evac as evac
from mesa_evac import analysis

GAP, BLOCKED = "wall between the doors (m)", "share of the time blocked"
ARCHES = {
    "blocked_walls": "one door, ending on the walls",
    "blocked_posts": "ending at the posts",
    "blocked_flat": "ending on flat wall",
    "blocked_firm": "bodies 2 cm smaller",
}


def figures(tables):
    runs = timed(tables).query("reading == 'ours'")
    yield "two_doors", draw_times(runs, tables["layouts"])
    yield "blocking", draw_blocking(tables["gaps"].query("reading == 'ours'"))
    yield "pressure", draw_maps(tables["maps"], tables["profiles"])
    yield "person", draw_person(tables["person"])


def curve(axes, table, x, value, label, style="o-"):
    means = evac.summarize_sweep(table.sort_values(x), value, by=x)
    axes.errorbar(
        means[x], means["mean"], means["high"] - means["mean"], fmt=style, ms=4, capsize=2, label=label
    )


def finished(figure):
    for axes in figure.axes:
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8, edgecolor="none")
    figure.supxlabel("Means with 95 % confidence intervals", fontsize=9)
    return figure


def draw_times(runs, layouts):
    figure = Figure(figsize=(13, 4.4), dpi=100, layout="constrained")
    speed, gap, rooms = figure.subplots(1, 3)
    small = runs.query("room_size == 20")
    for width, label in {0: "one door of 2.4 m", 1: "two doors of 1.2 m, 1 m apart"}.items():
        curve(speed, small[small["door_gap"] == width], "desired_speed", "time", label)
    for pace, part in small.query("desired_speed in (4, 8)").groupby("desired_speed"):
        curve(gap, part, "door_gap", "time", f"{pace:g} m/s")
    for size, part in runs.query("desired_speed == 4").eval("each = time / evacuated").groupby("room_size"):
        curve(rooms, part, "door_gap", "each", f"room of {size} m")
    out = small["evacuated"].min()
    single = layouts.query("layout == 'one door of 1.2 m'")["time"].mean()
    rooms.axhline(
        single / 2 / out, color="grey", linestyle="--", label="room of 20 m, half the time of one door"
    )
    until = f"time until {out} are out (s)"
    speed.set(title="Faster is slower (Fig. 2)", xlabel="desired speed (m/s)", ylabel=until)
    gap.set(title="A wall between two doors (Figs 6 and 11)", xlabel=GAP, ylabel=until)
    rooms.set(title="Three rooms at 4 m/s (Fig. 7)", xlabel=GAP, ylabel="time for each person out (s)")
    return finished(figure)


def draw_blocking(gaps):
    figure = Figure(figsize=(13, 4.4), dpi=100, layout="constrained")
    arches, *crowds = figure.subplots(1, 3, sharey=True)
    usual = gaps.query("room_size == 20 and desired_speed == 4")
    for value, label in ARCHES.items():
        curve(arches, usual.query("door_gap > 0"), "door_gap", value, label)
    curve(arches, usual, "door_gap", "blocked_spanning", "one arch across both doors", "s--")
    arches.axhline(0.75, color="grey", linestyle=":", label="one door, in the paper")
    arches.set(title="Four definitions of an arch (Fig. 9)", xlabel=GAP, ylabel=BLOCKED, ylim=(0, 1.03))
    for axes, value, ends in zip(crowds, ARCHES, ("on the walls", "at the posts"), strict=False):
        for (size, pace), part in gaps.query("door_gap >= 1").groupby(["room_size", "desired_speed"]):
            curve(axes, part, "door_gap", value, f"room of {size} m, {pace:g} m/s")
        axes.set(title=f"Arches that end {ends} (Fig. 10)", xlabel=GAP)
    return finished(figure)


def draw_maps(maps, profiles):
    figure = Figure(figsize=(14, 8), dpi=90, layout="constrained")
    *panels, last = figure.subplots(2, 3).flat
    for axes, (name, table) in zip(panels, maps.groupby("layout"), strict=False):
        plan = laid_out(name).plan
        analysis.plot_pressure_map(table=table, plan=plan, highest=maps["pressure"].max(), axes=axes)
        analysis.plot_stream_lines(table=table, axes=axes)
        axes.set(title=name, xlim=(11, 23), ylim=(3, 17))
    both_forms = profiles["virial_pressure"].where(profiles["layout"] == "one door of 1.2 m")
    analysis.plot_pressure_profile(table=profiles.assign(virial_pressure=both_forms), axes=last)
    return figure


def draw_person(person):
    figure = Figure(figsize=(12, 3.8), dpi=100, layout="constrained")
    for axes, (name, history) in zip(figure.subplots(1, 2), person.groupby("layout"), strict=True):
        analysis.plot_person_history(table=history, axes=axes)
        axes.set(title=f"{name} (Fig. 3)", ylim=(0, 1.25))
        axes.legend(ncols=2, loc="upper center", fontsize="small", edgecolor="none")
    return figure
