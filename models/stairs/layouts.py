"""Tests with stairs, from RiMEA and ISO 20414, and a measured drill. Each returns what it measures."""

import numpy as np
import pandas as pd
import shapely
from shapely import LineString, box

import mesa_evac as evac
from mesa_evac.presets.public_data import public_data

DRILL = public_data("experiments/stair_drill", __file__)
ANGLE = np.arctan2(18, 28)


def across(x, low, high):
    return LineString([(x, low), (x, high)])


def storey(name, elevation, floor, **exits):
    return {"name": name, "elevation": elevation, "plan": evac.FloorPlan(floor, exits)}


def flight(bottom, foot, top, head):
    return {"bottom": {"storey": bottom, "wkt": foot}, "top": {"storey": top, "wkt": head}}


def finished(plan, groups, seed, fps=None, **parameters):
    result = evac.SocialForceModel(plan, groups, run_seed=seed, **parameters).run(fps)
    if result.summary["outcome"] != "complete":
        raise RuntimeError(result.summary["reason"])
    return result


def flow(times):
    """People a second, between the 10 % and the 90 % passage."""
    times = np.sort(times)[round(0.1 * len(times)) : round(0.9 * len(times))]
    return (len(times) - 1) / np.ptp(times)


def one_flight(width, run, rise, up, level=2):
    """A room of 10 by 10 m, a level stretch, the flight, and another level stretch to the exit."""
    y, room = (5 - width / 2, 5 + width / 2), box(-level - 10, 0, -level, 10)
    start = storey("start", 0 if up else rise, room | box(-level, y[0], 0, y[1]))
    end = storey("end", rise if up else 0, box(run, y[0], run + 2, y[1]), out=across(run + 2, *y))
    ends = ("start", across(0, *y)), ("end", across(run, *y))
    return evac.Building([start, end], [flight(*ends[not up], *ends[up])]), room


def flight_time(up, speed):
    """RiMEA 2 and 3: the seconds of one person on 10 m of stair."""
    plan, _ = one_flight(2, 10 * np.cos(ANGLE), 10 * np.sin(ANGLE), up)
    speeds = {"stair_speed_up" if up else "stair_speed_down": speed}
    paths = finished(plan, [{"positions": [(-1.5, 5)]}], 0, 20, desired_speed=1.33, **speeds).trajectories
    return paths["stair"].notna().sum() / 20


def crowd_on_stair(up, seed):
    """RiMEA 13: the mean density and speed of 100 people on 5 m of stair, both as seen from above."""
    plan, room = one_flight(2, 5, 5 * np.tan(ANGLE), up)
    paths = finished(plan, [{"count": 100, "area": room}], seed, 2).trajectories
    on = paths[paths["stair"].notna()]
    steady = on["frame"].between(*on["frame"].quantile([0.2, 0.8]))
    speed = 2 * on.groupby("id")["x"].diff()[steady].mean()
    return {"density": on[steady].groupby("frame").size().mean() / 10, "speed": speed}


def stair_flow(width, up, seed, run=3.0, **parameters):
    """People a second over a flight that rises 3 m. With the default run, this is ISO 12."""
    plan, room = one_flight(width, run, 3, up, level=0.5)
    return flow(finished(plan, [{"count": 100, "area": room}], seed, **parameters).passages["time"])


def _tower(floors, floor, well, rise=3.5, **keys):
    upper = {"name": "floor", "elevation": rise, "plan": floor, "repeat": floors, "rise": rise}
    return upper, {"name": "stairs", "wkt": well, **keys}


def full_stairwell(seed, width=1.25, **parameters):
    """Two full streams, from above and from the floor, merge on a landing 2.5 m deep.

    Returns the flow for each metre of effective width, and the floor's share while both streams last.
    """
    wall, room = 2 * width, box(-9, 2 * width + 0.2, 0, 11)
    floor = shapely.union_all([box(-2.5, 0, 0, wall), box(-1.75, wall, -0.75, wall + 0.2), room])
    ground = storey("ground", 0, box(-3, 0, 0, wall), out=across(-3, 0, wall))
    upper, well = _tower(2, floor, across(0, wall, 0))
    groups = [{"count": 100, "area": room, "storey": name} for name in ("floor 1", "floor 2")]
    people = finished(evac.Building([ground, upper], stairwells=[well]), groups, seed, **parameters).people
    times = people.groupby("group")["time"]
    both = people["time"].between(times.min().max(), times.max().min())
    return {"flow": flow(people["time"]) / (width - 0.3), "floor_share": (people["group"][both] == 0).mean()}


def three_storeys(seed, desired_speed):
    """RiMEA 8: the seconds in which 448 people leave a house of 112 small rooms."""

    def floor(in_top_row):
        rows = [(0, 11, 3), (4, 8, 4), (7, 8, 10), (11, in_top_row, 11)]
        rooms = [box(2 * k + 0.05, y + 0.05, 2 * k + 1.95, y + 2.95) for y, n, _ in rows for k in range(n)]
        doors = [box(2 * k + 0.5, y - 0.1, 2 * k + 1.5, y + 0.1) for _, n, y in rows for k in range(n)]
        ways = [box(0, 3, 22, 4), box(0, 10, 22, 11), box(20, 3, 22, 11)]
        return rooms, shapely.union_all([*rooms, *doors, *ways, *[box(18.1, 11, 22, 14)] * (in_top_row < 11)])

    (low_rooms, low), (rooms, plan) = floor(9), floor(11)
    upper, well = _tower(2, plan, across(20, 5, 9), 3, length=2.3, landing=1.6)
    ground = storey("ground", 0, low, out=LineString([(19, 14), (21, 14)]))
    floors = {"ground": low_rooms, "floor 1": rooms, "floor 2": rooms}
    groups = [{"count": 4, "storey": name, "area": room} for name, own in floors.items() for room in own]
    building = evac.Building([ground, upper], stairwells=[well])
    return finished(building, groups, seed, desired_speed=desired_speed).summary["time"]


def route_over_storeys(detour, seed):
    """RiMEA 14: the share of 20 who go down and up again, where the way upstairs is a ``detour``."""
    far = 3 + detour / 2
    arms = [box(0, 0, 4, 3), box(18, 0, 24, 3), box(0, 0, 2, far), box(20, 0, 22, far)]
    upstairs = shapely.union_all([*arms, box(0, far, 22, far + 2)])
    storeys = [storey("upstairs", 3, upstairs, out=across(24, 0, 3)), storey("ground", 0, box(9, 0, 13, 3))]
    stairs = [
        flight("ground", across(a, 0.5, 2.5), "upstairs", across(b, 0.5, 2.5)) for a, b in ((9, 4), (13, 18))
    ]
    group = {"count": 20, "storey": "upstairs", "area": box(0, 0, 4, 3)}
    paths = finished(evac.Building(storeys, stairs), [group], seed, 1).trajectories
    return (paths.groupby("id")["z"].min() == 0).mean()


def counterflow_time(against, seed):
    """ISO 6: when the last of 100 has crossed a corridor 10 by 2 m, with so many coming the other way."""
    floor = shapely.union_all([box(0, 0, 10, 10), box(10, 4, 20, 6), box(20, 0, 30, 10)])
    plan = evac.FloorPlan(floor, {"west": across(0, 0, 10), "east": across(30, 0, 10)})
    groups = [
        {"count": 100, "area": box(0.5, 0, 6, 10), "known_exits": ["east"]},
        {"count": against, "area": box(24, 0, 29.5, 10), "known_exits": ["west"]},
    ]
    people = finished(plan, groups, seed).people
    if (people["exit"] != people["group"].map({0: "east", 1: "west"})).any():
        raise RuntimeError("somebody left on their own side")
    return people["time"][people["group"] == 0].max()


def ramp_time(wheelchair, seed):
    """ISO 7: the seconds of 24 people behind one other, on a ramp 1.5 m wide and 12 m long."""
    storeys = [
        storey("low", 0, box(-5, 0, 0, 4)),
        storey("high", 1, box(12, 0, 17, 4), out=across(17, 1.5, 2.5)),
    ]
    plan = evac.Building(storeys, [flight("low", across(0, 1.25, 2.75), "high", across(12, 1.25, 2.75))])
    first = {"radius": 0.375, "desired_speed": 0.8, "stair_speed_up": 0.4} if wheelchair else {}
    groups = [{"positions": [(-0.5, 2)], **first}, {"count": 24, "area": box(-5, 0, -1.2, 4)}]
    return finished(plan, groups, seed, desired_speed=1.25, stair_speed_up=1.25).summary["time"]


def door_flow(seed, population="everyday"):
    """ISO 11: people a second through a door of 1 m, from the first passage to the last."""
    plan = evac.FloorPlan(box(0, 0, 8, 5), {"door": across(8, 2, 3)})
    times = finished(plan, [{"count": 100}], seed, population=population).passages["time"]
    return (len(times) - 1) / np.ptp(times)


def drill(seed, population="everyday"):
    """The count at the exit of the Helsinki drill, measured and simulated. Each enters when they did."""
    wall, corridor = 2.5, box(-10.5, -0.125, 0, 2.625)
    doors = {"Left": box(-2.2, -1.5, -1.2, 0), "Right": box(-2.2, wall, -1.2, wall + 1.5)}
    landing = shapely.union_all([box(-2.5, -0.375, 0, wall + 0.375), *doors.values()])
    ground = storey("ground", 0, corridor, door=across(-10.5, 0.715, 1.785))
    upper, well = _tower(6, landing, across(0, 0, wall), length=3.25, landing=1.25)
    plan = evac.Building([ground, upper | {"elevation": 4.0}], stairwells=[well])
    entries = pd.read_csv(DRILL / "entry_times.csv")
    groups = [
        {
            "count": len(rows),
            "storey": f"floor {floor}",
            "area": doors[door],
            "arrival_time": rows["t"].tolist(),
        }
        for (floor, door), rows in entries.groupby(["floor", "door"])
    ]
    times = finished(plan, groups, seed, population=population).passages["time"]
    curve = pd.read_csv(DRILL / "exit_curve.csv")
    return curve.assign(simulated=times.searchsorted(curve["t"]))
