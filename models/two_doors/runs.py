"""The runs of the study. Every case has the same seeds, so any two can be compared in pairs."""

from itertools import product

import numpy as np
import pandas as pd
from observers import Blocked, Followed, Pressed

import mesa_evac as evac

ROOMS = {20: (225, 160), 30: (576, 530), 40: (961, 865)}  # side: people, and how many must leave
LAYOUTS = {
    "one door of 1.2 m": {"doors": 1},
    "one door of 2.4 m": {"door_gap": 0},
    "one door of 3.6 m": {"doors": 1, "door_width": 3.6},
    "two doors 1.5 m apart": {"door_gap": 1.5},
    "two doors 5 m apart": {"door_gap": 5},
}
READINGS = {
    "ours": {},
    "until 180": {"stop_after": 180},
    "body force": {"body_stiffness": 1.2e5},
    "aim at middle": {"exit_inset": 100},
    "short run-out": {"exit_runout": 0.3},
    "step 2 ms": {"time_step": 0.002},
}
KEYS = ("room_size", "desired_speed", "door_gap", "reading")

# For each table: the number of runs, and the values of the keys that are crossed.
FULL = {
    "speeds": [
        (20, ([20], [1, 1.5, 2, 3, 4, 6, 8], [0, 1], ["ours"])),
        (20, ([20], [8], [0.5, 2, 3, 6], ["ours"])),
    ],
    "gaps": [
        (30, ([20], [4], [0, 0.25, 0.5, 1, 1.5, 2, 3, 5, 6], ["ours"])),
        (10, ([20], [6], [1, 3, 6], ["ours"])),
        (10, ([20], [4], [0, 1], list(READINGS)[1:])),
        (6, ([30, 40], [4], [0, 1, 6], ["ours"])),
    ],
}
QUICK = {"speeds": [(2, ([20], [2, 8], [0, 1], ["ours"]))], "gaps": [(2, ([20], [4], [0, 1, 6], ["ours"]))]}


def room(room_size, reading, **parameters):
    people, stop_after = ROOMS[room_size]
    given = {"people": people, "stop_after": stop_after} | READINGS[reading] | parameters
    return evac.TwoDoorRoom(room_size=room_size, **given)


def laid_out(layout, **parameters):
    return evac.TwoDoorRoom(**LAYOUTS[layout], **parameters)


def simulate(sweep, quick):
    """Yields the name and the rows of each table."""
    fixed = {"stop_after": 10} if quick else None
    yield from pressures(sweep, 2 if quick else 15, list(LAYOUTS)[: 3 if quick else None], fixed)
    for name, blocks in (QUICK if quick else FULL).items():
        measures = {"blocked": Blocked} if name == "gaps" else None
        parts = []
        for runs, values in blocks:
            sets = [dict(zip(KEYS, case, strict=True)) for case in product(*values)]
            parts.append(sweep(name, room, sets, runs=runs, fixed=fixed, measures=measures))
        yield name, pd.concat(parts).drop(columns=["people", "remaining", "error"]).round(3)


def pressures(sweep, runs, layouts, fixed):
    measures = {"crowd": Pressed, "person": Followed}
    table = sweep("layouts", laid_out, {"layout": layouts}, runs=runs, fixed=fixed, measures=measures)
    cells, bins, person = (unpacked(table, name) for name in ("crowd_map_", "crowd_profile_", "person_"))
    before_wall = cells.query("x == 18.5").assign(aside=lambda cell: (cell["y"] - 10).abs())
    across = before_wall.pivot_table("pressure", ["layout", "run_seed"], "aside")
    rows = table.set_index(["layout", "run_seed"])[["outcome", "time"]]
    rows = rows.assign(middle=across[0.5].round(), aside=across[2.5].round())
    rows = rows.join(
        person.groupby(["layout", "run_seed"])[["time", "pressure", "speed", "left"]].apply(ordeal)
    )
    yield "layouts", rows.reset_index().round(3)
    yield "maps", pooled(cells.query("x > 10 and 2 < y < 18"), ["x", "y"], ["pressure", "vx", "vy"])
    yield "profiles", pooled(bins.query("distance < 9"), ["distance"], ["pressure", "virial_pressure"])
    shown = person[(person["run_seed"] == table["run_seed"].min()) & person["layout"].isin(layouts[0:3:2])]
    yield "person", shown[["layout", "time", "pressure", "speed"]].round({"pressure": 0}).round(2)


def unpacked(table, prefix):
    """The measures with this prefix, with a row for each element of their arrays."""
    own = table.set_index(["layout", "run_seed"]).filter(regex=f"^{prefix}")
    own = own.rename(columns=lambda name: name.removeprefix(prefix))
    parts = {key: pd.DataFrame(dict(run)) for key, run in own.iterrows()}
    return pd.concat(parts, names=own.index.names).reset_index(own.index.names).reset_index(drop=True)


def ordeal(history):
    """What the paper says of its Fig. 3, for one run."""
    peak, jammed = history["pressure"].max(), history[history["time"] > 2]
    summary = {
        "time": history["time"].max(),
        "peak": peak,
        "mean_over_peak": jammed["pressure"].mean() / peak,
    }
    summary |= {
        "with_speed": jammed["pressure"].corr(jammed["speed"]),
        "left": float(history["left"].iloc[0]),
    }
    return pd.Series(summary).add_prefix("person_")


def pooled(table, place, columns):
    """Means over all runs, in which each sample of a person weighs the same."""
    keys = [table["layout"], *(table[name].round(2) for name in place)]
    sums = table[columns].mul(table["samples"], axis=0).groupby(keys).sum()
    return sums.div(table["samples"].groupby(keys).sum().replace(0, np.nan), axis=0).round(2).reset_index()
