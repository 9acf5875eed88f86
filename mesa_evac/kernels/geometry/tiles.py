"""A building of several storeys, laid flat.

Each storey and each flight is a *tile*, moved along x into a strip of its own. The end of a flight is a
*seam*, which is there twice: once on the flight and once on the storey. What crosses it goes on from the
other.
"""

from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear
from mesa_evac.kernels.geometry.segments import crossing, length
from mesa_evac.kernels.jit import formula, kernel

MOST_SEAMS = 2
"""A straight line is followed through this many seams."""
_HAIR = 1e-7


class Tiles(NamedTuple):
    left: float
    of_metre: np.ndarray
    """The tile of each metre of x from ``left`` on."""
    shift: np.ndarray
    """What was added to each tile's x."""
    first_flight: int
    seams: np.ndarray
    """Segments with their tile on the left. A flight has its foot first, and then its head."""
    first_seam: np.ndarray
    beyond: np.ndarray
    """The tile on the other side of each seam."""
    around: np.ndarray
    first_around: np.ndarray
    """Tile t, and those to which a straight line from it may lead, begin at this place of ``around``."""


@formula
def tile_at(tiles: Tiles, x: float) -> int:
    return tiles.of_metre[min(max(int(x - tiles.left), 0), len(tiles.of_metre) - 1)]


@formula
def to_the_left(x: float, y: float, x1: float, y1: float, x2: float, y2: float) -> float:
    """How far (x, y) is to the left of the line from the first point to the second."""
    return ((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)) / length(x2 - x1, y2 - y1)


@formula
def before_seam(tiles: Tiles, s: int, x: float, y: float) -> float:
    """Negative beyond its line."""
    return to_the_left(x, y, tiles.seams[s, 0], tiles.seams[s, 1], tiles.seams[s, 2], tiles.seams[s, 3])


@formula
def is_on_flight(tiles: Tiles, flight: int, x: float, y: float) -> bool:
    foot, head = tiles.seams[tiles.first_seam[flight]], tiles.seams[tiles.first_seam[flight] + 1]
    return (
        to_the_left(x, y, foot[0], foot[1], foot[2], foot[3]) > 0
        and to_the_left(x, y, foot[2], foot[3], head[0], head[1]) > 0
        and to_the_left(x, y, head[0], head[1], head[2], head[3]) > 0
        and to_the_left(x, y, head[2], head[3], foot[0], foot[1]) > 0
    )


@kernel
def first_leg(
    tiles: Tiles, x: float, y: float, dx: float, dy: float
) -> tuple[int, float, float, float, float, float, float]:
    """Follow the line d from (x, y) as far as it stays on its tile.

    Returns the seam that it meets or -1, the leg up to there, where it goes on, and what is left of d.
    """
    tile, seam, share = tile_at(tiles, x), -1, 1.0
    for s in range(tiles.first_seam[tile], tiles.first_seam[tile + 1]):
        meets = crossing(x, y, dx, dy, tiles.seams, s)
        if meets <= share and before_seam(tiles, s, x + dx, y + dy) < 0:
            seam, share = s, meets
    if seam < 0:
        return -1, dx, dy, x + dx, y + dy, 0.0, 0.0
    before, after = max(share - _HAIR, 0.0), share + _HAIR
    x += after * dx + tiles.shift[tiles.beyond[seam]] - tiles.shift[tile]
    return seam, before * dx, before * dy, x, y + after * dy, (1 - after) * dx, (1 - after) * dy


@kernel
def leads_to(
    tiles: Tiles, walls: SegmentIndex, solid: bool, x: float, y: float, dx: float, dy: float, goal: int
) -> bool:
    """Whether the line d from (x, y) ends on the tile ``goal``, and meets no wall if those are ``solid``."""
    tile = tile_at(tiles, x)
    for _ in range(MOST_SEAMS + 1):
        seam, leg_x, leg_y, next_x, next_y, dx, dy = first_leg(tiles, x, y, dx, dy)
        if (seam < 0 and tile != goal) or (solid and not is_clear(walls, x, y, leg_x, leg_y, 0.0)):
            return False
        if seam < 0:
            return True
        x, y, tile = next_x, next_y, tiles.beyond[seam]
    return False
