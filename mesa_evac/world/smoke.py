"""Smoke as an extinction coefficient K over the plan, at any time."""

from __future__ import annotations

import math

import numpy as np
import shapely

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.raster import Raster
from mesa_evac.geometry.readers.smoke import SmokeField
from mesa_evac.geometry.shapes import place
from mesa_evac.kernels.senses.haze import CLEAR, Haze
from mesa_evac.world.building import Smoke

_MOST_CELLS = 400_000
_MARGIN = 0.3
"""Metres along walls for which a field need have no value, as FDS rounds its walls to its cells."""


def speed_factor(extinction: np.ndarray) -> np.ndarray:
    """Frantzich and Nilsson's line, as FDS+Evac uses it."""
    return np.maximum(1 - 0.057 * extinction / 0.706, 0.1)


class SmokeOverTime:
    """
    Attributes:
        end: The time of the last frame of a field; after it the smoke stays as it is.
    """

    _last: tuple[float, Haze]

    def __init__(self, smoke: Smoke, plan: FloorPlan) -> None:
        self._begin(smoke)
        if smoke.file is not None:
            _check_cover(smoke.file, smoke.start, plan)
            self.end = smoke.start + smoke.file.times[-1] if len(smoke.file.times) > 1 else math.inf
            self._origin, self._cell = smoke.file.origin, smoke.file.cell
            self._known = _nearest(~np.isnan(smoke.file.values[0]))
        elif smoke.area is None and smoke.source is None:
            self._origin, self._cell, self._arrival = plan.bounds[:2], (1e9, 1e9), np.zeros((1, 1))
        else:
            left, bottom, right, top = plan.bounds
            size = max(0.1 if smoke.area else 0.2, math.sqrt((right - left) * (top - bottom) / _MOST_CELLS))
            raster = Raster(FloorPlan(plan.walkable), size)
            self._origin, self._cell, self._arrival = (
                raster.origin,
                (size, size),
                arrival_times(smoke, raster, np.empty((0, 2), int)),
            )

    def at(self, time: float) -> Haze:
        time -= self._smoke.start
        if time < -1e-9:
            return CLEAR
        time = min(time, self.end - self._smoke.start)
        if self._smoke.source is None and self.end == math.inf:
            time = 0.0
        if time != self._last[0]:
            self._last = time, Haze(self._values(time), *map(float, (*self._origin, *self._cell)))
        return self._last[1]

    def _begin(self, smoke: Smoke) -> None:
        self._smoke, self.end = smoke, math.inf
        self._last = (math.nan, CLEAR)

    def _values(self, time: float) -> np.ndarray:
        if (field := self._smoke.file) is None:
            return np.float32(self._smoke.extinction) * (self._arrival <= time + 1e-9)
        frame = float(np.interp(time, field.times, np.arange(len(field.times))))
        before, after = field.values[math.floor(frame)], field.values[math.ceil(frame)]
        values = before + np.float32(frame % 1) * (after - before)
        return values if self._known is None else values[self._known]


def _nearest(known: np.ndarray) -> tuple[np.ndarray, ...] | None:
    """For each cell, the index of the nearest known one; None if all are."""
    from scipy.ndimage import distance_transform_edt

    return (
        None
        if known.all()
        else tuple(distance_transform_edt(~known, return_distances=False, return_indices=True))
    )


def arrival_times(smoke: Smoke, raster: Raster, joined: np.ndarray) -> np.ndarray:
    """When the smoke comes to each cell. A cell in a wall takes the time of the floor beside it.

    ``joined`` are further pairs of cells that count as neighbours.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    if smoke.source is None:
        if not (inside := raster.within(smoke.area)).any() or not smoke.area.intersects(raster.plan.walkable):
            raise InputError(f"the smoke's area at {place(smoke.area.centroid)} is off the floor. Move it.")
        times = np.where(inside, 0.0, np.inf)
    else:
        cells = raster.cells_near(smoke.source)
        if not len(cells):
            raise InputError(f"the smoke's source {place(smoke.source)} is off the floor. Move it.")
        start, end, length = raster.linked_pairs(8)
        start, end, length = (
            np.append(start, joined[:, 0]),
            np.append(end, joined[:, 1]),
            np.append(length, np.ones(len(joined))),
        )
        links = csr_array(
            (length, (start.astype(np.int32), end.astype(np.int32))), shape=(raster.floor.size,) * 2
        )
        times = (
            dijkstra(links, indices=cells[0]).reshape(raster.shape)
            * raster.cell_size
            / (smoke.spread_speed or 1)
        )
    floor = _nearest(raster.floor)
    return times if floor is None else times[floor]


def _check_cover(field: SmokeField, start: float, plan: FloorPlan) -> None:
    if field.times[0] > 1e-3:
        raise InputError(
            f"the smoke of {field.name} begins at {field.times[0]:g} s, and does not cover the time before. "
            "Give it a frame at 0; start shifts its clock."
        )
    if not start + field.times[-1] > 0 and len(field.times) > 1:
        raise InputError(f"the smoke of {field.name} ends before the run begins.")
    unknown, floor = np.isnan(field.values[0]), plan.walkable.buffer(-_MARGIN)
    if (
        np.isnan(field.values).sum() != unknown.sum() * len(field.times)
        or np.isnan(field.values[:, ~unknown]).any()
    ):
        raise InputError(f"the smoke of {field.name} is NaN in some frames of a cell and not in others.")
    corner = np.add(field.origin, np.multiply(field.cell, unknown.shape))
    bare = floor.difference(shapely.box(*field.origin, *corner))
    holes = field.origin + (np.argwhere(unknown) + 0.5) * field.cell
    holes = holes[shapely.contains_xy(floor, *holes.T)]
    if bare.area > 0 or len(holes) or unknown.all():
        where = place(holes[0] if len(holes) else (bare if bare.area else plan.walkable).point_on_surface())
        raise InputError(
            f"the smoke of {field.name} does not cover the plan: it has no value at {where}. It lies from "
            f"{place(field.origin)} to {place(corner)}. Give both in the same coordinates."
        )
