"""Who is near enough to each packed body to act on it."""

import numpy as np

from mesa_evac.kernels.bodies.packing import INSIDE, Lists
from mesa_evac.kernels.geometry.cells import Cells, lines_near, run_near
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, cell_at
from mesa_evac.kernels.geometry.segments import crossing, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.threads import BLOCK


@formula
def _may_leave(body: np.record) -> bool:
    """Two such who come to an exit's line from both sides never meet, as each is gone on reaching it."""
    return body.near_exit and body.status == INSIDE


@formula
def _is_between(lists: Lists, segments: np.ndarray, k: int, i: int, j: int) -> bool:
    """Always looks from the lower index, so that both of a pair get the same answer."""
    one, other = lists.discs[min(i, j)], lists.discs[max(i, j)]
    return crossing(one.x, one.y, other.x - one.x, other.y - one.y, segments, k) <= 1.0


@formula
def _drop_those_beyond(
    lists: Lists, lines: SegmentIndex, i: int, reach: float, start: int, end: int, are_exits: bool
) -> int:
    """Take from body i's neighbours those on the far side of a line. Returns the list's new end.

    Only someone who lies farther towards a line than its nearest point can be beyond it, which few do.
    """
    discs, found, x, y = lists.discs, lists.neighbours, lists.discs[i].x, lists.discs[i].y
    cell = cell_at(lines, x, y)
    for k in lines.items[lines.start[cell] : lines.start[cell + 1]]:
        dx, dy = offset_to_segment(x, y, lines.segments, k)
        square = dx * dx + dy * dy
        if square > reach * reach:
            continue
        kept = np.uint64(start)
        for slot in range(np.uint64(start), np.uint64(end)):
            j = found[kept] = found[slot]
            kept += np.uint64(
                (discs[j].x - x) * dx + (discs[j].y - y) * dy < square - 1e-6
                or (are_exits and not _may_leave(lists.bodies[j]))
                or not _is_between(lists, lines.segments, k, i, int(j))
            )
        end = int(np.int64(kept))
    return end


@kernel
def list_neighbours(
    worker: int,
    first: int,
    last: int,
    cells: Cells,
    lists: Lists,
    walls: SegmentIndex,
    exits: SegmentIndex,
    gap: float,
    largest: float,
) -> tuple[int]:
    """List for each body all others whose edge is within ``gap`` of its own, but for those behind a wall.

    ``largest`` is the largest radius, and both indexes must reach as far as ``gap + 2 * largest``. Returns
    the most room that a block needs; a body whose candidates do not fit gets no list.
    """
    discs, found = lists.discs, lists.neighbours
    most = used = 0
    for i in range(first, last):
        x, y, own = discs[i].x, discs[i].y, discs[i].radius + gap
        base = i // BLOCK * lists.neighbours_a_block
        used = used if i % BLOCK else 0
        start = end = base + used
        low, high = lines_near(cells, y, own + largest)
        for line in range(low, high):
            run_start, run_end = run_near(cells, line, x, own + largest)
            most = max(most, end - base + run_end - run_start)
            if most > lists.neighbours_a_block:
                continue
            j, stop = np.uint64(run_start + (run_start == i)), np.uint64(run_end)
            while j < stop:  # stepping over i also keeps LLVM from unrolling these short runs
                dx, dy = discs[j].x - x, discs[j].y - y
                found[np.uint64(end)], lists.owners[np.uint64(end)] = j, i
                end += dx * dx + dy * dy < (own + discs[j].radius) ** 2
                j += np.uint64(1 + (np.int64(j) + 1 == i))
        if discs[i].wall_distance < own + largest:
            end = _drop_those_beyond(lists, walls, i, own + largest, start, end, False)
        if _may_leave(lists.bodies[i]):
            end = _drop_those_beyond(lists, exits, i, own + largest, start, end, True)
        lists.bodies[i].first_neighbour, lists.bodies[i].last_neighbour = start, end
        used = end - base
    return (most,)
