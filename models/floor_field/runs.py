"""The runs of the study. Every case has the same seeds, so any two can be compared in pairs."""

import numpy as np
import pandas as pd

import mesa_evac as evac

ONE_EXIT = {15: 878, 20: 1150, 25: 1284, 30: 1534}  # wall: people
TWO_EXITS = {20: 6, 25: 7, 30: 10, 35: 11}  # wall: gap
ROOMS = {(100, 24): 1415, (18, 14): 200}  # length, wall: people
DENSITY = 0.59
GAP_ROOM = {"width": 24, "people": 1415, "exit_width": 1}
PICTURES = {  # the room, and the update at which the paper shows it
    "3a": ({"exit_width": 2}, 500),
    "3b": ({"exit_width": 8}, 500),
    "6a": (GAP_ROOM | {"exit_gap": 8}, 300),
    "6b": (GAP_ROOM | {"exit_gap": 8}, 1380),
    "6c": (GAP_ROOM | {"exit_gap": 4}, 200),
    "6d": (GAP_ROOM | {"exit_gap": 4}, 1400),
}


def cases(quick):
    one = [{"width": w, "people": n, "exit_width": d} for w, n in ONE_EXIT.items() for d in range(1, 13)]
    two = [
        {"width": w, "people": round(DENSITY * 100 * w), "exit_gap": f, "exit_width": d}
        for w, f in TWO_EXITS.items()
        for d in range(1, 8)
    ]
    gaps = [
        {"length": length, "width": w, "people": n, "exit_width": d, "exit_gap": f}
        for (length, w), n in ROOMS.items()
        for d in (1, 2, 3)
        for f in range(0, w - 2 * d + 1, 2)
    ]
    weights = [{"static_weight": k, "exit_width": d} for k in (1, 2, 3, 10) for d in range(1, 13)]
    if quick:
        one, two, gaps, weights = one[:12], two[:7], gaps[-5:], []
    return {"one_exit": one, "two_exits": two, "gaps": gaps, "weights": weights}


def simulate(sweep, quick):
    """Yields the name and the rows of each table."""
    for name, sets in cases(quick).items():
        if sets:
            table = sweep(
                name,
                evac.FloorFieldRoom,
                sets,
                runs=2 if quick else 10 if name == "weights" else 20,
                fixed={"updates_per_step": 1000},
                measures={"q": lambda model: model.flux_per_width},
            )
            keys = [key for key in sets[0] if key != "people"]
            yield name, table[[*keys, "run_seed", "outcome", "time" if name == "gaps" else "q"]].round(4)
    measures = {"crowd": shape, "cells": lambda model: model.fields["occupancy"].copy()}
    table = sweep(
        "pictures", pictured, {"picture": list(PICTURES)}, runs=2 if quick else 30, measures=measures
    )
    yield "crowds", table.filter(regex="picture|run_seed|remaining|crowd_").round(4)
    first = table[table["run_seed"] == table["run_seed"].min()]
    places = {
        run.picture: pd.DataFrame(np.argwhere(run.cells), columns=["x", "y"]) for run in first.itertuples()
    }
    yield "pictures", pd.concat(places, names=["picture"]).reset_index("picture")


def pictured(picture, run_seed):
    room, updates = PICTURES[picture]
    return evac.FloorFieldRoom(**room, time_limit=updates / 2, updates_per_step=20, run_seed=run_seed)


def shape(model):
    """The share of empty cells inside the crowd, and its depth, between the exits and in front of them.

    The inside reaches from the fourth column to the one before which three quarters of the people stand.
    """
    taken = model.fields["occupancy"] > 0
    middle, half_gap = taken.shape[1] // 2, (model.parameters.exit_gap or 0) // 2
    rows = {"between": [middle - 1, middle], "front": [middle - half_gap - 1, middle + half_gap]}
    empty = ~taken[3 : max(int(np.quantile(taken.nonzero()[0], 0.75)), 4)]
    return {
        "empty": empty.mean(),
        **{f"empty_{name}": empty[:, pair].mean() for name, pair in rows.items()},
        **{f"depth_{name}": taken[:, pair].sum() / 2 for name, pair in rows.items()},
    }
