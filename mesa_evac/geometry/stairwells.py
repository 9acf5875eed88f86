"""The short forms of a building's description: repeated storeys, and stairwells."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.stairs import Flight, Storey, along_wall, as_line, fit_flight
from mesa_evac.parameters import Parameters, parameter

_RUN_A_RISE = 28 / 18
"""Treads of 28 cm and risers of 18 cm."""


class Stairwell(Parameters):
    name: str = parameter(..., "Its flights and landings are named after it.")
    wkt: Any = parameter(..., "A line along a wall of every storey, as wide as both flights together.")
    storeys: tuple[str, ...] | None = parameter(None, "Those that it joins. Default: all.")
    length: float | None = parameter(
        None, "Of a flight, in plan. Default: that of steps of 18 by 28 cm.", unit="m", low=0.5, high=50
    )
    landing: float | None = parameter(
        None, "The depth of a half landing. Default: a flight's width.", unit="m", low=0.3, high=50
    )


def repeated(storey: Storey, times: int, rise: float) -> list[Storey]:
    """Copies one above the other, numbered from 1."""
    if storey.plan.exits:
        raise InputError(
            f"a repeated storey cannot have exits, and it has {storey.plan.exit_names[0]!r}. Give the "
            "storey with "
            "the exits a table of its own."
        )
    return [
        Storey(f"{storey.name} {k + 1}", storey.elevation + k * rise, storey.plan, None, storey.name)
        for k in range(times)
    ]


def build_stairwell(well: Stairwell, storeys: Sequence[Storey]) -> tuple[list[Storey], list[Flight]]:
    """The way up begins at the half of the line that is drawn first, and turns on a half landing."""
    line, landings, flights = as_line(well.wkt, "its wkt"), [], []
    storeys = sorted(storeys, key=lambda storey: storey.elevation)
    if len(storeys) < 2:
        raise InputError("it must join at least two storeys.")
    for below, above in pairwise(storeys):
        if below.elevation == above.elevation:
            raise InputError(f"{below.name!r} and {above.name!r} are at one elevation. List its storeys.")
        wall = along_wall("its line", line, below).reshape(2, 2)
        along = (wall[1] - wall[0]) / np.hypot(*(wall[1] - wall[0]))
        outward, rise = np.array([along[1], -along[0]]), (above.elevation - below.elevation) / 2
        start, end = wall if along @ np.diff(line.coords, axis=0)[0] > 0 else wall[::-1]
        halves = np.array([[start, (start + end) / 2], [(start + end) / 2, end]])
        run, depth = (
            (well.length or rise * _RUN_A_RISE) * outward,
            (well.landing or line.length / 2) * outward,
        )
        floor = shapely.Polygon(np.array([start, end, end + depth, start + depth]) + run)
        name = f"{well.name} above {below.name}"
        landing = Storey(name, below.elevation + rise, FloorPlan(floor), below.name)
        near, far = shapely.linestrings(halves), shapely.linestrings(halves + run)
        landings.append(landing)
        flights.append(fit_flight(f"{name}, lower", below, near[0], landing, far[0]))
        flights.append(fit_flight(f"{name}, upper", landing, far[1], above, near[1]))
    return landings, flights
