"""How ways lead on over the ends of flights.

On each side of an end there is a stretch to head for, as there is at an exit. Its cost is that of the best
way on from anywhere on the other side, so a walk over stairs can come out short by up to their width at each
end.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear
from mesa_evac.kernels.routes.ways import BEFORE_EDGE, Graph

_SAMPLES = np.linspace(0, 1, 5)[:, None]


def edge_stretches(atlas: Any, passable: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """From the parts of each seam that a body can cross: a stretch before the widest, and its seam."""
    seams = np.array(
        [s for s, rows in enumerate(passable) if len(rows) and len(passable[atlas.twin[s]])], int
    )
    widest = [passable[s][np.hypot(*(passable[s][:, 2:] - passable[s][:, :2]).T).argmax()] for s in seams]
    rows, along = (
        np.reshape(widest, (-1, 4)),
        np.diff(atlas.tiles.seams[seams].reshape(-1, 2, 2), axis=1)[:, 0],
    )
    backwards = ((rows[:, 2:] - rows[:, :2]) * along).sum(axis=1) < 0
    rows[backwards] = rows[backwards][:, [2, 3, 0, 1]]
    inward = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
    return rows + BEFORE_EDGE * np.tile(inward, 2), seams


class StairLinks:
    """
    Args:
        atlas: The building.
        graph: Its anchors.
        seam_of: For each anchor its seam, or -1.

    Attributes:
        edges: The anchors at the ends of flights.
    """

    def __init__(self, atlas: Any, graph: Graph, seam_of: np.ndarray) -> None:
        self._graph, self.edges = graph, np.flatnonzero(seam_of >= 0)
        seams, anchor_of = seam_of[self.edges], np.full(len(atlas.twin), -1)
        anchor_of[seams] = self.edges
        self._twin, self._climb = np.full(len(seam_of), -1), np.zeros(len(seam_of))
        self._twin[self.edges] = anchor_of[atlas.twin[seams]]
        beyond = atlas.tiles.beyond[seams]
        run = np.hypot(*atlas.run[beyond].T)
        self._climb[self.edges] = np.hypot(run, atlas.rise[beyond]) - run
        feet = atlas.tiles.first_seam[atlas.tiles.first_flight : -1]
        ends = np.column_stack([anchor_of[feet], anchor_of[feet + 1]])
        self._flights = ends[(ends >= 0).all(axis=1)]

    def arrivals(self, links: np.ndarray) -> np.ndarray:
        """Rows of ``anchor, stretch, distance`` as links for those who come over that stretch's edge."""
        links = links[self._twin[links[:, 1].astype(int)] >= 0]
        before = self._twin[links[:, 1].astype(int)]
        return np.column_stack([links[:, 0], before, links[:, 2] + self._climb[before] + 2 * BEFORE_EDGE])

    def between_stretches(self, walls: SegmentIndex) -> np.ndarray:
        """Rows of ``stretch, edge, distance``, where a straight way joins them."""
        graph, links = self._graph, []
        for edge in self.edges.tolist():
            strip = graph.strips[1:, 2].searchsorted(edge, "right")
            starts = graph.anchors[edge, :2] + _SAMPLES * (graph.anchors[edge, 2:] - graph.anchors[edge, :2])
            for other in (k for k in range(*graph.strips[strip : strip + 2, 2]) if k != edge):
                moves = nearest_points(starts, graph.anchors[other]) - starts
                clear = (
                    math.hypot(dx, dy)
                    for x, y, dx, dy in np.hstack([starts, moves]).tolist()
                    if is_clear(walls, x, y, dx, dy, graph.clearance)
                )
                if (distance := min(clear, default=None)) is not None:
                    links.append((other, edge, distance))
        return np.reshape(links, (-1, 3))

    def lead_back(self, onward: np.ndarray) -> np.ndarray:
        """For each edge, whether the next one on the way from it is its own other side."""
        ahead = onward[self.edges]
        while (between := (ahead >= 0) & (self._twin[ahead.clip(0)] < 0)).any():
            ahead[between] = onward[ahead[between]]
        return ahead == self._twin[self.edges]

    def without_wrong_ways(self, links: np.ndarray, cost: np.ndarray) -> np.ndarray:
        """The links less those that lead along a flight to an end that is no nearer to the goal."""
        here, there = self._flights.ravel(), self._flights[:, ::-1].ravel()
        wrong, barred = cost[there] >= cost[here], np.full(len(cost), -1)
        barred[there[wrong]] = self._twin[here[wrong]]
        return links[barred[links[:, 0].astype(int)] != links[:, 1]]


def nearest_points(points: np.ndarray, segment: np.ndarray) -> np.ndarray:
    along = segment[2:] - segment[:2]
    share = (points - segment[:2]) @ along / max(along @ along, 1e-30)
    return segment[:2] + np.clip(share, 0, 1)[..., None] * along
