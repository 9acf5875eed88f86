"""Who is around someone: within a distance, or ahead in a queue."""

import numpy as np

from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, free_radius, is_clear
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.senses.haze import SHOWS, shows
from mesa_evac.kernels.senses.people import Senses, perceives


@formula
def _sort_by(squares: np.ndarray, found: np.ndarray) -> None:
    """Shell sort, which needs no room of its own."""
    gap = 1
    while gap < len(squares) // 6:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, len(squares)):
            square, person, slot = squares[k], found[k], k
            while slot >= gap and squares[slot - gap] > square:
                squares[slot], found[slot], slot = squares[slot - gap], found[slot - gap], slot - gap
            squares[slot], found[slot] = square, person
        gap //= 3


@kernel
def list_within(
    senses: Senses,
    walls: SegmentIndex,
    cells: Cells,
    asking: np.ndarray,
    metres: float,
    visible: bool,
    squares: np.ndarray,
    start: np.ndarray,
    found: np.ndarray,
) -> int:
    """List those near each asker, nearest first. Returns their number, also where ``found`` is too short."""
    count = 0
    for a, i in enumerate(asking):
        x, y = senses.position[i, 0], senses.position[i, 1]
        start[a], free = count, free_radius(walls, x, y)
        low, high = lines_near(cells, y, metres)
        for line in range(low, high):
            first, last = run_near(cells, line, x, metres)
            for j in cells.order[first:last]:
                dx, dy = senses.position[j, 0] - x, senses.position[j, 1] - y
                near = j != i and dx * dx + dy * dy <= metres * metres
                if near and (not visible or perceives(senses, walls, i, dx, dy, 0.0, free)):
                    if count < len(found):
                        found[count], squares[count - start[a]] = j, dx * dx + dy * dy
                    count += 1
        if count <= len(found):
            _sort_by(squares[: count - start[a]], found[start[a] : count])
    start[len(asking)] = count
    return count


@kernel
def sees_point(senses: Senses, walls: SegmentIndex, i: int, x: float, y: float) -> bool:
    dx, dy = x - senses.position[i, 0], y - senses.position[i, 1]
    return perceives(senses, walls, i, dx, dy, 0.0, 0.0)


@kernel
def count_ahead(
    senses: Senses,
    walls: SegmentIndex,
    cells: Cells,
    asking: np.ndarray,
    own: np.ndarray,
    ways: np.ndarray,
    counts: np.ndarray,
) -> None:
    """How many each asker can see, in any direction, whose way is shorter than their ``own``."""
    for a, i in enumerate(asking):
        x, y, sight = senses.position[i, 0], senses.position[i, 1], senses.sight[i]
        counts[a] = 0
        low, high = lines_near(cells, y, sight)
        for line in range(low, high):
            first, last = run_near(cells, line, x, sight)
            for j in cells.order[first:last]:
                dx, dy = senses.position[j, 0] - x, senses.position[j, 1] - y
                if j != i and ways[j] < own[a] and dx * dx + dy * dy <= sight * sight:
                    counts[a] += is_clear(walls, x, y, dx, dy, 0.0) and shows(
                        senses.haze, x, y, dx, dy, SHOWS
                    )
