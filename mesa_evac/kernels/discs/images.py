"""Let those who steer see each other over the ends of flights."""

import numpy as np

from mesa_evac.kernels.bodies.seams import is_at_seam
from mesa_evac.kernels.discs.walkers import VIEW, sees
from mesa_evac.kernels.geometry.segment_index import SegmentIndex
from mesa_evac.kernels.geometry.tiles import Tiles, tile_at
from mesa_evac.kernels.jit import formula, kernel

_STAGGERED = 0.8
"""The share of the radius that others mind on steps, where shoulders are at different heights."""


@formula
def _on_steps(walker: np.record, tread: float) -> None:
    """People differ in the room that they leave.

    Else they lock into files, and width counts only in jumps.
    """
    walker.tread = tread * (0.1 + 1.8 * (walker.row * 0.618034 % 1.0))
    walker.radius = min(walker.radius, _STAGGERED * walker.full_radius)


@kernel
def add_images(
    tiles: Tiles,
    twin_gates: np.ndarray,
    treads: np.ndarray,
    walkers: np.ndarray,
    spots: np.ndarray,
    count: int,
) -> int:
    """Add an image of each walker near a seam, and give all their tile's tread. Returns the count needed."""
    total = count
    for i in range(count):
        tile = tile_at(tiles, walkers[i].x)
        if treads[tile] > 0 and walkers[i].row >= 0:
            _on_steps(walkers[i], treads[tile])
        for s in range(tiles.first_seam[tile], tiles.first_seam[tile + 1]):
            if is_at_seam(tiles, s, walkers[i].x, walkers[i].y, VIEW):
                if total < len(walkers):
                    walkers[total] = walkers[i]
                    image = walkers[total]
                    image.x += tiles.shift[tiles.beyond[s]] - tiles.shift[tile]
                    image.gate, spots[total, 0], spots[total, 1] = twin_gates[s], image.x, image.y
                total += 1
    return total


@formula
def through_gates(me: np.record, walkers: np.ndarray, seen: np.ndarray, walls: SegmentIndex) -> int:
    """Drop from the list the images that do not show, and return how many are left."""
    count = 0
    for j in seen:
        seen[count] = j
        count += walkers[j].gate < 0 or sees(me, walkers[j], walls)
    return count
