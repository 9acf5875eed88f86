"""Laboratory experiments on walking crowds, rebuilt from their dimensions. Keywords go to the model."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, box

import mesa_evac as evac

FPS = 10
WIDTH_SERIES = {
    0.9: 1.593, 1.0: 1.832, 1.1: 1.988, 1.2: 2.312, 1.4: 2.706,
    1.6: 2.842, 1.8: 3.551, 2.0: 3.549, 2.2: 4.063, 2.5: 5.116,
}  # fmt: skip
"""Width in metres and people a second: the table 2006EG.txt of JuPedSim's validation tests."""


class Bottleneck(NamedTuple):
    """People walk towards +y, and are counted at y = 0. ``measured`` is the real flow, if there is one."""

    plan: evac.FloorPlan
    group: dict
    measured: float | None


def gate():
    """Wuppertal 2018 (doi 10.34735/ped.2018.1): 75 people, and a gate 0.5 m wide and 1.1 m long."""
    half = [(2.8, -6.7), (2.8, 0), (0.4, 0), (0.25, 0.15), (0.25, 1.1), (3.5, 1.1), (3.5, 3)]
    floor = shapely.Polygon(half + [(-x, y) for x, y in reversed(half)])
    plan = evac.FloorPlan(floor, {"out": LineString([(-3.5, 3), (3.5, 3)])})
    return Bottleneck(plan, {"count": 75, "area": box(-2.8, -5, 2.8, 0)}, 1.160)


def gap(width=3.0):
    """Hermes 2009 (doi 10.34735/ped.2009.6): 348 people in a half circle, and a gap 3 m wide and 1 m long."""
    before = box(-10, -11.5, 10, -0.5)
    floor = shapely.union_all([before, box(-width / 2, -0.5, width / 2, 0.5), box(-10, 0.5, 10, 8)])
    plan = evac.FloorPlan(floor, {"out": LineString([(-10, 8), (10, 8)])})
    group = {"count": 348, "area": shapely.Point(0, -0.5).buffer(8.6) & before}
    return Bottleneck(plan, group, 7.165 if width == 3 else None)


def passage(width, length=1.0, people=150):
    """A room 10 m wide, filled to 2.7 a square metre. At length 0 the passage is a door in the outer wall."""
    depth = people / 27
    floor, out = box(-5, -depth - 2, 5, 0), LineString([(-width / 2, 0), (width / 2, 0)])
    if length:
        beyond = [box(-width / 2, 0, width / 2, length), box(-5, length, 5, length + 4)]
        floor, out = shapely.union_all([floor, *beyond]), LineString([(-5, length + 4), (5, length + 4)])
    group = {"count": people, "area": box(-5, -depth, 5, 0)}
    return Bottleneck(evac.FloorPlan(floor, {"out": out}), group, WIDTH_SERIES.get(width))


def flow_of(times):
    """People a second between the passages of 10 % and of 90 % of them."""
    first = int(0.1 * len(times))
    last = len(times) - 1 - first
    times = np.sort(times)
    return (last - first) / (times[last] - times[first])


def flow(bottleneck, seed, **parameters):
    result = evac.SocialForceModel(bottleneck.plan, [bottleneck.group], run_seed=seed, **parameters).run(FPS)
    if result.summary["outcome"] != "complete":
        raise RuntimeError(result.summary["reason"])
    return flow_of(result.trajectories.query("y < 0").groupby("id")["frame"].max() / FPS)


def weidmann(density):
    """Weidmann's speed in m/s, for people a square metre."""
    return 1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4)))


def _corridor(length, width):
    ends = {"west": LineString([(0, 0), (0, width)]), "east": LineString([(length, 0), (length, width)])}
    return evac.FloorPlan(box(0, 0, length, width), ends)


def corridor_speed(density, width, seed, **parameters):
    """The density and the mean speed from 10 to 30 s, in a stretch that neither end of the crowd reaches."""
    group = {"count": round(density * width * 150), "area": box(0, 0, 150, width), "known_exits": "east"}
    model = evac.SocialForceModel(_corridor(200, width), [group], run_seed=seed, time_limit=30, **parameters)
    speeds = []
    while model.running:
        model.step()
        if model.elapsed > 10 and model.steps % 10 == 0:
            people = model.snapshot()
            speeds.append(people["vx"][people["x"].between(60, 110)])
    return np.mean([len(v) for v in speeds]) / (50 * width), np.concatenate(speeds).mean()


def counterflow(width, seed, density=1.0, **parameters):
    """The summary of a run in which two crowds fill the halves of a corridor 30 m long, and change ends."""
    count = round(density * width * 15)
    groups = [
        {"count": count, "area": box(0, 0, 15, width), "known_exits": "east"},
        {"count": count, "area": box(15, 0, 30, width), "known_exits": "west"},
    ]
    model = evac.SocialForceModel(_corridor(30, width), groups, run_seed=seed, time_limit=300, **parameters)
    return model.run().summary
