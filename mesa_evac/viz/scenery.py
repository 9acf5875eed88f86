"""What a pane shows for the whole run: the floor, walls, furniture, exits and signs."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.drawing import colour
from mesa_evac.geometry.panels import as_drawn, panels_of
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import parts, rings

_THICKEST_WALL = 0.36
_MOST_WALLS = 20_000


class Scenery:
    """Coordinates go out as float32, counted from ``origin`` so that they keep their precision."""

    def __init__(self, plan: FloorPlan) -> None:
        self.plan = as_drawn(plan)
        self.panels = panels_of(plan) if plan.atlas else None
        self.origin = np.array(self.plan.bounds[:2])

    def drawn(self, laid: np.ndarray) -> np.ndarray:
        """Points or segments of a model, as points of the canvas."""
        return self.shifted(self.panels.of_laid(laid) if self.panels else laid)

    def shifted(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates.reshape(-1, 2) - self.origin

    def message(self, world: Any) -> dict[str, Any]:
        plan, panels = self.plan, self.panels
        masonry, furniture = solids(plan)
        signs = zip(world.signs, world.sign_positions, strict=True) if world else ()
        return {
            "size": (plan.bounds[2:] - self.origin).tolist(),
            "floor": self._area(plan.walkable),
            "masonry": self._area(masonry),
            "furniture": self._area(furniture),
            "walls": floats(self.shifted(plan.walls)),
            "exits": [
                {
                    "name": name[:30],
                    "colour": colour(index),
                    "lines": self.shifted(plan.exit_segments[plan.exit_of_segment == index]).ravel().tolist(),
                }
                for index, name in enumerate(plan.exit_names)
            ],
            "signs": [
                {
                    "at": self.drawn(spot)[0].tolist(),
                    "facing": sign.normal,
                    "colour": colour(plan.exit_index(sign.exit)),
                }
                for sign, spot in signs
            ],
            "steps": floats(self.shifted(panels.steps if panels else np.empty(0))),
            "titles": [
                (name[:30], *((x, y) - self.origin).tolist())
                for name, x, y in (panels.titles if panels else ())
            ],
        }

    def _area(self, shape: BaseGeometry) -> dict[str, Any]:
        outlines = [] if shape.is_empty else rings(shape)
        points = self.shifted(np.vstack([np.empty((0, 2)), *outlines]))
        return {"points": floats(points), "rings": [len(ring) for ring in outlines]}


def solids(plan: FloorPlan) -> tuple[BaseGeometry, BaseGeometry]:
    """What is built, and the part of that which is furniture. A plan does not say, so thickness decides."""
    floor, half = plan.walkable, _THICKEST_WALL / 2
    shells = shapely.union_all(shapely.polygons([part.exterior for part in parts(floor)]))
    if len(plan.walls) > _MOST_WALLS:
        return shells, shapely.Polygon()
    masonry = _grown(_grown(shells, half), -half)
    return masonry, _grown(_grown(shells.difference(floor), -half), half)


def _grown(shape: BaseGeometry, by: float) -> BaseGeometry:
    return shape.buffer(by, join_style="mitre")


def floats(values: np.ndarray) -> bytes:
    return values.astype(np.float32).tobytes()
