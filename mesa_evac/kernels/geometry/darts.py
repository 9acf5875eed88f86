"""Place discs one after another at the first offered spot that is free."""

import numpy as np

from mesa_evac.kernels.jit import formula, kernel


@formula
def _bucket(column: int, row: int, buckets: int) -> int:
    return (row * 7919 + column) % buckets


@formula
def _is_free(
    x: float,
    y: float,
    own: float,
    position: np.ndarray,
    radius: np.ndarray,
    head: np.ndarray,
    after: np.ndarray,
    size: float,
) -> bool:
    column, row = int(np.floor(x / size)), int(np.floor(y / size))
    for r in range(row - 1, row + 2):
        for c in range(column - 1, column + 2):
            j = head[_bucket(c, r, len(head))]
            while j >= 0:
                if (position[j, 0] - x) ** 2 + (position[j, 1] - y) ** 2 < (own + radius[j]) ** 2:
                    return False
                j = after[j]
    return True


@kernel
def _throw(
    spots: np.ndarray,
    position: np.ndarray,
    radius: np.ndarray,
    placed: int,
    head: np.ndarray,
    after: np.ndarray,
    size: float,
) -> int:
    spot = 0
    for i in range(len(position)):
        if i >= placed:
            while spot < len(spots) and not _is_free(
                spots[spot, 0], spots[spot, 1], radius[i], position, radius, head, after, size
            ):
                spot += 1
            if spot == len(spots):
                return i
            position[i, 0], position[i, 1] = spots[spot, 0], spots[spot, 1]
            spot += 1
        bucket = _bucket(
            int(np.floor(position[i, 0] / size)), int(np.floor(position[i, 1] / size)), len(head)
        )
        after[i], head[bucket] = head[bucket], i
    return len(position)


def throw_darts(spots: np.ndarray, position: np.ndarray, radius: np.ndarray, placed: int) -> int:
    """Fill ``position`` from row ``placed`` on, trying each spot once. Returns the rows now filled."""
    head = np.full(2 * len(position) + 1, -1, np.int32)
    after = np.empty(len(position), np.int32)
    return _throw(np.ascontiguousarray(spots), position, radius, placed, head, after, 2 * float(radius.max()))
