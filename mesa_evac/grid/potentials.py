"""The floor field's position attraction S and fire repulsion F. Distances are in cells."""

from __future__ import annotations

from typing import Any

import numpy as np

from mesa_evac.geometry.raster import Raster
from mesa_evac.kernels.grids.floor_field_terms import DX, DY

_THROUGH_FIRE = 1000.0
"""Routes count a burning cell as this many more. They go round fire, and still lead out of it."""


def exit_distance(raster: Raster, kind: str, fire: np.ndarray | None, exits: Any = None) -> np.ndarray:
    """The distance that S falls with, to some ``exits`` or to all. It is 0 where none can be reached."""
    sides = raster.exit_at >= 0 if exits is None else np.isin(raster.exit_at, exits)
    distance = np.zeros(raster.shape)
    if kind != "walking":
        distance += _straight(raster, sides)
    if kind != "straight":
        distance += _walked(raster, 8 if kind == "walking" else 4, fire, sides)
    return np.where(raster.reachable & np.isfinite(distance), distance, 0.0)


def position_attraction(raster: Raster, kind: str, fire: np.ndarray | None, exits: Any = None) -> np.ndarray:
    """S = the largest distance to an exit less the cell's own (Eq. 3)."""
    distance = exit_distance(raster, kind, fire, exits)
    return np.where(raster.reachable, distance.max() - distance, 0.0)


def fire_repulsion(fire: np.ndarray, radius: float) -> np.ndarray:
    """F = -(rF + 1 - r) within rF of the nearest burning cell, r away; else 0."""
    if not fire.any():
        return np.zeros(fire.shape)
    distance = _distance_to(fire)
    return np.where(distance <= radius, distance - radius - 1, 0.0)


def _distance_to(marked: np.ndarray) -> np.ndarray:
    from scipy.ndimage import distance_transform_edt

    return distance_transform_edt(~marked) if marked.any() else np.full(marked.shape, np.inf)


def _straight(raster: Raster, sides: np.ndarray) -> np.ndarray:
    """To the nearest cell beyond an exit. A line across the floor has floor there: one step is added."""
    beyond = np.zeros(np.add(raster.shape, 2), bool)
    x, y, side = np.nonzero(sides)
    beyond[x + 1 + np.take(DX, side), y + 1 + np.take(DY, side)] = True
    floor = np.pad(raster.floor, 1)
    return np.minimum(_distance_to(beyond & ~floor), _distance_to(beyond & floor) + 1)[1:-1, 1:-1]


def _walked(raster: Raster, directions: int, fire: np.ndarray | None, sides: np.ndarray) -> np.ndarray:
    """The shortest walk along links. With four directions this is the paper's danger grade."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    outside = raster.floor.size  # one more node, from which the search starts
    start, end, length = raster.linked_pairs(directions)
    doors = np.flatnonzero(sides.any(axis=2))
    start, end = np.append(start, np.full(len(doors), outside)), np.append(end, doors)
    length = np.append(length, np.ones(len(doors)))
    if fire is not None:
        length += _THROUGH_FIRE * fire.flat[end]
    graph = csr_array((length, (start.astype(np.int32), end.astype(np.int32))), shape=(outside + 1,) * 2)
    return dijkstra(graph, indices=outside)[:-1].reshape(raster.shape)
