"""Read the floor of a scenario: its ``[plan]``, or its storeys and stairs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry import readers
from mesa_evac.geometry.building import MAX_FLIGHTS, Building, StoreyKeys
from mesa_evac.geometry.openings import SNAP_DISTANCE
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.sketch import Reading
from mesa_evac.geometry.readers.text import CodePage
from mesa_evac.scenario.tables import check_keys, rows_of

Exits = Mapping[str, tuple[BaseGeometry, Any]]
"""By name, the shape and the storey if one is given."""
_USUAL_RISE = 3.0


def read_floor(
    tables: dict[str, Any], overrides: Mapping[str, Any], exits: Exits, files: Files, page: CodePage
) -> Reading:
    """Takes the tables that it reads out of ``tables``."""
    stairs, wells = rows_of(tables, "stairs"), rows_of(tables, "stairwells")
    if "storeys" in tables and "plan" in tables:
        raise InputError("give either [plan] or [[storeys]]. Each storey takes the keys of a plan.")
    if "storeys" in tables:
        return _read_building(rows_of(tables, "storeys"), stairs, wells, overrides, exits, files, page)
    if not isinstance(table := tables.pop("plan"), dict):
        raise InputError(f'plan = {shorten(table)}: write [plan], and file = "floor.wkt" under it.')
    with about("[plan]"):
        source, keys = _source(table, overrides, page)
    if stairs or wells:
        if not _levels(source, keys, files):
            raise InputError("stairs join storeys. Write [[storeys]] for each, in place of [plan].")
        return _read_building([table], stairs, wells, overrides, exits, files, page)
    for name in (name for name, (_, storey) in exits.items() if storey is not None):
        raise InputError(f"exit {name!r} names a storey, but the plan has none. Leave it out.")
    return _read(source, keys, {name: shape for name, (shape, _) in exits.items()}, files, None)


def _source(
    table: Mapping[str, Any], overrides: Mapping[str, Any], page: CodePage
) -> tuple[dict[str, str], PlanKeys]:
    for rivals in ({"units", "scale"}, {"file", "wkt"}):
        if rivals & overrides.keys():
            table = {key: value for key, value in table.items() if key not in rivals}
    table = {**table, **overrides}
    check_keys(table, {"file", "wkt", *PlanKeys.model_fields})
    source: dict[str, str] = {key: table.pop(key) for key in ("file", "wkt") if key in table}
    if len(source) != 1 or not all(isinstance(value, str) for value in source.values()):
        raise InputError('give either file = "floor.wkt" or wkt = "POLYGON (...)".')
    return source, PlanKeys(**table).with_default_encoding(page.name)


def _read(
    source: dict[str, str], keys: PlanKeys, exits: dict[str, BaseGeometry], files: Files, frame: Any
) -> Reading:
    if "file" in source:
        return readers.read_file(source["file"], files, keys, exits, frame)
    return readers.read_text(source["wkt"], keys, exits, frame)


def _levels(source: dict[str, str], keys: PlanKeys, files: Files) -> list[str]:
    """Those of a file that is to give several storeys."""
    levels = readers.levels_of(source["file"], files, keys) if "file" in source and keys.level is None else []
    return levels if len(levels) > 1 else []


def _read_building(
    rows: list[dict[str, Any]],
    stairs: list[dict[str, Any]],
    wells: list[dict[str, Any]],
    overrides: Mapping[str, Any],
    exits: Exits,
    files: Files,
    page: CodePage,
) -> Reading:
    if len(rows) > MAX_FLIGHTS:
        raise InputError(f"there are {len(rows):,} storeys and landings; the limit is {MAX_FLIGHTS:,}.")
    notes: list[str] = []
    frame: list[Any] = []
    storeys, readings = [], []
    for number, row in enumerate(rows, 1):
        with about(f"storey {shorten(row['name']) if 'name' in row else number}"):
            check_keys(row, {"file", "wkt", *PlanKeys.model_fields, *StoreyKeys.model_fields})
            source, keys = _source(
                {k: v for k, v in row.items() if k not in StoreyKeys.model_fields}, overrides, page
            )
            own = {key: value for key, value in row.items() if key in StoreyKeys.model_fields}
            for storey, level in _by_level(own, _levels(source, keys, files), notes):
                name = StoreyKeys(**storey).name
                added = {exit: shape for exit, (shape, on) in exits.items() if on == name}
                chosen = keys if level is None else keys.model_copy(update={"level": level})
                readings.append(_read(source, chosen, added, files, frame))
                storeys.append(storey)
    names = [storey["name"] for storey in storeys]
    plans = _with_exits(
        _with_distinct_exits([reading.plan for reading in readings], names, notes), names, exits
    )
    building = Building(
        [row | {"plan": plan} for row, plan in zip(storeys, plans, strict=True)], stairs, wells
    )
    whole = Reading(building, [], {}, notes)
    taken = Counter(start.name for reading in readings for start in reading.starts)
    for name, reading in zip(names, readings, strict=True):
        whole.parameters |= reading.parameters
        notes += [f"storey {name!r}: {note}" for note in reading.notes if "of other levels" not in note]
        for start in reading.starts:
            label = f"{name} {start.name}" if taken[start.name] > 1 else start.name
            whole.starts.append(replace(start, name=label, settings=start.settings | {"storey": name}))
    return whole


def _by_level(
    keys: dict[str, Any], levels: list[str], notes: list[str]
) -> Iterator[tuple[dict[str, Any], str | None]]:
    """Level n lies n times ``rise`` above ``elevation``, and has its number after the name."""
    if not levels:
        yield keys, None
        return
    if "repeat" in keys or not all(re.fullmatch(r"-?\d+(\.\d+)?", level) for level in levels):
        raise InputError(
            f"the file has the levels {', '.join(levels[:9])}. To take them all they must be numbers, and "
            "not "
            "repeated. Else give each a table with its level and elevation."
        )
    given = StoreyKeys(**{"name": "", "elevation": 0, **keys})
    if given.rise is None:
        notes.append(
            f"the levels were taken to be {_USUAL_RISE:g} m apart. If they are not, set rise under "
            "[[storeys]]."
        )
    for level in sorted(levels, key=float):
        elevation = given.elevation + float(level) * (given.rise or _USUAL_RISE)
        rest = {key: value for key, value in keys.items() if key != "rise"}
        yield rest | {"name": f"{given.name} {level}".strip(), "elevation": elevation}, level


def _with_distinct_exits(plans: list[FloorPlan], names: list[str], notes: list[str]) -> list[FloorPlan]:
    taken = Counter(exit for plan in plans for exit in plan.exits)
    if max(taken.values(), default=0) < 2:
        return plans
    notes.append("exits on several storeys had one name, so each now begins with that of its storey.")
    return [
        FloorPlan(
            plan.walkable,
            {f"{name} {exit}" if taken[exit] > 1 else exit: shape for exit, shape in plan.exits.items()},
        )
        for name, plan in zip(names, plans, strict=True)
    ]


def _with_exits(plans: list[FloorPlan], names: list[str], exits: Exits) -> list[FloorPlan]:
    """Add the exits that name no storey, each to the only one that it fits."""
    for exit, (shape, storey) in exits.items():
        if storey is not None and storey not in names:
            raise InputError(
                f"exit {exit!r}: there is no table for the storey {shorten(storey)}. "
                f"{suggestion(storey, names)}"
            )
        if storey is None:
            near = [k for k, plan in enumerate(plans) if plan.walkable.distance(shape) <= SNAP_DISTANCE]
            if len(near) != 1:
                where = " or ".join(repr(names[k]) for k in near[:3])
                raise InputError(
                    f"exit {exit!r} could be on {where}. Give its storey."
                    if near
                    else f"exit {exit!r} is off every storey."
                )
            plans[near[0]] = plans[near[0]].with_exits({exit: shape})
    return plans
