"""Measured runs, replayed: each person comes in when and where a real one did. Keywords go to the model."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from experiments import flow_of
from shapely import LineString, Polygon, box

import mesa_evac as evac
from mesa_evac.presets.public_data import public_data

FREE_SPEED = {"distribution": "normal", "mean": 1.45, "sd": 0.18}
FPS = 10


class Stream(NamedTuple):
    """Those who cross ``entry``. They are timed from ``start`` to ``end``. A line is ("x" or "y", value)."""

    entry: tuple[str, float]
    start: tuple[str, float]
    end: tuple[str, float]
    exit: str


class Site(NamedTuple):
    folder: str
    plan: evac.FloorPlan
    streams: list[Stream]
    metres: float = 0.01
    fps: int = 16


def _corner():
    floor = Polygon([(4, 0), (4, -2.4), (-2.4, -2.4), (-2.4, 4.3), (0, 4.3), (0, 0)])
    plan = evac.FloorPlan(floor, {"out": LineString([(-2.4, 4.3), (0, 4.3)])})
    return Site("corner", plan, [Stream(("x", 3.5), ("x", 3), ("y", 3), "out")])


def _junction():
    floor = Polygon([(-5, -2.4), (-5, 0), (-2.4, 0), (-2.4, 4.5), (0, 4.5), (0, 0), (4, 0), (4, -2.4)])
    plan = evac.FloorPlan(floor, {"out": LineString([(-2.4, 4.5), (0, 4.5)])})
    arms = [Stream(("x", x + way), ("x", x), ("y", 3), "out") for x, way in ((3, 0.5), (-4, -0.5))]
    return Site("junction", plan, arms, metres=1)


def _one_way(door):
    floor = shapely.union_all([box(0, -4, 1.8, 4.5), box(0.9 - door / 2, -4.2, 0.9 + door / 2, -4)])
    plan = evac.FloorPlan(floor | box(-1, -6, 2.8, -4.2), {"out": LineString([(-1, -6), (2.8, -6)])})
    return Site("one_way", plan, [Stream(("y", 4), ("y", 2.5), ("y", -2.5), "out")])


def _two_way(width, fps):
    ends = {"west": LineString([(-5, 0), (-5, width)]), "east": LineString([(5, 0), (5, width)])}
    streams = [
        Stream(("x", 4 * side), ("x", 2.5 * side), ("x", -2.5 * side), name)
        for side, name in ((1, "west"), (-1, "east"))
    ]
    return Site("two_way", evac.FloorPlan(box(-5, 0, 5, width), ends), streams, fps=fps)


SITES = {
    **{f"eo-240-{feed:03}-240": _corner() for feed in (50, 60, 80, 100, 150, 240)},
    **{f"uo-{feed:03}-180-180": _one_way(1.8) for feed in (50, 100, 145, 180)},
    "uo-180-180-095": _one_way(0.95),
    "bo-360-050-050": _two_way(3.6, 16),
    "bi_corr_400_b_03": _two_way(4.0, 25),
    "bo-360-160-160": _two_way(3.6, 16),
    "ko-240-050-240": _junction(),
}


def file_of(name):
    return public_data(f"experiments/{SITES[name].folder}/{name}.txt.gz", __file__)


@cache
def measured(name):
    """The real paths: ``id, time, x, y``, in seconds and metres."""
    site, file = SITES[name], file_of(name)
    rows = pd.read_csv(file, sep=r"\s+", comment="#", names=["id", "frame", "x", "y"], usecols=range(4))
    rows[["x", "y"]] *= site.metres
    return rows.assign(time=(rows["frame"] - rows["frame"].min()) / site.fps).drop(columns="frame")


def crossings(paths, line):
    """The time and place at which each person first crosses the line, by id."""
    axis, value = line
    ids, rows = paths["id"].to_numpy(), paths[["time", "x", "y"]].to_numpy()
    past = paths[axis].to_numpy() - value
    at = np.flatnonzero((ids[1:] == ids[:-1]) & ((past[1:] > 0) != (past[:-1] > 0)))
    at = at[np.unique(ids[at], return_index=True)[1]]
    share = (past[at] / (past[at] - past[at + 1]))[:, None]
    return pd.DataFrame(rows[at] + share * (rows[at + 1] - rows[at]), ids[at], ["time", "x", "y"])


def _members(paths, site):
    """Each stream, with the paths of those who began nearest to its entry."""
    first = paths.groupby("id").first()
    nearest = np.argmin([abs(first[stream.entry[0]] - stream.entry[1]) for stream in site.streams], axis=0)
    return [(s, paths[paths["id"].isin(first.index[nearest == k])]) for k, s in enumerate(site.streams)]


@cache
def _arrivals(name):
    site, groups = SITES[name], []
    room = site.plan.walkable.buffer(-0.21)
    for stream, paths in _members(measured(name), site):
        entered = crossings(paths, stream.entry)
        spots = shapely.shortest_line(room, shapely.points(entered[["x", "y"]].to_numpy()))
        positions = shapely.get_coordinates(spots)[::2]  # a head can be nearer to a wall than a disc's centre
        times = entered["time"].to_numpy()
        groups.append({"positions": positions, "arrival_time": times, "known_exits": stream.exit})
    return groups


def simulated(name, seed, **parameters):
    """Our paths, in the same form."""
    parameters = {"desired_speed": FREE_SPEED, "time_limit": 400, **parameters}
    result = evac.SocialForceModel(SITES[name].plan, _arrivals(name), run_seed=seed, **parameters).run(FPS)
    if result.summary["outcome"] != "complete":
        raise RuntimeError(f"{name}: {result.summary['reason']}")
    paths = result.trajectories.sort_values(["id", "frame"])
    return paths.assign(time=paths["frame"] / FPS)[["id", "time", "x", "y"]]


def figures(name, paths):
    """Flow at the end line, and the mean time from the start line. For a turn, also its width and lanes."""
    site = SITES[name]
    members = _members(paths, site)
    starts = pd.concat([crossings(own, stream.start) for stream, own in members])
    ends = pd.concat([crossings(own, stream.end) for stream, own in members])
    found = {"flow": flow_of(ends["time"].to_numpy()), "time": (ends["time"] - starts["time"]).mean()}
    return found | _turn(paths, starts, ends, site) if site.folder in ("corner", "junction") else found


def _turn(paths, starts, ends, site):
    """The share of the width used after the turn, and how well people keep their lane or their side."""
    width = np.ptp(crossings(paths, ("y", 2))["x"].quantile([0.05, 0.95]).to_numpy()) / 2.4
    if site.folder == "corner":
        return {"width": width, "lanes": starts["y"].corr(ends["x"])}
    starts, ends = starts.align(ends, join="inner")
    return {"width": width, "lanes": ((starts["x"] > 0) == (ends["x"] > -1.2)).mean()}
