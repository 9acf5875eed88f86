"""Hidalgo, Parisi and Zuriguel: competitive egress of noncircular pedestrians."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from mesa_evac.continuous.spherocylinder import SpherocylinderModel, SpherocylinderParameters
from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.parameters import parameter, with_defaults

_BACK = 1.0
"""Depth in metres of the strip along the back wall in which people come in again."""

_Paper = with_defaults(
    SpherocylinderParameters,
    people=192,
    desired_speed=1.0,
    noise_amplitude=1.0,
    always_wriggle=True,
    steering=False,
    time_limit=1600.0,
    stall_time=300.0,
    reentry=True,
    exit_runout=0.5,
    route_clearance=0.0,
    exit_inset=0.1,
)


class CompetitiveEgressParameters(_Paper):  # type: ignore[valid-type, misc]
    room_size: float = parameter(8.0, "Side of the square room.", unit="m", low=3, high=200, source="Hidalgo")
    door_width: float = parameter(
        0.7, "Width of the door in the right wall.", unit="m", symbol="W", low=0.4, high=20, source="Hidalgo"
    )


class CompetitiveEgress(SpherocylinderModel):
    """A crowd that pushes through one narrow door, in bursts and clogs.

    People start on a lattice, facing the exit ``door``. Who leaves comes in again at the back of the room, so
    the run goes on until ``time_limit``. With ``reentry=False`` the room empties.
    """

    Parameters = CompetitiveEgressParameters
    name = "competitive-egress"

    def __init__(self, **kwargs: Any) -> None:
        parameters = self._read_parameters(kwargs)
        size, width = parameters.room_size, parameters.door_width
        if width > size:
            raise InputError(
                f"door_width = {width:g} m is more than room_size = {size:g} m. Narrow the door."
            )
        door = shapely.LineString([(size, (size - width) / 2), (size, (size + width) / 2)])
        if parameters.reentry_area is None:
            kwargs["reentry_area"] = shapely.box(0, 0, _BACK, size)
        spots, spacing = _lattice(parameters.people, size)
        super().__init__(
            FloorPlan(shapely.box(0, 0, size, size), {"door": door}), [{"positions": spots}], **kwargs
        )
        rows = self._crowd.inside
        if 2 * self._physics.footprint(rows).max(initial=0) > spacing:
            raise InputError(
                f"{parameters.people:,} people do not fit a room_size of {size:g} m: the lattice leaves each "
                f"{spacing:.2f} m. Lower people or widen the room."
            )
        self._crowd.direction[rows] = 1.0, 0.0


def _lattice(people: int, size: float) -> tuple[np.ndarray, float]:
    """Spots in rows that face the door, 16 rows of 12 for 192 people, and the least distance between two."""
    abreast = max(math.ceil(math.sqrt(people * 3 / 4)), 1)
    rows = max(math.ceil(people / abreast), 1)
    spots = (np.column_stack(np.divmod(np.arange(people), abreast)) + 0.5) * (size / rows, size / abreast)
    return spots, size / max(rows, abreast)
