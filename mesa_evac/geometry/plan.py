"""The floor plan: where people can walk, and where they leave."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.openings import check_exit_shape, fit_exit, open_walls
from mesa_evac.geometry.shapes import as_area, as_shape, check_extent, rings, segments

MAX_EXITS = 1_000
_COLLINEAR = 1e-6


class FloorPlan:
    """A walkable area with named exits, in metres. It does not change once made.

    ``walkable`` is WKT or a shapely shape, with holes for obstacles. An exit is a line to cross or an
    area to reach. A line along a wall opens that stretch of the wall.

    >>> plan = FloorPlan("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", {"east": "LINESTRING (8 2, 8 3)"})
    >>> plan.exit_names, plan.exit_width("east"), len(plan.walls)
    (('east',), 1.0, 5)

    Attributes:
        walkable: The floor, a shapely polygon or multipolygon.
        exits: Each exit's shape as given, by name.
        walls: Rows of ``x1, y1, x2, y2``, with the floor on their left.
        exit_segments: Rows of ``x1, y1, x2, y2`` that count as leaving when crossed.
        exit_of_segment: For each of those, its exit's place in ``exit_names``.
    """

    atlas: Any = None
    """Not public: how the storeys of a ``Building`` are laid out."""
    screens = np.empty((0, 4))
    """Not public: lines that end a straight way or a line of sight, though they are no walls."""

    def __init__(
        self, walkable: str | BaseGeometry, exits: Mapping[str, str | BaseGeometry] | None = None
    ) -> None:
        self.walkable = as_area(walkable, "the plan")
        check_extent(self.bounds)
        self.exits = _read_exits({} if exits is None else exits)
        outline = segments(rings(shapely.simplify(self.walkable, _COLLINEAR)))
        fitted = [fit_exit(name, shape, self.walkable, outline) for name, shape in self.exits.items()]
        self.exit_segments = np.vstack([np.empty((0, 4)), *fitted])
        self.exit_of_segment = np.repeat(np.arange(len(fitted)), [len(rows) for rows in fitted])
        self.walls = open_walls(outline, self.exit_segments)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        return self.walkable.bounds

    @cached_property
    def exit_names(self) -> tuple[str, ...]:
        return tuple(self.exits)

    def exit_index(self, name: str) -> int:
        """The exit's place in ``exit_names``."""
        if name not in self.exits:
            raise InputError(f"the plan has no exit {shorten(name)}. {suggestion(name, self.exits)}")
        return self.exit_names.index(name)

    def exit_width(self, name: str) -> float:
        """Length of the exit's line; for an area, of its longest side that is not a wall."""
        rows = self.exit_segments[self.exit_of_segment == self.exit_index(name)]
        lengths = np.hypot(*(rows[:, 2:] - rows[:, :2]).T)
        if self.exits[name].area == 0:
            return float(lengths.sum())
        middles = shapely.points((rows[:, :2] + rows[:, 2:]) / 2)
        free = shapely.distance(middles, self.walkable.boundary) > 1e-4
        return float(lengths[free].max() if free.any() else lengths.max())

    @cached_property
    def overlapping_exits(self) -> list[tuple[str, str]]:
        """The pairs of exits that share a stretch of their lines."""
        lines = shapely.linestrings(self.exit_segments.reshape(-1, 2, 2))
        one, other = shapely.STRtree(lines).query(lines, "dwithin", 1e-3)
        first, second = self.exit_of_segment[one], self.exit_of_segment[other]
        one, other, pairs = one[first < second], other[first < second], np.c_[first, second][first < second]
        shared = shapely.length(shapely.intersection(lines[one], shapely.buffer(lines[other], 1e-3)))
        return [(self.exit_names[a], self.exit_names[b]) for a, b in np.unique(pairs[shared > 0.05], axis=0)]

    def with_exits(self, exits: Mapping[str, str | BaseGeometry]) -> FloorPlan:
        """A plan with these exits added, or put in place of those of the same name."""
        return FloorPlan(self.walkable, {**self.exits, **exits})

    def moved(self, dx: float, dy: float) -> FloorPlan:
        """The same plan in another place."""
        plan = FloorPlan.of_parts([self])
        plan.walkable = translate(self.walkable, dx, dy)
        plan.exits = {name: translate(shape, dx, dy) for name, shape in self.exits.items()}
        plan.walls, plan.exit_segments = (
            rows + np.tile((dx, dy), 2) for rows in (self.walls, self.exit_segments)
        )
        return plan

    @staticmethod
    def of_parts(plans: Sequence[FloorPlan]) -> FloorPlan:
        """Not public: plans that lie apart, and whose exits are numbered as in the whole, as one."""
        whole = object.__new__(FloorPlan)
        whole.walkable = shapely.multipolygons(shapely.get_parts([plan.walkable for plan in plans]))
        whole.exits = {name: shape for plan in plans for name, shape in plan.exits.items()}
        for name in ("walls", "exit_segments", "exit_of_segment"):
            setattr(whole, name, np.concatenate([getattr(plan, name) for plan in plans]))
        return whole

    def plain(self) -> dict[str, Any]:
        """The constructor's arguments as text, in full precision."""
        return {
            "walkable": shapely.to_wkt(self.walkable, rounding_precision=-1),
            "exits": {
                name: shapely.to_wkt(shape, rounding_precision=-1) for name, shape in self.exits.items()
            },
        }

    def __repr__(self) -> str:
        return f"FloorPlan({self.walkable.area:,.0f} m2, exits={list(self.exits)})"


def check_exit_count(count: int) -> None:
    if count > MAX_EXITS:
        raise InputError(f"the plan has {count:,} exits or more; the limit is {MAX_EXITS:,}.")


def _read_exits(exits: object) -> dict[str, BaseGeometry]:
    if not isinstance(exits, Mapping):
        raise InputError(f"exits must map names to shapes, like {{'east': ...}}, not {shorten(exits)}.")
    check_exit_count(len(exits))
    shapes = {}
    for name, value in exits.items():
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"the exit name {shorten(name)} must be printable text on one line.")
        shape = as_shape(value, f"exit {name!r}")
        check_exit_shape(name, shape)
        shapes[name] = as_area(shape, f"exit {name!r}") if shapely.get_dimensions(shape) == 2 else shape
    return shapes
