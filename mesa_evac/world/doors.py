"""The plan with some of its doors and exits shut."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.atlas import Atlas, where
from mesa_evac.geometry.openings import SNAP_DISTANCE, open_walls
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import line_segments, parts, rings, segments

HALF_THICKNESS = 0.005
_TOUCHING = 1e-3
_ALONG_FLIGHT = 0.3


def fit_door(name: str, line: BaseGeometry, plan: FloorPlan) -> np.ndarray:
    """The segments of a door. An end that falls just short of a wall is drawn on to it."""
    ends, edge = shapely.get_coordinates(line), plan.walkable.boundary
    outward = (ends - ends[::-1]) / line.length
    short = shapely.distance(edge, shapely.points(ends)) > _TOUCHING
    longer = shapely.LineString(ends + outward * np.where(short, SNAP_DISTANCE, 0)[:, None])
    on_floor = parts(longer.intersection(plan.walkable), "LineString")
    pieces = [piece for piece in on_floor if piece.length > _TOUCHING and piece.distance(line) < _TOUCHING]
    rows = (
        line_segments(shapely.line_merge(shapely.MultiLineString(pieces)).simplify(1e-9))
        if pieces
        else np.empty((0, 4))
    )
    label = f"door {name!r} at {where(plan, line.centroid)}"
    if not len(rows) or shapely.MultiLineString(pieces).difference(edge.buffer(_TOUCHING)).is_empty:
        raise InputError(
            f"{label} crosses no floor. Draw it across an opening that the plan has. An exit is shut by its "
            "own name."
        )
    if (shapely.distance(edge, shapely.points(rows.reshape(-1, 2))) > _TOUCHING).any():
        raise InputError(
            f"{label} does not reach from wall to wall, so people would walk round it. Lengthen it."
        )
    return rows


def clear_of_seams(line: BaseGeometry, atlas: Atlas) -> BaseGeometry:
    """A door at the end of a flight is hung a little way along it, so that it lies on one tile."""
    seams, first_flight = atlas.tiles.seams, atlas.tiles.first_flight
    lines = shapely.linestrings(seams.reshape(-1, 2, 2))
    at = np.flatnonzero(shapely.hausdorff_distance(lines, line) < _ALONG_FLIGHT)
    if not len(at):
        for near in np.flatnonzero(shapely.dwithin(shapely.centroid(lines), line, _ALONG_FLIGHT)):
            name = atlas.names[max(atlas.tiles.beyond[[near, atlas.twin[near]]])]
            raise InputError(
                f"it is too near the end of {name!r}. Draw it just across that flight, or {_ALONG_FLIGHT} m "
                "away."
            )
        return line
    end = atlas.twin[at[0]] if atlas.tiles.beyond[at[0]] >= first_flight else at[0]
    flight = atlas.tiles.beyond[atlas.twin[end]]
    other = seams[2 * atlas.tiles.first_seam[flight] + 1 - end][[2, 3, 0, 1]]
    share = min(_ALONG_FLIGHT / np.hypot(*atlas.run[flight]), 0.5)
    return shapely.LineString((seams[end] + share * (other - seams[end])).reshape(2, 2))


class ShutPlan(FloorPlan):
    """What is shut is wall. The exits keep their numbers, and the plan its bounds."""

    def __init__(self, plan: FloorPlan, exits: list[int], doors: list[np.ndarray]) -> None:
        self._bounds, self.exits, self.atlas, self.screens = plan.bounds, plan.exits, plan.atlas, plan.screens
        is_open = ~np.isin(plan.exit_of_segment, exits)
        self.exit_segments, self.exit_of_segment = plan.exit_segments[is_open], plan.exit_of_segment[is_open]
        lines = shapely.linestrings(plan.exit_segments[~is_open].reshape(-1, 2, 2))
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        in_the_open = lines[shapely.distance(middles, plan.walkable.boundary) > _TOUCHING]
        lines = np.concatenate(
            [in_the_open, shapely.linestrings(np.vstack([np.empty((0, 4)), *doors]).reshape(-1, 2, 2))]
        )
        areas = [
            shape for number, shape in enumerate(plan.exits.values()) if number in exits and shape.area > 0
        ]
        solid = [*shapely.buffer(lines, HALF_THICKNESS, cap_style="square"), *areas]
        self.walkable = plan.walkable.difference(shapely.union_all(solid)) if solid else plan.walkable
        openings = np.vstack([self.exit_segments, *([plan.atlas.tiles.seams] if plan.atlas else [])])
        self.walls = open_walls(segments(rings(shapely.simplify(self.walkable, 1e-6))), openings)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self._bounds


def out_of_the_doorway(
    spots: np.ndarray, radii: np.ndarray, lines: np.ndarray, floor: BaseGeometry
) -> np.ndarray:
    """Where people stand once these lines have shut on them: clear of them, on the side that they were on."""
    spots = spots.copy()
    for line in lines:
        along = line[2:] - line[:2]
        length = np.hypot(*along)
        normal, offsets = np.array([-along[1], along[0]]) / length, spots - line[:2]
        across, share = offsets @ normal, offsets @ along / length**2
        for k in np.flatnonzero((abs(across) < radii + HALF_THICKNESS) & (share > 0) & (share < 1)):
            side, foot = 1 if across[k] >= 0 else -1, spots[k] - across[k] * normal
            close = max(abs(across[k]), 3 * HALF_THICKNESS)
            for side_, near, far in (
                (side, close, radii[k] + 2 * HALF_THICKNESS),
                (side, close, close),
                (-side, 3 * HALF_THICKNESS, radii[k]),
            ):
                path = foot + side_ * normal * np.array([[near], [far + 1e-9]])
                if (side_ == side or abs(across[k]) < 1e-6) and floor.covers(shapely.LineString(path)):
                    spots[k] = path[1]
                    break
    return spots
