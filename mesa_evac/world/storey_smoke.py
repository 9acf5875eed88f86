"""Smoke in a building of several storeys, on one grid over its atlas."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from mesa_evac.errors import InputError
from mesa_evac.geometry.atlas import refuse_storey
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.raster import Raster
from mesa_evac.geometry.readers.files import about
from mesa_evac.kernels.senses.haze import Haze, extinction_at
from mesa_evac.world.building import Smoke
from mesa_evac.world.smoke import SmokeOverTime, arrival_times

_MOST_CELLS = 1_000_000


def smoke_over_time(smoke: Smoke, plan: FloorPlan) -> SmokeOverTime:
    with about("smoke"):
        if plan.atlas is None:
            refuse_storey(smoke.storey)
        elif smoke.source is not None:
            return _Front(smoke, plan)
        else:
            return _OnStoreys(smoke, plan)
    return SmokeOverTime(smoke, plan)


def _cell_size(plan: FloorPlan) -> float:
    left, bottom, right, top = plan.bounds
    return max(0.25, math.sqrt((right - left) * (top - bottom) / _MOST_CELLS))


class _Front(SmokeOverTime):
    """It spreads along the flights too, as fast down as up."""

    def __init__(self, smoke: Smoke, plan: FloorPlan) -> None:
        atlas, size, source = plan.atlas, _cell_size(plan), shapely.Point(smoke.source)
        raster, source = (
            Raster(FloorPlan.of_parts(atlas.pieces), size),
            atlas.lay(source, atlas.tile_of(source, smoke.storey)),
        )
        self._begin(smoke)
        self._origin, self._cell = raster.origin, (size, size)
        laid = smoke.model_copy(update={"source": source.coords[0]})
        self._arrival = arrival_times(laid, raster, _over_seams(atlas, raster))


def _over_seams(atlas: Any, raster: Raster) -> np.ndarray:
    """Pairs of cells that face each other at the end of a flight."""
    seams, shares = atlas.tiles.seams, np.linspace(0.1, 0.9, 5)[:, None, None]
    along = seams[:, 2:] - seams[:, :2]
    inward = 0.5 * raster.cell_size * along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
    cells = np.array(
        [
            [[*raster.cells_near(spot), -1][0] for spot in spots]
            for spots in seams[:, :2] + shares * along + inward
        ]
    )
    pairs = np.column_stack([cells.ravel(), cells[::-1, atlas.twin].ravel()]).astype(int)
    return np.unique(pairs[(pairs >= 0).all(axis=1)], axis=0)


class _OnStoreys(SmokeOverTime):
    """What one floor would have, on each of the named storeys and on the stairs that lead up from them."""

    def __init__(self, smoke: Smoke, plan: FloorPlan) -> None:
        atlas, size = plan.atlas, _cell_size(plan)
        if smoke.storey is not None:
            floors = atlas.floors_named(smoke.storey)
        elif smoke.file is not None and len(atlas.storeys) > 1:
            raise InputError("a field is one level slice. Give the storey that it is on.")
        else:
            floors = [atlas.tile_of(smoke.area, None)] if smoke.area else list(range(len(atlas.floors)))
        tiles = np.flatnonzero(np.isin(atlas.storey_of, atlas.storey_of[floors]))
        covered = shapely.union_all([atlas.shapes[tile] for tile in (floors if smoke.file else tiles)])
        self._flat = SmokeOverTime(smoke, FloorPlan(covered))
        self._begin(smoke)
        self.end, (left, bottom, right, top) = self._flat.end, plan.bounds
        self._origin, self._cell = (left, bottom), (size, size)
        x, y = np.arange(left + size / 2, right + size, size), np.arange(bottom + size / 2, top + size, size)
        self._shape, self._columns = (len(x), len(y)), np.isin(atlas.tile_at(x[:, None]), tiles)
        self._spots = atlas.true(np.stack(np.meshgrid(x[self._columns], y, indexing="ij"), -1).reshape(-1, 2))

    def _values(self, time: float) -> np.ndarray:
        haze: Haze = self._flat.at(time + self._smoke.start)
        values = np.zeros(self._shape, np.float32)
        values[self._columns] = extinction_at(haze, self._spots).reshape(-1, self._shape[1])
        return values
