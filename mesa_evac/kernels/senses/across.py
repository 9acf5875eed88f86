"""Sight and hearing with storeys: over the ends of flights, and never through a ceiling."""

from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex
from mesa_evac.kernels.geometry.segments import length
from mesa_evac.kernels.geometry.tiles import MOST_SEAMS, Tiles, first_leg, leads_to, tile_at
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.senses.haze import SHOWS, Haze, depth_along
from mesa_evac.kernels.senses.people import Senses

_TOUCH = 0.8


class Question(NamedTuple):
    """Who counts, of those within so many ``metres``: the seen, the heard too, or ``anyone``."""

    metres: float
    by_ear: bool
    all_round: bool
    anyone: bool


@formula
def _shows(tiles: Tiles, haze: Haze, x: float, y: float, dx: float, dy: float, limit: float) -> bool:
    for _ in range(MOST_SEAMS + 1 if len(haze.values) else 0):
        _, leg_x, leg_y, next_x, next_y, dx, dy = first_leg(tiles, x, y, dx, dy)
        limit -= depth_along(haze, x, y, leg_x, leg_y, limit)
        x, y = next_x, next_y
    return limit > 0


@formula
def _counts(
    senses: Senses,
    walls: SegmentIndex,
    tiles: Tiles,
    question: Question,
    i: int,
    dx: float,
    dy: float,
    tile: int,
) -> bool:
    x, y, distance = senses.position[i, 0], senses.position[i, 1], length(dx, dy)
    heard = question.by_ear and distance < senses.hearing[i]
    if question.anyone or (heard and not senses.walls_block_hearing):
        return tile == tile_at(tiles, x) or leads_to(tiles, walls, False, x, y, dx, dy, tile)
    ahead = question.all_round or dx * senses.facing[i, 0] + dy * senses.facing[i, 1] >= 0
    return (
        (heard or (ahead and distance <= senses.sight[i]))
        and leads_to(tiles, walls, True, x, y, dx, dy, tile)
        and (heard or _shows(tiles, senses.haze, x, y, dx, dy, SHOWS))
    )


@kernel
def list_pairs(
    senses: Senses,
    walls: SegmentIndex,
    tiles: Tiles,
    cells: Cells,
    asking: np.ndarray,
    question: Question,
    pairs: np.ndarray,
    distances: np.ndarray,
) -> int:
    """Rows of an asker's number and the place of one who counts.

    Returns how many, also if they do not fit.
    """
    count = 0
    for a, i in enumerate(asking):
        y, own = senses.position[i, 1], tile_at(tiles, senses.position[i, 0])
        reach = max(senses.sight[i], senses.hearing[i] * question.by_ear)
        reach = question.metres if question.anyone else min(reach, question.metres)
        low, high = lines_near(cells, y, reach)
        for tile in tiles.around[tiles.first_around[own] : tiles.first_around[own + 1]]:
            x = senses.position[i, 0] + (tiles.shift[tile] - tiles.shift[own])
            for line in range(low, high):
                first, last = run_near(cells, line, x, reach)
                for j in cells.order[first:last]:
                    dx, dy = senses.position[j, 0] - x, senses.position[j, 1] - y
                    if j == i or dx * dx + dy * dy > reach * reach or tile_at(tiles, x + dx) != tile:
                        continue
                    if _counts(senses, walls, tiles, question, i, dx, dy, tile):
                        if count < len(distances):
                            pairs[count, 0], pairs[count, 1], distances[count] = a, j, length(dx, dy)
                        count += 1
    return count


@formula
def _is_legible(thing: np.ndarray, dx: float, dy: float, sight: float) -> bool:
    if thing[4] < 0:
        return length(dx, dy) <= sight
    before = -(dx * thing[2] + dy * thing[3]) if thing[2] != 0 or thing[3] != 0 else length(dx, dy)
    return dx * dx + dy * dy <= thing[4] * before


@kernel
def see_things(
    senses: Senses,
    walls: SegmentIndex,
    tiles: Tiles,
    asking: np.ndarray,
    things: np.ndarray,
    seen: np.ndarray,
) -> None:
    """Whether each asker sees each thing, a row like those of ``read_signs``.

    One with a negative reach shows as far as the asker sees, and is found by touch too.
    """
    for a, i in enumerate(asking):
        x, y, own = senses.position[i, 0], senses.position[i, 1], tile_at(tiles, senses.position[i, 0])
        for k in range(len(things)):
            thing, tile, seen[a, k] = things[k], tile_at(tiles, things[k, 0]), False
            dx, dy = thing[0] - x - (tiles.shift[tile] - tiles.shift[own]), thing[1] - y
            touched = thing[4] < 0 and length(dx, dy) < _TOUCH
            ahead = dx * senses.facing[i, 0] + dy * senses.facing[i, 1] >= 0
            if touched or (ahead and _is_legible(thing, dx, dy, senses.sight[i])):
                short = max(1 - 0.05 / max(length(dx, dy), 1e-9), 0.0)  # it may hang on a wall
                seen[a, k] = leads_to(tiles, walls, True, x, y, short * dx, short * dy, tile) and (
                    touched or _shows(tiles, senses.haze, x, y, short * dx, short * dy, thing[5])
                )
