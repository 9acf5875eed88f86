"""What a building has besides its plan: doors that shut, events, signs and smoke."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, ValidationInfo, field_validator, model_validator

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.smoke import SmokeField, field_of_arrays, read_smoke
from mesa_evac.geometry.shapes import as_area, as_shape
from mesa_evac.parameters import Parameters, parameter

MOST_OF_A_KIND = 1_000
BUILDING_KEYS = ("inner_doors", "closed_exits", "events", "signs", "smoke")
Names = Annotated[
    tuple[str, ...], BeforeValidator(lambda names: (names,) if isinstance(names, str) else names)
]


class Part(Parameters):
    def plain(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in super().plain().items()
            if name in self.model_fields_set and value is not None
        }


class Door(Part):
    name: str = parameter(..., "For events and results.")
    wkt: Any = parameter(..., "A line across an opening, from wall to wall.")
    closed: bool = parameter(False, "Whether it is shut at the start.")
    storey: str | None = parameter(None, "Its storey. Default: the only one that fits.")

    @field_validator("wkt")
    @classmethod
    def _read_line(cls, line: Any) -> Any:
        shape = as_shape(line, "the door")
        if shape.geom_type != "LineString" or len(shape.coords) != 2 or not shape.length:
            raise ValueError("a door is a LINESTRING of two points")
        return shape


class Event(Part):
    time: float = parameter(..., "When it happens.", low=0, high=1e12)
    close: Names = parameter((), "The doors and exits that shut.")
    open: Names = parameter((), "Those that open.")
    announce: bool = parameter(False, "Whether everyone is told at once.")
    set: dict[str, Any] = parameter({}, "Parameters that change.")

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (self.close or self.open or self.set) or (self.announce and not (self.close or self.open)):
            raise ValueError("an event needs close, open or set, and announce goes with close or open")
        for name in (name for name in self.close if name in self.open):
            raise ValueError(f"one event cannot both close and open {name!r}")
        return self


class Sign(Part):
    position: tuple[float, float] = parameter(..., "Where it hangs.", unit="m")
    exit: str = parameter(..., "The exit that it shows the way to.")
    noticed: float = parameter(0.38, "Share who notice it, of those who could read it.", low=0, high=1)
    facing: float | tuple[float, float] | None = parameter(
        None, "The side that it faces: degrees from the x axis, or a vector. Default: all sides."
    )
    lit: bool = parameter(False, "Whether it shines, and so shows through more smoke.")
    reach: float = parameter(30.0, "How far it can be read head on.", unit="m", low=0, high=1000)
    storey: str | None = parameter(None, "Its storey. Default: the only one that fits.")

    @field_validator("facing")
    @classmethod
    def _has_a_side(cls, facing: Any) -> Any:
        if facing == (0, 0):
            raise ValueError("it must point somewhere")
        return facing

    @property
    def normal(self) -> tuple[float, float]:
        """Zero for a sign that faces all sides."""
        if self.facing is None:
            return 0.0, 0.0
        angle = (
            math.atan2(*self.facing[::-1]) if isinstance(self.facing, tuple) else math.radians(self.facing)
        )
        return math.cos(angle), math.sin(angle)


class Smoke(Part):
    extinction: float | None = parameter(None, "K in the smoke.", unit="1/m", low=0, high=1000)
    area: Any = parameter(None, "Where it is. Default: everywhere.")
    start: float = parameter(
        0.0, "When it appears, or when the clock of its file starts.", unit="s", low=0, high=1e12
    )
    source: tuple[float, float] | None = parameter(None, "The point from which a front spreads.", unit="m")
    spread_speed: float | None = parameter(None, "The speed of that front.", unit="m/s", low=1e-6, high=1000)
    file: Any = parameter(None, "FDS output, by its .smv file, or an .npz file.")
    height: float = parameter(2.0, "The FDS slice nearest to this is taken.", unit="m", low=-1e4, high=1e4)
    storey: str | tuple[str, ...] | None = parameter(
        None, "The storeys that it is on, or that of its source."
    )

    @field_validator("area")
    @classmethod
    def _read_area(cls, area: Any) -> Any:
        return None if area is None else as_area(area, "the area")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = {name for name, value in self.given().items() if value is not None} - {"start", "storey"}
        kinds = (
            {"extinction"},
            {"extinction", "area"},
            {"extinction", "source", "spread_speed"},
            {"file"},
            {"file", "height"},
        )
        if given not in kinds:
            raise ValueError(
                "give extinction alone, or with area, or with source and spread_speed; or give file. It has "
                + (", ".join(sorted(given)) or "none of them")
            )
        return self


def with_field(keys: Any, files: Files) -> Any:
    """The keys of smoke, with the file that they name read, or with their arrays as one field."""
    if not isinstance(keys, Mapping):
        return keys
    if isinstance(keys.get("file"), str | os.PathLike):
        with about(f"smoke: {os.fspath(keys['file'])}"):
            height = Smoke(**{**keys, "file": "unread"}).height
            return {**keys, "file": read_smoke(os.fspath(keys["file"]), files, height)}
    if keys.keys() & {"time", "x", "y"} or np.ndim(keys.get("extinction", 0)):
        rest = {name: value for name, value in keys.items() if name not in ("time", "x", "y", "extinction")}
        return {**rest, "file": field_of_arrays(keys, "arrays")}
    return keys


class BuildingParameters(Parameters):
    inner_doors: tuple[Door, ...] = parameter((), "Openings that can be shut: [[doors]] in a scenario file.")
    closed_exits: Names = parameter((), "The exits that are shut at the start.")
    events: tuple[Event, ...] = parameter((), "What closes, opens or changes, and when.")
    signs: tuple[Sign, ...] = parameter((), "Signs that show the way to an exit.")
    smoke: Smoke | None = parameter(None, "Smoke that slows people and shortens their sight.")

    @field_validator("inner_doors", "events", "signs", mode="before")
    @classmethod
    def _read_parts(cls, rows: Any, info: ValidationInfo) -> Any:
        kind = {"inner_doors": Door, "events": Event, "signs": Sign}[str(info.field_name)]
        rows = [rows] if isinstance(rows, Mapping | kind) else rows
        if not isinstance(rows, list | tuple) or len(rows) > MOST_OF_A_KIND:
            raise ValueError(f"it must be a list of at most {MOST_OF_A_KIND:,} tables")
        return tuple(_part(kind, row, f"number {number}") for number, row in enumerate(rows, 1))

    @field_validator("smoke", mode="before")
    @classmethod
    def _read_smoke(cls, keys: Any) -> Any:
        smoke = None if keys is None else _part(Smoke, with_field(keys, Files()), "")
        if smoke and not isinstance(smoke.file, SmokeField | None):
            raise ValueError("file must be the name of a file")
        return smoke


def _part(kind: Any, keys: Any, label: str) -> Any:
    with about(label):
        if not isinstance(keys, Mapping | kind):
            raise InputError(
                f"{shorten(keys)} must be a table with keys such as {next(iter(kind.model_fields))}"
            )
        return keys if isinstance(keys, kind) else kind(**keys)
