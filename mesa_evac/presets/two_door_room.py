"""Sticco, Frank, Cerrotta and Dorso: room evacuation through two contiguous exits."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from mesa_evac.continuous.social_force import HELBING, SocialForceModel, SocialForceParameters
from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.parameters import parameter, with_defaults

_Paper = with_defaults(
    SocialForceParameters,
    **HELBING | {"body_stiffness": 0.0},
    people=225,
    desired_speed=4.0,
    radius=0.3,
    mass=70.0,
    start_velocity=1.0,
    stop_after=160,
    time_limit=3000.0,
    stall_time=300.0,
    exit_runout=1.5,
    route_clearance=0.0,
    exit_inset=0.3,
)


class TwoDoorParameters(_Paper):  # type: ignore[valid-type, misc]
    room_size: float = parameter(20.0, "Side of the square room.", unit="m", low=3, high=200, source="Sticco")
    doors: int = parameter(2, "Number of doors in the right wall.", low=1, high=2, source="Sticco")
    door_width: float = parameter(
        1.2, "Width of each door.", unit="m", symbol="dw", low=0.7, high=20, source="Sticco"
    )
    door_gap: float = parameter(
        1.0,
        "Wall between the doors. At 0 they are one opening.",
        unit="m",
        symbol="dg",
        low=0,
        high=100,
        source="Sticco",
    )


class TwoDoorRoom(SocialForceModel):
    """A panicking crowd and two doors in one wall. A narrow wall between them is worse than none.

    People start on a square lattice, and the run is complete when ``stop_after`` are out. The exits are
    ``lower`` and ``upper``, or ``door`` where there is one opening.
    """

    Parameters = TwoDoorParameters
    name = "two-doors"

    def __init__(self, **kwargs: Any) -> None:
        parameters = self._read_parameters(kwargs)
        room = shapely.box(0, 0, parameters.room_size, parameters.room_size)
        super().__init__(FloorPlan(room, _doors(parameters)), [{"positions": _lattice(parameters)}], **kwargs)


def _doors(parameters: TwoDoorParameters) -> dict[str, shapely.LineString]:
    size, width = parameters.room_size, parameters.door_width
    gap = parameters.door_gap if parameters.doors == 2 else 0.0
    half = (parameters.doors * width + gap) / 2
    if 2 * half > size:
        raise InputError(
            f"the doors and their gap span {2 * half:g} m, but room_size is {size:g} m. "
            "Lower door_gap or door_width."
        )
    spans = {"lower": (-half, -gap / 2), "upper": (gap / 2, half)} if gap else {"door": (-half, half)}
    return {name: shapely.LineString([(size, size / 2 + y) for y in span]) for name, span in spans.items()}


def _lattice(parameters: TwoDoorParameters) -> np.ndarray:
    side = max(math.ceil(math.sqrt(parameters.people)), 1)
    spacing = parameters.room_size / side
    radius = (
        parameters.draw("radius", parameters.people, np.random.default_rng(0)).mean()
        if parameters.people
        else 0
    )
    if spacing < 2 * radius:
        raise InputError(
            f"{parameters.people:,} people do not fit a room_size of {parameters.room_size:g} m. "
            "Lower people or widen the room."
        )
    return (np.column_stack(np.divmod(np.arange(parameters.people), side)) + 0.5) * spacing
