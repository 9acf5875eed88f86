"""Turn a scenario into a drawing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.behaviours.library import ROLES
from mesa_evac.errors import InputError
from mesa_evac.geometry.building import StoreyKeys
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import parts
from mesa_evac.geometry.stairs import Storey
from mesa_evac.groups import CLASS_KEYS
from mesa_evac.presets.registry import MODELS, model_class
from mesa_evac.scenario import Scenario
from mesa_evac.scenario.groups import ScenarioGroup
from mesa_evac.viz.app.draw.drawing import MOST_THINGS, Drawing
from mesa_evac.viz.app.draw.things import Thing, outline_of, place_of

GROUND = "ground"
Rows = Iterator[dict[str, Any]]


def with_a_plan(scenario: Scenario) -> Scenario:
    """A preset as an ordinary scenario: its room and its people, and its paper's values as settings."""
    if scenario.plan is not None:
        return scenario
    model = scenario()
    name = next(name for name in MODELS if isinstance(model, model_class(name, MODELS)))
    usual = dict(model_class(name, MODELS).Parameters())
    keywords = {key: value for key, value in model.parameters if usual.get(key, value) != value}
    keywords.pop("people", None)
    groups = tuple(ScenarioGroup(**group.given()) for group in model.groups)
    return Scenario(name, model.plan, groups, keywords, scenario.source)


def traced(scenario: Scenario) -> Drawing:
    """Of a scenario that has a plan."""
    plan, parameters = scenario.plan, scenario.parameters
    assert plan is not None
    floors, rows = _floors(plan), list[dict[str, Any]]()
    holes = sum(len(part.interiors) for floor in floors for part in parts(floor.plan.walkable))
    for floor in floors:
        own = [*_structure(floor.plan.walkable, holes < MOST_THINGS / 2), *_exits(floor.plan, parameters)]
        rows += [row | {"storey": floor.name} for row in own]
    rows += _stairs(plan) if plan.atlas else ()
    for row in (*_people(scenario), *_fittings(parameters)):
        rows.append(row if plan.atlas else row | {"storey": GROUND})
    storeys = [{key: value for key, value in floor._asdict().items() if key != "plan"} for floor in floors]
    things = (Thing(**row, id=number) for number, row in enumerate(rows))
    return Drawing(storeys=tuple(StoreyKeys(**keys) for keys in storeys), things=tuple(things))


def _floors(plan: Any) -> list[Storey]:
    if not plan.atlas:
        return [Storey(GROUND, 0.0, plan)]
    return [floor for floor in plan.atlas.floors if not _is_of_a_stairwell(plan, floor.name)]


def _is_of_a_stairwell(plan: Any, name: str) -> bool:
    return any(name.startswith(f"{well.name} above ") for well in plan.wells)


def _structure(walkable: BaseGeometry, split: bool) -> Rows:
    """Larger pieces come first, since a smaller one may lie in a hole."""
    for part in sorted(parts(walkable), key=lambda part: -shapely.Polygon(part.exterior).area):
        yield {"kind": "floor", **outline_of(shapely.Polygon(part.exterior) if split else part)}
        for hole in part.interiors if split else ():
            yield {"kind": "pillar", "name": "obstacle", **outline_of(shapely.Polygon(hole))}


def _exits(plan: FloorPlan, parameters: Any) -> Rows:
    for name, shape in plan.exits.items():
        keys = {"closed": True} if name in parameters.closed_exits else {}
        yield {"kind": "exit", "name": name, "keys": keys, **outline_of(shape)}


def _stairs(plan: Any) -> Rows:
    for well in plan.wells:
        keys = {key: value for key, value in well.given().items() if key in ("length", "landing") and value}
        line = shapely.from_wkt(well.wkt) if isinstance(well.wkt, str) else well.wkt
        yield {"kind": "stairs", "name": well.name, "storey": well.storeys, "keys": keys, **outline_of(line)}
    for flight in (flight for flight in plan.atlas.flights if not _is_of_a_stairwell(plan, flight.name)):
        ends = outline_of(shapely.MultiLineString(flight.drawn))
        yield {"kind": "flight", "name": flight.name, "storey": (flight.bottom.name, flight.top.name), **ends}


def _people(scenario: Scenario) -> Rows:
    roles = {role: name for name, role in ROLES.items()}
    for group in scenario.groups:
        keys = {key: value for key, value in group.plain().items() if value is not None}
        for key in keys.keys() & CLASS_KEYS:
            if key != "agent_class" or group.agent_class not in roles:
                raise InputError("a group has a class from Python, which a drawing cannot hold.")
            keys[key] = roles[group.agent_class]
        keys = {key: value for key, value in keys.items() if key not in ("area", "positions")}
        yield {"kind": "people", **_labelled(keys), **place_of(group)}


def _fittings(parameters: Any) -> Rows:
    for door in parameters.inner_doors:
        yield {"kind": "door", **_labelled(door.plain(), "wkt"), **outline_of(door.wkt)}
    for sign in parameters.signs:
        yield {
            "kind": "sign",
            **_labelled(sign.plain(), "position"),
            "form": "spots",
            "paths": [[sign.position]],
        }
    if (smoke := parameters.smoke) and not smoke.file:
        place = {"form": "spots", "paths": [[smoke.source]]} if smoke.source else outline_of(smoke.area)
        yield {"kind": "smoke", **_labelled(smoke.plain(), "source", "area"), **place}


def _labelled(keys: dict[str, Any], *dropped: str) -> dict[str, Any]:
    rest = {key: value for key, value in keys.items() if key not in ("name", "storey", *dropped)}
    return {"name": keys.get("name", ""), "storey": keys.get("storey"), "keys": rest}
