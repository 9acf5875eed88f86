"""Bodies at the end of a flight: they feel the people and the walls beyond it, and pass on to the other tile.

Lists are made in the atlas. The forces then work in true coordinates, where both sides of a seam meet.
"""

import numpy as np

from mesa_evac.kernels.bodies.packing import Lists
from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at
from mesa_evac.kernels.geometry.segments import crossing, is_behind, length, offset_to_segment
from mesa_evac.kernels.geometry.tiles import Tiles, before_seam, is_on_flight, tile_at
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.threads import BLOCK

_ON_THE_LINE = 1e-3


@formula
def is_at_seam(tiles: Tiles, s: int, x: float, y: float, reach: float) -> bool:
    dx, dy = offset_to_segment(x, y, tiles.seams, s)
    return dx * dx + dy * dy < reach * reach and before_seam(tiles, s, x, y) > -1e-6


@formula
def _is_under_flight(tiles: Tiles, disc: np.record, walls: np.ndarray, k: int) -> bool:
    """Whether wall k is the back of the one in which the body sees a flight begin."""
    if not is_behind(disc.x, disc.y, walls, k):
        return False
    tile, (dx, dy) = tile_at(tiles, disc.x), offset_to_segment(disc.x, disc.y, walls, k)
    hidden = False
    for s in range(tiles.first_seam[tile], tiles.first_seam[tile + 1]):
        hidden |= crossing(disc.x, disc.y, 0.999 * dx, 0.999 * dy, tiles.seams, s) <= 1.0
    return hidden


@formula
def _lies_beyond(tiles: Tiles, s: int, shift: float, walls: np.ndarray, k: int) -> bool:
    """Whether a wall of the other tile is at or past the seam's line, and so not under or over this tile."""
    one = before_seam(tiles, s, walls[k, 0] - shift, walls[k, 1])
    other = before_seam(tiles, s, walls[k, 2] - shift, walls[k, 3])
    return min(one, other) < -_ON_THE_LINE or max(one, other) < _ON_THE_LINE


@formula
def _put(items: np.ndarray, room: int, i: int, used: int, item: int) -> int:
    if used < room:
        items[i // BLOCK * room + used] = item
    return used + 1


@kernel
def copy_bodies(count: int, lists: Lists, joined: Lists) -> None:
    for i in range(count):
        joined.discs[i], joined.bodies[i] = lists.discs[i], lists.bodies[i]
        for end in range(4):
            joined.targets[i, end] = lists.targets[i, end]


@kernel
def join_walls(
    count: int, lists: Lists, joined: Lists, tiles: Tiles, walls: SegmentIndex, reach: float
) -> int:
    """Copy each body's walls to ``joined``, with those beyond a seam. Returns the most that a block needs."""
    most = used = 0
    room = joined.walls_a_block
    for i in range(count):
        disc, body, copy = lists.discs[i], lists.bodies[i], joined.bodies[i]
        used, tile = used if i % BLOCK else 0, tile_at(tiles, disc.x)
        copy.first_wall = i // BLOCK * room + used
        for k in lists.walls[body.first_wall : body.last_wall]:
            if not _is_under_flight(tiles, disc, walls.segments, k):
                used = _put(joined.walls, room, i, used, k)
        for s in range(tiles.first_seam[tile], tiles.first_seam[tile + 1]):
            if not is_at_seam(tiles, s, disc.x, disc.y, body.radius + reach):
                continue
            shift, joined.discs[i].wall_distance = tiles.shift[tiles.beyond[s]] - tiles.shift[tile], 0.0
            cell = cell_at(walls, disc.x + shift, disc.y)
            for k in walls.items[walls.start[cell] : walls.start[cell + 1]]:
                dx, dy = offset_to_segment(disc.x + shift, disc.y, walls.segments, k)
                if length(dx, dy) < body.radius + reach and _lies_beyond(tiles, s, shift, walls.segments, k):
                    used = _put(joined.walls, room, i, used, k)
        copy.last_wall, most = i // BLOCK * room + used, max(most, used)
    return most


@kernel
def join_neighbours(
    count: int,
    lists: Lists,
    joined: Lists,
    tiles: Tiles,
    cells: Cells,
    gap: float,
    largest: float,
) -> int:
    """The same for neighbours."""
    most = used = 0
    room = joined.neighbours_a_block
    for i in range(count):
        disc, body, copy = lists.discs[i], lists.bodies[i], joined.bodies[i]
        first = used = used if i % BLOCK else 0
        tile, reach = tile_at(tiles, disc.x), disc.radius + gap + largest
        for j in lists.neighbours[body.first_neighbour : body.last_neighbour]:
            used = _put(joined.neighbours, room, i, used, j)
        for s in range(tiles.first_seam[tile], tiles.first_seam[tile + 1]):
            if not is_at_seam(tiles, s, disc.x, disc.y, reach):
                continue
            x = disc.x + tiles.shift[tiles.beyond[s]] - tiles.shift[tile]
            low, high = lines_near(cells, disc.y, reach)
            for line in range(low, high):
                start, end = run_near(cells, line, x, reach)
                for other in range(start, end):
                    dx, dy = lists.discs[other].x - x, lists.discs[other].y - disc.y
                    near = dx * dx + dy * dy < (disc.radius + gap + lists.discs[other].radius) ** 2
                    if near and crossing(disc.x, disc.y, dx, dy, tiles.seams, s) <= 1.0:
                        used = _put(joined.neighbours, room, i, used, other)
        for slot in range(first, used):
            _put(joined.owners, room, i, slot, i)
        copy.first_neighbour, copy.last_neighbour = i // BLOCK * room + first, i // BLOCK * room + used
        most = max(most, used)
    return most


@kernel
def to_true(count: int, lists: Lists, tiles: Tiles) -> None:
    for i in range(count):
        lists.bodies[i].offset = shift = tiles.shift[tile_at(tiles, lists.discs[i].x)]
        lists.discs[i].x -= shift
        lists.targets[i, 0] -= shift
        lists.targets[i, 2] -= shift


@kernel
def to_atlas(count: int, lists: Lists, tiles: Tiles, before: np.ndarray) -> None:
    """Put each body back on its tile, or on the next if it has crossed a seam since it was ``before``."""
    for i in range(count):
        disc, row = lists.discs[i], lists.bodies[i].row
        tile = now = tile_at(tiles, before[row, 0])
        for s in range(tiles.first_seam[tile], tiles.first_seam[tile + 1]):
            other = tiles.beyond[s]
            if tile >= tiles.first_flight:
                now = other if before_seam(tiles, s, disc.x + tiles.shift[tile], disc.y) < 0 else now
            elif is_at_seam(tiles, s, before[row, 0], before[row, 1], 0.5):
                now = other if is_on_flight(tiles, other, disc.x + tiles.shift[other], disc.y) else now
        disc.x += tiles.shift[now]
