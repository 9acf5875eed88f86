"""Settle what filled areas and wide lines mean, once it is known which role each shape has."""

from __future__ import annotations

from dataclasses import dataclass, field

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.repairs import join_lines, union
from mesa_evac.geometry.readers.sketch import Sketch, counted
from mesa_evac.geometry.shapes import parts

_SAME_EDGE = 0.02
"""Metres by which an outline may stray from the edge of a fill and still be that edge."""
_THICKEST_WALL = 0.8


@dataclass
class Fills:
    """How shapes are painted, by their ``id``. Equal shapes can be painted differently."""

    filled: set[int] = field(default_factory=set)
    bands: dict[int, list[BaseGeometry]] = field(default_factory=dict)
    """The area that each wide polyline covers."""

    _kept: list[BaseGeometry] = field(default_factory=list)
    """An ``id`` is unique only while its shape lives."""

    def record(self, shapes: list[BaseGeometry], band: list[BaseGeometry], *, is_filled: bool) -> None:
        """The pieces of one entity, and what its width covers."""
        self._kept += shapes
        if is_filled:
            self.filled.update(id(shape) for shape in shapes if shape.geom_type == "Polygon")
        if band:
            self.bands |= {id(shape): [] if index else band for index, shape in enumerate(shapes)}

    def settle(self, sketch: Sketch, metre: float) -> None:
        """``metre`` is in the drawing's units."""
        reach = _SAME_EDGE * metre
        self._refuse_walls_as_floor(sketch, metre)
        exits, starts = [shape for _, shape in sketch.exits], [start.area for start in sketch.starts]
        roles = (sketch.floors, sketch.walls, exits, starts)
        doubles = {id(shape) for shapes in roles for shape in self._retracing(shapes, reach)}
        sketch.floors = [shape for shape in sketch.floors if id(shape) not in doubles]
        sketch.exits = [(name, shape) for name, shape in sketch.exits if id(shape) not in doubles]
        sketch.starts = [start for start in sketch.starts if id(start.area) not in doubles]
        if wide := sum(id(shape) in self.bands for shape in sketch.floors + exits + starts):
            sketch.notes.append(f"took the middle of {counted(wide, 'wide polyline')} not drawn as a wall.")
        bands = [band for shape in sketch.walls for band in self.bands.get(id(shape), ())]
        # A closed outline stays beside its band, since it may stand for a solid thing.
        doubles |= {id(s) for s in sketch.walls if id(s) in self.bands and s.geom_type == "LineString"}
        sketch.walls = [shape for shape in sketch.walls if id(shape) not in doubles] + bands

    def _refuse_walls_as_floor(self, sketch: Sketch, metre: float) -> None:
        """A thin hatch that runs around the rooms would leave people standing inside the walls."""
        largest = max((shape.envelope.area for shape in sketch.floors), default=0)
        for shape in sketch.floors:
            is_outermost = id(shape) in self.filled and shape.envelope.area > 0.95 * largest
            is_hollow = is_outermost and shape.area < shape.convex_hull.area / 2
            if is_hollow and shape.buffer(-_THICKEST_WALL / 2 * metre).is_empty:
                raise InputError(
                    f"the hatch that was taken as the floor is under {_THICKEST_WALL} m wide throughout. "
                    "If it fills the walls, name its layer in wall_layers. If not, check the units."
                )

    def _retracing(self, shapes: list[BaseGeometry], reach: float) -> list[BaseGeometry]:
        """The outlines that only draw the edge of a fill again. The fill says which side is meant."""
        fills = [shapely.make_valid(shape) for shape in shapes if id(shape) in self.filled]
        others = [shape for shape in shapes if id(shape) not in self.filled]
        if not fills or not others:
            return []
        each = (area for fill in fills for area in parts(fill, "Polygon"))
        together = parts(union(fills), "Polygon")  # several fills may share one outline
        edges = shapely.STRtree(shapely.buffer(shapely.get_rings([*each, *together]), reach))
        lines = [shape for shape in others if shape.geom_type == "LineString"]
        areas = [shape for shape in others if shape.geom_type == "Polygon"]
        chained = [area.boundary for area in join_lines(lines, reach, [])[0]]
        rings = shapely.STRtree([ring.buffer(reach) for ring in chained if _lies_in(ring, edges)])
        return [area for area in areas if _lies_in(area.boundary, edges)] + [
            line for line in lines if _lies_in(line, rings)
        ]


def _lies_in(line: BaseGeometry, strips: shapely.STRtree) -> bool:
    return len(strips.query(line, "covered_by")) > 0
