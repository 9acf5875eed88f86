"""Plans in well-known text. The members of the outermost collection are the layers 1, 2, 3 and so on."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.crs import apply_crs, usual_name
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.layers import add_unlabelled, named_layers, sort_layers
from mesa_evac.geometry.readers.sketch import Item, Sketch, counted, listed
from mesa_evac.geometry.readers.units import as_drawn
from mesa_evac.geometry.shapes import as_shape, check_nesting, check_vertices, parts

START = re.compile(
    r"\b(?:GEOMETRYCOLLECTION|(?:MULTI|CURVE)?(?:POLYGON|LINESTRING|POINT)|LINEARRING|CIRCULARSTRING"
    r"|COMPOUNDCURVE|MULTICURVE|MULTISURFACE)\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY\b)",
    re.IGNORECASE,
)
_SRID = re.compile(r"\bSRID *= *(\d{1,6}) *;", re.IGNORECASE)
_CONVERTER_ORDER = {"1": "floor", "2": "exit", "3": "start"}


def read(text: str, keys: PlanKeys) -> Sketch:
    sketch = Sketch()
    shapes = parse(_SRID.sub("", text), sketch.notes)
    _sort(shapes, keys, sketch)
    codes = sorted(set(_SRID.findall(text)) - {"0"})
    if len(codes) > 1:
        raise InputError(f"the shapes mix the coordinate systems {listed(codes)}. Export them in one.")
    if codes and (sketch.floors or sketch.walls):
        sketch.notes.append(f"read SRID={codes[0]} as the coordinate system.")
        apply_crs(usual_name(f"EPSG:{codes[0]}"), sketch.bounds[1], sketch, keys)
    return sketch


def _sort(shapes: list[BaseGeometry], keys: PlanKeys, sketch: Sketch) -> None:
    single = len(shapes) == 1 and shapes[0].geom_type == "GeometryCollection"
    members = list(shapes[0].geoms) if single else shapes
    by_converter = single and _in_converter_order(members)
    if not by_converter and not named_layers(keys):
        add_unlabelled(members, sketch)
        return
    named = named_layers(keys)
    layers: dict[str, list[Item]] = {}
    for number, member in enumerate(members, 1):
        layer = str(number) if by_converter or str(number) in named else ""
        if not member.is_empty:
            layers.setdefault(layer, []).extend(Item(part) for part in parts(member))
    if by_converter and not named:
        sketch.notes.append(
            "read the nested collections in JuPedSim's order: floor, exits, start areas. "
            "If the second holds obstacles, set wall_layers = 2."
        )
    sketch.inner_floors_are_holes = keys.floor_layers is None
    sort_layers(layers, keys, sketch, _CONVERTER_ORDER if by_converter else None)


def parse(text: str, notes: list[str]) -> list[BaseGeometry]:
    """Every shape in the text. Other text, such as a title or the other columns of a table, is skipped."""
    check_vertices(text.count(","), "the plan")
    check_nesting(text, "the plan")
    text = re.sub(r"(?m)^[ \t]*(#|//|--).*$", "", text).replace("\u2212", "-")
    shapes, skipped, end = [], [], 0
    for first, last in _spans(text):
        skipped.append(text[end:first])
        shapes.append(_shape(text[first:last], notes))
        end = last
    if not shapes:
        as_shape(text.strip(), "the plan")  # says what is wrong with it
    rest = " ".join(" ".join([*skipped, text[end:]]).split()).strip(" ,;\"'")
    if re.search(r"\(\s*-?[\d.]+\s+-?[\d.]|[\d.]\s+-?[\d.]+\s*\)", rest):
        raise InputError(f"the coordinates in {shorten(rest)} belong to no shape. Check names and brackets.")
    if rest:
        notes.append(f"skipped text that is not WKT: {shorten(rest)}.")
    return shapes


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where each shape starts and ends."""
    brackets, end = re.compile(r"[()]"), 0
    while match := START.search(text, end):
        end = match.end()
        depth = int(match[0].endswith("("))
        while depth:
            bracket = brackets.search(text, end)
            if bracket is None:
                raise InputError(
                    f"the WKT {shorten(text[match.start() :], 40)} lacks {counted(depth, 'bracket')}. "
                    "Check that the file is whole."
                )
            depth, end = depth + (1 if bracket[0] == "(" else -1), bracket.end()
        yield match.start(), end


def _shape(text: str, notes: list[str]) -> BaseGeometry:
    if re.search(r"\bEMPTY$", text, re.IGNORECASE):
        return shapely.GeometryCollection()
    with np.errstate(invalid="ignore"), suppress(shapely.errors.ShapelyError, NotImplementedError):
        return as_drawn(shapely.from_wkt(text), "the plan")
    try:
        return as_shape(text, "the plan")  # says what is wrong with it
    except InputError as error:
        if "closed linestring" not in str(error):
            if re.search(r"\d,\d", text):
                raise InputError(f"{error} Write decimals with a point, not a comma.") from None
            raise
        with np.errstate(invalid="ignore"):  # NaN is reported below
            shape = shapely.from_wkt(text, on_invalid="fix")
        if shape is None:
            raise
    notes.append("closed an outline that did not end at its first point.")
    return as_drawn(shape, "the plan")


def _in_converter_order(members: list[BaseGeometry]) -> bool:
    """JuPedSim's converter writes the floor, and then collections of shapes that lie on it."""
    if len(members) < 2 or any(member.geom_type != "GeometryCollection" for member in members[1:]):
        return False
    floors = [shapely.make_valid(part) for part in parts(members[0], "Polygon")]
    later = [shapely.make_valid(part) for member in members[1:3] for part in parts(member)]
    if not floors or not later:
        return False
    floor = shapely.union_all(floors)
    return all(
        floor.intersection(part).area > 0.2 * part.area if part.area else floor.distance(part) < 0.25
        for part in later
    ) or (len(members) > 2 and sum(part.area for part in parts(members[1])) < 0.1 * floor.area)
