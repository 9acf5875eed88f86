"""The plan as kernels search it: indexes of its walls and exits, made when they are first needed."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from mesa_evac.geometry.corners import find_corners
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.kernels.geometry.segment_index import SegmentIndex, index_segments


class Surroundings:
    """Each index grows when someone asks for a longer reach than it has."""

    def __init__(self, plan: FloorPlan) -> None:
        self.plan = plan
        self._indexes: dict[object, SegmentIndex] = {}

    @cached_property
    def sight(self) -> SegmentIndex:
        """The walls, then the plan's screens, for lines of sight."""
        return index_segments(np.vstack([self.plan.walls, self.plan.screens]), self.plan.bounds, 0.0)

    @cached_property
    def corners(self) -> np.ndarray:
        return find_corners(self.plan)

    def walls(self, purpose: str, reach: float) -> SegmentIndex:
        """It lists the walls alone. The screens follow them in its ``segments``."""
        index = self.index(("walls", purpose), self.plan.walls, reach)
        return index._replace(segments=self.sight.segments) if self.plan.atlas else index

    def exits(self, purpose: str, reach: float) -> SegmentIndex:
        return self.index(("exits", purpose), self.plan.exit_segments, reach)

    def index(self, key: object, segments: np.ndarray, reach: float) -> SegmentIndex:
        if key not in self._indexes or self._indexes[key].reach < reach:
            self._indexes[key] = index_segments(segments, self.plan.bounds, math.ceil(4 * reach) / 4)
        return self._indexes[key]
