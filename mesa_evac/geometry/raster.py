"""A floor plan as square cells.

A cell is floor if its centre is. Two cells are linked if the line between their centres meets no wall and
no exit. So a wall stays closed however thin it is, and takes no more room than it does on the plan.
"""

from __future__ import annotations

import copy
import math
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import parts
from mesa_evac.kernels.grids.floor_field_terms import DX, DY

MAX_CELLS = 10_000_000
NARROWEST_DOOR = 0.2
"""A gap of fewer metres is a crack in the drawing, not a door that the cells ought to keep open."""

_NUDGE = np.array([1.0e-6, 1.3e-6])
"""Centres are tested this share of a cell aside, so that none lies exactly on a wall or a jamb."""


class Raster:
    """The cells of a plan. Arrays are indexed ``[x, y]``; a cell's number is ``x * height + y``.

    Attributes:
        origin: The lower left corner of cell (0, 0), in metres.
        cell_size: The side of a cell, in metres.
        shape: Cells along x and along y.
        step: What each direction adds to a cell's number: east, north, west, south, diagonals, standing.
        floor: Whether a person can stand there. The inside of an exit area is not floor.
        links: A bit for each direction that leads to another cell. Diagonals cut no corner.
        exit_at: For each cell and each of its four sides, the exit that lies there, or -1.
        doors: A bit for each side with an exit.
    """

    def __init__(self, plan: FloorPlan, cell_size: float) -> None:
        left, bottom, right, top = plan.bounds
        self.plan, self.cell_size, self.origin = plan, cell_size, (left, bottom)
        width, height = (max(1, math.ceil(side / cell_size - 1e-6)) for side in (right - left, top - bottom))
        if width * height > MAX_CELLS:
            raise InputError(
                f"cell_size = {cell_size:g} cuts the plan into {width:,} by {height:,} cells; the limit is "
                f"{MAX_CELLS:,} in all. Use larger cells."
            )
        self.shape = (width, height)
        self.step = np.array(DX) * height + np.array(DY)
        self.floor = self.within(plan.walkable)
        for shape in plan.exits.values():
            if shape.area > 0:
                self.floor &= ~self.within(shape)
        self._on_wall = (self.floor & ~self.within(plan.walkable, aside=False)).ravel()
        self._link(plan.walls, plan.exit_segments, plan.exit_of_segment)

    def with_walls(self, walls: list[np.ndarray], exits: list[int]) -> Raster:
        """The same floor with more walls and without these exits.

        ``reachable`` stays what it is without them.
        """
        plan, _, other = self.plan, self.reachable, copy.copy(self)
        lines = np.vstack([np.empty((0, 4)), *walls])
        beyond = 1e-3 * (lines[:, 2:] - lines[:, :2])  # so that no link slips past an end
        is_open = ~np.isin(plan.exit_of_segment, exits)
        lines = np.vstack([plan.walls, lines + np.hstack([-beyond, beyond])])
        Raster._link(other, lines, plan.exit_segments[is_open], plan.exit_of_segment[is_open])
        return other

    def _link(self, walls: np.ndarray, exits: np.ndarray, exit_of_segment: np.ndarray) -> None:
        self._segments = np.vstack([exits, walls])
        self._kinds = np.concatenate([exit_of_segment, np.full(len(walls), -1)])
        self.links = np.zeros(self.shape, np.uint8)
        self.exit_at = np.full((*self.shape, 4), -1, np.int16)
        for axis in (0, 1):
            self._link_along(axis)
        self._link_diagonals()
        self.doors = np.packbits(self.exit_at >= 0, axis=2, bitorder="little")[..., 0]

    def centres(self, cells: np.ndarray) -> np.ndarray:
        """The positions of cells given by number, in metres. A centre on a wall is nudged onto the floor."""
        middle = np.column_stack(np.divmod(cells, self.shape[1])) + 0.5 + self._on_wall[cells, None] * _NUDGE
        return self.origin + middle * self.cell_size

    def within(self, area: BaseGeometry, *, aside: bool = True) -> np.ndarray:
        """Whether each cell's centre lies in an area."""
        x, y = (
            self.origin[axis] + (np.arange(self.shape[axis]) + 0.5 + aside * _NUDGE[axis]) * self.cell_size
            for axis in (0, 1)
        )
        inside = np.zeros(self.shape, bool)
        if not area.is_empty:
            left, bottom, right, top = area.bounds
            box = slice(*np.searchsorted(x, (left, right))), slice(*np.searchsorted(y, (bottom, top)))
            inside[box] = shapely.contains_xy(area, x[box[0], None], y[None, box[1]])
        return inside

    def touching(self, shape: BaseGeometry) -> np.ndarray:
        """Whether a shape marks each cell: areas by the centres in them, lines and points as they fall."""
        marked = np.zeros(self.shape, bool)
        for part in parts(shape):
            inside = self.within(part) if part.area > 0 else np.zeros(self.shape, bool)
            if not inside.any():
                near = part.intersection(shapely.box(*self.plan.bounds))
                near = near.representative_point() if near.area > 0 else near
                points = shapely.get_coordinates(shapely.segmentize(near, self.cell_size / 4))
                x, y = ((points - self.origin) // self.cell_size).astype(int).T
                inside[np.clip(x, 0, self.shape[0] - 1), np.clip(y, 0, self.shape[1] - 1)] = True
            marked |= inside
        return marked

    def cells_near(self, point: tuple[float, float]) -> np.ndarray:
        """The floor cells around a point that no wall hides from it, nearest first."""
        x, y = (int((point[axis] - self.origin[axis]) // self.cell_size) for axis in (0, 1))
        around = [
            i * self.shape[1] + j
            for i in range(max(x - 1, 0), min(x + 2, self.shape[0]))
            for j in range(max(y - 1, 0), min(y + 2, self.shape[1]))
            if self.floor[i, j]
        ]
        cells = np.array(around, dtype=int)
        centres = self.centres(cells)
        sights = shapely.linestrings(np.stack([np.broadcast_to(point, centres.shape), centres], axis=1))
        shapely.prepare(self.plan.walkable)
        seen = shapely.covers(self.plan.walkable, sights)
        return cells[seen][np.argsort(shapely.length(sights[seen]), kind="stable")]

    def linked_pairs(self, directions: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every link in the first 4 or 8 directions: the cell it leaves, the cell it enters, its length."""
        cells, ways = np.nonzero(np.unpackbits(self.links.reshape(-1, 1), 1, directions, bitorder="little"))
        return cells, cells + self.step[ways], np.hypot(DX, DY)[ways]

    @cached_property
    def reachable(self) -> np.ndarray:
        """Whether an exit can be reached from each cell."""
        return self.reachable_around(np.zeros(self.shape, bool))

    def reachable_around(self, closed: np.ndarray) -> np.ndarray:
        """Whether an exit can be reached from each cell without setting foot on a closed one."""
        from scipy.ndimage import label

        picture = np.zeros((2 * self.shape[0], 2 * self.shape[1]), bool)  # cells, with their links between
        picture[::2, ::2] = self.floor & ~closed
        picture[1::2, ::2], picture[::2, 1::2] = self.links & 1, self.links & 2
        rooms = label(picture)[0][::2, ::2]
        return np.isin(rooms, rooms[(self.doors > 0) & ~closed])

    @cached_property
    def shut_in(self) -> np.ndarray:
        """The cells of rooms that have a way out on the plan, but none between cells."""
        roomy = self.floor & ~self.reachable & (self.links >= 16)
        if not roomy.any():
            return roomy
        margin = NARROWEST_DOOR / 2
        exits = shapely.multilinestrings(self.plan.exit_segments.reshape(-1, 2, 2))
        floor = self.plan.walkable.buffer(1e-6)
        cores = [
            core
            for core in parts(self.plan.walkable.buffer(-margin))
            if (way := shapely.shortest_line(core, exits)).length < 2 * margin
            and (way.length == 0 or floor.covers(way))
        ]
        return roomy & self.within(shapely.MultiPolygon(cores))

    def _in_cells(self, segments: np.ndarray) -> np.ndarray:
        """Segments as pairs of points, in units in which the centre of cell (x, y) is at (x, y)."""
        return (segments.reshape(-1, 2, 2) - self.origin) / self.cell_size - 0.5 - _NUDGE

    def _link_along(self, axis: int) -> None:
        """Set the links and exits in both directions of one axis. Gap g lies before cell g."""
        floor, links, exit_at = (np.swapaxes(a, 0, axis) for a in (self.floor, self.links, self.exit_at))
        order = [axis, 1 - axis]
        segments, kinds = self._in_cells(self._segments)[..., order], self._kinds
        which, row, along = _crossings(segments, floor.shape[1])
        gap = np.clip(np.floor(along).astype(int) + 1, 0, len(floor))
        clear = np.ones((len(floor) + 1, floor.shape[1]), bool)
        clear[gap, row] = False
        linked = (clear[1:-1] & floor[:-1] & floor[1:]).astype(np.uint8)
        links[:-1] |= linked << axis
        links[1:] |= linked << (axis + 2)
        for direction, cell, distance in ((axis, gap - 1, along), (axis + 2, gap, -along)):
            nearest_first = np.argsort(distance - 1e-7 * (kinds[which] >= 0), kind="stable")
            met = nearest_first[np.unique((gap * floor.shape[1] + row)[nearest_first], return_index=True)[1]]
            met = met[(cell[met] >= 0) & (cell[met] < len(floor))]
            met = met[floor[cell[met], row[met]]]
            exit_at[cell[met], row[met], direction] = kinds[which[met]]

    def _link_diagonals(self) -> None:
        """Link the corners of each square of four cells whose sides are linked and that holds no pillar."""
        links = self.links
        square = (links[:-1, :-1] & 0b0011 == 0b0011) & (links[1:, 1:] & 0b1100 == 0b1100)
        corners = self._in_cells(self._segments)[:, 0]
        x, y = np.floor(corners).astype(int).T
        inside = (x >= 0) & (x < square.shape[0]) & (y >= 0) & (y < square.shape[1])
        square[x[inside], y[inside]] = False
        bit = square.astype(np.uint8)
        links[:-1, :-1] |= bit << 4
        links[1:, :-1] |= bit << 5
        links[1:, 1:] |= bit << 6
        links[:-1, 1:] |= bit << 7


def _crossings(segments: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where segments cross the lines y = 0, 1, ... rows - 1: the segment, y and x of each crossing."""
    first, last = np.clip(np.ceil(np.sort(segments[..., 1], axis=1)), 0, rows).astype(int).T
    counts = last - first
    which = np.repeat(np.arange(len(segments)), counts)
    row = np.arange(len(which)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    (x1, y1), (x2, y2) = segments[which].transpose(1, 2, 0)
    return which, row, x1 + (row - y1) * (x2 - x1) / (y2 - y1)
