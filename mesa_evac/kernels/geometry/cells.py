"""Sort people into square cells, so that those near each other are found in three runs of rows."""

import math
from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.jit import formula, kernel


class Cells(NamedTuple):
    """Cell ``c`` holds the crowd's rows ``order[start[c]:start[c + 1]]``. Cells go row by row."""

    order: np.ndarray
    start: np.ndarray
    left: float
    bottom: float
    size: float
    columns: int
    rows: int


def sort_into_cells(position: np.ndarray, rows: np.ndarray, size: float) -> Cells:
    """Cells of at least this size. They grow where a crowd is so spread out that most would be empty."""
    order = np.empty(len(rows), np.int32)
    start = np.empty(8 * len(rows) + 4096, np.int32)
    return Cells(order, start, *_sort(position, rows, size, order, start, np.empty_like(order)))


@kernel
def _sort(
    position: np.ndarray,
    rows: np.ndarray,
    size: float,
    order: np.ndarray,
    start: np.ndarray,
    home: np.ndarray,
) -> tuple[float, float, float, int, int]:
    left, bottom = (position[rows[0], 0], position[rows[0], 1]) if len(rows) else (0.0, 0.0)
    right, top = left, bottom
    for row in rows:
        left, right = min(left, position[row, 0]), max(right, position[row, 0])
        bottom, top = min(bottom, position[row, 1]), max(top, position[row, 1])
    while ((right - left) / size + 2) * ((top - bottom) / size + 2) + 2 > len(start):
        size *= 1.25
    columns, lines = int((right - left) / size) + 1, int((top - bottom) / size) + 1
    for cell in range(columns * lines + 2):
        start[cell] = 0
    for i, row in enumerate(rows):
        line = min(int((position[row, 1] - bottom) / size), lines - 1)
        home[i] = line * columns + min(int((position[row, 0] - left) / size), columns - 1)
        start[home[i] + 2] += 1
    for cell in range(columns * lines):
        start[cell + 2] += start[cell + 1]
    for i, row in enumerate(rows):
        order[start[home[i] + 1]] = row
        start[home[i] + 1] += 1
    return left, bottom, size, columns, lines


@formula
def lines_near(cells: Cells, y: float, reach: float) -> tuple[int, int]:
    """The range of rows of cells within reach of a height."""
    first = math.floor((y - reach - cells.bottom) / cells.size)
    last = math.floor((y + reach - cells.bottom) / cells.size)
    return max(first, 0), min(last + 1, cells.rows)


@formula
def run_near(cells: Cells, line: int, x: float, reach: float) -> tuple[int, int]:
    """The range of places in ``order`` that one row of cells holds within reach of ``x``."""
    first = min(max(math.floor((x - reach - cells.left) / cells.size), 0), cells.columns)
    last = min(max(math.floor((x + reach - cells.left) / cells.size) + 1, 0), cells.columns)
    return cells.start[line * cells.columns + first], cells.start[line * cells.columns + last]
