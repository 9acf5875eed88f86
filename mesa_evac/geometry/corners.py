"""The corners that jut into a floor. Ways bend round them, and streams share the room beside them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.kernels.routes.corners import CORNER

_SHORT_WALL = 1.0
_GENTLE_TURN = np.radians(30)
"""Corners belong to one bend if the wall between them is short, or both are gentle."""
_WIDER = np.radians(20)


class WallEnds(NamedTuple):
    """The end of each wall, then the start of each wall that begins at a door post."""

    point: np.ndarray
    normal: np.ndarray
    """The bearing of the floor from the wall that ends here."""
    turn: np.ndarray
    """The angle by which the wall turns away from the floor. A door post turns right round."""
    ahead: np.ndarray
    """The next end along the wall, with the floor on the left; -1 for none."""


def wall_ends(walls: np.ndarray) -> WallEnds:
    heading = np.arctan2(walls[:, 3] - walls[:, 1], walls[:, 2] - walls[:, 0])
    starts, ends = (
        [tuple(point) for point in np.round(side, 6).tolist()] for side in (walls[:, :2], walls[:, 2:])
    )
    starting_at = {start: k for k, start in enumerate(starts)}
    following = np.array([starting_at.get(end, -1) for end in ends], dtype=int)
    loose = np.setdiff1d(np.arange(len(walls)), following)
    right_turn = (heading - heading[following] + np.pi) % (2 * np.pi) - np.pi
    return WallEnds(
        point=np.vstack([walls[:, 2:], walls[loose, :2]]),
        normal=np.concatenate([heading + np.pi / 2, heading[loose] - np.pi / 2]),
        turn=np.concatenate([np.where(following < 0, np.pi, right_turn), np.full(len(loose), np.pi)]),
        ahead=np.concatenate([following, loose]),
    )


def find_corners(plan: FloorPlan) -> np.ndarray:
    """A ``CORNER`` for each of ``wall_ends``, then one for each end of an exit's line.

    Those where the wall does not jut, and exits' ends that are door posts, are in no bend and never used.
    """
    from scipy.spatial import KDTree

    ends, lines = wall_ends(plan.walls), plan.exit_segments
    count, tips = len(ends.point), lines.reshape(-1, 2)
    along = (lines[:, [2, 3, 0, 1]] - lines).reshape(-1, 2)
    bearing = np.concatenate([ends.normal - ends.turn / 2, np.arctan2(along[:, 1], along[:, 0])])
    corners = np.zeros(count + len(tips), CORNER)
    corners["x"], corners["y"] = np.vstack([ends.point, tips]).T
    corners["ux"], corners["uy"] = np.cos(bearing), np.sin(bearing)
    corners["spread"] = np.concatenate([ends.turn / 2, np.zeros(len(tips))]) + _WIDER
    corners["ahead"] = corners["behind"] = corners["facing"] = corners["room"] = -1
    juts = ends.turn > 1e-9
    linked = np.flatnonzero(juts & (ends.ahead >= 0) & juts[ends.ahead])
    corners["ahead"][linked], corners["behind"][ends.ahead[linked]] = ends.ahead[linked], linked
    free = KDTree(ends.point[juts]).query(tips)[0] > 1e-3
    corners["bend"] = np.where(np.concatenate([juts, free]), _bends(ends, linked, len(corners)), -1)
    return corners


def _bends(ends: WallEnds, linked: np.ndarray, count: int) -> np.ndarray:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ahead = ends.ahead[linked]
    short = np.hypot(*(ends.point[ahead] - ends.point[linked]).T) < _SHORT_WALL
    joined = short | (np.maximum(ends.turn[linked], ends.turn[ahead]) < _GENTLE_TURN)
    graph = coo_array((np.ones(joined.sum()), (linked[joined], ahead[joined])), shape=(count, count))
    return connected_components(graph, directed=False)[1]
