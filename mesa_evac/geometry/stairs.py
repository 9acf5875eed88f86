"""Fit flights of stairs to the walls of the storeys that they join."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.openings import SNAP_DISTANCE, door_in_wall
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import as_shape, place

STEEPEST, SHORTEST = 50.0, 0.5
"""Degrees, and metres in plan."""
_POST = 0.002
"""Metres of wall that are left at each side, so that two flights side by side have a post between them."""
_BEFORE_EXIT = 0.35


class Storey(NamedTuple):
    """One level floor. A half landing is ``part_of`` the storey below, and copies are of one ``family``."""

    name: str
    elevation: float
    plan: FloorPlan
    part_of: str | None = None
    family: str | None = None


class Flight(NamedTuple):
    """``foot`` and ``head`` are segments with their storey's floor on the left."""

    name: str
    bottom: Storey
    top: Storey
    foot: np.ndarray
    head: np.ndarray
    drawn: tuple[BaseGeometry, BaseGeometry]

    @property
    def outline(self) -> BaseGeometry:
        return shapely.Polygon(np.concatenate([self.foot, self.head]).reshape(4, 2)[::-1])

    @property
    def run(self) -> np.ndarray:
        """From the middle of the foot to that of the head."""
        return (self.head[:2] + self.head[2:] - self.foot[:2] - self.foot[2:]) / 2

    @property
    def rise(self) -> float:
        return self.top.elevation - self.bottom.elevation

    @property
    def angle(self) -> float:
        return math.degrees(math.atan2(self.rise, np.hypot(*self.run)))

    @property
    def width(self) -> float:
        return min(math.dist(end[:2], end[2:]) for end in (self.foot, self.head)) + 2 * _POST


def as_line(value: object, what: str) -> BaseGeometry:
    line = shapely.simplify(as_shape(value, what), 1e-9)
    if line.geom_type != "LineString" or len(line.coords) != 2 or not line.length:
        raise InputError(f"{what} must be a LINESTRING of two points.")
    return line


def fit_flight(name: str, bottom: Storey, foot: BaseGeometry, top: Storey, head: BaseGeometry) -> Flight:
    if top.elevation < bottom.elevation:
        raise InputError(f"its top, {top.name!r}, is lower than its bottom, {bottom.name!r}. Swap them.")
    if foot.distance(head) < SHORTEST:
        raise InputError(
            f"it is too steep or too short: its ends must be at least {SHORTEST} m apart in plan."
        )
    ends = _fit_end("bottom", foot, bottom, head.centroid), _fit_end("top", head, top, foot.centroid)
    flight = Flight(name, bottom, top, *ends, (foot, head))
    outline = flight.outline
    if not outline.is_valid or outline.convex_hull.area > outline.area + 1e-9:
        raise InputError(
            "its ends do not face each other. A flight is straight: put a landing where it turns."
        )
    if flight.angle > STEEPEST or shapely.distance(*shapely.linestrings(np.reshape(ends, (2, 2, 2)))) < 0.4:
        raise InputError(
            f"it is too steep or too short: it rises {flight.rise:g} m in {np.hypot(*flight.run):.2f} m, "
            "which is "
            f"{flight.angle:.0f} degrees. The limit is {STEEPEST:g}; usual stairs have 30 to 37."
        )
    return flight


def along_wall(what: str, line: BaseGeometry, storey: Storey, away: BaseGeometry | None = None) -> np.ndarray:
    """The stretch of wall that a line lies along. If given, the point ``away`` must be behind that wall."""
    ends, walls = shapely.get_coordinates(line).ravel(), storey.plan.walls
    found = door_in_wall(ends, walls if away is None else walls[_sides(walls, away) < 0])[0]
    if not len(found) and len(door_in_wall(ends, walls)[0]):
        raise InputError(
            f"{what} at {place(line.centroid)} is on a wall of {storey.name!r} that faces the flight. A "
            "flight "
            "leaves the floor through its wall."
        )
    if len(found):
        points = found.reshape(-1, 2)
        order = points @ (found[0, 2:] - found[0, :2])
        stretch = np.concatenate([points[order.argmin()], points[order.argmax()]])
        size = math.dist(stretch[:2], stretch[2:])
        is_whole = abs(np.hypot(*(found[:, 2:] - found[:, :2]).T).sum() - size) < 1e-6
        if is_whole and size > line.length - min(SNAP_DISTANCE, line.length / 4):
            return stretch
    raise InputError(
        f"{what} at {place(line.centroid)} meets no wall of {storey.name!r} along its whole length. Draw it "
        "on "
        "one straight stretch of the floor's edge, clear of the exits, as you would a door."
    )


def mouth(end: np.ndarray, depth: float) -> BaseGeometry:
    """The floor just before the end of a flight."""
    return shapely.LineString(end.reshape(2, 2)).buffer(depth, single_sided=True)


def _fit_end(which: str, line: BaseGeometry, storey: Storey, away: BaseGeometry) -> np.ndarray:
    end = along_wall(f"its {which}", line, storey, away)
    along = (end[2:] - end[:2]) / math.dist(end[:2], end[2:])
    end = end + _POST * np.concatenate([along, -along])
    exits = shapely.linestrings(storey.plan.exit_segments.reshape(-1, 2, 2))
    for near in np.flatnonzero(shapely.intersects(exits, mouth(end, _BEFORE_EXIT))):
        raise InputError(
            f"exit {storey.plan.exit_names[storey.plan.exit_of_segment[near]]!r} lies right at its {which}. "
            "Leave "
            f"over {_BEFORE_EXIT} m of level floor between them."
        )
    return end


def _sides(walls: np.ndarray, point: BaseGeometry) -> np.ndarray:
    along, offset = walls[:, 2:] - walls[:, :2], shapely.get_coordinates(point) - walls[:, :2]
    return along[:, 0] * offset[:, 1] - along[:, 1] * offset[:, 0]
