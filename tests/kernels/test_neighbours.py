"""The lists of neighbours, against every pair tried with shapely."""

import numpy as np
import pytest
import shapely

from mesa_evac.kernels.bodies.neighbours import list_neighbours
from mesa_evac.kernels.bodies.packing import BODY, DISC, INSIDE, LEAVING, Lists
from mesa_evac.kernels.geometry.cells import sort_into_cells
from mesa_evac.kernels.geometry.segment_index import index_segments

COUNT, GAP, LARGEST, ROOM = 90, 0.9, 0.3, 10_000


@pytest.mark.parametrize("seed", range(4))
def test_all_who_are_near_and_not_behind_a_wall_or_an_exit(seed):
    rng = np.random.default_rng(seed)
    walls, exits = rng.uniform(0, 6, (6, 4)), rng.uniform(0, 6, (2, 4))
    spots = rng.uniform(0, 6, (COUNT, 2))
    cells = sort_into_cells(spots, np.arange(COUNT), GAP + 2 * LARGEST)
    spots, discs, bodies = spots[cells.order], np.zeros(COUNT, DISC), np.zeros(COUNT, BODY)
    wall_lines, exit_lines = (shapely.multilinestrings(lines.reshape(-1, 2, 2)) for lines in (walls, exits))
    discs["x"], discs["y"], discs["radius"] = *spots.T, rng.uniform(0.15, LARGEST, COUNT)
    discs["wall_distance"] = shapely.distance(shapely.points(spots), wall_lines)
    bodies["near_exit"], bodies["status"] = True, rng.choice([INSIDE, INSIDE, LEAVING], COUNT)
    found, owners, no_walls = (np.zeros(ROOM, np.uint32) for _ in range(3))
    lists = Lists(discs, bodies, np.zeros((COUNT, 4)), found, owners, no_walls, ROOM, 0)
    indexes = (index_segments(lines, (0, 0, 6, 6), GAP + 2 * LARGEST) for lines in (walls, exits))

    list_neighbours(0, 0, COUNT, cells, lists, *indexes, GAP, LARGEST)

    pairs = np.argwhere(~np.eye(COUNT, dtype=bool))
    links = shapely.linestrings(spots[pairs])
    near = shapely.length(links) < discs["radius"][pairs].sum(axis=1) + GAP
    walled = shapely.intersects(links, wall_lines)
    parted = shapely.intersects(links, exit_lines) & (bodies["status"][pairs] == INSIDE).all(axis=1)
    assert (near & walled).any() and (near & parted & ~walled).any()
    listed = np.column_stack([owners, found])[: bodies["last_neighbour"][-1]]
    assert sorted(listed.tolist()) == pairs[near & ~walled & ~parted].tolist()
