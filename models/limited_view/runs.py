"""The runs of the study. Every case has the same seeds, so any two can be compared in pairs."""

from itertools import product

import pandas as pd

import mesa_evac as evac

RADII, SHARES = (3.0, 2.0), (0.05, 0.1, 0.3, 0.6)
RULES = {
    "neither": {"communication": False, "memory": False},
    "talk": {"memory": False},
    "both": {},
    "unit talk": {"memory": False, "unit_vectors": True},
    "unit both": {"unit_vectors": True},
}
READINGS = {
    "ours": {},
    "body 0.3": {"radius": 0.3},
    "body 0.2": {"radius": 0.2},
    "few answer": {"answer_after_seeing": False},
    "unit": {"unit_vectors": True},
    "literal": {"turn_round_after": 0, "forget_distance": 0, "leave_loops": False},
}
ONE_EXIT = ("perception_radius", "crowd", "informed_share", "rules")
TWO_EXITS = ("perception_radius", "reading", "emergency_informed_share", "communication")
TALK = (True, False)

# For each table: the number of runs, and the values of its keys that are crossed.
FULL = {
    "two_exits": [
        (200, (RADII, ["ours", "body 0.3"], [0.0], TALK)),
        (40, ([3.0], ["body 0.2", "few answer", "unit", "literal"], [0.0], TALK)),
        (40, ([3.0], ["ours"], [0.02, 0.05, 0.1, 0.2], [True])),
    ],
    "one_exit": [
        (200, (RADII, [80], [0.1], ["neither", "talk", "both"])),
        (50, (RADII, [80], [0.1], ["unit talk", "unit both"])),
        (20, (RADII, [80], [0.05, 0.3, 0.6], RULES)),
        (15, (RADII, [40, 160], [0.05, 0.6], ["neither", "both"])),
    ],
}
QUICK = {
    "two_exits": [(2, ([3.0], ["ours"], [0.0], TALK))],
    "one_exit": [(2, ([3.0], [30], [0.1], ["neither", "talk", "both"]))],
}


def one_exit(crowd, rules, **parameters):
    return evac.LimitedViewHall(people=crowd, **RULES[rules], **parameters)


def two_exits(reading, **parameters):
    return evac.LimitedViewHall(people=100, emergency_exit=True, **READINGS[reading], **parameters)


def simulate(sweep, quick, headline=False):
    """Yields the name and the rows of each table. The first block of each holds the headline."""
    halls = {
        "two_exits": (two_exits, TWO_EXITS, {"by_B": lambda model: model.summary["exits"].get("B", 0)}),
        "one_exit": (one_exit, ONE_EXIT, {}),
    }
    for name, blocks in (QUICK if quick else FULL).items():
        hall, keys, measures = halls[name]
        parts = []
        for runs, values in blocks[: 1 if headline else None]:
            sets = [dict(zip(keys, case, strict=True)) for case in product(*values)]
            parts.append(sweep(name, hall, sets, runs=runs, measures=measures))
        yield name, pd.concat(parts)[[*keys, "run_seed", "outcome", "time", *measures]].round(2)
