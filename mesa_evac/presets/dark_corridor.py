"""The dark corridor of Cirillo and Muntean."""

from __future__ import annotations

from typing import Any

import shapely
from pydantic import field_validator

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.grid.lattice import LatticeModel
from mesa_evac.grid.parameters import LatticeParameters
from mesa_evac.parameters import parameter, with_defaults

_Defaults = with_defaults(LatticeParameters, people=1000, reentry=True)


class DarkCorridorParameters(_Defaults):  # type: ignore[valid-type, misc]
    side: int = parameter(
        101, "Side of the square; odd.", unit="cells", symbol="L", low=1, high=3001, source="Cirillo"
    )

    @field_validator("side")
    @classmethod
    def _odd(cls, side: int) -> int:
        if side % 2 == 0:
            raise ValueError("it must be odd, so that the exit is in the middle of its wall")
        return side


class DarkCorridor(LatticeModel):
    """A square with an exit of one cell in the middle of its left wall. Those who find it re-enter.

    >>> DarkCorridor(people=50, side=11, time_limit=2000, run_seed=1).run().summary["remaining"]
    50
    """

    Parameters = DarkCorridorParameters
    name = "dark-corridor"

    def __init__(self, **kwargs: Any) -> None:
        given = self._read_parameters(kwargs)
        size, middle = given.cell_size, given.side // 2
        door = shapely.LineString([(0, middle * size), (0, (middle + 1) * size)])
        square = shapely.box(0, 0, given.side * size, given.side * size)
        super().__init__(FloorPlan(square, {"exit": door}), **kwargs)
