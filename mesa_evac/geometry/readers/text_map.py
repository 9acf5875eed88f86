"""Plans as text, one symbol a cell: side by side, or apart by spaces, commas, semicolons or tabs."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.raster import CODES, FLOOR, sketch_of
from mesa_evac.geometry.readers.sketch import Sketch, counted

MAX_CELLS = 10_000_000
DEFAULT_CELL = 0.5

_USUAL = {"wall": "#WX1F+-|█", "floor": "._ 0D·", "exit": "E", "start": "S", "person": "P"}
_SEPARATORS = ",;\t"

Rows = dict[int, list[str]]
"""The symbols of each row, by the number of its line."""


def read(text: str, keys: PlanKeys) -> Sketch:
    if len(text) > 4 * MAX_CELLS:
        raise _too_large()
    notes: list[str] = []
    legend = keys.legend or {}
    rows = _split(_map_lines(text, legend, notes), legend)
    width = max(map(len, rows.values()))
    if width * len(rows) > MAX_CELLS:
        raise _too_large()
    meaning = _meanings(rows, legend)
    _check_even(rows, meaning)
    codes = {symbol: CODES[role] for symbol, role in meaning.items()}
    cells = np.full((len(rows), width), FLOOR, np.uint8)
    for cell_row, row in zip(cells, rows.values(), strict=True):
        cell_row[: len(row)] = [codes[symbol] for symbol in row]
    if guessed := [f"{symbol!r} as {role}" for symbol, role in meaning.items() if symbol not in legend]:
        notes.append(f"read {', '.join(guessed)}. A legend changes that.")
    if keys.scale is None:
        notes.append(f"took a cell as {DEFAULT_CELL} m. To change that, set {how_to_set('scale', '0.4')}.")
    return sketch_of(cells, keys.scale or DEFAULT_CELL, notes)


def _too_large() -> InputError:
    return InputError(f"the map has more than {MAX_CELLS:,} cells, which is the limit. Use larger cells.")


def _role(symbol: str, legend: Mapping[str, str]) -> str | None:
    for form in (symbol, symbol.upper(), symbol.lower()):
        if form in legend:
            return legend[form]
    return next(
        (role for role, usual in _USUAL.items() if len(symbol) == 1 and symbol.upper() in usual), None
    )


def _map_lines(text: str, legend: Mapping[str, str], notes: list[str]) -> dict[int, str]:
    """The lines of the map itself, without empty ones and without the words above and below it."""

    def is_prose(line: str) -> bool:
        words = (word for word in re.findall(r"[^\W\d_]{3,}", line) if _role(word, legend) is None)
        return line.startswith("sep=") or any(
            len({c for c in word if _role(c, legend) is None}) > 1 for word in words
        )

    every = dict(enumerate(re.sub(r'(?m)^""$', "", text).split("\n"), 1))  # an empty row, as CSV quotes it
    full = max(map(len, every.values()))
    drawn = [number for number, line in every.items() if line.strip(" " + _SEPARATORS)]
    for end in (0, -1):
        while drawn and is_prose(every[drawn[end]]):
            number = drawn.pop(end)
            notes.append(f"skipped line {number}, which is no part of the map: {shorten(every[number], 40)}.")
    if len(drawn) < 2:
        raise InputError(
            "this is no plan in WKT, GeoJSON or DXF, no picture and no text map. "
            "The name of a scenario file must end in .toml."
        )
    span = range(drawn[0], drawn[-1] + 1)
    blank_is_floor = any(" " in every[n].strip() or re.search(r"[,;\t]{2}", every[n]) for n in drawn)
    lines = {
        n: every[n]
        for n in span
        if every[n].strip(" " + _SEPARATORS) or (blank_is_floor and len(every[n]) > 0.9 * full)
    }
    if len(lines) < len(span):
        notes.append(f"skipped {counted(len(span) - len(lines), 'empty line')} inside the map.")
    return lines


def _split(lines: dict[int, str], legend: Mapping[str, str]) -> Rows:
    for separator in _SEPARATORS:
        if separator not in legend and all(separator in line.strip(" ") for line in lines.values()):
            rows = {n: [_symbol(c) for c in line.split(separator)] for n, line in lines.items()}
            if max(sum(cell != " " for cell in row) for row in rows.values()) > 1:
                return _trimmed(rows)
    words = {number: list(map(_symbol, line.split())) for number, line in lines.items() if line.strip()}
    single = all(len(word) == 1 or _role(word, legend) for row in words.values() for word in row)
    if single and max(map(len, words.values())) > 2:
        if any(re.search(r"\S {3,}\S", line) for line in lines.values()) and all(
            not line[1::2].strip() for line in lines.values()
        ):
            return _trimmed({number: list(line[::2]) for number, line in lines.items()})
        return words
    return _trimmed({number: list(line.rstrip("\t")) for number, line in lines.items()})


def _symbol(cell: str) -> str:
    """A cell's symbol, also where a spreadsheet or NumPy has written 1 as 1.0 or 1.000e+00."""
    cell = cell.strip().strip('"')
    number = len(cell) > 2 and re.fullmatch(r"(-?\d)(?:[.,]0+|(?:[.,]0+)?[eE]\+?0+)", cell)
    return number[1] if number else cell or " "


def _trimmed(rows: Rows) -> Rows:
    """Without the blanks that end a row, and those that start every row."""
    for row in rows.values():
        while row and row[-1] == " ":
            row.pop()
    indent = min(next(i for i, cell in enumerate(row) if cell != " ") for row in rows.values() if row)
    return {number: row[indent:] for number, row in rows.items()}


def _meanings(rows: Rows, legend: Mapping[str, str]) -> dict[str, str]:
    symbols = sorted({symbol for row in rows.values() for symbol in row})
    meaning = {symbol: _role(symbol, legend) or "" for symbol in symbols}
    upper = {symbol.upper() for symbol in symbols}
    # X is a wall in some maps and an exit in others; F is furniture in some and floor in others.
    doubtful = {"X": bool(upper & {"#", "W", "█"}), "F": not upper & set("._ 0")}
    for symbol, role in meaning.items():
        if not role or (doubtful.get(symbol.upper()) and not {symbol.upper(), symbol.lower()} & set(legend)):
            number, row = next((number, row) for number, row in rows.items() if symbol in row)
            example = f'{{{json.dumps(symbol[:20], ensure_ascii=False)} = "wall"}}'
            raise InputError(
                f"line {number}, cell {row.index(symbol) + 1} of the text map has {shorten(symbol, 30)}, "
                f"whose meaning is not clear. Say it with {how_to_set('legend', example)}; a symbol is "
                "floor, wall, exit, start or person."
            )
    return meaning


def _check_even(rows: Rows, meaning: Mapping[str, str]) -> None:
    """A short row is a slip, unless blanks are cells, which editors strip from the ends of lines."""
    usual = Counter(map(len, rows.values())).most_common(1)[0][0]
    for number, row in rows.items():
        if len(row) != usual and " " not in meaning:
            raise InputError(
                f"line {number} of the text map has {len(row)} cells, but most have {usual}. "
                "Make all rows equally long."
            )
