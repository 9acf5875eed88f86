"""The numbers in the README, from the stored tables. Every ``low`` and ``high`` is a 95 % interval."""

import numpy as np
import pandas as pd
from observers import ARCHES
from runs import KEYS

import mesa_evac as evac

BLOCKINGS = [f"blocked_{name}" for name in (*ARCHES, "spanning")]
PERSON = ["person_peak", "person_mean_over_peak", "person_with_speed", "person_time", "person_left"]


def timed(tables):
    """Every timed run of the two-door rooms, once."""
    return pd.concat([tables["gaps"], tables["speeds"]]).drop_duplicates([*KEYS, "run_seed"])


def means(table, values, by):
    parts = {value: evac.summarize_sweep(table, value, by=by) for value in values}
    found = pd.concat(parts, names=["value"]).reset_index("value").dropna(subset="mean")
    return found[["value", *by, "runs", "n", "mean", "low", "high"]]


def differences(table, key, baseline, value="time", keys=KEYS):
    """Each other value of the key less the baseline, on the seeds that both were run for."""
    by, parts = [name for name in keys if name != key], []
    for other in table.loc[table[key] != baseline, key].unique():
        both = table[table[key].isin([baseline, other])]
        pairs = both[both.duplicated([*by, "run_seed"], keep=False)]
        if len(pairs):
            parts.append(evac.compare_sweep(pairs, key, baseline, value=value, by=by))
    return pd.concat(parts)[[*by, key, "baseline", "difference", "low", "high", "n", "left_out"]]


def ratios(table, key, baseline, value="time", keys=KEYS):
    """The same as a ratio, from the differences of the logarithms."""
    found = differences(table.assign(**{value: np.log(table[value])}), key, baseline, value, keys)
    found[["difference", "low", "high"]] = np.exp(found[["difference", "low", "high"]])
    return found.rename(columns={"difference": "ratio"})


def findings(tables):
    runs, gaps, layouts = timed(tables), tables["gaps"], tables["layouts"]
    ours = runs.query("reading == 'ours'")
    yield "Time (s)", means(runs.sort_values(list(KEYS)), ["time"], KEYS)
    yield "Time against that at 6 m/s (s)", differences(ours.query("door_gap <= 1"), "desired_speed", 6)
    yield "Time against that with a gap of 1 m (s)", differences(runs, "door_gap", 1)
    yield "One opening over two doors", ratios(ours.query("door_gap in (0, 1)"), "door_gap", 1)
    yield "8 m/s against 4 m/s (s)", differences(ours.query("desired_speed in (4, 8)"), "desired_speed", 4)
    yield "Share of the time blocked", means(gaps, BLOCKINGS, KEYS)
    ends = gaps.query("reading == 'ours' and door_gap in (1, 6)")
    for value in BLOCKINGS:
        yield f"{value}: a gap of 6 m against 1 m", differences(ends, "door_gap", 1, value)
    layouts = layouts.assign(dip=layouts["aside"] - layouts["middle"])
    yield "Layouts", means(layouts, ["time", "middle", "aside", "dip", *PERSON], ["layout"])
    yield (
        "The person's peak pressure (N/m)",
        layouts.groupby("layout")["person_peak"].describe().reset_index(),
    )
    single = layouts[layouts["layout"].isin(["one door of 1.2 m", "one door of 3.6 m"])]
    for value in ("time", "person_time"):
        yield (
            f"Wide over narrow door: {value}",
            ratios(single, "layout", "one door of 1.2 m", value, ["layout"]),
        )
    halved = single.query("layout == 'one door of 1.2 m'").eval("time = time / 2")
    apart = ours.query("room_size == 20 and desired_speed == 4 and door_gap == 6").assign(layout="6 m apart")
    both = pd.concat([halved, apart])
    yield (
        "Half the time of one door against two (s)",
        differences(both, "layout", "6 m apart", keys=["layout"]),
    )
