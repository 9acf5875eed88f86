"""The terms of the floor field's Eq. 1. Cells are numbered ``x * height + y``; distances are in cells."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.jit import formula

DX = (1, 0, -1, 0, 1, -1, -1, 1, 0)
DY = (0, 1, 0, -1, 1, 1, -1, -1, 0)
"""Directions: east, north, west and south, the four diagonals, and standing."""
STANDING = 8
_DX, _DY = np.array(DX), np.array(DY)
_UNIT_X, _UNIT_Y = np.array([DX, DY]) / np.maximum(np.hypot(DX, DY), 1)


class Rule(NamedTuple):
    """The coefficients of Eq. 1 for other people and the trace, their radii, and the local rules."""

    directions: int
    repulsion: float
    repulsion_radius: float
    attraction: float
    attraction_radius: float
    herding: float
    herding_radius: float
    trace: float
    diffusion: float
    decay: float
    hesitation: float
    friction: float
    fire_blocks: bool
    exit_gain: float
    """What k_S S gains from a cell at an exit to the cell beyond it."""


class Floor(NamedTuple):
    """One value a cell.

    Attributes:
        height: Cells in a column.
        step: What each direction adds to a cell's number.
        links: A bit for each direction that leads to another cell.
        doors: A bit for each direction that leads out.
        fire: Whether it burns.
        occupancy: n, which is 0 or 1.
        motion: The direction in which the person on it moved in the last update.
        trace: The trace field.
        spare: Room for the next trace field.
        claims: How many want to enter. Zero between updates.
        winner: Which of them may.
    """

    height: int
    step: np.ndarray
    links: np.ndarray
    doors: np.ndarray
    fire: np.ndarray
    occupancy: np.ndarray
    motion: np.ndarray
    trace: np.ndarray
    spare: np.ndarray
    claims: np.ndarray
    winner: np.ndarray


@formula
def exp_of_negative(x: float) -> float:
    """exp(x) for x <= 0, to 1e-12, in a form that compiles to vector instructions; 0 below x = -64.

    It is the Taylor series of exp(x / 1024), squared ten times.
    """
    small, power = max(x, -64.0) / 1024, 1.0
    for order in range(6, 0, -1):
        power = 1 + power * small / order
    for _ in range(10):
        power *= power
    return power if x > -64 else 0.0


@formula
def _span(centre: int, radius: float, size: int) -> tuple[int, int]:
    return max(centre - int(radius), 0), min(centre + int(radius) + 1, size)


@formula
def crowding(floor: Floor, rule: Rule, cell: int, direction: int) -> float:
    """k_R R + k_A A for a move: R = -sum of 1 / r over others within r1, A = their number within r2.

    r is measured from the cell moved to, and is at least 1.
    """
    x, y = cell // floor.height + _DX[direction], cell % floor.height + _DY[direction]
    radius = max(
        rule.repulsion_radius if rule.repulsion else 0.0, rule.attraction_radius if rule.attraction else 0.0
    )
    left, right = _span(x, radius, len(floor.occupancy) // floor.height)
    bottom, top = _span(y, radius, floor.height)
    total = 0.0
    for i in range(left, right):
        for j in range(bottom, top):
            other = i * floor.height + j
            if floor.occupancy[other] and other != cell:
                r = math.sqrt(max((i - x) ** 2 + (j - y) ** 2, 1))
                total -= rule.repulsion / r if r <= rule.repulsion_radius else 0.0
                total += rule.attraction if r <= rule.attraction_radius else 0.0
    return total


@formula
def crowd_motion(floor: Floor, radius: float, cell: int) -> tuple[float, float]:
    """The mean of the last moves of the others within r3, as unit vectors; zero for those who stood."""
    x, y = cell // floor.height, cell % floor.height
    left, right = _span(x, radius, len(floor.occupancy) // floor.height)
    bottom, top = _span(y, radius, floor.height)
    east, north, others = 0.0, 0.0, 0
    for i in range(left, right):
        for j in range(bottom, top):
            other = i * floor.height + j
            if floor.occupancy[other] and other != cell and (i - x) ** 2 + (j - y) ** 2 <= radius * radius:
                east += _UNIT_X[floor.motion[other]]
                north += _UNIT_Y[floor.motion[other]]
                others += 1
    return east / max(others, 1), north / max(others, 1)


@formula
def alignment(east: float, north: float, direction: int) -> float:
    """D: the part of the crowd's motion that points in this direction, from -1 to 1."""
    return east * _UNIT_X[direction] + north * _UNIT_Y[direction]


@formula
def trace_of_others(floor: Floor, cell: int, target: int) -> float:
    """The trace on a cell, less the mark that this person has just left there."""
    came_from = cell - floor.step[floor.motion[cell]]
    own = 1.0 if target == came_from and target != cell else 0.0
    return floor.trace[target] - min(own, max(floor.trace[target], 0.0))


@formula
def spread_trace(floor: Floor, rule: Rule) -> None:
    """T <- (1 - decay) (T + diffusion / 4 x the sum of T' - T over linked sides). None crosses a wall."""
    for cell in range(len(floor.trace)):
        inflow = 0.0
        for direction in range(4):
            linked = np.int64(floor.links[cell]) >> direction & 1
            inflow += floor.trace[cell + linked * floor.step[direction]] - floor.trace[cell]
        value = (1 - rule.decay) * (floor.trace[cell] + rule.diffusion / 4 * inflow)
        floor.spare[cell] = value if abs(value) > 1e-30 else 0.0  # subnormal numbers are slow
    for cell in range(len(floor.trace)):
        floor.trace[cell] = floor.spare[cell]
