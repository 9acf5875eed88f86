"""The bodies in a snapshot, and how far they are from each other and from walls.

Every body is all points within ``radius`` of a spine. A disc's spine has no length.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from mesa_evac.analysis.tables import numbers, require
from mesa_evac.errors import InputError


class Bodies(NamedTuple):
    """Points in the plane are complex numbers here: ``x + iy``."""

    centre: np.ndarray
    radius: np.ndarray
    arm: np.ndarray
    """From the centre to one end of the spine."""

    def take(self, rows: np.ndarray | slice) -> Bodies:
        return Bodies(self.centre[rows], self.radius[rows], self.arm[rows])


class Pairs(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    overlap: np.ndarray
    """The sum of the radii less the distance between the spines: above 0 in contact."""
    apart: np.ndarray
    """From the nearest point of the second spine to that of the first."""


def centres(snapshots: pd.DataFrame) -> np.ndarray:
    return numbers(snapshots, "the snapshot", "x") + 1j * numbers(snapshots, "the snapshot", "y")


def read_bodies(snapshots: pd.DataFrame) -> Bodies:
    """Discs; or, with a ``length`` column, spherocylinders that lie across their ``orientation``."""
    centre, radius = centres(snapshots), numbers(snapshots, "the snapshot", "radius")
    if len(radius) and radius.min() <= 0:
        raise InputError(f"the snapshot has radius = {radius.min():g}. It must be above 0, in metres.")
    if "length" not in snapshots.columns:
        return Bodies(centre, radius, np.zeros(len(centre), complex))
    half = np.maximum(numbers(snapshots, "the snapshot", "length") / 2 - radius, 0)
    return Bodies(centre, radius, half * 1j * np.exp(1j * numbers(snapshots, "the snapshot", "orientation")))


def one_moment(snapshot: pd.DataFrame) -> np.ndarray:
    """The ids of a table that must hold each person once."""
    ids = require(snapshot, "the snapshot", "id")["id"].to_numpy()
    if len(pd.unique(ids)) < len(ids):
        raise InputError(
            "the snapshot holds an id more than once. Pass one moment, like table[table.frame == 100], "
            "or tell moments apart by a column 'frame' where several are allowed."
        )
    return ids


def segment_ends(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return rows[:, 0] + 1j * rows[:, 1], rows[:, 2] + 1j * rows[:, 3]


def near_pairs(bodies: Bodies, margin: float = 0.0) -> Pairs:
    """The pairs whose surfaces are less than ``margin`` apart."""
    from scipy.spatial import cKDTree

    centre, radius, arm = bodies
    reach = 2 * (radius + np.abs(arm)).max(initial=0) + margin
    tree = cKDTree(np.column_stack([centre.real, centre.imag]), balanced_tree=False)
    i, j = tree.query_pairs(reach, output_type="ndarray").T
    if arm.any():
        apart = between(centre[i] - arm[i], centre[i] + arm[i], centre[j] - arm[j], centre[j] + arm[j])
    else:
        apart = centre[i] - centre[j]
    overlap = radius[i] + radius[j] - np.abs(apart)
    near = overlap > -margin
    return Pairs(i[near], j[near], overlap[near], apart[near])


def touching(bodies: Bodies, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Whether each body (a row) overlaps each wall segment (a column)."""
    centre, arm = bodies.centre[:, None], bodies.arm[:, None]
    apart = between(centre - arm, centre + arm, start, end) if arm.any() else from_segment(centre, start, end)
    return np.abs(apart) < bodies.radius[:, None]


def distances(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """From each point to the nearest of the segments."""
    return np.abs(from_segment(points, start[:, None], end[:, None])).min(axis=0, initial=np.inf)


def from_segment(point: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """From the nearest point of a segment to a point."""
    along, offset = end - start, point - start
    share = (offset * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-300)
    return offset - np.minimum(np.maximum(share, 0), 1) * along


def between(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    """The shortest vector from segment cd to segment ab. Unless they cross, it meets an end of one."""
    best = from_segment(a, c, d)
    for other in (from_segment(b, c, d), -from_segment(c, a, b), -from_segment(d, a, b)):
        best = np.where(np.abs(other) < np.abs(best), other, best)
    return np.where(crosses(a, b, c, d), 0, best)


def crosses(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    """Whether each of the segments ab and cd has its ends on both sides of the other."""

    def straddles(p: np.ndarray, q: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        along = (end - start).conj()
        return (along * (p - start)).imag * (along * (q - start)).imag < -1e-24

    return straddles(a, b, c, d) & straddles(c, d, a, b)
