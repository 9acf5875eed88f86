"""The closed lines along which a body can follow the walls."""

from __future__ import annotations

import numpy as np
import shapely

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import rings, segments
from mesa_evac.kernels.sightlines import Outlines


class WallOutlines:
    """The edges of the floor less a strip along the walls. Gaps too narrow for the body are closed.

    Attributes:
        lines: The segments, for kernels.
        size: For each segment, the diagonal of the box round its closed line. An outer wall has the largest.
        place: For each segment, the distance along that line to its start.
        perimeter: For each segment, the length of that line.
    """

    def __init__(self, plan: FloorPlan, clearance: float) -> None:
        offset = clearance + 0.02
        floor = shapely.simplify(plan.walkable.buffer(-offset, quad_segs=2), 0.005)
        loops = [segments([ring]) for ring in rings(floor)]
        rows = np.vstack([np.empty((0, 4)), *loops])
        counts = np.array([len(loop) for loop in loops], dtype=int)
        outline = np.repeat(np.arange(len(loops)), counts)
        first, count = (np.cumsum(counts) - counts)[outline], counts[outline]
        neighbours = first[:, None] + ((np.arange(len(rows)) - first)[:, None] + (-1, 1)) % count[:, None]
        self.lines = Outlines(rows, neighbours, offset, 0.85 * clearance)
        lengths = np.hypot(*(rows[:, 2:] - rows[:, :2]).T)
        before = np.cumsum(lengths) - lengths
        self.place = before - before[first]
        self.perimeter = np.bincount(outline, lengths)[outline]
        self.size = np.array([np.hypot(*np.ptp(loop[:, :2], axis=0)) for loop in loops])[outline]
