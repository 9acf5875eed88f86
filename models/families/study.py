"""How close together do the members of a family leave?"""

import argparse
from pathlib import Path

from model import square

import mesa_evac as evac


def seconds_apart(model):
    """From the first of a family to the last, as a mean over families."""
    times = model.result().people.groupby("family")["time"]
    return (times.max() - times.min()).mean()


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="two runs of each case")
parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where the figure goes")
options = parser.parse_args()
options.out.mkdir(parents=True, exist_ok=True)

runs = 2 if options.quick else 20
table = evac.sweep(square, {"pull": [0, 1]}, runs=runs, measures={"seconds_apart": seconds_apart}, workers=0)
for value in ("time", "seconds_apart"):
    print(value, evac.summarize_sweep(table, value).round(2).to_string(index=False), sep="\n")
evac.plot_sweep(table, "seconds_apart").savefig(options.out / "families.png")
