"""The lattice without exclusion of Cirillo and Muntean.

Sites are numbered ``x * height + y``. Directions 0 to 3 are east, north, west and south; 4 is staying.
Site numbers are unsigned, which spares every access a test for a negative index. Weights and draws
have single precision, so a probability is right to about 1e-7.
"""

from typing import Any, NamedTuple

import numpy as np

from mesa_evac.kernels.grids.lattice_tally import Tally, tally_probes, tally_sites
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.random import decision_seed, uniform, uniform_single

EXIT_BITS, ALONG_BITS, WALL_BITS = 4, 8, 12
BLOCK = 192
"""Walkers are handled this many at a time, so that their scratch arrays stay in the fastest cache."""
_EAST, _NORTH, _WEST, _SOUTH, _STAY, _DRAW = range(6)
_ZERO = np.float32(0)
_SITES_PER_WALKER = 16
"""Up to this many sites a walker, one vectorised pass over all sites is quicker than visiting walkers."""


class Rule(NamedTuple):
    """T, Q, W and R, and whether those who leave come back."""

    threshold: int
    quantum: float
    wall: float
    rest: float
    reentry: bool


class Sites(NamedTuple):
    """The lattice.

    Attributes:
        height: Sites in a column.
        sides: Four bits each for the directions that are open, are exits, and run along the boundary;
            above them the number of walls.
        entries: The sites where people re-enter.
        occupancy: n(x).
        appeal: The user's addition to S.
        pull: S(n(x)) + appeal, with a spare column at both ends. Between calls, as if n = 0.
    """

    height: int
    sides: np.ndarray
    entries: np.ndarray
    occupancy: np.ndarray
    appeal: np.ndarray
    pull: np.ndarray


class Walkers(NamedTuple):
    """The ids and sites of those who move, room for their next sites, and the sites of those who stand."""

    ids: np.ndarray
    site: np.ndarray
    target: np.ndarray
    standing: np.ndarray


class Block(NamedTuple):
    """Scratch for ``BLOCK`` walkers: five pulls and a draw, their sites' sides, the bit of an exit taken."""

    rows: np.ndarray
    sides: np.ndarray
    leaves: np.ndarray


@formula
def buddying(count: int, rule: Rule) -> np.float32:
    """S(k) = k + Q up to the threshold T, and Q above it."""
    return np.float32(rule.quantum) + (np.float32(count) if count <= np.int32(rule.threshold) else _ZERO)


@formula
def _step_weight(rule: Rule, sides: int, direction: int, pull: np.float32) -> np.float32:
    """w(x, y) = S(n(y)), plus W along the boundary; T + Q into an exit; nothing into a wall."""
    closed = np.float32(rule.threshold + rule.quantum) if sides & 1 << EXIT_BITS + direction else _ZERO
    along = np.float32(rule.wall) if sides & 1 << ALONG_BITS + direction else _ZERO
    return pull + along if sides & 1 << direction else closed


@formula
def _stay_weight(rule: Rule, sides: int, pull: np.float32) -> np.float32:
    """w(x, x) = R (S(n(x)) + W for each wall of the site)."""
    walls = np.float32(np.int32(sides >> WALL_BITS))
    return np.float32(rule.rest) * (pull + np.float32(rule.wall) * walls)


@formula
def _gather(sites: Sites, site: np.ndarray, block: Block) -> None:
    """Copy what each walker feels into rows, so that the arithmetic can use vector instructions."""
    # Copied as integers, of which a processor can store more at a time.
    height, pull, rows = sites.height, sites.pull.view(np.int32), block.rows.view(np.int32)
    east, north, here, south = pull[2 * height :], pull[height + 1 :], pull[height:], pull[height - 1 :]
    for i in range(len(site)):
        x = site[i]
        rows[_EAST * BLOCK + i], rows[_NORTH * BLOCK + i] = east[x], north[x]
        rows[_WEST * BLOCK + i], rows[_SOUTH * BLOCK + i] = pull[x], south[x]
        rows[_STAY * BLOCK + i], block.sides[i] = here[x], sites.sides[x]


@formula
def _pick(rule: Rule, block: Block, i: int, draw: np.float32) -> int:
    """Draw a direction in proportion to its weight. It is the lowest bit set; with none, the walker stays."""
    sides = block.sides[i]
    east = _step_weight(rule, sides, _EAST, block.rows[_EAST * BLOCK + i])
    north = east + _step_weight(rule, sides, _NORTH, block.rows[_NORTH * BLOCK + i])
    west = north + _step_weight(rule, sides, _WEST, block.rows[_WEST * BLOCK + i])
    south = west + _step_weight(rule, sides, _SOUTH, block.rows[_SOUTH * BLOCK + i])
    mark = draw * (south + _stay_weight(rule, sides, block.rows[_STAY * BLOCK + i]))
    return (mark < east) | (mark < north) << 1 | (mark < west) << 2 | (mark < south) << 3  # type: ignore[return-value]


@formula
def _choose(height: int, rule: Rule, block: Block, ids: Any, site: Any, target: Any, seed: np.uint64) -> int:
    """Fill in the targets of a block. Who leaves keeps their site for now. Returns 0 if nobody does."""
    for i in range(len(site)):
        block.rows[_DRAW * BLOCK + i] = uniform_single(seed, ids[i])
    anyone, column = np.int32(0), np.int32(height)
    for i in range(len(site)):
        below = np.int32(_pick(rule, block, i, block.rows[_DRAW * BLOCK + i]))
        way = np.int32(below & -below)
        move = np.int32(way & block.sides[i])  # so that no rounding can carry anyone through a wall
        across, up = np.int32((move & 1) - (move >> 2 & 1)), np.int32((move >> 1 & 1) - (move >> 3 & 1))
        target[i] = np.int32(site[i]) + np.int32(column * across) + up
        block.leaves[i] = way & block.sides[i] >> EXIT_BITS
        anyone = np.int32(anyone | block.leaves[i])
    return int(anyone)


@formula
def _choose_all(
    sites: Sites, rule: Rule, walkers: Walkers, moving: int, block: Block, seed: np.uint64, exits: Any
) -> int:
    """Fill in everyone's target. List who chose an exit, as walker, site and direction; count them."""
    leaving = 0
    for first in range(0, moving, BLOCK):
        last = min(first + BLOCK, moving)
        ids, site, target = walkers.ids[first:last], walkers.site[first:last], walkers.target[first:last]
        _gather(sites, site, block)
        if _choose(sites.height, rule, block, ids, site, target, seed):
            for i in range(len(site)):
                if block.leaves[i]:
                    direction = (block.leaves[i] >> 1) - (block.leaves[i] >> 3)  # of the bits 1, 2, 4, 8
                    exits[leaving, 0], exits[leaving, 1], exits[leaving, 2] = first + i, site[i], direction
                    leaving += 1
    return leaving


@formula
def _count(occupancy: np.ndarray, where: np.ndarray, size: int, change: int) -> None:
    for i in range(size):
        occupancy[where[i]] += change


@formula
def _recount(sites: Sites, walkers: Walkers, moving: int) -> None:
    """Make the occupation numbers those of the targets."""
    if moving * _SITES_PER_WALKER >= len(sites.occupancy):
        for x in range(len(sites.occupancy)):
            sites.occupancy[x] = 0
        _count(sites.occupancy, walkers.standing, len(walkers.standing), 1)
    else:
        _count(sites.occupancy, walkers.site, moving, -1)
    _count(sites.occupancy, walkers.target, moving, 1)


@formula
def _refresh(sites: Sites, rule: Rule, where: np.ndarray, size: int) -> None:
    pull = sites.pull[sites.height :]
    for i in range(size):
        x = where[i]
        pull[x] = buddying(sites.occupancy[x], rule) + sites.appeal[x]


@formula
def _settle(sites: Sites, rule: Rule, walkers: Walkers, moving: int) -> None:
    """Bring the weights up to the new occupation numbers, and put everyone on their target."""
    if rule.threshold > 0 and moving * _SITES_PER_WALKER >= len(sites.occupancy):
        pull = sites.pull[sites.height :]
        for x in range(len(sites.occupancy)):
            pull[x] = buddying(sites.occupancy[x], rule) + sites.appeal[x]
    elif rule.threshold > 0:
        _refresh(sites, rule, walkers.site, moving)
        _refresh(sites, rule, walkers.target, moving)
    for i in range(moving):
        walkers.site[i] = walkers.target[i]


@formula
def _pass(sites: Sites, rule: Rule, walkers: Walkers, passage: np.ndarray, seed: np.uint64) -> None:
    """Take a walker off the lattice, or to a uniform site. The passage gets their id for their place."""
    i = passage[0]
    passage[0] = walkers.ids[i]
    sites.occupancy[passage[1]] -= 1
    if rule.reentry:
        walkers.target[i] = sites.entries[int(uniform(seed, walkers.ids[i]) * len(sites.entries))]
        sites.occupancy[walkers.target[i]] += 1
    else:
        walkers.ids[i] = -1


@formula
def close_ranks(ids: np.ndarray, cells: np.ndarray, size: int) -> int:
    """Drop the walkers whose id is -1, keeping the order of the others. Returns how many are kept."""
    kept = 0
    for i in range(size):
        if ids[i] >= 0:
            ids[np.uint64(kept)], cells[np.uint64(kept)] = ids[i], cells[i]
            kept += 1
    return kept


@formula
def _clear(sites: Sites, rule: Rule, where: np.ndarray, size: int) -> None:
    for i in range(size):
        sites.pull[sites.height + where[i]] = buddying(0, rule) + sites.appeal[where[i]]


@kernel
def advance(
    sites: Sites,
    rule: Rule,
    walkers: Walkers,
    block: Block,
    tally: Tally,
    key: int,
    now: int,
    until: int,
    passages: Any,
) -> tuple[int, int, int]:
    """Update until ``until``, until the last walker leaves, or until ``passages`` could overflow.

    Everyone chooses on the old occupation numbers. A passage is a row of id, site, direction and update.
    Returns the update reached, the number of walkers left and the number of passages.
    """
    moving, passed = len(walkers.ids), 0
    _refresh(sites, rule, walkers.site, moving)
    _refresh(sites, rule, walkers.standing, len(walkers.standing))
    while now < until and passed + moving <= len(passages):
        now += 1
        leaving = _choose_all(
            sites, rule, walkers, moving, block, decision_seed(key, now, 0), passages[passed:]
        )
        _recount(sites, walkers, moving)
        for row in range(passed, passed + leaving):
            passages[row, 3] = now
            _pass(sites, rule, walkers, passages[row], decision_seed(key, now, 1))
        passed += leaving
        _settle(sites, rule, walkers, moving)
        if leaving and not rule.reentry:
            moving = close_ranks(walkers.ids, walkers.site, moving)
        if now > tally.warm_up:
            tally_probes(tally, sites.occupancy, now)
            if (now - tally.warm_up) % tally.interval == 0:
                tally_sites(tally, sites.occupancy, walkers.site, moving)
                tally_sites(tally, sites.occupancy, walkers.standing, len(walkers.standing))
        if leaving and not moving:
            break
    _clear(sites, rule, walkers.site, moving)
    _clear(sites, rule, walkers.standing, len(walkers.standing))
    return now, moving, passed
