"""Visitors on a university floor in thickening smoke, with or without talk, signs and stewards."""

import numpy as np
import shapely

import mesa_evac as evac
from mesa_evac.presets.public_data import public_data

FLOOR = public_data("plans/BUW.wkt", __file__)
EXITS = {
    "south": "LINESTRING (30.01 8.27, 32.07 8.27)",
    "east": "LINESTRING (58.73 26.8, 58.73 28.85)",
    "north": "LINESTRING (52.5 40.51, 56.8 40.51)",
}
INDOORS = shapely.box(11.8, 11.8, 55.2, 37.2)
"""The plan also holds a path round the building, where nobody starts."""

VISITORS, TIME_LIMIT, THICKENING = 100, 300, 60
SIGNS = {
    "south": [(31, 14.6), (31, 21), (22.5, 18), (12.5, 19.5), (37.5, 16), (44, 12.2), (49.8, 12.2)],
    "east": [(37, 27.2), (52.3, 27.8), (49.8, 21.2), (26.4, 35.8)],
    "north": [(20.3, 36.8), (31, 36.8)],
}
ROUNDS = [
    [(25.7, 35.8), (12.8, 36.5), (12.8, 23.5), (25.7, 23.5)],  # the lecture hall
    [(32, 34), (32, 22), (22.5, 19.5), (15, 15), (27, 15)],  # the foyer
    [(38.5, 27), (40.9, 34.2), (48.5, 34.2), (48.5, 27), (44, 22.5)],  # the canteen
    [(39, 18.5), (38, 16), (44.2, 16), (49.8, 17.5), (53, 18.5)],  # the small rooms
]


def read_floor():
    return evac.FloorPlan(FLOOR.read_text(encoding="utf-8"), EXITS)


def smoke(plan, thickness):
    """The same everywhere. Its extinction rises evenly from 0 to ``thickness``, and then stays."""
    left, bottom, right, top = plan.bounds
    times, extinction = [0, THICKENING, 2 * TIME_LIMIT], [0, thickness, thickness]
    cells = np.multiply.outer(extinction, np.ones((2, 2)))
    return {"time": times, "x": [left, right], "y": [bottom, top], "extinction": cells}


def floor(plan, thickness, talk, signs, stewards, run_seed):
    """The four staff are always there, so that runs of one seed start alike. Without a duty they leave."""
    crowd = {
        "name": "visitors",
        "count": VISITORS,
        "area": INDOORS,
        "informed_share": 0.1,
        "desired_speed": {"distribution": "normal", "mean": 1.34, "sd": 0.26, "low": 0.5},
        "start_delay": {"distribution": "loglogistic", "scale": 29.5, "shape": 5.0},
    }
    staff = [
        {"positions": points[:1], "desired_speed": 1.34, "start_delay": 10}
        | ({"agent_class": evac.Steward, "patrol": points[1:]} if stewards else {})
        for points in ROUNDS
    ]
    lit = [{"position": spot, "exit": name, "lit": True} for name, spots in SIGNS.items() for spot in spots]
    return evac.SocialForceModel(
        plan,
        [crowd, *staff],
        perception_radius=20,
        hearing_radius=3,
        communication=talk,
        signs=lit if signs else (),
        smoke=smoke(plan, thickness),
        time_limit=TIME_LIMIT,
        run_seed=run_seed,
    )


def visitors(model):
    """Figures that every run has. Whoever is still inside at the end counts with the whole time limit."""
    times = model.result().people.query("group == 'visitors'")["time"]
    return {"seconds": times.fillna(TIME_LIMIT).mean(), "left": times.isna().sum()}
