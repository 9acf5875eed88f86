"""Empty buildings drawn at random, and check that nobody is left, crosses a wall or takes a wrong exit."""

import argparse
import sys
from functools import partial
from pathlib import Path

import generator
import pandas as pd
from loky import get_reusable_executor
from matplotlib.figure import Figure

import mesa_evac as evac


def faulty(table):
    return table[(table["outcome"] != "complete") | (table["through_walls"] > 0) | (table["wrong_exit"] > 0)]


def draw(seeds):
    figure = Figure(figsize=(12, 6), layout="constrained")
    for seed, axes in zip(seeds, figure.subplots(2, len(seeds) // 2).ravel(), strict=True):
        plan, groups = generator.building(seed)
        paths = evac.SocialForceModel(plan, groups, run_seed=seed).run(5).trajectories
        axes.plot(plan.walls[:, ::2].T, plan.walls[:, 1::2].T, color="k", lw=1)
        for person, path in paths.groupby("id"):
            axes.plot(path["x"], path["y"], lw=0.4, color="C0" if person <= groups[0]["count"] else "C1")
        axes.set(aspect="equal", title=f"seed {seed}")
        axes.axis("off")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="four buildings")
    parser.add_argument("--count", type=int, default=2000, help="how many buildings")
    parser.add_argument("--storeys", action="store_true", help="buildings of two to four storeys")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--workers", type=int, help="processes; by default one a core")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent)
    options = parser.parse_args()
    seeds = range(options.first, options.first + (4 if options.quick else options.count))
    each = map if options.quick else get_reusable_executor(options.workers).map
    table = pd.DataFrame(each(partial(generator.evacuate, tall=options.storeys), seeds))
    print(f"{len(table):,} buildings, {table['people'].sum():,} people; at most {table['time'].max():.0f} s")
    print(faulty(table).to_string(index=False) if len(faulty(table)) else "All emptied, with no fault.")
    options.out.mkdir(parents=True, exist_ok=True)
    draw(seeds[:4] if options.quick else range(6)).savefig(options.out / "buildings.png", dpi=90)
    sys.exit(1 if len(faulty(table)) else 0)


if __name__ == "__main__":
    main()
