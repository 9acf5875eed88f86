"""The parallel update of the floor-field automaton of Zhao, Yang, Li, Zhu and Zou.

An update lists every step that is open to anyone, and then works through Eq. 1 term by term over that
list. In a jam few steps are open, and the short loops have next to no branches for a processor to guess.
Cell numbers and places in lists are unsigned, which spares every access a test for a negative index.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mesa_evac.kernels.grids.floor_field_terms import (
    STANDING,
    Floor,
    Rule,
    alignment,
    crowd_motion,
    crowding,
    exp_of_negative,
    spread_trace,
    trace_of_others,
)
from mesa_evac.kernels.grids.lattice import close_ranks
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.random import decision_seed, uniform

MAX_FIELDS = 10
_CHOICE, _CONFLICT, _FRICTION, _HESITATION = range(4)
_HUGE = 1e300


class Fields(NamedTuple):
    """The terms that are a weight times one value a cell. The first ``len(weights)`` arrays count.

    There are always ``MAX_FIELDS`` arrays, so that adding a field compiles nothing.
    """

    values: tuple[np.ndarray, ...]
    weights: np.ndarray


class Walkers(NamedTuple):
    """Who moves: their ids and cells; then scratch for those of them who have a step open.

    Attributes:
        active: Their places in ``ids``.
        person: Their ids.
        free: A bit for each direction that is open to them.
        largest: The largest of their exponents.
        mark: The sum of their weights, and then the point in it that they draw; later, other draws.
        bias: For each walker and direction, a term of their own. It is empty if nobody has one.
        choice: The place in ``Steps`` of the step that they take, or -1.
    """

    ids: np.ndarray
    cell: np.ndarray
    active: np.ndarray
    person: np.ndarray
    free: np.ndarray
    largest: np.ndarray
    mark: np.ndarray
    choice: np.ndarray
    bias: np.ndarray


class Steps(NamedTuple):
    """Scratch for the open steps: whose (a place in ``active``), which way, to where, and the exponent.

    The target of a step through an exit is the cell that it leaves, whose fields stand in for those outside.
    """

    owner: np.ndarray
    direction: np.ndarray
    target: np.ndarray
    value: np.ndarray


@formula
def _free_directions(floor: Floor, cell: int, first: int, shuns_fire: bool) -> int:
    """A bit for each of four directions that leads to a cell with n = 0."""
    free = np.int64(0)
    for direction in range(first, first + 4):
        target = np.uint64(cell + (np.int64(floor.links[cell]) >> direction & 1) * floor.step[direction])
        taken = np.int64(floor.occupancy[target])  # at a wall the target is the own cell, which is taken
        if shuns_fire:
            taken |= np.int64(floor.fire[target] > floor.fire[cell])  # who is in the fire may cross it
        free |= (taken ^ 1) << direction
    return int(free)


@formula
def _list_active(floor: Floor, rule: Rule, walkers: Walkers, moving: int) -> int:
    active = 0
    for i in range(moving):
        cell = walkers.cell[i]
        free = np.int64(floor.doors[cell]) | _free_directions(floor, cell, 0, rule.fire_blocks)
        if rule.directions > 4:
            free |= _free_directions(floor, cell, 4, rule.fire_blocks)
        walkers.active[np.uint64(active)], walkers.free[np.uint64(active)] = i, free
        active += int(free != 0)
    return active


@formula
def _list_steps(floor: Floor, rule: Rule, walkers: Walkers, active: int, steps: Steps) -> int:
    """List the open steps, person by person, each with the gain in S of leaving as its exponent so far."""
    listed = 0
    for a in range(active):
        free, walkers.person[a] = np.int64(walkers.free[a]), walkers.ids[walkers.active[a]]
        for direction in range(rule.directions):
            steps.owner[np.uint64(listed)], steps.direction[np.uint64(listed)] = a, direction
            listed += int(free >> direction & 1)
    for s in range(listed):
        cell, direction = walkers.cell[walkers.active[steps.owner[s]]], steps.direction[s]
        leaves = np.int64(floor.doors[cell] >> direction & 1)
        steps.target[s] = cell + (1 - leaves) * floor.step[direction]
        steps.value[s] = leaves * rule.exit_gain
    return listed


@formula
def _add_terms(floor: Floor, rule: Rule, fields: Fields, walkers: Walkers, steps: Steps, listed: int) -> None:
    """Complete the exponents of Eq. 1."""
    for field in range(len(fields.weights)):
        values, weight = fields.values[field], fields.weights[field]
        for s in range(listed):
            steps.value[s] += weight * values[steps.target[s]]
    for s in range(listed if len(walkers.bias) else 0):
        steps.value[s] += walkers.bias[walkers.active[steps.owner[s]], steps.direction[s]]
    if not (rule.trace or rule.repulsion or rule.attraction or rule.herding):
        return
    east, north = 0.0, 0.0
    for s in range(listed):
        cell, direction = np.int64(walkers.cell[walkers.active[steps.owner[s]]]), steps.direction[s]
        if rule.trace:
            steps.value[s] += rule.trace * trace_of_others(floor, int(cell), steps.target[s])
        if rule.repulsion or rule.attraction:
            steps.value[s] += crowding(floor, rule, int(cell), direction)
        if rule.herding:
            if s == 0 or steps.owner[s] != steps.owner[s - 1]:
                east, north = crowd_motion(floor, rule.herding_radius, int(cell))
            steps.value[s] += rule.herding * alignment(east, north, direction)


@formula
def _choose(walkers: Walkers, active: int, steps: Steps, listed: int, seed: np.uint64) -> None:
    """Draw a step for each person by Eq. 1. Exponents are taken from their largest, so nothing overflows."""
    for a in range(active):
        walkers.largest[a], walkers.mark[a], walkers.choice[a] = -_HUGE, 0.0, -1
    for s in range(listed):
        exponent = min(steps.value[s], _HUGE) if steps.value[s] > -_HUGE else -math.inf  # NaN closes a cell
        steps.value[s] = exponent
        walkers.largest[steps.owner[s]] = max(walkers.largest[steps.owner[s]], exponent)
    for s in range(listed):
        steps.value[s] -= walkers.largest[steps.owner[s]]
    for s in range(listed):
        steps.value[s] = exp_of_negative(steps.value[s])
    for s in range(listed):
        walkers.mark[steps.owner[s]] += steps.value[s]
    for a in range(active):
        walkers.mark[a] *= uniform(seed, walkers.person[a])
    for s in range(listed):
        a = steps.owner[s]
        reached = np.int64((walkers.mark[a] >= 0) & (steps.value[s] > 0))
        walkers.choice[a] += reached * (s - walkers.choice[a])
        walkers.mark[a] -= steps.value[s]


@formula
def _draw(walkers: Walkers, active: int, seed: np.uint64) -> None:
    for a in range(active):
        walkers.mark[a] = uniform(seed, walkers.person[a])


@formula
def _claim(floor: Floor, walkers: Walkers, active: int, steps: Steps, seed: np.uint64) -> None:
    """The k-th to want a cell takes it with probability 1 / k, which gives all the same chance."""
    _draw(walkers, active, seed)
    for a in range(active):
        if walkers.choice[a] >= 0:
            target = steps.target[np.uint64(walkers.choice[a])]
            floor.claims[target] += 1
            takes = np.int64(walkers.mark[a] * floor.claims[target] < 1)
            floor.winner[target] += takes * (a - floor.winner[target])


@formula
def _list_movers(
    floor: Floor, rule: Rule, walkers: Walkers, active: int, steps: Steps, key: int, now: int
) -> int:
    """Keep, in ``choice``, the steps of the winners whom neither friction nor hesitation holds back."""
    _draw(walkers, active, decision_seed(key, now, _HESITATION))
    friction_seed, movers = decision_seed(key, now, _FRICTION), 0
    for a in range(active):
        if walkers.choice[a] >= 0:
            s, person = np.uint64(walkers.choice[a]), walkers.person[a]
            target = steps.target[s]
            wins = np.int64(floor.winner[target] == a)
            goes = wins & np.int64(walkers.mark[a] >= rule.hesitation)
            if rule.friction and floor.claims[target] > 1 and uniform(friction_seed, person) < rule.friction:
                goes = np.int64(0)
            floor.claims[target] *= 1 - wins
            walkers.choice[np.uint64(movers)] = s
            movers += int(goes)
    return movers


@formula
def _move(floor: Floor, rule: Rule, walkers: Walkers, movers: int, steps: Steps, now: int, exits: Any) -> int:
    """Take the steps. List those who leave, and give them the id -1; return their number."""
    left = 0
    for m in range(movers):
        s = np.uint64(walkers.choice[m])
        i, target, direction = walkers.active[steps.owner[s]], steps.target[s], steps.direction[s]
        cell = walkers.cell[i]
        floor.occupancy[cell] = 0
        if rule.trace:
            floor.trace[cell] += 1
        if target == cell:
            exits[left, 0], exits[left, 1], exits[left, 2], exits[left, 3] = (
                walkers.ids[i],
                cell,
                direction,
                now,
            )
            walkers.ids[i] = -1
            left += 1
        else:
            floor.occupancy[target], floor.motion[target], walkers.cell[i] = 1, direction, target
    return left


@kernel
def propose(
    floor: Floor, rule: Rule, fields: Fields, walkers: Walkers, moving: int, steps: Steps, key: int, now: int
) -> int:
    """Everyone chooses a step, and each wanted cell gets its ``winner``. Returns how many are ``active``."""
    active = _list_active(floor, rule, walkers, moving)
    listed = _list_steps(floor, rule, walkers, active, steps)
    _add_terms(floor, rule, fields, walkers, steps, listed)
    _choose(walkers, active, steps, listed, decision_seed(key, now, _CHOICE))
    _claim(floor, walkers, active, steps, decision_seed(key, now, _CONFLICT))
    return active


@kernel
def settle(
    floor: Floor,
    rule: Rule,
    walkers: Walkers,
    moving: int,
    active: int,
    steps: Steps,
    key: int,
    now: int,
    passages: Any,
) -> tuple[int, int]:
    """The winners move. Returns the number of walkers left and the number of passages."""
    movers = _list_movers(floor, rule, walkers, active, steps, key, now)
    if rule.trace:
        spread_trace(floor, rule)
    for i in range(moving):
        floor.motion[walkers.cell[i]] = STANDING
    left = _move(floor, rule, walkers, movers, steps, now, passages)
    return close_ranks(walkers.ids, walkers.cell, moving) if left else moving, left


@kernel
def advance(
    floor: Floor,
    rule: Rule,
    fields: Fields,
    walkers: Walkers,
    steps: Steps,
    key: int,
    now: int,
    until: int,
    passages: Any,
) -> tuple[int, int, int]:
    """Update until ``until`` or until the last walker leaves. All choose, then all move.

    A passage is a row of id, cell, direction and update; ``passages`` has room for every walker.
    Returns the update reached, the number of walkers left and the number of passages.
    """
    moving, passed = len(walkers.ids), 0
    while now < until:
        now += 1
        active = propose(floor, rule, fields, walkers, moving, steps, key, now)
        moving, left = settle(floor, rule, walkers, moving, active, steps, key, now, passages[passed:])
        passed += left
        if left and not moving:
            break
    return now, moving, passed
