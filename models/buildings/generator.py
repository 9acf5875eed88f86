"""Buildings drawn at random, with the people in them. The seed fixes both."""

import itertools

import networkx as nx
import numpy as np
import shapely
from shapely import LineString, affinity, box

import mesa_evac as evac

DOOR_WIDTHS = (0.8, 1.8)


def _doorway(rng, low, high):
    """The two ends of a door in a wall that runs from low to high. The narrowest is the most common."""
    width = max(rng.uniform(DOOR_WIDTHS[0] - 0.2, DOOR_WIDTHS[1]), DOOR_WIDTHS[0])
    start = rng.uniform(low + 0.15, high - 0.15 - width)
    return start, start + width


def _rooms_and_doors(rng):
    """A grid of rooms, some as narrow as corridors, with doors along a spanning tree and a few more."""
    xs, ys = (np.cumsum([0, *rng.uniform(2.5, 8, rng.integers(*count))]) for count in ((2, 5), (1, 4)))
    half = rng.choice([0.02, 0.06, 0.1, 0.2])
    grid = nx.grid_2d_graph(len(xs) - 1, len(ys) - 1)
    rooms = {(i, j): box(xs[i] + half, ys[j] + half, xs[i + 1] - half, ys[j + 1] - half) for i, j in grid}
    nx.set_edge_attributes(grid, {edge: rng.random() for edge in grid.edges}, "weight")
    tree, doors = nx.minimum_spanning_tree(grid), []
    for one, other in grid.edges:
        if tree.has_edge(one, other) or rng.random() < 0.3:
            left, bottom, right, top = rooms[one].bounds
            if one[1] == other[1]:
                low, high = _doorway(rng, bottom, top)
                doors.append(box(right - 0.01, low, right + 2 * half + 0.01, high))
            else:
                low, high = _doorway(rng, left, right)
                doors.append(box(low, top - 0.01, high, top + 2 * half + 0.01))
    return rooms, doors


def _exits(rng, rooms):
    exits = {}
    for name, column, side in (("west", 0, 0), ("east", max(rooms)[0], 2)):
        bounds = rooms[column, rng.integers(max(rooms)[1] + 1)].bounds
        exits[name] = LineString([(bounds[side], y) for y in _doorway(rng, bounds[1], bounds[3])])
    return exits


def _furniture(rng, rooms, openings):
    """Tables and pillars, at least a narrow door's width from each other, the walls and the doors."""
    pieces = []
    for room, _ in itertools.product(rooms.values(), range(3)):
        x, y = rng.uniform(room.bounds[:2], room.bounds[2:])
        if rng.random() < 0.3:
            piece = shapely.Point(x, y).buffer(rng.uniform(0.15, 0.5), quad_segs=3)
        else:
            piece = affinity.rotate(box(x, y, x + rng.uniform(0.5, 2.5), y + 0.7), rng.uniform(0, 180))
        nearest = shapely.distance(piece, [room.boundary, *openings, *pieces]).min()
        if room.contains(piece) and nearest >= DOOR_WIDTHS[0]:
            pieces.append(piece)
    return pieces


def _floor(rng):
    rooms, doors = _rooms_and_doors(rng)
    exits = _exits(rng, rooms)
    furniture = shapely.union_all(_furniture(rng, rooms, [*doors, *exits.values()]))
    return shapely.union_all([*rooms.values(), *doors]).difference(furniture), exits, rooms[0, 0]


def _anywhere(rng):
    """A function that turns and shifts shapes, also to map coordinates."""
    angle, shift = rng.uniform(0, 360), rng.uniform(-1, 1, 2) * rng.choice([0, 1e3, 5e6])
    return lambda shape: affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), *shift)


def _groups(rng, area, exits, opposing):
    each = {
        "count": int(np.clip(area * rng.uniform(0.1, 0.5), 3, 60)),
        "radius": {"distribution": "uniform", "low": 0.16, "high": rng.choice([0.2, 0.25, 0.3])},
        "desired_speed": {"distribution": "uniform", "low": rng.choice([0.5, 1.1]), "high": 1.8},
        "start_delay": {"distribution": "uniform", "low": 0, "high": rng.choice([0.1, 10, 40])},
    }
    return [each | {"known_exits": [name] if opposing else list(exits)} for name in exits]


def building(seed):
    """A plan and its groups. With an odd seed, each group is bound for the exit at the other's end."""
    rng = np.random.default_rng(seed)
    floor, exits, _ = _floor(rng)
    moved = _anywhere(rng)
    groups = _groups(rng, floor.area, exits, seed % 2)
    return evac.FloorPlan(moved(floor), {name: moved(line) for name, line in exits.items()}), groups


def tall_building(seed):
    """Two to four such floors, each behind a hall. With an odd seed, one group is bound for the top storey.

    The halls are joined by a stairwell, by straight flights that pass over and under the halls' floors, or by
    both.
    """
    rng = np.random.default_rng(seed)
    count, rise, width = rng.integers(2, 5), rng.uniform(2.6, 4), rng.uniform(1, 1.8)
    kind, moved, storeys, stairs = rng.choice(["well", "straight", "both"]), _anywhere(rng), [], []
    foot, head = (
        LineString([(x, -4), (x, -4 + width)]) for x in (3, 3 + rise / np.tan(rng.uniform(0.5, 0.7)))
    )
    for k in range(count):
        floor, _, room = _floor(rng)
        low, high = _doorway(rng, room.bounds[0], room.bounds[2])
        floor = shapely.union_all([floor, box(0, -6, 13, -0.3), box(low, -0.4, high, room.bounds[1] + 0.01)])
        for end, thickness, is_used in ((foot, 0.1, k < count - 1), (head, -0.1, k > 0)):
            if is_used and kind != "well":
                floor -= box(end.bounds[0], -4.1, end.bounds[0] + thickness, -3.9 + width)
        names = ["street"] * (k == 0) + ["roof"] * bool(k == count - 1 and seed % 2)
        exits = dict.fromkeys(names, moved(LineString([(13, -5), (13, -3.5)])))
        storeys.append({"name": f"{k}", "elevation": k * rise, "plan": evac.FloorPlan(moved(floor), exits)})
        if k and kind != "well":
            ends = {
                "bottom": {"storey": f"{k - 1}", "wkt": moved(foot)},
                "top": {"storey": f"{k}", "wkt": moved(head)},
            }
            stairs.append(ends)
    wells = [{"name": "well", "wkt": moved(LineString([(0, -5), (0, -5 + 2 * width)]))}] * bool(
        kind != "straight"
    )
    plan = evac.Building(storeys, stairs, wells)
    return plan, _groups(rng, 100 * count, plan.exits, seed % 2)


def _wrong_moves(plan, paths):
    """Moves through a wall or a floor, and frames off the floor."""
    points, same = paths[["x", "y"]].to_numpy(), np.diff(paths["id"]) == 0
    moves = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
    if "z" not in paths:
        return _crossings(plan.walls, moves[same])
    part = paths["stair"].fillna(paths["storey"]).to_numpy()
    wrong = (same & ((shapely.length(moves) > 0.4) | (abs(np.diff(paths["z"])) > 0.2))).sum()
    for name, piece in zip(plan.atlas.names, plan.atlas.pieces, strict=True):
        wrong += _crossings(
            plan.atlas.true(piece.walls), moves[same & (part[:-1] == name) & (part[1:] == name)]
        )
    for name, floor in zip(plan.atlas.names, plan.atlas.shapes, strict=True):
        wrong += (~shapely.intersects_xy(floor.buffer(1e-6), *points[part == name].T)).sum()
    return int(wrong)


def _crossings(walls, moves):
    walls = shapely.multilinestrings(walls.reshape(-1, 2, 2))
    shapely.prepare(walls)
    return int(shapely.intersects(walls, moves).sum())


def evacuate(seed, tall=False, model=evac.SocialForceModel, **parameters):
    """One run, with its counts of moves through a wall and of people who left by an exit unknown to them."""
    plan, groups = (tall_building if tall else building)(seed)
    result = model(plan, groups, run_seed=seed, **{"time_limit": 900, **parameters}).run(10)
    known = [group["known_exits"] for group in groups for _ in range(group["count"])]
    passages = zip(result.passages["id"], result.passages["exit"], strict=True)
    return {
        "seed": seed,
        **{key: result.summary[key] for key in ("people", "outcome", "time", "reason")},
        "through_walls": _wrong_moves(plan, result.trajectories.sort_values(["id", "frame"])),
        "wrong_exit": sum(exit not in known[person - 1] for person, exit in passages),
    }
