"""The short list of pairs that may touch in the next few sub-steps, and the history of their contacts.

A pair within one block is listed once. A pair across two is listed by both, the same way round, and each
block takes its own body's share: so threads write to their own bodies only.
"""

import math

import numpy as np
from numpy import uint64 as u8

from mesa_evac.kernels.bodies.packing import Lists
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.spherocylinders.state import LANES, MOST_PARTNERS, Laws, Work
from mesa_evac.kernels.threads import BLOCK

SKIN = 0.05
"""Pairs are listed if the circles around them are nearer than this. However they turn, the list then holds
until someone has moved half as far."""
_MOST_SHEAR_DAMPING = 0.4
"""The share of a contact's sliding that its dashpot may take away in one sub-step. More would overshoot."""


@formula
def shear_damping(damping: float, mobility: float, step: float) -> float:
    """gamma_t = gamma_n, as far as the step can follow it. ``mobility`` sums that of both bodies."""
    return min(damping, _MOST_SHEAR_DAMPING / (mobility * step))


@formula
def mobility(rod: np.record) -> float:
    """1 / m + r^2 / I: how fast a newton along the tangent speeds up a typical point of the surface."""
    return rod.inverse_mass + (rod.radius + rod.arm / 2) ** 2 * rod.inverse_inertia


@formula
def _remember(rod: np.record, partner: int, stretch: float) -> None:
    if rod.partners < MOST_PARTNERS:
        rod.partner[rod.partners], rod.stretch[rod.partners] = partner, stretch
        rod.partners += stretch != 0


@formula
def _recall(rod: np.record, partner: int) -> float:
    stretch = np.float32(0)
    for k in range(MOST_PARTNERS):
        stretch += rod.stretch[k] if (rod.partner[k] == partner) & (k < rod.partners) else np.float32(0)
    return float(stretch)


@kernel
def keep_history(worker: int, first: int, last: int, lists: Lists, work: Work) -> tuple[int]:
    """Copy the tangential springs from the pairs to both bodies. A stretch is the same seen from either."""
    for start in range(first, last, BLOCK):
        block, end = start // BLOCK, min(start + BLOCK, last)
        for i in range(start, end):
            work.rods[lists.bodies[i].row].partners = 0
        for pair in range(u8(work.pairs[block])):
            tile, k = work.tiles[block, u8(pair) // u8(LANES)], u8(pair) % u8(LANES)
            if tile.i[k] >= start:
                _remember(work.rods[tile.row[k]], tile.other_row[k], tile.stretch[k])
            if tile.j[k] < end:
                _remember(work.rods[tile.other_row[k]], tile.row[k], tile.stretch[k])
    return (0,)


@formula
def _find_pairs(lists: Lists, tiles: np.ndarray, start: int, end: int) -> int:
    """Set ``i < j`` for a block's pairs, and return their number."""
    pair = u8(0)
    for i in range(start, end):
        disc, body = lists.discs[i], lists.bodies[i]
        x, y, own = disc.x, disc.y, disc.radius + SKIN
        for slot in range(u8(body.first_neighbour), u8(body.last_neighbour)):
            j = lists.neighbours[slot]
            other, tile, k = lists.discs[j], tiles[pair // u8(LANES)], pair % u8(LANES)
            reach = own + other.radius  # below 0 if one of them is gone
            near = (other.x - x) ** 2 + (other.y - y) ** 2 < reach * abs(reach)
            tile.i[k], tile.j[k] = min(i, j), max(i, j)
            pair += u8(near & ((j > i) | (j < start)))
    return int(pair)


@kernel
def list_pairs(
    worker: int, first: int, last: int, lists: Lists, work: Work, laws: Laws, step: float
) -> tuple[int]:
    """Pick the pairs from the neighbour lists, each with the spring that it had."""
    for start in range(first, last, BLOCK):
        block = start // BLOCK
        work.pairs[block] = _find_pairs(lists, work.tiles[block], start, min(start + BLOCK, last))
        for pair in range(u8(work.pairs[block])):
            tile, k = work.tiles[block, u8(pair) // u8(LANES)], u8(pair) % u8(LANES)
            row, other_row = lists.bodies[tile.i[k]].row, lists.bodies[tile.j[k]].row
            rod, other = work.rods[row], work.rods[other_row]
            tile.row[k], tile.arm[k], tile.radius[k] = row, rod.arm, rod.radius
            tile.other_row[k], tile.other_arm[k], tile.other_radius[k] = other_row, other.arm, other.radius
            tile.damping[k] = laws.material.damping / math.sqrt(rod.inverse_mass + other.inverse_mass)
            tile.shear_damping[k] = shear_damping(tile.damping[k], mobility(rod) + mobility(other), step)
            tile.stretch[k] = _recall(rod, other_row) if tile.i[k] >= start else _recall(other, row)
    return (0,)
