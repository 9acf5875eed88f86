"""How does the rate of contagion change the time that people take to leave?"""

import argparse
from pathlib import Path

from model import corridor

import mesa_evac as evac


def mean_exit_time(model):
    return model.result().people["time"].mean()


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="two runs of each case")
parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where the figure goes")
options = parser.parse_args()
options.out.mkdir(parents=True, exist_ok=True)

runs = 2 if options.quick else 20
table = evac.sweep(
    corridor,
    {"contagion": [0, 0.25, 0.5, 1, 2, 4]},
    runs=runs,
    measures={"mean_exit_time": mean_exit_time},
    workers=0,
)
for value in ("time", "mean_exit_time"):
    print(value, evac.summarize_sweep(table, value).round(2).to_string(index=False), sep="\n")
evac.plot_sweep(table, "mean_exit_time").savefig(options.out / "alarm.png")
