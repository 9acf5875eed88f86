"""Read floor plans from the files that people have.

A reader turns one format into a ``Sketch`` of shapes by role. ``assemble`` scales and repairs it.
"""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import PurePath
from typing import Any

from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers import dxf, geojson, jupedsim, picture, text_map, wkt
from mesa_evac.geometry.readers.assemble import assemble
from mesa_evac.geometry.readers.dxf.loading import BINARY_MARK
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.sketch import Reading, Sketch, from_file, with_caveats
from mesa_evac.geometry.readers.text import decode, unicode_encoding
from mesa_evac.geometry.shapes import as_shape

_SUFFIXES = {
    "wkt": ".wkt",
    "geojson": ".geojson .json",
    "dxf": ".dxf",
    "picture": ".png .jpg .jpeg .bmp .gif .tif .tiff .webp",
}
_UNSUPPORTED = {
    ".dwg .ifc .rvt .skp": "DXF",
    ".pdf .svg .eps": "DXF or PNG",
    ".shp .gpkg .kml .kmz .osm": "GeoJSON",
    ".xls .xlsx .ods": "CSV",
    ".xml": "WKT or DXF",
}
_EXIT_KEYS = {"dxf": "exit_layers", "geojson": "exit_layers", "picture": "exit_colours", "map": "a legend"}
_PICTURE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\x00", b"MM\x00*", b"RIFF")
_CODE_SUFFIXES = (".py", ".pyw", ".pyc", ".ipynb", ".r", ".jl", ".js", ".java", ".nlogo", ".sh")
_STATEMENT = re.compile(
    r"^[ \t]*(?:import [\w.]+(?: as \w+|(?:, [\w.]+)*)\s*$|from [\w.]+ import |(?:def|class) \w+\(|#!/)",
    re.MULTILINE,
)
_ASSIGNMENT = re.compile(r"""^[ \t]*[A-Za-z_][\w.]* *(?:=|<-) *[\w.]*["'(\[{]""", re.MULTILINE)
_TOML_TABLE = re.compile(r"^[ \t]*\[+ *(?:plan|storeys|exits|groups) *\]", re.MULTILINE | re.IGNORECASE)


def read_plan(
    path: str | os.PathLike[str], *, exits: Mapping[str, str | BaseGeometry] | None = None, **keys: Any
) -> FloorPlan:
    """The floor plan in a file, with its own exits and those of ``exits``.

    ``keys`` are those of a scenario's ``[plan]``. Repairs and assumptions are logged as warnings of the
    logger ``mesa_evac``.
    """
    shapes = {name: as_shape(shape, f"exit {name!r}") for name, shape in (exits or {}).items()}
    reading = read_file(os.fspath(path), Files(), PlanKeys(**keys), shapes)
    for note in reading.notes:
        tell(note)
    return reading.plan


def read_file(
    name: str, files: Files, keys: PlanKeys, exits: Mapping[str, BaseGeometry], frame: list[Any] | None = None
) -> Reading:
    """``exits`` are in metres. They are added to those of the file.

    Storeys give the ``frame`` that they share.
    """
    data = b"" if files.is_folder(name) else files.read(name)
    with about(name):
        if not data.strip() and not files.is_folder(name):
            raise InputError("the file is empty. Export the plan again.")
        kind = keys.format or format_of(name, data, files)
        keys.check_format(kind)
        sketch = _sketch(kind, name, data, files, keys)
        sketch.frame = [] if frame is None else frame
        with with_caveats(sketch.notes):
            reading = assemble(sketch, keys, exits)
    if not reading.plan.exits and kind in _EXIT_KEYS and frame is None:
        reading.notes.append(f"found no exit. If the file has some, name them in {_EXIT_KEYS[kind]}.")
    reading.notes = from_file(PurePath(name).name or name, reading.notes)
    return reading


def levels_of(name: str, files: Files, keys: PlanKeys) -> list[str]:
    """Those that the features of a GeoJSON file name; none for any other file."""
    data = b"" if files.is_folder(name) else files.read(name)
    with about(name):
        is_geojson = data.strip() and (keys.format or format_of(name, data, files)) == "geojson"
        return geojson.levels(decode(data, [], keys.code_page)) if is_geojson else []


def read_text(
    text: str, keys: PlanKeys, exits: Mapping[str, BaseGeometry], frame: list[Any] | None = None
) -> Reading:
    """A plan given as WKT in a scenario."""
    keys.check_format("wkt")
    sketch = wkt.read(text, keys)
    sketch.frame = [] if frame is None else frame
    return assemble(sketch, keys, exits)


@lru_cache(maxsize=256)
def tell(note: str) -> None:
    """Log a note, once only: a batch reads the same file for every run."""
    logging.getLogger("mesa_evac").warning("%s", note)


def _sketch(kind: str, name: str, data: bytes, files: Files, keys: PlanKeys) -> Sketch:
    if kind == "jupedsim":
        return jupedsim.read(name, data, files, keys)
    if kind == "picture":
        return picture.read(data, keys)
    if kind == "dxf":
        return dxf.read(data, keys, files.beside(name))
    notes: list[str] = []
    reader = {"wkt": wkt.read, "geojson": geojson.read, "map": text_map.read}[kind]
    with with_caveats(notes):
        sketch = reader(decode(data, notes, keys.code_page), keys)
    sketch.notes[:0] = notes
    return sketch


def format_of(name: str, data: bytes, files: Files) -> str:
    """Go by the content where it shows, since files get renamed; else by the name."""
    suffix = PurePath(name).suffix.lower()
    if data.startswith(_PICTURE_MARKS):
        return "picture"
    for suffixes, better in _UNSUPPORTED.items():
        if suffix in suffixes.split():
            raise InputError(f"{suffix} files cannot be read. Export the plan as {better}.")
    if files.is_folder(name) or data.startswith(b"PK\x03\x04"):
        return "jupedsim"
    head = data[:100_000].decode(unicode_encoding(data), errors="ignore").lstrip("\ufeff \t\r\n")
    if data.startswith(BINARY_MARK) or re.search(r"\b0\s+SECTION\s+2\s", head[:4000]):
        return "dxf"
    _refuse_code(suffix, head)
    if head.startswith(("{", "[")):
        return "jupedsim" if jupedsim.is_config(data) else "geojson"
    if wkt.START.search(head[:4000]):
        return "jupedsim" if jupedsim.is_geometry(name, files) else "wkt"
    return next((kind for kind, suffixes in _SUFFIXES.items() if suffix in suffixes.split()), "map")


def _refuse_code(suffix: str, head: str) -> None:
    """A program or a scenario may hold WKT, but only its other words say which shape is an exit."""
    is_code = suffix in _CODE_SUFFIXES or _STATEMENT.search(head)
    if not is_code and _TOML_TABLE.search(head):
        raise InputError("this is a scenario, not a plan. Load it under a name that ends in .toml.")
    if is_code or len(_ASSIGNMENT.findall(head)) > 1:
        raise InputError(
            "this is program code, such as a Python script, and reading a file never runs code. Run it "
            "yourself, or name a scenario (.toml) or a plan file."
        )
