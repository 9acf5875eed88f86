"""Turn a click into an exit."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import rings


def exit_at(plan: FloorPlan, spot: np.ndarray, width: float, reach: float) -> BaseGeometry:
    """A door in the wall within ``reach`` of the spot; on the open floor, a square to reach, like a stair."""
    point = shapely.Point(spot)
    walls = shapely.linestrings(plan.walls.reshape(-1, 2, 2))
    distances = shapely.distance(walls, point)
    if len(walls) and distances.min() <= max(reach, width / 2):
        wall = walls[distances.argmin()]
        if wall.length < width:  # a curve or a ragged wall: follow the outline
            wall = min((shapely.LineString(ring) for ring in rings(plan.walkable)), key=point.distance)
        start = np.clip(wall.project(point) - width / 2, 0, max(wall.length - width, 0))
        return substring(wall, start, start + width)
    if not plan.walkable.contains(point):
        raise InputError(
            "that spot is off the floor. Click on a wall for a door, or on the floor for a stair."
        )
    return point.buffer(width / 2, cap_style="square")


def with_exit(plan: FloorPlan, shape: BaseGeometry) -> FloorPlan:
    names = (f"new {number}" for number in range(1, len(plan.exits) + 2))
    return plan.with_exits({next(name for name in names if name not in plan.exits): shape})
