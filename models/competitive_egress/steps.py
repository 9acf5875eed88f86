"""The flow of the preset at several sub-steps, each against that at the shortest."""

import argparse

import mesa_evac as evac

DOOR, DURATION = 0.7, 200


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=6, help="runs for each speed and step")
    parser.add_argument("--store", help="a folder that keeps the runs, to resume or extend the study")
    options = parser.parse_args()
    table = evac.sweep(
        evac.CompetitiveEgress,
        {"desired_speed": [1.0, 3.0], "time_step": [0.0001, 0.00014, 0.001, 0.0014]},
        runs=options.runs,
        fixed={"time_limit": DURATION},
        workers=1,
        out=options.store,
    )
    table["flow"] = table["evacuated"] / (DURATION * DOOR)
    flows = table.groupby(["desired_speed", "time_step"])["flow"].agg(["mean", "sem", "size"])
    print(flows.assign(ratio=flows["mean"] / flows["mean"].groupby("desired_speed").transform("first")))


if __name__ == "__main__":
    main()
