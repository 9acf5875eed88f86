"""The room of Zhao, Yang, Li, Zhu and Zou, with one exit or two in a short wall."""

from __future__ import annotations

from typing import Any

import shapely

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.grid.floor_field import FloorFieldModel
from mesa_evac.grid.parameters import FloorFieldParameters
from mesa_evac.parameters import parameter, with_defaults

_Defaults = with_defaults(FloorFieldParameters, people=1534, static_field="straight")


class FloorFieldRoomParameters(_Defaults):  # type: ignore[valid-type, misc]
    length: int = parameter(
        100, "Length of the room.", unit="cells", symbol="L", low=1, high=3000, source="Zhao"
    )
    width: int = parameter(
        30, "Length of the wall with the exits.", unit="cells", symbol="D", low=1, high=3000, source="Zhao"
    )
    exit_width: int = parameter(
        2, "Width of each exit.", unit="cells", symbol="d", low=1, high=3000, source="Zhao"
    )
    exit_gap: int | None = parameter(
        None, "Wall between two exits. Default: one exit.", unit="cells", symbol="f", low=0, high=3000
    )


class FloorFieldRoom(FloorFieldModel):
    """A room full of people, with its exits in the middle of the left wall. Sizes are in cells.

    >>> FloorFieldRoom(people=200, length=18, width=14, exit_gap=4, run_seed=1).run().summary["outcome"]
    'complete'
    """

    Parameters = FloorFieldRoomParameters
    name = "floor-field"

    def __init__(self, **kwargs: Any) -> None:
        given = self._read_parameters(kwargs)
        if given.people > given.length * given.width:
            raise InputError(
                f"people = {given.people:,} do not fit on {given.length} by {given.width} cells. "
                "Lower people, or raise length or width."
            )
        super().__init__(_room(given), **kwargs)


def _room(given: Any) -> FloorPlan:
    size, door = given.cell_size, given.exit_width
    offsets = {"exit": 0} if given.exit_gap is None else {"lower": 0, "upper": door + given.exit_gap}
    span = max(offsets.values()) + door
    if span > given.width:
        gap = "" if given.exit_gap is None else f" twice and exit_gap = {given.exit_gap}"
        raise InputError(
            f"exit_width = {door}{gap} take {span} cells of a wall of width = {given.width}. "
            "Make them smaller, or the room wider."
        )
    first = (given.width - span) // 2
    exits = {
        name: shapely.LineString([(0, (first + offset) * size), (0, (first + offset + door) * size)])
        for name, offset in offsets.items()
    }
    return FloorPlan(shapely.box(0, 0, given.length * size, given.width * size), exits)
