"""Read the tables of a scenario file, and the files that it names."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from mesa_evac.behaviours.library import ROLES, declarers
from mesa_evac.declared import State, states_among
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.sketch import Reading, Start, from_file, with_caveats
from mesa_evac.geometry.readers.text import CodePage, check_encoding, decode
from mesa_evac.geometry.shapes import MAX_NESTING, as_shape
from mesa_evac.groups import MAX_PEOPLE, PER_PERSON_KEYS
from mesa_evac.people_table import STOREY_COLUMN, with_table
from mesa_evac.scenario.floors import Exits, read_floor
from mesa_evac.scenario.groups import CLASS_KEYS, Groups, ScenarioGroup
from mesa_evac.scenario.tables import check_keys, rows_of
from mesa_evac.world.building import with_field

DEFAULT_MODEL = "social_force"
MAX_GROUPS = 10_000
_TABLES = ("exits", "groups", "plan", "doors", "events", "signs", "storeys", "stairs", "stairwells")
_ANYWHERE = "anywhere"
_AT_THE_TOP = "above the first [table] of the scenario"


@dataclass
class Document:
    """A scenario file with its plan read, but its parameters not yet checked against the model."""

    model: Any
    plan: FloorPlan | None
    groups: Groups
    parameters: dict[str, Any]
    notes: list[str]
    own_groups: bool = False
    """Whether the groups stand in the scenario file, not in its plan."""
    people_unstated: bool = False
    """Whether the plan has start areas, but nothing says how many start there."""


def read_document(name: str, files: Files, plan_keys: Mapping[str, Any], code: Mapping[str, Any]) -> Document:
    """Any file but a TOML file is taken as the plan of a scenario that says nothing else.

    ``code`` holds the keywords that bring classes and rules, whose states its groups may then set.
    """
    if not name.lower().endswith((".toml", ".toml.txt")):
        return _interpret({"plan": {"file": name}}, files, plan_keys, code)
    data = files.read(name)
    notes: list[str] = []
    with about(name), with_caveats(notes):
        text = decode(data, notes, CodePage(_own_encoding(data), _AT_THE_TOP))
        document = _interpret(_parse(text), files.beside(name), plan_keys, code)
    document.notes[:0] = from_file(name, notes)
    return document


def _own_encoding(data: bytes) -> str | None:
    """The key ``encoding``, which is needed before the file can be parsed."""
    top = re.split(rb"(?m)^[ \t]*\[", data, maxsplit=1)[0]
    found = re.search(rb"""(?im)^[ \t]*encoding[ \t]*=[ \t]*["']([ -~]*?)["']""", top)
    return check_encoding(found[1].decode()) if found else None


def _parse(text: str) -> dict[str, Any]:
    try:
        return _lower_keys(tomllib.loads(text), 0)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
        raise InputError(f"{shorten(line.strip())} is not valid TOML: {error}. {_mend(line)}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the file nests too deeply or holds an endless number. Simplify it.") from None


def _mend(line: str) -> str:
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return 'Use straight quotes (").'
    if "\\" in line:
        return "Write paths with / in place of \\."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write numbers with a decimal point and no other mark, like 1.5 or 2000."
    if "=" not in line and not line.lstrip().startswith("["):
        return "Put # before a title or a comment."
    return 'Write each key once, as name = 1.5, name = true or name = "text".'


def _lower_keys(value: Any, depth: int) -> Any:
    """Letter case does not count in keys, but for the symbols of a legend."""
    if depth > MAX_NESTING:
        raise InputError(f"the file nests more than {MAX_NESTING} deep. Flatten it.")
    if isinstance(value, list):
        return [_lower_keys(item, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        key = key.lower()
        if key in table:
            raise InputError(f"{shorten(key)} is given twice, in different letter case. Keep one.")
        if key in ("model", "distribution") and isinstance(item, str):
            item = item.strip().lower()
        table[key] = item if key == "legend" else _lower_keys(item, depth + 1)
    return table


def _interpret(
    tables: dict[str, Any], files: Files, plan_keys: Mapping[str, Any], code: Mapping[str, Any]
) -> Document:
    for key in tables.keys() & {
        "exit",
        "group",
        "plans",
        "door",
        "event",
        "sign",
        "storey",
        "stories",
        "stair",
        "stairwell",
    }:
        raise InputError(f"{key!r} is not a known name. {suggestion(key, _TABLES)}")
    model = tables.pop("model", DEFAULT_MODEL)
    page = CodePage(check_encoding(tables.pop("encoding")) if "encoding" in tables else None, _AT_THE_TOP)
    exits, groups = rows_of(tables, "exits"), rows_of(tables, "groups")
    _read_building(tables, exits, files)
    if not tables.keys() & {"plan", "storeys"}:
        if exits or groups or plan_keys or tables.keys() & {"stairs", "stairwells"}:
            raise InputError('there is no plan. Add [plan] with file = "floor.wkt" or wkt = "POLYGON (...)".')
        return Document(model, None, (), tables, [])
    reading = read_floor(tables, plan_keys, _read_exits(exits), files, page)
    document = Document(model, reading.plan, (), reading.parameters | tables, reading.notes, bool(groups))
    if not groups:
        groups = _groups_of_plan(reading.starts, document)
    if len(groups) > MAX_GROUPS:
        raise InputError(f"there are {len(groups):,} groups; the limit is {MAX_GROUPS:,}.")
    states = states_among([*declarers(tables, groups), *declarers(code)])
    with with_caveats(reading.notes):
        document.groups = tuple(
            _read_group(row, n, reading, files, page, states) for n, row in enumerate(groups)
        )
    if (total := sum(group.count for group in document.groups)) > MAX_PEOPLE:
        raise InputError(f"the groups hold {total:,} people; the limit is {MAX_PEOPLE:,}.")
    _check_unique([group.name for group in document.groups if group.name], "groups")
    return document


def _read_building(tables: dict[str, Any], exits: list[dict[str, Any]], files: Files) -> None:
    """Turn the tables of doors and smoke into the model's keywords.

    A smoke file is read here, and nowhere else.
    """
    if isinstance(tables.get("doors"), list | dict):  # a preset has a number of that name
        tables["inner_doors"] = [*rows_of(tables, "inner_doors"), *rows_of(tables, "doors")]
    for number, row in enumerate(exits, 1):
        if not isinstance(closed := row.pop("closed", False), bool):
            raise InputError(f"[[exits]] number {number}: closed = {shorten(closed)} must be true or false.")
        if closed:
            listed = tables.get("closed_exits", [])
            tables["closed_exits"] = [
                *(listed if isinstance(listed, list) else [listed]),
                row.get("name", f"exit {number}"),
            ]
    if "smoke" in tables:
        tables["smoke"] = with_field(tables["smoke"], files)
    events = tables.get("events", [])
    for event in events if isinstance(events, list) else [events]:
        change = event.get("set") if isinstance(event, dict) else None
        if isinstance(change, dict) and "events" in change:
            raise InputError("an event cannot set events.")
        if isinstance(change, dict) and "smoke" in change:
            change["smoke"] = with_field(change["smoke"], files)


def _check_unique(names: list[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"two {what} are named {shorten(name)}. Give each its own name.")
        seen.add(name)


def _read_exits(rows: list[dict[str, Any]]) -> Exits:
    names, shapes = [], []
    for number, row in enumerate(rows, 1):
        name = row.get("name", f"exit {number}")
        with about(f"[[exits]] number {number}"):
            check_keys(row, {"name", "wkt", "storey"})
            if not isinstance(name, str):
                raise InputError(f"name = {shorten(name)}: it must be text, in quotes.")
            if "wkt" not in row:
                raise InputError('wkt is required. Add it, like wkt = "LINESTRING (0 1, 0 2)".')
        names.append(name)
        shapes.append((as_shape(row["wkt"], f"exit {name!r}"), row.get("storey")))
    _check_unique(names, "exits")
    return dict(zip(names, shapes, strict=True))


def _groups_of_plan(starts: list[Start], document: Document) -> list[dict[str, Any]]:
    """A group for each start area with a number; if none has one, one group for them all."""
    counted = [start for start in starts if "count" in start.settings]
    rows: list[dict[str, Any]] = [{"name": start.name, "area": start.name} for start in counted]
    if counted and (empty := [start.name for start in starts if "count" not in start.settings]):
        document.notes.append(f"the plan gives no number of people for {', '.join(empty)}: left empty.")
    if starts and all("positions" in start.settings for start in counted):
        document.people_unstated = not counted
        storeys = dict.fromkeys(s.settings.get("storey") for s in starts if "positions" not in s.settings)
        rows += [{"count": 0} | ({"storey": name} if name else {}) for name in storeys or [None]]
    return rows


def _read_group(
    row: dict[str, Any],
    index: int,
    reading: Reading,
    files: Files,
    page: CodePage,
    states: Mapping[str, State],
) -> ScenarioGroup:
    with about(f"group {shorten(row['name'])}" if "name" in row else f"group {index + 1}"):
        for key in row.keys() & CLASS_KEYS:
            if key != "agent_class" or str(row[key]) not in ROLES:
                raise InputError(
                    f"{key} can only be given from Python: a scenario file holds no code. It can name the "
                    f"agent_class {' or '.join(ROLES)}."
                )
        check_keys(
            row, {"table", *ScenarioGroup.model_fields, *states} - set(CLASS_KEYS) | row.keys() & CLASS_KEYS
        )
        if "table" in row:
            row = with_table(
                row, files, page, reading.notes, {**states, **(STOREY_COLUMN if reading.plan.atlas else {})}
            )
        group = ScenarioGroup(**_with_start(row, reading.starts))
        for name in group.known_exits or ():
            reading.plan.exit_index(name)
        for key in PER_PERSON_KEYS:
            if isinstance(values := getattr(group, key), tuple) and len(values) != group.count:
                raise InputError(f"{key} lists {len(values)} values for {group.count} people. Give one each.")
        return group


def _with_start(row: dict[str, Any], starts: list[Start]) -> dict[str, Any]:
    """Resolve an area given by name, or not at all, among the plan's start areas."""
    area, named = row.get("area"), {start.name: start for start in starts}
    own = [start for start in starts if "positions" not in start.settings]
    own = [
        start
        for start in own
        if "storey" not in row or start.settings.get("storey") in np.ravel(row["storey"])
    ]
    areas, storeys = [start.area for start in own], {start.settings.get("storey") for start in own}
    if area is None and areas and "positions" not in row:
        if len(storeys) > 1 or np.size(row.get("storey", "")) > 1:
            raise InputError(
                'the start areas are on several storeys. Name one storey or one area, or "anywhere".'
            )
        return {
            "spread": True,
            **({"storey": storey} if (storey := storeys.pop()) else {}),
            **row,
            "area": shapely.union_all(areas),
        }
    if not isinstance(area, str):
        return row
    if area in named:
        settings = named[area].settings
        place = {} if "positions" in settings else {"area": named[area].area, "spread": True}
        return {**place, **settings, **{key: value for key, value in row.items() if key != "area"}}
    if area.lower() == _ANYWHERE:
        return {key: value for key, value in row.items() if key != "area"}
    if "(" not in area:
        raise InputError(
            f"area = {shorten(area)} is neither WKT nor a start area of the plan. "
            + suggestion(area, [*named, _ANYWHERE])
        )
    return row
