"""A group's people as a CSV table: one row a person, with ``x``, ``y`` and per-person values."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Any

from mesa_evac.declared import State
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.sketch import from_file, listed, with_caveats
from mesa_evac.geometry.readers.text import CodePage, decode
from mesa_evac.groups import MAX_PEOPLE, PER_PERSON_KEYS, Group

_COLUMNS = ("x", "y", *PER_PERSON_KEYS)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_OTHER_NAMES = {"speed": "desired_speed", "v0": "desired_speed", "pos_x": "x", "pos_y": "y"}
_SEPARATORS = (";", "\t", ",", "|", " ")
_HEADER_WITHIN = 50
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?", re.IGNORECASE)
_PLAIN_SIGNS = {0x2212: "-", **{ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}}
"""The typographic minus, and the wide forms that East Asian keyboards type."""
_SUMMING_UP = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average)\W*$", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

STOREY_COLUMN = {"storey": State("")}
"""In a building, this column is read like a state of text."""
vars(STOREY_COLUMN["storey"]).update(name="storey", holds="text")
States = Mapping[str, State]
Row = tuple[int, list[str]]
"""The number of a line, and its cells."""


def with_table(
    row: dict[str, Any], files: Files, page: CodePage, notes: list[str], states: States
) -> dict[str, Any]:
    """A group's keys, with the columns of the file that ``table`` names in its place."""
    row = dict(row)
    name = row.pop("table")
    if not isinstance(name, str):
        raise InputError(f'table = {shorten(name)}: it must be the name of a file, like "people.csv".')
    data, remarks = files.read(name), list[str]()
    with about(name), with_caveats(remarks):
        columns = read_table(decode(data, remarks, page), remarks, states)
    notes += from_file(name, remarks)
    count = len(next(iter(columns.values())))
    if row.get("count", count) != count:
        raise InputError(
            f"count = {shorten(row['count'])}, but {name} lists {count} people. Leave count out."
        )
    for key in columns.keys() & row.keys():
        raise InputError(f"{key} stands both in the group and in {name}. Keep one.")
    return {**row, **columns, "count": count}


def read_table(text: str, notes: list[str], states: States | None = None) -> dict[str, Any]:
    """The values of a group's keys, each a list with one entry a person."""
    if text.count("\n") > MAX_PEOPLE and len(re.findall(r"(\d).*", text)) > MAX_PEOPLE + _HEADER_WITHIN:
        raise _too_many()
    own = {name.lower(): state for name, state in (states or {}).items() if state.is_plain}
    separator, header_line = _find_header(text, (*_COLUMNS, *own))
    rows = _rows(text, separator)
    for number, header in rows:
        if number == header_line:
            break
        if not header[0].lower().startswith("sep="):
            notes.append(f"skipped line {number}, above the header: {shorten(separator.join(header), 40)}.")
    columns = _columns(header, notes, own)
    body = list(islice(rows, MAX_PEOPLE + 1))
    if len(body) > MAX_PEOPLE:
        raise _too_many()
    if not body:
        raise InputError("there are no rows under the header. Give one row a person.")
    words = {name: columns.pop(name) for name in list(columns) if name in own and own[name].holds != "number"}
    cells = _cells(body, header, columns)
    _check_decimal_marks(cells, [number for number, _ in body], separator)
    values = {name: [float(cell.replace(",", ".")) for cell in column] for name, column in cells.items()}
    _check_ranges(values, [number for number, _ in body], own)
    values |= {name: _words(body, index, own[name]) for name, index in words.items()}
    values = {own[name].name if name in own else name: column for name, column in values.items()}
    if "x" not in values:
        return values
    positions = list(zip(values.pop("x"), values.pop("y"), strict=True))
    return {"positions": positions, **values}


def _too_many() -> InputError:
    return InputError(f"the table has more than {MAX_PEOPLE:,} rows, which is the limit on people.")


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, without the blanks around and after their cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if separator == " " and cells[:1] == ["#"]:  # a header as NumPy writes it
                cells.pop(0)
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not valid CSV ({error}). Check its quotes.") from None


def _name(heading: str) -> tuple[str, str]:
    """A heading's column name and unit.

    >>> _name("Desired speed (m/s)"), _name("X/m")
    (('desired_speed', 'm/s'), ('x', 'm'))
    """
    name, *unit = re.split(r"[(\[/]", heading.lower().lstrip("# "), maxsplit=1)
    name = re.sub(r"[\s-]+", "_", name.strip())
    return _OTHER_NAMES.get(name, name), "".join(unit).strip(")] ")


def _find_header(text: str, names: tuple[str, ...]) -> tuple[str, int]:
    """The separator and the line that give the most known columns."""
    top = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])
    known, _, line, separator = max(
        (
            (len({_name(cell)[0] for cell in cells} & set(names)), -rank, number, separator)
            for rank, separator in enumerate(_SEPARATORS)
            for number, cells in _rows(top, separator)
            if not any(separator != other in cell.strip() for cell in cells for other in ";\t")
            and (separator != " " or all(_name(cell)[0] in (*names, "id", "") for cell in cells))
            and (len(cells) > 1 or "," not in cells[0])
        ),
        key=lambda found: (found[0], found[1], -found[2]),
        default=(0, 0, 0, ""),
    )
    if not known:
        raise InputError(f"no line names the columns. Add a header with any of: {', '.join(_COLUMNS)}.")
    return separator, line


def _columns(header: list[str], notes: list[str], states: States) -> dict[str, int]:
    """Where each known column is."""
    columns: dict[str, int] = {}
    unused = []
    for index, heading in enumerate(header):
        name, unit = _name(heading)
        if name in columns:
            raise InputError(f"two columns are named {name!r}. Keep one.")
        if name in (*_COLUMNS, *states):
            wanted = "m" if name in ("x", "y") else _declared(name, states).unit
            if wanted and unit not in ("", wanted.lower()):
                raise InputError(f"the column {shorten(heading)} must be in {wanted}. Convert it.")
            columns[name] = index
        elif near := get_close_matches(name, [*PER_PERSON_KEYS, *states], n=1, cutoff=0.8):
            raise InputError(f"{shorten(heading)} is not a known column. Did you mean {near[0]!r}?")
        elif name not in ("", "id"):
            unused.append(heading)
    if ("x" in columns) != ("y" in columns):
        raise InputError(f"positions need both x and y, but the header is {listed(header)}. Add the other.")
    if unused:
        notes.append(
            f"the columns {listed(unused)} are not used. Known are: {', '.join([*_COLUMNS, *states])}."
        )
    return columns


def _cells(body: list[Row], header: list[str], columns: dict[str, int]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {name: [] for name in columns}
    for number, cells in body:
        if len(cells) > len(header):
            raise InputError(
                f"line {number} has {len(cells)} cells, but the header has {len(header)}. "
                "If it has decimal commas, separate the columns with semicolons."
            )
        if _SUMMING_UP.match(cells[0]) or (number == body[-1][0] and any(map(_SUMMING_UP.match, cells))):
            raise InputError(
                f"line {number} sums up the table, and is no person: {listed(cells)}. Remove it."
            )
        for name, index in columns.items():
            cell = cells[index].translate(_PLAIN_SIGNS) if index < len(cells) else ""
            if not _NUMBER.fullmatch(cell):
                raise InputError(
                    f"line {number} has {name} = {shorten(cell)}. Give every person a plain number, like 1.5."
                )
            found[name].append(cell)
    return found


def _check_decimal_marks(cells: dict[str, list[str]], lines: list[int], separator: str) -> None:
    """Refuse a table in which a comma or a point might mark thousands."""
    marked: dict[str, list[tuple[int, str]]] = {",": [], ".": []}
    for column in cells.values():
        for mark, found in marked.items():
            found += [(line, cell) for line, cell in zip(lines, column, strict=True) if mark in cell]
    foreign = "." if separator == ";" else ","
    if marked[","] and marked["."]:
        (line, cell), (other_line, other) = marked[","][0], marked["."][0]
        raise InputError(
            f"line {line} has {cell} and line {other_line} has {other}. "
            "Use one decimal mark throughout, and none for thousands."
        )
    if marked[foreign] and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in marked[foreign]):
        line, cell = marked[foreign][0]
        raise InputError(
            f"line {line} has {cell}, where {foreign!r} may mark decimals or thousands. "
            f"Write {cell}0 or {cell.replace(foreign, '')}."
        )


def _declared(name: str, states: States) -> Any:
    return states[name] if name in states else Group.declaration(name)


def _words(body: list[Row], index: int, state: State) -> list[Any]:
    """The column of a state that holds text, or true and false."""
    cells = [(number, cells[index] if index < len(cells) else "") for number, cells in body]
    for number, cell in cells:
        if state.holds == "flag" and cell.lower() not in _FLAGS:
            raise InputError(f"line {number} has {state.name} = {shorten(cell)}. Write true or false.")
    return [_FLAGS[cell.lower()] if state.holds == "flag" else cell for _, cell in cells]


def _check_ranges(values: dict[str, list[float]], lines: list[int], states: States) -> None:
    for name in values.keys() - {"x", "y"}:
        declared = _declared(name, states)
        low, high = (
            -math.inf if declared.low is None else declared.low,
            math.inf if declared.high is None else declared.high,
        )
        for line, value in zip(lines, values[name], strict=True):
            if not low <= value <= high:
                raise InputError(
                    f"line {line} has {name} = {value:g}. Make it from {low:g} to {high:g} {declared.unit}."
                )
