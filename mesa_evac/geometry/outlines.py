"""The closed lines along which a body can follow the walls."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import reaches_further, rings, segments
from mesa_evac.kernels.senses.sightlines import Outlines

_MARGIN = 0.02


class WallOutlines:
    """The edges of the floor less a strip along the walls. Gaps too narrow for the body are closed.

    Bodies that pass other gaps, and other states of the doors, have a *layer* of lines of their own. Segments
    never change their numbers.

    Attributes:
        lines: The segments, for kernels.
        layer: For each segment, its layer.
        size: For each segment, the diagonal of the box round its closed line. An outer wall has the largest.
        place: For each segment, the distance along that line to its start.
        perimeter: For each segment, the length of that line.
    """

    def __init__(self) -> None:
        self._layers: list[tuple[float, BaseGeometry, FloorPlan]] = []
        self.lines = Outlines(np.empty((0, 4)), np.empty((0, 2), int), 0.0, 0.0)
        self.layer = np.empty(0, int)
        self.size = self.place = self.perimeter = np.empty(0)

    @property
    def layers(self) -> int:
        return len(self._layers)

    def layer_for(self, plan: FloorPlan, clearance: float) -> int:
        """The layer of a body at least as wide that passes the same gaps; else a new one."""
        floor = shapely.simplify(plan.walkable.buffer(-(clearance + _MARGIN), quad_segs=2), 0.005)
        for number, (wider, theirs, of_plan) in enumerate(self._layers):
            if (
                of_plan is plan
                and wider >= clearance
                and not reaches_further(floor, theirs, wider - clearance)
            ):
                return number
        self._add([segments([ring]) for ring in rings(floor)])
        self._layers.append((clearance, floor, plan))
        return len(self._layers) - 1

    def lines_of(self, layer: int) -> Outlines:
        """All segments, with the offset and the clearance of one layer."""
        clearance = self._layers[layer][0]
        return self.lines._replace(offset=clearance + _MARGIN, clearance=0.85 * clearance)

    def _add(self, loops: list[np.ndarray]) -> None:
        rows = np.vstack([np.empty((0, 4)), *loops])
        counts = np.array([len(loop) for loop in loops], dtype=int)
        outline = np.repeat(np.arange(len(loops)), counts)
        first, count = (np.cumsum(counts) - counts)[outline], counts[outline]
        neighbours = first[:, None] + ((np.arange(len(rows)) - first)[:, None] + (-1, 1)) % count[:, None]
        lengths = np.hypot(*(rows[:, 2:] - rows[:, :2]).T)
        before = np.cumsum(lengths) - lengths
        sizes = np.array([np.hypot(*np.ptp(loop[:, :2], axis=0)) for loop in loops])
        self.lines = self.lines._replace(
            segments=np.vstack([self.lines.segments, rows]),
            neighbours=np.vstack([self.lines.neighbours, neighbours + len(self.layer)]),
        )
        self.layer = np.append(self.layer, np.full(len(rows), len(self._layers)))
        self.place = np.append(self.place, before - before[first])
        self.perimeter = np.append(self.perimeter, np.bincount(outline, lengths)[outline])
        self.size = np.append(self.size, sizes[outline])
