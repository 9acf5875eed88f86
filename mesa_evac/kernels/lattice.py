"""The lattice without exclusion of Cirillo and Muntean.

Sites are numbered ``x * height + y``. Directions 0 to 3 are east, north, west and south; 4 is staying.
Site numbers are unsigned in the inner loops, which spares every access a test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np

from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.lattice_tally import Tally, tally_probes, tally_sites
from mesa_evac.kernels.random import decision_seed, uniform

STAY = 4
EXIT_BITS, ALONG_BITS, WALLS_BITS = 4, 8, 12
INTERIOR = 0b1111
_ONE = np.uint64(1)
_BLOCK = 256
_SITES_PER_WALKER = 8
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
        sides: Four bits each for the directions that are open, are exits, and run along the boundary;
            above them the number of walls.
        step: What each direction adds to a site's number.
        entries: The sites where people re-enter.
        occupancy: n(x).
        appeal: The user's addition to S.
        pull: S(n(x)) + appeal. Between calls it holds the value for an empty lattice.
    """

    sides: np.ndarray
    step: np.ndarray
    entries: np.ndarray
    occupancy: np.ndarray
    appeal: np.ndarray
    pull: np.ndarray


class Walkers(NamedTuple):
    """Who moves: their ids and sites, room for their next sites and draws, and the sites of the others."""

    ids: np.ndarray
    site: np.ndarray
    target: np.ndarray
    draws: np.ndarray
    standing: np.ndarray


@formula
def buddying(count: int, rule: Rule) -> float:
    """S(k) = k + Q up to the threshold T, and Q above it."""
    return rule.quantum + (count if count <= rule.threshold else 0)


@formula
def _pick(east: float, north: float, west: float, south: float, stay: float, draw: float) -> np.uint64:
    """A direction with probability in proportion to its weight. With no weight at all, staying."""
    north += east
    west += north
    south += west
    mark = draw * (south + stay)
    return (
        np.uint64(mark >= east)
        + np.uint64(mark >= north)
        + np.uint64(mark >= west)
        + np.uint64(mark >= south)
    )


@formula
def _boundary_weight(sites: Sites, rule: Rule, site: int, direction: int) -> float:
    """w(x, y) = S(n(y)), plus W along the boundary; T + Q into an exit; nothing into a wall."""
    sides = np.int64(sites.sides[site]) >> direction
    is_open = sides & 1
    pull = sites.pull[np.uint64(site + is_open * sites.step[direction])]
    along, is_exit = sides >> ALONG_BITS & 1, sides >> EXIT_BITS & 1
    return is_open * pull + along * rule.wall + is_exit * (rule.threshold + rule.quantum)


@formula
def _pick_at_boundary(sites: Sites, rule: Rule, site: int, draw: float) -> int:
    """Staying has the weight R (S(n(x)) + W for each wall of the site)."""
    stay = rule.rest * (sites.pull[site] + rule.wall * (sites.sides[site] >> WALLS_BITS))
    east, north = _boundary_weight(sites, rule, site, 0), _boundary_weight(sites, rule, site, 1)
    west, south = _boundary_weight(sites, rule, site, 2), _boundary_weight(sites, rule, site, 3)
    return int(_pick(east, north, west, south, stay, draw))


@formula
def _choose(sites: Sites, rule: Rule, walkers: Walkers, moving: int, seed: np.uint64, exits: Any) -> int:
    """Fill in everyone's target. List who chose an exit, as walker, site and direction; count them."""
    pull, height, leaving = sites.pull, np.uint64(sites.step[0]), 0
    for first in range(0, moving, _BLOCK):  # a block's draws stay in the fastest cache
        start, size = np.uint64(first), np.uint64(min(_BLOCK, moving - first))
        for i in range(size):
            walkers.draws[i] = uniform(seed, walkers.ids[start + i])
        for i in range(size):
            x = np.uint64(walkers.site[start + i])
            if sites.sides[x] == INTERIOR:
                way = _pick(
                    pull[x + height], pull[x + _ONE], pull[x - height], pull[x - _ONE],
                    rule.rest * pull[x], walkers.draws[i],
                )  # fmt: skip
            else:
                direction = _pick_at_boundary(sites, rule, int(x), walkers.draws[i])
                if direction != STAY and sites.sides[x] >> (EXIT_BITS + direction) & 1:
                    exits[leaving, 0], exits[leaving, 1], exits[leaving, 2] = start + i, x, direction
                    leaving += 1
                    direction = STAY
                way = np.uint64(direction)
            y = np.uint64(np.int64(x) + sites.step[way])
            walkers.target[start + i] = y
            sites.occupancy[x] -= 1
            sites.occupancy[y] += 1
    return leaving


@formula
def _refresh(sites: Sites, rule: Rule, where: np.ndarray, size: int) -> None:
    for i in range(size):
        x = where[i]
        sites.pull[x] = buddying(sites.occupancy[x], rule) + sites.appeal[x]


@formula
def _settle(sites: Sites, rule: Rule, walkers: Walkers, moving: int) -> None:
    """Bring the weights up to the new occupation numbers, and put everyone on their target."""
    if rule.threshold > 0 and moving * _SITES_PER_WALKER >= len(sites.pull):
        for x in range(len(sites.pull)):
            sites.pull[x] = buddying(sites.occupancy[x], rule) + sites.appeal[x]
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
def _close_ranks(walkers: Walkers, moving: int) -> int:
    kept = 0
    for i in range(moving):
        if walkers.ids[i] >= 0:
            walkers.ids[kept], walkers.site[kept] = walkers.ids[i], walkers.site[i]
            kept += 1
    return kept


@formula
def _clear(sites: Sites, rule: Rule, where: np.ndarray, size: int) -> None:
    for i in range(size):
        sites.pull[where[i]] = rule.quantum + sites.appeal[where[i]]


@kernel
def advance(
    sites: Sites, rule: Rule, walkers: Walkers, tally: Tally, key: int, now: int, until: int, passages: Any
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
        leaving = _choose(sites, rule, walkers, moving, decision_seed(key, now, 0), passages[passed:])
        for row in range(passed, passed + leaving):
            passages[row, 3] = now
            _pass(sites, rule, walkers, passages[row], decision_seed(key, now, 1))
        passed += leaving
        _settle(sites, rule, walkers, moving)
        if leaving and not rule.reentry:
            moving = _close_ranks(walkers, moving)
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
