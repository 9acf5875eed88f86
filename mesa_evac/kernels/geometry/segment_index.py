"""A grid that lists the segments near each of its cells, and lines of sight through it."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.geometry.segments import crossing, is_behind, length, offset_to, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel

_MOST_CELLS = 1_000_000


class SegmentIndex(NamedTuple):
    """Cell ``c`` lists ``items[start[c]:start[c + 1]]``: at least every segment within ``reach`` of it."""

    segments: np.ndarray
    start: np.ndarray
    items: np.ndarray
    empty: np.ndarray
    """How many rings of cells that list nothing surround each cell, up to 255."""
    left: float
    bottom: float
    cell: float
    columns: int
    rows: int
    reach: float


def index_segments(segments: np.ndarray, bounds: tuple[float, ...], reach: float) -> SegmentIndex:
    margin = reach + 1.0
    left, bottom = bounds[0] - margin, bounds[1] - margin
    width, height = bounds[2] + margin - left, bounds[3] + margin - bottom
    cell = max(0.5, reach / 3, math.sqrt(width * height / _MOST_CELLS))
    columns, rows = int(width / cell) + 1, int(height / cell) + 1
    segments = np.ascontiguousarray(segments, dtype=float)
    start = np.zeros(columns * rows + 2, np.int32)
    grid = ((segments - (left, bottom, left, bottom)) / cell, (reach + 1e-3) / cell, columns, rows)
    _file_segments(*grid, start[2:], np.empty(0, np.int32))
    empty = np.where(start[2:] > 0, 0, 255).astype(np.uint8)
    _count_empty_rings(empty.reshape(rows, columns))
    np.cumsum(start, out=start)
    items = np.empty(start[-1], np.int32)
    _file_segments(*grid, start[1:], items)
    return SegmentIndex(segments, start, items, empty, left, bottom, cell, columns, rows, float(reach))


@kernel
def _file_segments(
    segments: np.ndarray, reach: float, columns: int, rows: int, cursor: np.ndarray, items: np.ndarray
) -> None:
    """Advance each cell's cursor once a nearby segment, listing it there if ``items`` has room. In cells."""
    for k in range(len(segments)):
        x1, y1, x2, y2 = segments[k, 0], segments[k, 1], segments[k, 2], segments[k, 3]
        rise = y2 - y1 if y2 != y1 else 1e-12
        for row in range(max(int(min(y1, y2) - reach), 0), min(int(max(y1, y2) + reach) + 1, rows)):
            enters = x1 + (x2 - x1) * min(max((row - reach - y1) / rise, 0.0), 1.0)
            leaves = x1 + (x2 - x1) * min(max((row + 1 + reach - y1) / rise, 0.0), 1.0)
            first, last = int(min(enters, leaves) - reach), int(max(enters, leaves) + reach)
            for cell in range(row * columns + max(first, 0), row * columns + min(last + 1, columns)):
                if len(items):
                    items[cursor[cell]] = k
                cursor[cell] += 1


@kernel
def _count_empty_rings(empty: np.ndarray) -> None:
    """The chessboard distance to the nearest zero, by one sweep each way."""
    rows, columns = empty.shape
    for way in (1, -1):
        for r in range(1, rows) if way == 1 else range(rows - 2, -1, -1):
            for c in range(columns) if way == 1 else range(columns - 1, -1, -1):
                before, after = min(max(c - way, 0), columns - 1), min(max(c + way, 0), columns - 1)
                near = min(empty[r - way, before], empty[r - way, c], empty[r - way, after], empty[r, before])
                empty[r, c] = min(empty[r, c], int(near) + 1)


@formula
def cell_at(index: SegmentIndex, x: float, y: float) -> int:
    column = min(max(int((x - index.left) / index.cell), 0), index.columns - 1)
    row = min(max(int((y - index.bottom) / index.cell), 0), index.rows - 1)
    return row * index.columns + column


@formula
def free_radius(index: SegmentIndex, x: float, y: float) -> float:
    """A distance from (x, y) within which there is certainly no segment."""
    rings = index.empty[cell_at(index, x, y)]
    return index.reach + (rings - 1) * index.cell if rings else 0.0


@formula
def nearest_segment(index: SegmentIndex, x: float, y: float) -> tuple[int, float]:
    """The nearest segment and its distance; -1 and the index's reach if none is that near."""
    cell = cell_at(index, x, y)
    nearest, least = -1, index.reach**2
    for slot in range(index.start[cell], index.start[cell + 1]):
        dx, dy = offset_to_segment(x, y, index.segments, index.items[slot])
        if dx * dx + dy * dy < least:
            nearest, least = int(index.items[slot]), dx * dx + dy * dy
    return nearest, math.sqrt(least)


@formula
def _grazes(cx: float, cy: float, dx: float, dy: float, clearance: float) -> bool:
    """Whether the move (dx, dy) passes within the clearance of a corner at (cx, cy) from its start.

    Someone who is already nearer than that may still move on, if it takes them hardly nearer.
    """
    ox, oy = offset_to(-cx, -cy, dx, dy)
    return ox * ox + oy * oy < min(clearance * clearance, 0.96 * (cx * cx + cy * cy))


@formula
def _to_next_cell(u: float, du: float) -> float:
    """Cells to just past the next border, over the move. A move along a border must not creep."""
    return ((math.floor(u) + 1 - u if du > 0 else u - math.floor(u)) + 1e-5) / max(abs(du), 1e-12)


@kernel
def is_clear(index: SegmentIndex, x: float, y: float, dx: float, dy: float, clearance: float) -> bool:
    """Whether the move (dx, dy) from (x, y) crosses no segment and keeps the clearance from their ends.

    The ends of a segment that faces away do not count: something nearer hides them.

    The clearance may not exceed the index's reach.
    """
    walls = index.segments
    cells = max(length(dx, dy) / index.cell, 1e-9)
    share = 0.0
    while share <= 1.0:
        u = (x + share * dx - index.left) / index.cell
        v = (y + share * dy - index.bottom) / index.cell
        cell = cell_at(index, x + share * dx, y + share * dy)
        for slot in range(index.start[cell], index.start[cell + 1]):
            k = index.items[slot]
            if crossing(x, y, dx, dy, walls, k) <= 1.0:
                return False
            if (
                clearance > 0
                and not is_behind(x, y, walls, k)
                and (
                    _grazes(walls[k, 0] - x, walls[k, 1] - y, dx, dy, clearance)
                    or _grazes(walls[k, 2] - x, walls[k, 3] - y, dx, dy, clearance)
                )
            ):
                return False
        across, up = _to_next_cell(u, dx), _to_next_cell(v, dy)
        share += max(min(across, up) * index.cell, (int(index.empty[cell]) - 1) / cells)
    return True


@kernel
def measure_distances(index: SegmentIndex, points: np.ndarray, distances: np.ndarray) -> None:
    """Each point's distance to the nearest segment that it is not behind, up to the index's reach."""
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        cell, distances[i] = cell_at(index, x, y), index.reach
        for k in index.items[index.start[cell] : index.start[cell + 1]]:
            if not is_behind(x, y, index.segments, k):
                dx, dy = offset_to_segment(x, y, index.segments, k)
                distances[i] = min(distances[i], length(dx, dy))
