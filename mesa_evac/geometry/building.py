"""A building: storeys, and the stairs between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.atlas import Atlas
from mesa_evac.geometry.plan import FloorPlan, check_exit_count
from mesa_evac.geometry.readers.files import about
from mesa_evac.geometry.shapes import check_extent, check_vertices
from mesa_evac.geometry.stairs import Flight, Storey, as_line, fit_flight, mouth
from mesa_evac.geometry.stairwells import Stairwell, build_stairwell, repeated
from mesa_evac.parameters import Parameters, parameter

MAX_STOREYS, MAX_FLIGHTS = 200, 2_000
Rows = Sequence[Mapping[str, Any]]


class StoreyKeys(Parameters):
    name: str = parameter(..., "For stairs, exits, groups and results.")
    elevation: float = parameter(..., "The height of its floor.", unit="m", low=-1e4, high=1e4)
    repeat: int | None = parameter(None, "So many storeys alike, numbered from 1.", low=1, high=MAX_STOREYS)
    rise: float | None = parameter(None, "From one of those to the next.", unit="m", low=1, high=100)
    part_of: str | None = parameter(None, "For a landing: the storey that it counts to.")
    family: str | None = parameter(None, "A name that stands for all storeys that share it.")


class _End(Parameters):
    storey: str = parameter(..., "Its name.")
    wkt: Any = parameter(..., "A line along a wall of that storey.")


class _Stair(Parameters):
    name: str | None = parameter(None, "For messages and results.")
    bottom: dict[str, Any] = parameter(..., "Its lower end: storey and wkt.")
    top: dict[str, Any] = parameter(..., "Its upper end.")


class Building(FloorPlan):
    """Storeys that are joined by stairs. A model takes it in place of a ``FloorPlan``.

    Each argument is a list of dictionaries with the keys of a scenario's table of that name. A storey's floor
    is its ``plan``, a ``FloorPlan`` or WKT.

    >>> floor = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
    >>> door = {"door": "LINESTRING (0 2, 0 3)"}
    >>> ground = {"name": "ground", "elevation": 0, "plan": FloorPlan(floor, door)}
    >>> upper = {"name": "floor", "elevation": 3, "plan": floor, "repeat": 2, "rise": 3}
    >>> list(Building([ground, upper], stairwells=[{"name": "east", "wkt": "LINESTRING (8 1, 8 4)"}]).storeys)
    ['ground', 'floor 1', 'floor 2']

    Attributes:
        storeys: Each storey's own ``FloorPlan``, by name. The attributes of a ``FloorPlan`` hold those of all
            storeys and flights, seen from above.
    """

    atlas: Atlas

    def __init__(self, storeys: Rows, stairs: Rows = (), stairwells: Rows = ()) -> None:
        floors = [floor for row, label in _labelled(storeys, "storey") for floor in _read_storey(row, label)]
        _check_floors(floors)
        flights: list[Flight] = []
        self.wells: list[Stairwell] = []
        """Not public: the stairwells as they were given."""
        for row, label in _labelled(stairwells, "stairwell"):
            with about(label):
                self.wells.append(well := Stairwell(**row))
                joined = [f for name in well.storeys or () for f in _named(floors, name)] or floors
                landings, own = build_stairwell(well, [floor for floor in joined if floor.part_of is None])
            floors, flights = floors + landings, flights + own
            _check_count(len(flights), MAX_FLIGHTS, "flights")
        for row, label in _labelled(stairs, "stair"):
            with about(label):
                flights.append(_read_stair(_Stair(**row), label, floors))
        _check_count(len(flights), MAX_FLIGHTS, "flights")
        _check_unique(
            [floor.name for floor in floors] + [flight.name for flight in flights], "storeys or stairs"
        )
        _check_ends(flights)
        self.atlas = atlas = Atlas(floors, flights)
        self.storeys = {floor.name: floor.plan for floor in floors if floor.part_of is None}
        self.walkable = shapely.union_all(list({id(shape): shape for shape in atlas.shapes}.values()))
        check_extent(self.bounds)
        self.exits = {name: shape for floor in floors for name, shape in floor.plan.exits.items()}
        self.walls, self.exit_segments = atlas.true(atlas.plan.walls), atlas.true(atlas.plan.exit_segments)
        self.exit_of_segment = atlas.plan.exit_of_segment

    @property
    def overlapping_exits(self) -> list[tuple[str, str]]:
        return self.atlas.plan.overlapping_exits

    def exit_width(self, name: str) -> float:
        return self.atlas.plan.exit_width(name)

    def with_exits(self, exits: Any) -> FloorPlan:
        raise InputError("an exit of a building belongs to one storey. Add it to that storey's plan.")

    def plain(self) -> dict[str, Any]:
        """The constructor's arguments, with every storey and flight written out."""
        storeys = [floor._asdict() | {"plan": floor.plan.plain()} for floor in self.atlas.floors]
        stairs = [
            {"name": flight.name}
            | {
                key: {"storey": storey.name, "wkt": shapely.to_wkt(line, rounding_precision=-1)}
                for key, storey, line in zip(("bottom", "top"), flight[1:3], flight.drawn, strict=True)
            }
            for flight in self.atlas.flights
        ]
        return {
            "storeys": [{k: v for k, v in row.items() if v is not None} for row in storeys],
            "stairs": stairs,
        }

    def __repr__(self) -> str:
        return f"Building({len(self.storeys)} storeys, exits={list(self.exits)})"


def _labelled(rows: Any, kind: str) -> Iterator[tuple[Mapping[str, Any], str]]:
    if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"{kind}s must be a list of tables, not {shorten(rows)}.")
    _check_count(len(rows), MAX_FLIGHTS, f"{kind}s")
    for number, row in enumerate(rows, 1):
        yield row, f"{kind} {shorten(row['name']) if 'name' in row else number}"


def _read_storey(row: Mapping[str, Any], label: str) -> list[Storey]:
    with about(label):
        keys, plan = StoreyKeys(**{k: v for k, v in row.items() if k != "plan"}), row.get("plan")
        if plan is None or isinstance(plan, Building):
            raise InputError("it needs a plan: a FloorPlan of one floor, or WKT.")
        if (keys.repeat is None) != (keys.rise is None) or (keys.repeat and (keys.part_of or keys.family)):
            raise InputError("repeat and rise go together, and not with part_of or family.")
        if not isinstance(plan, FloorPlan):
            plan = FloorPlan(**plan) if isinstance(plan, Mapping) else FloorPlan(plan)
        storey = Storey(keys.name, keys.elevation, plan, keys.part_of, keys.family)
        return repeated(storey, keys.repeat, keys.rise) if keys.repeat and keys.rise else [storey]


def _read_stair(stair: _Stair, label: str, floors: list[Storey]) -> Flight:
    ends: list[Any] = []
    for key in ("bottom", "top"):
        with about(key):
            end = _End(**getattr(stair, key))
            if len(named := _named(floors, end.storey)) > 1:
                raise InputError(f"{end.storey!r} is several storeys. Name one, such as {named[0].name!r}.")
            ends += [named[0], as_line(end.wkt, "its wkt")]
    return fit_flight(stair.name or label, *ends)


def _named(floors: list[Storey], name: str) -> list[Storey]:
    if found := [floor for floor in floors if name in (floor.name, floor.family)]:
        return found
    raise InputError(f"there is no storey {shorten(name)}. {suggestion(name, [f.name for f in floors])}")


def _check_floors(floors: list[Storey]) -> None:
    storeys = [floor for floor in floors if floor.part_of is None]
    if not storeys:
        raise InputError("a building needs at least one storey.")
    _check_count(len(storeys), MAX_STOREYS, "storeys")
    check_vertices(sum(len(floor.plan.walls) for floor in floors), "the building")
    check_exit_count(sum(len(floor.plan.exits) for floor in floors))
    _check_unique([floor.name for floor in floors] + list({f.family for f in floors if f.family}), "storeys")
    _check_unique([name for floor in floors for name in floor.plan.exits], "exits")
    for floor in floors:
        if not floor.name.strip() or not floor.name.isprintable():
            raise InputError(f"the storey name {shorten(floor.name)} must be printable text on one line.")
        if floor.part_of is not None and floor.part_of not in [storey.name for storey in storeys]:
            raise InputError(f"{floor.name!r} is part_of {floor.part_of!r}, which is no storey.")


def _check_ends(flights: list[Flight]) -> None:
    ends: dict[str, list[tuple[str, np.ndarray]]] = {}
    for flight in flights:
        for storey, end in ((flight.bottom, flight.foot), (flight.top, flight.head)):
            for other, taken in ends.setdefault(storey.name, []):
                if mouth(end, 1e-4).intersects(mouth(taken, 1e-4)):
                    raise InputError(
                        f"{other!r} and {flight.name!r} end on the same wall of {storey.name!r}. Move one."
                    )
            ends[storey.name].append((flight.name, end))


def _check_unique(names: list[str], what: str) -> None:
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise InputError(f"two {what} are named {shorten(name)}. Give each its own name.")


def _check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"the building has {count:,} {what} or more; the limit is {most:,}.")
