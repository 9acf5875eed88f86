"""The parallel update of the floor-field automaton of Zhao, Yang, Li, Zhu and Zou."""

import math
from typing import Any, NamedTuple

import numpy as np

from mesa_evac.kernels.floor_field_terms import (
    STANDING,
    Floor,
    Rule,
    alignment,
    crowd_motion,
    crowding,
    spread_trace,
    trace_of_others,
)
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.random import decision_seed, uniform

MAX_FIELDS = 10
_CHOICE, _CONFLICT, _FRICTION, _HESITATION = range(4)
_HUGE = 1e300
_LOWEST_BIT = np.array([max((bits & -bits).bit_length() - 1, 0) for bits in range(256)])


class Fields(NamedTuple):
    """The terms that are a weight times one value a cell. The first ``len(weights)`` arrays count.

    There are always ``MAX_FIELDS`` arrays, so that adding a field compiles nothing.
    """

    values: tuple[np.ndarray, ...]
    weights: np.ndarray


class Walkers(NamedTuple):
    """Who moves: ids, cells and room for their choices; room for one person's options and their weights."""

    ids: np.ndarray
    cell: np.ndarray
    choice: np.ndarray
    options: np.ndarray
    weights: np.ndarray


@formula
def _free_directions(floor: Floor, rule: Rule, cell: int) -> int:
    """A bit for each direction with 1 - n = 1. Fire is closed to those who are not in it already."""
    links, free = np.int64(floor.links[cell]), np.int64(0)
    shuns_fire = np.int64(rule.fire_blocks and not floor.fire[cell])
    for direction in range(rule.directions):
        target = np.uint64(cell + (links >> direction & 1) * floor.step[direction])
        taken = floor.occupancy[target] | (shuns_fire & np.int64(floor.fire[target]))  # a wall: the own cell
        free |= (1 - taken) << direction
    return int(free | np.int64(floor.doors[cell]))


@formula
def _exponent(floor: Floor, rule: Rule, fields: Fields, cell: int, direction: int) -> float:
    """The exponent of Eq. 1 without D. Beyond an exit, fields have the value of the cell before it."""
    leaves = floor.doors[cell] >> direction & 1
    target = cell if leaves else cell + floor.step[direction]
    total = rule.exit_gain if leaves else 0.0
    for field in range(len(fields.weights)):
        total += fields.weights[field] * fields.values[field][np.uint64(target)]
    if rule.trace:
        total += rule.trace * trace_of_others(floor, cell, target)
    if rule.repulsion or rule.attraction:
        total += crowding(floor, rule, cell, direction)
    return total


@formula
def _choose(floor: Floor, rule: Rule, fields: Fields, walkers: Walkers, cell: int, draw: float) -> int:
    """Draw a direction by Eq. 1. Exponents are taken from the largest, so nothing overflows."""
    free = _free_directions(floor, rule, cell)
    east, north = crowd_motion(floor, rule.herding_radius, cell) if free and rule.herding else (0.0, 0.0)
    options, largest = 0, -math.inf
    while free:
        direction = int(_LOWEST_BIT[free])
        free &= free - 1
        exponent = _exponent(floor, rule, fields, cell, direction)
        if exponent > -math.inf:  # minus infinity and NaN close a cell
            exponent = min(exponent, _HUGE) + rule.herding * alignment(east, north, direction)
            walkers.options[options], walkers.weights[options] = direction, exponent
            largest = max(largest, exponent)
            options += 1
    if options < 2:
        return int(walkers.options[0]) if options else STANDING
    total = 0.0
    for option in range(options):
        total += math.exp(walkers.weights[option] - largest)
        walkers.weights[option] = total
    chosen = 0
    for option in range(options - 1):
        chosen += int(draw * total >= walkers.weights[option])
    return int(walkers.options[chosen])


@formula
def _claim(floor: Floor, target: int, person: int, seed: np.uint64) -> None:
    """The k-th to want a cell takes it with probability 1 / k, which gives all the same chance."""
    floor.claims[target] += 1
    if floor.claims[target] == 1 or uniform(seed, person) * floor.claims[target] < 1:
        floor.winner[target] = person


@formula
def _wins(floor: Floor, rule: Rule, target: int, person: int, seed: np.uint64) -> bool:
    """Whether a person gets the cell. With probability ``friction`` a conflict has no winner."""
    if floor.winner[target] != person:
        return False
    contested = floor.claims[target] > 1
    floor.claims[target] = 0
    return not (contested and uniform(seed, person) < rule.friction)


@formula
def _choose_all(
    floor: Floor, rule: Rule, fields: Fields, walkers: Walkers, moving: int, key: int, now: int
) -> None:
    choice_seed, conflict_seed = decision_seed(key, now, _CHOICE), decision_seed(key, now, _CONFLICT)
    for i in range(moving):
        person, cell = walkers.ids[i], np.int64(walkers.cell[i])
        direction = _choose(floor, rule, fields, walkers, int(cell), uniform(choice_seed, person))
        walkers.choice[i] = direction
        if np.int64(floor.links[cell]) >> direction & 1:
            _claim(floor, cell + floor.step[direction], person, conflict_seed)


@formula
def _move_all(floor: Floor, rule: Rule, walkers: Walkers, moving: int, key: int, now: int, exits: Any) -> int:
    """Move the winners who do not hesitate. List those who leave and drop them; return their number."""
    friction_seed, hesitation_seed = decision_seed(key, now, _FRICTION), decision_seed(key, now, _HESITATION)
    left = 0
    for i in range(moving):
        person, cell, direction = walkers.ids[i], np.int64(walkers.cell[i]), walkers.choice[i]
        floor.motion[cell] = STANDING
        if direction != STANDING:
            leaves, target = floor.doors[cell] >> direction & 1, cell + floor.step[direction]
            may = leaves or _wins(floor, rule, target, person, friction_seed)
            if may and uniform(hesitation_seed, person) >= rule.hesitation:
                floor.occupancy[cell] = 0
                if rule.trace:
                    floor.trace[cell] += 1
                if leaves:
                    exits[left, 0], exits[left, 1], exits[left, 2], exits[left, 3] = (
                        person,
                        cell,
                        direction,
                        now,
                    )
                    left += 1
                    continue
                floor.occupancy[target], floor.motion[target], cell = 1, direction, target
        walkers.ids[i - left], walkers.cell[i - left] = person, cell
    return left


@kernel
def advance(
    floor: Floor, rule: Rule, fields: Fields, walkers: Walkers, key: int, now: int, until: int, passages: Any
) -> tuple[int, int, int]:
    """Update until ``until`` or until the last walker leaves. All choose, then all move.

    A passage is a row of id, cell, direction and update; ``passages`` has room for every walker.
    Returns the update reached, the number of walkers left and the number of passages.
    """
    moving, passed = len(walkers.ids), 0
    while now < until:
        now += 1
        _choose_all(floor, rule, fields, walkers, moving, key, now)
        if rule.trace:
            spread_trace(floor, rule)
        left = _move_all(floor, rule, walkers, moving, key, now, passages[passed:])
        moving, passed = moving - left, passed + left
        if left and not moving:
            break
    return now, moving, passed
