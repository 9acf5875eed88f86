"""A building's storeys side by side, for pictures. Each panel also shows the stairs that lead up from it."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from mesa_evac.geometry.plan import FloorPlan

_TREAD, _ASPECT = 0.3, 1.7


class Panels:
    """The lowest storey is at the bottom left.

    Attributes:
        plan: All panels as one plan, for drawing only.
        offsets: What is added to the true points of each storey.
        steps: Lines across the flights, and where one arrives from below.
        titles: Each storey's name, with the point above its panel's left corner.
    """

    def __init__(self, building: FloorPlan) -> None:
        self._atlas = atlas = building.atlas
        left, bottom, right, top = building.bounds
        size = np.array([right - left, top - bottom])
        size += 0.13 * size.max()
        count = len(atlas.storeys)
        columns = min(
            range(1, count + 1), key=lambda n: max(n * size[0] / _ASPECT, math.ceil(count / n) * size[1])
        )
        rank = np.argsort(np.argsort(atlas.low[atlas.floors_named(atlas.storeys)], kind="stable"))
        self.offsets = np.column_stack([rank % columns, rank // columns]) * size
        self._moves = self.offsets[atlas.storey_of] - np.outer(atlas.shift, (1, 0))
        pieces = [piece.moved(*move) for piece, move in zip(atlas.pieces, self._moves, strict=True)]
        self.plan = FloorPlan.of_parts(pieces)
        self.plan.walkable = shapely.union_all([piece.walkable for piece in pieces], grid_size=1e-6)
        self.steps = np.vstack(
            [self.of_laid(atlas.tiles.seams), *map(self._treads, range(len(atlas.flights)))]
        )
        corners = self.offsets + np.array([left, top])
        self.titles = [(name, *corner) for name, corner in zip(atlas.storeys, corners.tolist(), strict=True)]

    def of_laid(self, laid: np.ndarray) -> np.ndarray:
        """Points or segments of the atlas, in the picture."""
        return laid + np.tile(self._moves[self._atlas.tile_at(laid)], laid.shape[-1] // 2)

    def to_laid(self, points: np.ndarray) -> np.ndarray:
        """Points of the picture, in the atlas. Those that are off the floor go with the nearest tile."""
        shapes = [
            piece.moved(*move).walkable for piece, move in zip(self._atlas.pieces, self._moves, strict=True)
        ]
        tiles = shapely.STRtree(shapes).query_nearest(shapely.points(points), all_matches=False)[1]
        return points - self._moves[tiles]

    def _treads(self, number: int) -> np.ndarray:
        flight, tile = self._atlas.flights[number], len(self._atlas.floors) + number
        shares = np.linspace(0, 1, round(np.hypot(*flight.run) / _TREAD) + 1)[
            1 : -1 if flight.rise else 1, None
        ]
        lines = flight.foot + shares * (flight.head[[2, 3, 0, 1]] - flight.foot)
        return lines + np.tile(self.offsets[self._atlas.storey_of[tile]], 2)


@lru_cache(maxsize=4)
def panels_of(building: FloorPlan) -> Panels:
    return Panels(building)


def as_drawn(plan: FloorPlan) -> FloorPlan:
    return panels_of(plan).plan if plan.atlas else plan


def side_by_side(table: pd.DataFrame, plan: FloorPlan) -> pd.DataFrame:
    """A table with ``storey`` and ``x, y`` or ``x1, y1, x2, y2``, moved to the panels."""
    if plan.atlas is None:
        return table
    moves: Any = panels_of(plan).offsets[pd.Index(plan.atlas.storeys).get_indexer(pd.Index(table["storey"]))]
    axes = {name: "xy".index(name[0]) for name in ("x", "y", "x1", "y1", "x2", "y2") if name in table}
    return table.assign(**{name: table[name] + moves[:, axis] for name, axis in axes.items()})
