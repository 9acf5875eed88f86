"""Which rules explain who left The Station by which door?"""

import argparse
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from model import ACCOUNTS, DATA, DOORS, station

HERE = Path(__file__).parent
POOLED = ["Stage", "Back wall platform", "Sunroom", "Back hallway", "Center stage-side"]
"""The five areas with the fewest observed door users count as one."""
FITTED_ON = ["Behind dance floor", "Between bars", "Rear bar / dart room", "Near stage door"]
GRID = {"regulars_know": [0.5, 1], "familiarity_weight": [0, 0.795, 1.6], "telling": [0.01, 0.05, 0.3]}
BAND = 0.445, 0.577


def by_area(counts):
    return counts.rename(dict.fromkeys(POOLED, "pooled")).groupby(level=0).sum()


def observed():
    return by_area(
        pd.read_csv(DATA / "fahy_exit_by_start_area.csv", index_col=0)[DOORS].drop(["Unclear", "Unknown"])
    )


def door_users(users, account, **keywords):
    """Who took which door, of the first ``users`` to get out."""
    model = station(account, **keywords)
    while model.running and model.evacuated < users:
        model.step()
    people = model.result().people.nsmallest(users, "time")
    return by_area(pd.crosstab(people["group"], people["exit"]).reindex(columns=DOORS, fill_value=0))


def mismatch(simulated, real):
    """W: the share of an area's people who would have to change doors, weighted by its observed users."""
    simulated = simulated.reindex(real.index, fill_value=0)
    shares, real_shares = (table.div(table.sum(axis=1), axis=0) for table in (simulated, real))
    differences = (shares - real_shares).abs().sum(axis=1, skipna=False).fillna(2) / 2
    return np.average(differences, weights=real.sum(axis=1))


def scores(counts, real):
    """Of the counts of several runs taken together."""
    total = pd.concat(counts).groupby(level=0).sum()
    return {
        "front_share": total["front"].sum() / total.sum().sum(),
        "W": mismatch(total, real),
        "W_fitted_areas": mismatch(total, real.loc[FITTED_ON]),
        "W_other_areas": mismatch(total, real.drop(FITTED_ON)),
    }


def with_intervals(counts, real):
    """95 % intervals, from drawing the runs anew."""
    draws = np.random.default_rng(0).integers(len(counts), size=(10 * len(counts), len(counts)))
    again = pd.DataFrame([scores([counts[k] for k in draw], real) for draw in draws])
    ends = {
        f"{name}_{end}": again[name].quantile(q)
        for name in again
        for end, q in (("low", 0.025), ("high", 0.975))
    }
    total = pd.concat(counts).sum()
    return scores(counts, real) | ends | (total / total.sum()).add_prefix("share_").to_dict()


def fit(real, users):
    """The settings by how well they suit the fitted areas under the last account, on seeds of their own."""
    rows = []
    for values in product(*GRID.values()):
        setting = dict(zip(GRID, values, strict=True))
        counts = [door_users(users, ACCOUNTS[-1], run_seed=seed, **setting) for seed in range(3)]
        rows.append(setting | {"W_fitted_areas": scores(counts, real)["W_fitted_areas"]})
    return pd.DataFrame(rows).sort_values("W_fitted_areas")


def draw(table, path):
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    names = [ACCOUNTS[0], *(f"+ {name}" for name in ACCOUNTS[1:])]
    left.axvspan(*BAND, color="0.88", label="observed")
    right.axvspan(0, 0.1, color="0.88", label="sampling noise alone")
    for axes, name, label in (
        (left, "front_share", "simulated"),
        (right, "W", "all areas"),
        (right, "W_other_areas", "areas not fitted"),
    ):
        errors = (table[[f"{name}_low", f"{name}_high"]].T - table[name]).abs()
        axes.errorbar(table[name], names, xerr=errors, fmt="o", label=label)
    left.set(xlabel="Share who left by the front", xlim=(0, 1))
    right.set(xlabel="W, the mismatch by start area", xlim=(0, None))
    left.invert_yaxis()
    left.legend()
    right.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="draw the stored table, and run one short case")
    parser.add_argument("--fit", action="store_true", help="fit the three numbers again")
    parser.add_argument("--out", type=Path, default=HERE, help="where the tables and the figure go")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    if options.quick:
        draw(pd.read_csv(HERE / "results.csv"), options.out / "station.png")
        print(door_users(20, ACCOUNTS[-1], run_seed=0) if DATA.is_dir() else f"No run without {DATA}.")
        return
    if not DATA.is_dir():
        sys.exit(f"This study needs the plan and the survivors' table in {DATA}. See data/README.md.")
    real = observed()
    users = int(real.sum().sum())
    fitted = fit(real, users) if options.fit else pd.read_csv(HERE / "fit.csv")
    fitted.round(3).to_csv(options.out / "fit.csv", index=False)
    best = fitted.iloc[0][list(GRID)].to_dict()
    rows = []
    for account in ACCOUNTS:
        counts = [door_users(users, account, run_seed=seed, **best) for seed in range(1000, 1050)]
        rows.append({"account": account} | with_intervals(counts, real))
    table = pd.DataFrame(rows).round(3)
    table.to_csv(options.out / "results.csv", index=False)
    print(table.T.to_string())
    draw(table, options.out / "station.png")


if __name__ == "__main__":
    main()
