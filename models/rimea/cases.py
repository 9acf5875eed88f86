"""The RiMEA verification tests that need no stairs. Each function runs one and returns what it measures."""

import numpy as np
import pandas as pd
import shapely
from shapely import LineString, box

import mesa_evac as evac

SPEED_BY_AGE = {10: 1.18, 20: 1.62, 30: 1.54, 40: 1.48, 50: 1.41, 60: 1.27, 70: 1.07, 80: 0.68}
"""Weidmann's mean speeds in m/s. The standard deviation is 19 % of the mean."""
ADULT, ANY_AGE = 18, 10


def population(count, seed, youngest=ADULT, **group):
    """A group with ages of 50 ± 20 up to 85, and speeds within two sd of their age's mean."""
    rng = np.random.default_rng(seed)
    ages, scatter = rng.normal(50, 20, 2 * count + 50), rng.normal(0, 1, 2 * count + 50)
    ages, scatter = ages[(ages >= youngest) & (ages <= 85)][:count], scatter[abs(scatter) <= 2][:count]
    speeds = np.interp(ages, list(SPEED_BY_AGE), list(SPEED_BY_AGE.values())) * (1 + 0.19 * scatter)
    return {"count": count, "desired_speed": speeds, **group}


def finished(plan, groups, seed, fps=None, **parameters):
    result = evac.SocialForceModel(plan, groups, run_seed=seed, **parameters).run(fps)
    if result.summary["outcome"] != "complete":
        raise RuntimeError(result.summary["reason"])
    return result


def corridor(length, width):
    return evac.FloorPlan(box(0, 0, length, width), {"end": LineString([(length, 0), (length, width)])})


def corridor_time():
    """Test 1: the seconds that one person at 1.33 m/s takes for 40 m."""
    return finished(corridor(40, 2), [{"positions": [(0.2, 1)]}], 0, desired_speed=1.33).summary["time"]


def _watch(model, seconds):
    """Everyone's position and velocity each second, but for the first ten."""
    while model.elapsed < seconds:
        model.step()
        if model.elapsed > 10 and model.steps % 10 == 0:
            yield model.snapshot()


def fundamental_diagram(density, seed, length=1000, seconds=70):
    """Test 4: density and speed in the three measuring squares of a corridor 10 m wide."""
    group = {"count": round(density * length * 10)}
    speeds = {"distribution": "uniform", "low": 1.2, "high": 1.4}
    model = evac.SocialForceModel(corridor(length, 10), [group], run_seed=seed, desired_speed=speeds)
    squares = {"main": (0.5 * length, 5), "beside": (0.5 * length, 7), "before": (0.45 * length, 5)}
    seen = {name: [] for name in squares}
    for people in _watch(model, seconds):
        for name, (x, y) in squares.items():
            seen[name].append(people["vx"][(abs(people["x"] - x) < 1) & (abs(people["y"] - y) < 1)])
    rows = [(name, np.mean(list(map(len, v))) / 4, np.concatenate(v).mean()) for name, v in seen.items()]
    return pd.DataFrame(rows, columns=["square", "density", "speed"]).assign(filled=density)


def single_file(per_metre, speed, length=200, seconds=40):
    """Tests 4 and 16: people a metre and speed in the middle of a 0.6 m corridor, and if the order holds."""
    x = np.linspace(0.25, length - 0.25, round(per_metre * length))
    group = {"positions": np.column_stack([x, np.full(len(x), 0.3)]), "desired_speed": speed}
    model = evac.SocialForceModel(corridor(length, 0.6), [group], run_seed=0)
    speeds, in_order = [], True
    for people in _watch(model, seconds):
        speeds.append(people["vx"][people["x"].between(0.4 * length, 0.6 * length)])
        in_order &= people["x"].is_monotonic_increasing
    found = np.mean(list(map(len, speeds))) / (0.2 * length)
    return {"per_metre": found, "speed": np.concatenate(speeds).mean(), "in_order": in_order}


def start_errors(seed):
    """Test 5: for ten people, the seconds from their set start to their first move of 5 cm."""
    plan = evac.FloorPlan(box(0, 0, 8, 5), {"door": LineString([(8, 2), (8, 3)])})
    delays = np.random.default_rng(seed).uniform(10, 100, 10)
    paths = finished(plan, [{"count": 10, "start_delay": delays}], seed, fps=10).trajectories
    moves = paths[["x", "y"]] - paths.groupby("id")[["x", "y"]].transform("first")
    return (
        paths[np.hypot(moves["x"], moves["y"]) > 0.05].groupby("id")["frame"].min().to_numpy() / 10 - delays
    )


def corner_clearance(seed):
    """Test 6: the least distance from a centre to a wall as 20 people round a corner; 0 if one is outside."""
    floor = shapely.Polygon([(0, 0), (12, 0), (12, 12), (10, 12), (10, 2), (0, 2)])
    plan = evac.FloorPlan(floor, {"top": LineString([(10, 12), (12, 12)])})
    paths = finished(plan, [{"count": 20, "area": box(0, 0, 6, 2)}], seed, fps=10).trajectories
    points, walls = shapely.points(paths[["x", "y"]]), shapely.multilinestrings(plan.walls.reshape(-1, 2, 2))
    return (shapely.distance(walls, points) * shapely.intersects(floor, points)).min()


def free_speeds(seed):
    """Test 7: the set and the walked speeds of 50 adults, side by side and 2 m apart."""
    group = population(50, seed, positions=[(1, 1 + 2 * k) for k in range(50)])
    paths = finished(corridor(30, 100), [group], seed, fps=1).trajectories
    x = paths.pivot(index="id", columns="frame", values="x")
    return pd.DataFrame({"set": group["desired_speed"], "walked": (x[10] - x[5]).to_numpy() / 5})


def large_room_time(doors, seed, people=1000):
    """Test 9: the seconds to empty a room through four doors, or through the lower two."""
    spots = [(4, 0), (25, 0), (4, 20), (25, 20)][:doors]
    exits = {f"door {k}": LineString([(x, y), (x + 1, y)]) for k, (x, y) in enumerate(spots)}
    group = population(people, seed, area=box(2, 2, 28, 18))
    return finished(evac.FloorPlan(box(0, 0, 30, 20), exits), [group], seed).summary["time"]


def assigned_exits(seed):
    """Test 10: for the 23 people of twelve rooms, the assigned exit and the one taken."""
    edges = [(0, 3), (3, 6), (7.2, 9), (9, 12), (12, 15), (15, 18)]
    rooms = [box(a + 0.1, 6.1, b - 0.1, 11) for a, b in edges]
    rooms += [box(x + 0.1, 0, x + 2.9, 4.9) for x in range(0, 18, 3)]
    doors = [
        box(r.centroid.x - 0.45, min(r.centroid.y, 5.5), r.centroid.x + 0.45, max(r.centroid.y, 5.5))
        for r in rooms
    ]
    floor = shapely.union_all([box(0, 5, 18, 6), box(6, 6, 7.2, 11), *rooms, *doors])
    exits = {"main": LineString([(6, 11), (7.2, 11)]), "secondary": LineString([(18, 5), (18, 6)])}
    groups = [
        population(1 if number == 3 else 2, [seed, number], area=room)
        | {"known_exits": "secondary" if number in (5, 6, 11, 12) else "main"}
        for number, room in enumerate(rooms, 1)
    ]
    passages = finished(evac.FloorPlan(floor, exits), groups, seed).passages.sort_values("id")
    return passages.assign(assigned=[g["known_exits"] for g in groups for _ in range(g["count"])])


def exit_choice(choice, seed, people=1000):
    """Test 11: how many take the near and the far exit, and the seconds until all are out."""
    exits = {"near": LineString([(21, 20), (22, 20)]), "far": LineString([(27, 20), (28, 20)])}
    group = population(people, seed, area=box(2, 2, 15.5, 18))
    summary = finished(evac.FloorPlan(box(0, 0, 30, 20), exits), [group], seed, exit_choice=choice).summary
    return {**summary["exits"], "time": summary["time"]}


def _through_rooms(lengths, width, passage, seed, goal=None):
    """Rooms 10 m wide, joined by passages. The time at which each of 150 people leaves each but the last."""
    starts = np.cumsum([0, *(length + passage for length in lengths[:-1])])
    rooms = [box(x, -5, x + length, 5) for x, length in zip(starts, lengths, strict=True)]
    floor = shapely.union_all([*rooms, box(0, -width / 2, starts[-1] + 1, width / 2)])
    x = starts[-1] + (lengths[-1] if goal is None else goal)
    half = width / 2 if goal == 0 else 5
    plan = evac.FloorPlan(floor, {"goal": LineString([(x, -half), (x, half)])})
    paths = finished(plan, [population(150, seed, ANY_AGE, area=box(0, -5, 5, 5))], seed, fps=10).trajectories
    ends = [room.bounds[2] for room in rooms[:-1]]
    return [np.sort(paths[paths["x"] < end].groupby("id")["frame"].max()) / 10 for end in ends]


def _flow(times):
    return 120 / (times[135] - times[15])


def clearing_time(seed, length=0.2, goal=None):
    """Tests 12a and 12b: the seconds to clear the first room, with the goal so far behind the bottleneck."""
    return _through_rooms([10, 10], 1, length, seed, goal)[0][-1]


def congestion(seed):
    """Test 12c: the flows through two like bottlenecks in a row, and the people in the rooms each second."""
    first, second = _through_rooms([10, 10, 5], 1, 0.2, seed)
    seconds = np.arange(second[-1] + 1)
    left_one, left_two = (np.searchsorted(times, seconds) for times in (first, second))
    return (
        _flow(first),
        _flow(second),
        pd.DataFrame({"room 1": 150 - left_one, "room 2": left_one - left_two}),
    )


def flow_by_width(width, seed):
    """Test 12d: people a second through a bottleneck 5 m long."""
    return _flow(_through_rooms([10, 10], width, 5, seed)[0])


def corner_time(layout, seed):
    """Test 15: the seconds for 500 people on the ``short`` or ``long`` straight, or round the ``corner``."""
    if layout == "corner":
        floor = shapely.Polygon([(0, 0), (30, 0), (30, 20), (20, 20), (20, 60), (0, 60)])
        goal = LineString([(30, 0), (30, 20)])
    else:
        end = 54 - {"short": 44, "long": 75.4}[layout]
        floor, goal = box(0, end, 20, 60), LineString([(0, end), (20, end)])
    group = {"count": 500, "area": box(0, 54, 20, 60)}
    speeds = {"distribution": "uniform", "low": 1.2, "high": 1.4}
    return finished(evac.FloorPlan(floor, {"goal": goal}), [group], seed, desired_speed=speeds).summary[
        "time"
    ]
