"""A drawing, and the scenario that it stands for."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any, Self

import numpy as np
import shapely
from pydantic import model_validator
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.building import MAX_STOREYS, Building, StoreyKeys
from mesa_evac.geometry.openings import SNAP_DISTANCE
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import check_vertices, parts
from mesa_evac.parameters import Parameters
from mesa_evac.scenario import Scenario
from mesa_evac.scenario.groups import ScenarioGroup
from mesa_evac.viz.app.draw.things import Thing
from mesa_evac.world.building import Door, Sign, Smoke

MOST_THINGS = 3_000
_THICKEST_WALL = 1.0
_DRAWN_KEYWORDS = ("inner_doors", "closed_exits", "signs")


class Fault(InputError):
    """One thing is at fault."""

    def __init__(self, message: str, thing: int) -> None:
        super().__init__(message)
        self.thing = thing


class Drawing(Parameters):
    """Floors, pillars and walls are laid down in their order, each over those before it."""

    storeys: tuple[StoreyKeys, ...]
    things: tuple[Thing, ...]

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if not 0 < len(self.levels) <= MAX_STOREYS or max(len(self.things), len(self.storeys)) > MOST_THINGS:
            raise ValueError(f"a drawing holds 1 to {MAX_STOREYS} storeys, and up to {MOST_THINGS:,} things")
        check_vertices(sum(len(path) for thing in self.things for path in thing.paths), "the drawing")
        return self

    @property
    def levels(self) -> list[StoreyKeys]:
        """The storeys that are no landings, from the lowest up."""
        return sorted(
            (each for each in self.storeys if each.part_of is None), key=lambda each: each.elevation
        )

    def of_kind(self, *kinds: str) -> list[Thing]:
        return [thing for thing in self.things if thing.kind in kinds]

    def floor(self, storey: str) -> BaseGeometry:
        """What can be walked on, before doorways are cut."""
        floor = shapely.Polygon()
        laid = (thing for thing in self.of_kind("floor", "pillar", "wall") if thing.storey == storey)
        for adds, things in groupby(laid, lambda thing: thing.kind == "floor"):
            shapes = shapely.union_all([_shape(thing) for thing in things])
            floor = floor.union(shapes) if adds else floor.difference(shapes)
        return floor

    def opened(self, storey: str) -> tuple[BaseGeometry, dict[int, BaseGeometry]]:
        """The floor with its doorways, and the line across each of them."""
        floor, cuts, lines = self.floor(storey), [], {}
        for thing in (thing for thing in self.of_kind("doorway") if thing.storey == storey):
            with _blame(thing):
                cut, lines[thing.id] = _cut(floor, np.array(thing.paths[0])[[0, -1]])
            cuts.append(cut)
        return shapely.union_all([floor, *cuts]) if cuts else floor, lines

    def as_far_as_it_goes(self, storey: str) -> BaseGeometry:
        """The floor with its doorways, or without them if one is faulty."""
        try:
            return self.opened(storey)[0]
        except Fault:
            return self.floor(storey)

    def groups(self) -> tuple[ScenarioGroup, ...]:
        groups = []
        for thing in self.of_kind("people"):
            with _blame(thing):
                groups.append(ScenarioGroup(**thing.group_keys(), **self._storey_of(thing)))
        return tuple(groups)

    def applied(self, scenario: Scenario) -> Scenario:
        """The scenario with this plan, these people, and these doors, signs and smoke."""
        plan, lines = self._plan()
        groups, smoke = self.groups(), scenario.keywords.get("smoke")
        replaced = {*_DRAWN_KEYWORDS, *["people"] * bool(groups), *["smoke"] * (not smoke or not smoke.file)}
        keywords = {key: value for key, value in scenario.keywords.items() if key not in replaced}
        bare = dataclasses.replace(scenario, plan=plan, groups=(), keywords=keywords)
        return dataclasses.replace(bare.replace(**self._fittings(lines)), groups=groups)

    def _plan(self) -> tuple[FloorPlan, dict[int, BaseGeometry]]:
        plans, lines = [], dict[int, BaseGeometry]()
        for storey in self.storeys:
            floor, own = self.opened(storey.name)
            if floor.is_empty:
                raise InputError(f"{storey.name!r} has no floor. Draw a room.")
            exits = {
                thing.name: _shape(thing) for thing in self.of_kind("exit") if thing.storey == storey.name
            }
            plans.append(FloorPlan(floor, exits))
            lines |= own
        if len(plans) == 1 and not self.of_kind("stairs", "flight"):
            return plans[0], lines
        storeys = [storey.given() | {"plan": plan} for storey, plan in zip(self.storeys, plans, strict=True)]
        wells = [
            {"name": thing.name, "wkt": thing.shape, "storeys": thing.storey, **thing.keys}
            for thing in self.of_kind("stairs")
        ]
        return Building(storeys, list(map(_flight, self.of_kind("flight"))), wells), lines

    def _fittings(self, lines: dict[int, BaseGeometry]) -> dict[str, Any]:
        found: dict[str, Any] = {key: [] for key in _DRAWN_KEYWORDS}
        for thing in self.of_kind("door", "doorway", "sign", "smoke", "exit"):
            keys = thing.keys | self._storey_of(thing)
            with _blame(thing):
                if thing.kind == "exit":
                    found["closed_exits"] += [thing.name] * bool(keys.get("closed"))
                elif thing.kind == "sign":
                    found["signs"].append(Sign(position=thing.paths[0][0], **keys))
                elif thing.kind != "smoke":
                    found["inner_doors"].append(
                        Door(name=thing.name, wkt=lines.get(thing.id, thing.shape), **keys)
                    )
                elif thing.form == "spots":
                    found["smoke"] = Smoke(source=thing.paths[0][0], **keys)
                else:
                    found["smoke"] = Smoke(**({"area": thing.shape} if thing.paths else {}), **keys)
        return {key: value for key, value in found.items() if value}

    def _storey_of(self, thing: Thing) -> dict[str, Any]:
        return {"storey": thing.storey} if len(self.storeys) > 1 and thing.storey else {}


@contextmanager
def _blame(thing: Thing) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Fault(f"{thing.label}: {error}", thing.id) from None


def _shape(thing: Thing) -> BaseGeometry:
    with _blame(thing):
        return thing.shape


def _flight(thing: Thing) -> dict[str, Any]:
    ends = zip(("bottom", "top"), thing.storey or (), thing.paths, strict=False)
    return {"name": thing.name} | {
        key: {"storey": on, "wkt": shapely.LineString(end)} for key, on, end in ends
    }


def _cut(floor: BaseGeometry, ends: np.ndarray) -> tuple[BaseGeometry, BaseGeometry]:
    """The opening that a line along a wall makes in it, and a line across that in the middle of the wall."""
    along, middle = ends[1] - ends[0], ends.mean(axis=0)
    normal, reach = np.array([-along[1], along[0]]) / (np.hypot(*along) or 1), _THICKEST_WALL + SNAP_DISTANCE
    probe = shapely.LineString([middle - reach * normal, middle + reach * normal])
    solids = parts(probe.difference(floor), "LineString")
    spans = [np.sort((shapely.get_coordinates(solid) - middle) @ normal)[[0, -1]] for solid in solids]
    for low, high in sorted(spans, key=lambda span: max(span[0], -span[1])):
        if max(low, -high) <= SNAP_DISTANCE and max(-low, high) < reach - 1e-6:
            corners = np.vstack([ends + (low - 0.01) * normal, ends[::-1] + (high + 0.01) * normal])
            return shapely.Polygon(corners), shapely.LineString(ends + (low + high) / 2 * normal)
    raise InputError(
        f"it must lie along a wall up to {_THICKEST_WALL:g} m thick, with floor on both sides. In an outer "
        "wall, draw an exit."
    )
