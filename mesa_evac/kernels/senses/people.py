"""Who hears and sees whom.

People hear within a circle and see within a half-disc; walls block both, and smoke dims sight.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as u8

from mesa_evac.kernels.bodies.packing import State
from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, free_radius, is_clear
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.senses.haze import SHOWS, Haze, shows


class Senses(NamedTuple):
    """One row for each person inside."""

    position: np.ndarray
    facing: np.ndarray
    sight: np.ndarray
    hearing: np.ndarray
    walls_block_hearing: bool
    haze: Haze


@kernel
def look_ahead(
    rows: np.ndarray, state: State, has_turned: np.ndarray, now: float, facing: np.ndarray, view: np.ndarray
) -> None:
    """Copy the ``facing`` of those who are on their way to ``view``.

    The others get zero, and so see all round.
    """
    for i, row in enumerate(rows):
        going = (state.direction[row, 0] != 0 or state.direction[row, 1] != 0) and state.start_time[
            row
        ] <= now
        going &= has_turned[row] or state.velocity[row, 0] != 0 or state.velocity[row, 1] != 0
        view[i, 0], view[i, 1] = going * facing[i, 0], going * facing[i, 1]


@formula
def _in_view(dx: float, dy: float, facing_x: float, facing_y: float, sight: float) -> bool:
    return (dx * facing_x + dy * facing_y >= 0) & (dx * dx + dy * dy <= sight * sight)


@formula
def perceives(
    senses: Senses, walls: SegmentIndex, i: int, dx: float, dy: float, hearing: float, free: float
) -> bool:
    """Whether i hears or sees someone at (dx, dy). No wall is nearer to i than ``free``."""
    heard = dx * dx + dy * dy < hearing * hearing
    if heard and not senses.walls_block_hearing:
        return True
    if not heard and not (
        _in_view(dx, dy, senses.facing[i, 0], senses.facing[i, 1], senses.sight[i])
        and shows(senses.haze, senses.position[i, 0], senses.position[i, 1], dx, dy, SHOWS)
    ):
        return False
    return dx * dx + dy * dy < free * free or is_clear(
        walls, senses.position[i, 0], senses.position[i, 1], dx, dy, 0.0
    )


@kernel
def list_perceived(
    senses: Senses,
    walls: SegmentIndex,
    cells: Cells,
    asking: np.ndarray,
    by_ear: bool,
    start: np.ndarray,
    found: np.ndarray,
) -> int:
    """List whom each asker sees, or also hears. Returns their number, also where ``found`` is too short."""
    count = 0
    for a, i in enumerate(asking):
        x, y = senses.position[i, 0], senses.position[i, 1]
        hearing = senses.hearing[i] if by_ear else 0.0
        reach, free = max(senses.sight[i], hearing), free_radius(walls, x, y)
        start[a] = count
        low, high = lines_near(cells, y, reach)
        for line in range(low, high):
            first, last = run_near(cells, line, x, reach)
            for j in cells.order[first:last]:
                dx, dy = senses.position[j, 0] - x, senses.position[j, 1] - y
                if j != i and perceives(senses, walls, i, dx, dy, hearing, free):
                    if count < len(found):
                        found[count] = j
                    count += 1
    start[len(asking)] = count
    return count


@kernel
def find_nearest(
    senses: Senses,
    walls: SegmentIndex,
    cells: Cells,
    spots: np.ndarray,
    asking: np.ndarray,
    nearest: np.ndarray,
) -> None:
    """The nearest of the people in ``cells`` whom each asker hears or sees; -1 for nobody.

    ``spots`` are their positions in cell order.
    """
    for a, i in enumerate(asking):
        x, y = senses.position[i, 0], senses.position[i, 1]
        reach, free = max(senses.sight[i], senses.hearing[i]), free_radius(walls, x, y)
        all_round = senses.hearing[i] == reach and (free >= reach or not senses.walls_block_hearing)
        best, least = -1, reach * reach
        low, high = lines_near(cells, y, reach)
        for line in range(low, high):
            first, last = run_near(cells, line, x, reach)
            for k in range(u8(first), u8(last)):
                dx, dy, j = spots[k, 0] - x, spots[k, 1] - y, cells.order[k]
                nearer = (dx * dx + dy * dy < least) & (j != i)
                if not all_round:
                    nearer = nearer and perceives(senses, walls, i, dx, dy, senses.hearing[i], free)
                best, least = j if nearer else best, dx * dx + dy * dy if nearer else least
        nearest[a] = best


@kernel
def average_seen(
    senses: Senses,
    walls: SegmentIndex,
    cells: Cells,
    spots: np.ndarray,
    vectors: np.ndarray,
    asking: np.ndarray,
    mean: np.ndarray,
) -> None:
    """The mean vector of those whom each asker sees; zero for nobody. Both arrays are in cell order."""
    for a, i in enumerate(asking):
        x, y, sight = senses.position[i, 0], senses.position[i, 1], senses.sight[i]
        facing_x, facing_y, free = senses.facing[i, 0], senses.facing[i, 1], free_radius(walls, x, y)
        sum_x = sum_y = count = 0.0
        low, high = lines_near(cells, y, sight)
        for line in range(low, high):
            first, last = run_near(cells, line, x, sight)
            for k in range(u8(first), u8(last)):
                dx, dy = spots[k, 0] - x, spots[k, 1] - y
                seen = _in_view(dx, dy, facing_x, facing_y, sight) & (cells.order[k] != i)
                if free < sight:
                    seen = seen and (dx * dx + dy * dy < free * free or is_clear(walls, x, y, dx, dy, 0.0))
                if len(senses.haze.values):
                    seen = seen and shows(senses.haze, x, y, dx, dy, SHOWS)
                sum_x, sum_y, count = sum_x + seen * vectors[k, 0], sum_y + seen * vectors[k, 1], count + seen
        mean[a, 0], mean[a, 1] = sum_x / max(count, 1.0), sum_y / max(count, 1.0)
