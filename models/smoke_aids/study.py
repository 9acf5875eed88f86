"""On a real floor in thickening smoke, what do talk, signs and stewards each save?"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from model import FLOOR, TIME_LIMIT, floor, read_floor, visitors

import mesa_evac as evac

HERE = Path(__file__).parent
AIDS = ["none", "talk", "signs", "stewards", "talk+signs+stewards"]
FIRST_SEED = 1701
"""The model was built on seed 0."""
CAPTIONS = {
    "visitors_seconds": "Seconds inside that a visitor is saved",
    "visitors_left": f"Fewer visitors inside after {TIME_LIMIT} s",
}


def aided(plan, thickness, aid, run_seed):
    return floor(plan, thickness, "talk" in aid, "signs" in aid, "stewards" in aid, run_seed)


def simulate(options):
    full = {"thickness": [0, 1, 4], "aid": AIDS}
    return evac.sweep(
        aided,
        {"thickness": [0], "aid": [AIDS[0], AIDS[-1]]} if options.quick else full,
        fixed={"plan": read_floor()},
        measures={"visitors": visitors},
        runs=1 if options.quick else 20,
        run_seed=FIRST_SEED,
        workers=0 if options.quick else options.workers,
        out=options.resume,
    )


def savings(table, value, baseline="none"):
    """Both values count everyone up to the time limit, so unfinished runs belong in them."""
    found = evac.compare_sweep(table, "aid", baseline, value=value, include_unfinished=True)
    return found.assign(saved=0 - found["difference"], low=0 - found["high"], high=0 - found["low"])


def report(table):
    columns = [
        "thickness",
        "aid",
        "baseline_mean",
        "saved",
        "low",
        "high",
        "unfinished",
        "baseline_unfinished",
    ]
    alone = table[table["aid"].isin(["talk", "signs", "stewards"])]
    for runs, baseline in ((table, "none"), (alone, "talk"), (alone, "signs")):
        for value, caption in CAPTIONS.items() if len(runs) else ():
            found = savings(runs, value, baseline)[columns].round(1)
            print(f"\n{caption}, against {baseline}:", found.to_string(index=False), sep="\n")


def draw(table):
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    levels = sorted(set(table["thickness"]))
    for axes, (value, caption) in zip(figure.subplots(1, 2), CAPTIONS.items(), strict=True):
        for aid, rows in savings(table, value).groupby("aid", sort=False):
            places = np.searchsorted(levels, rows["thickness"]) + 0.2 * (AIDS.index(aid) - 2.5)
            half = (rows["high"] - rows["saved"]).fillna(0)
            axes.bar(places, rows["saved"], 0.2, yerr=half, capsize=2, label=aid.replace("+", " + "))
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set_xticks(range(len(levels)), [f"{level:g}" if level else "0 (clear air)" for level in levels])
        axes.set(xlabel="Extinction that the smoke reaches (1/m)", ylabel=caption)
    figure.axes[0].legend(frameon=False)
    figure.suptitle(f"Against no aid, on {table['run_seed'].nunique()} paired seeds, with 95 % intervals")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one pair of runs, written as quick_*")
    parser.add_argument("--stored", action="store_true", help="run nothing, and use the stored runs.csv")
    parser.add_argument("--workers", type=int, help="processes; default one a core")
    parser.add_argument("--resume", type=Path, help="a folder that keeps each run as it ends")
    parser.add_argument("--out", type=Path, default=HERE, help="where the table and the figure go")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    prefix, source = "quick_" if options.quick else "", HERE / "runs.csv"
    if not options.stored and FLOOR.is_file():
        source = options.out / f"{prefix}runs.csv"
        simulate(options).round(3).to_csv(source, index=False)
    elif not options.stored:
        print(f"Nothing is run until `make data` has fetched {FLOOR}. These are the stored runs.")
    table = pd.read_csv(source)
    report(table)
    draw(table).savefig(options.out / f"{prefix}smoke_aids.png", dpi=100)


if __name__ == "__main__":
    main()
