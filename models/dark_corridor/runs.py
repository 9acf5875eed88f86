"""The runs of the study, and the tables made of them."""

import numpy as np
import pandas as pd
from observers import Pooled, measure

import mesa_evac as evac
from mesa_evac import analysis

THRESHOLDS = (0, 1, 5, 30, 100)
CROWDS = (100, 600, 1000, 6000, 10_000)
MORE_CROWDS = {30: (2000, 2200, 2400, 2600, 2800, 3000, 3300), 100: (1300, 1600, 2000, 3000)}
KEYS = ["threshold", "people"]
PROFILES = ["direction", "distance", "occupation", "correlation"]
FIGURE_1 = "people == 100 and threshold in (0, 100)"
FIGURE_3 = "people in (1000, 10000) and threshold >= 5"


def updates(people, threshold, paper_length):
    """The runs of Fig. 1 are always as long as the paper's. Those with piles need longer than the rest."""
    if paper_length or (people == 100 and threshold in (0, 100)):
        return 15_000_000 if threshold == 100 else 5_000_000
    if people == 10_000 and threshold >= 30:
        return 300_000
    return int(np.clip(round(4e8 / people, -4), 1.2e5, 1e6))


def simulate(sweep, quick, paper_length=False):
    """Yields the name and the rows of each table."""
    cases = [(t, n) for t in THRESHOLDS for n in sorted(CROWDS + MORE_CROWDS.get(t, ()))]
    sets = [
        {"threshold": t, "people": n, "time_limit": 2000 if quick else updates(n, t, paper_length)}
        for t, n in ([(0, 100), (100, 1000)] if quick else cases)
    ]
    fixed = {"updates_per_step": 1000, "max_lag": 400, "warm_up": 200 if quick else 30_000}
    measures = {"m": measure, "pooled": Pooled}
    table = sweep("runs", evac.DarkCorridor, sets, runs=2 if quick else 4, fixed=fixed, measures=measures)
    if (table["outcome"] != "time_limit").any():
        raise SystemExit(f"Some runs ended early:\n{table[[*KEYS, 'outcome', 'error']]}")
    table = table.rename(columns=lambda name: name.removeprefix("m_")).set_index([*KEYS, "run_seed"])
    profiles = unpacked(table[PROFILES])
    curves = unpacked(table.query(FIGURE_3).filter(regex="^site_|^pooled"), "lag")
    curves = curves.rename(columns=lambda name: name.removeprefix("site_"))
    yield "runs", one_row_a_run(table, profiles).assign(warm_up=fixed["warm_up"]).round(4).reset_index()
    shown = profiles.query("people in (100, 1000, 10000)").groupby([*KEYS, *PROFILES[:2]])
    yield "profiles", shown.mean().round(3).reset_index()
    yield "running_flux", running_flux(table.query(FIGURE_1))
    yield "autocorrelation_times", autocorrelation_times(curves)
    first = curves.xs(table.index.get_level_values("run_seed").min(), level="run_seed")
    yield "autocorrelation", first.query("lag < 20 or lag % 5 == 0").round(3).reset_index()


def unpacked(table, along="row"):
    """A row for each element of the arrays in the table's cells."""
    parts = {key: pd.DataFrame(dict(run)) for key, run in table.iterrows()}
    return pd.concat(parts, names=[*table.index.names, along])


def one_row_a_run(table, profiles):
    def mean(where, column):
        return profiles.query(where).groupby(table.index.names)[column].mean()

    return pd.DataFrame(
        {
            "updates": table["time"].astype(int),
            "flux_each": table["flux"] / table.index.get_level_values("people") * 1e6,
            "in_piles": table["in_piles"],
            "at_exit": mean("direction == 'left' and distance == 50", "occupation"),
            **{
                way: mean(f"direction == '{way}' and distance > 40", "occupation")
                for way in ("left", "right", "up", "down")
            },
            "next_door": mean("distance == 1", "correlation"),
        }
    )


def running_flux(table):
    flux = unpacked(table[["running"]]).join(table["time"]).reset_index()
    moments = (flux["row"] + 1) / (flux["row"].max() + 1)
    rows = flux.assign(time=(flux["time"] * moments).round().astype(int), flux=flux["running"].round(8))
    return rows[["threshold", "run_seed", "time", "flux"]]


def autocorrelation_times(curves):
    long = curves.melt(var_name="site", value_name="autocorrelation", ignore_index=False).reset_index()
    times = {
        key: analysis.autocorrelation_times(autocorrelation=run).set_index("site")["time"]
        for key, run in long.groupby([*KEYS, "run_seed"])
    }
    return pd.concat(times, names=[*KEYS, "run_seed"]).unstack().reset_index()
