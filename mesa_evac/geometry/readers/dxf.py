"""Plans in DXF: the shapes of the model space, with blocks unpacked and curves made straight."""

from __future__ import annotations

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.layers import named_layers, plain_name, sort_layers, usual_role
from mesa_evac.geometry.readers.sketch import Item, Sketch, counted, listed
from mesa_evac.geometry.readers.text import decode, unicode_encoding
from mesa_evac.geometry.shapes import MAX_NESTING, check_coordinates, check_vertices, parts, place

BINARY_MARK = b"AutoCAD Binary DXF"
MAX_ENTITIES = 1_000_000

_CURVE_ERROR = 0.01
"""Metres by which a straight piece may stray from its curve."""
_OUTLINES = (
    "LINE",
    "LWPOLYLINE",
    "POLYLINE",
    "ARC",
    "CIRCLE",
    "ELLIPSE",
    "SPLINE",
    "SOLID",
    "TRACE",
    "3DFACE",
)
_METRES_OF_UNIT = {
    1: 0.0254,
    2: 0.3048,
    4: 0.001,
    5: 0.01,
    6: 1.0,
    7: 1000.0,
    10: 0.9144,
    14: 0.1,
    21: 0.3048006,
}
_GROUP_KEYS = {"number": "count", "radius": "radius", "v0": "desired_speed", "desired_speed": "desired_speed"}


def read(data: bytes, keys: PlanKeys) -> Sketch:
    sketch = Sketch()
    drawing = _open(data, sketch.notes)
    sketch.declared_scale = _METRES_OF_UNIT.get(drawing.header.get("$INSUNITS", 0))
    if drawing.dxfversion <= "AC1009":  # has no units; ezdxf fills in its own default
        sketch.declared_scale = None
    if _count(drawing.modelspace(), drawing, {}, 0) > MAX_ENTITIES:
        raise InputError(
            f"the drawing holds more than {MAX_ENTITIES:,} entities once its blocks are unpacked, which is "
            "the limit. Export only the layers that the evacuation needs."
        )
    layers, labels = _collect(drawing, keys, sketch)
    if not layers:
        raise InputError("the model space holds no lines or outlines. Draw the plan there, not on a layout.")
    sort_layers(layers, keys, sketch)
    for point, text in labels:
        _apply_label(point, text, sketch)
    return sketch


def _open(data: bytes, notes: list[str]) -> Any:
    from ezdxf import recover
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    if unicode_encoding(data) != "utf-8" and not data.startswith(BINARY_MARK):
        data = decode(data, notes, PlanKeys().code_page).encode()
    try:
        if data.startswith(BINARY_MARK):
            return Drawing.load(binary_tags_loader(data))
        lines = re.split(rb"\r+\n?|\n", data.removeprefix(b"\xef\xbb\xbf").strip())
        data = b"".join(line.rstrip() + b"\n" for line in lines)
        if not data[-20:].upper().rstrip(b"\x1a\n").endswith(b"EOF"):
            raise ValueError("it does not end with EOF, so it may be cut short")
        if comma := re.search(rb"(?m)^ *[123]0\n *(-?\d+,\d+) *\n *[123]\d\n", data):
            raise ValueError(f"the coordinate {comma[1].decode()} has a decimal comma")
        drawing, audit = recover.read(io.BytesIO(data))
    except Exception as error:  # ezdxf raises whatever the damage happens to cause
        raise InputError(f"the file is not valid DXF ({str(error)[:200]}). Export it again.") from None
    if audit.has_errors:
        notes.append(f"the drawing is damaged in {counted(len(audit.errors), 'place')}. Look at its picture.")
    return drawing


def _count(entities: Iterable[Any], drawing: Any, known: dict[str, int], depth: int) -> int:
    """How many entities there are with all blocks unpacked, found without unpacking them."""
    if depth > MAX_NESTING:
        raise InputError(f"blocks nest more than {MAX_NESTING} deep, or hold themselves. Explode them.")
    total = 0
    for entity in entities:
        if entity.dxftype() != "INSERT":
            total += len(entity) if entity.dxftype() == "LWPOLYLINE" else 1
            continue
        name = entity.dxf.name
        if name not in known:
            known[name] = _count(drawing.blocks.get(name) or (), drawing, known, depth + 1)
        total += (1 + known[name]) * entity.mcount
    return total


def _unpacked(entities: Iterable[Any], outer_layer: str = "0") -> Iterator[tuple[str, Any]]:
    """Each entity with its layer. Inside a block, layer 0 stands for the layer of the block."""
    for entity in entities:
        layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        layer = outer_layer if layer == "0" else layer
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _unpacked(copy.virtual_entities() if copy.block() is not None else (), layer)
        elif entity.dxftype() == "MLINE":
            yield from ((layer, part) for part in entity.virtual_entities())
        else:
            yield layer, entity


def _collect(
    drawing: Any, keys: PlanKeys, sketch: Sketch
) -> tuple[dict[str, list[Item]], list[tuple[BaseGeometry, str]]]:
    """The shapes by layer, and the texts of JuPedSim's layer of parameters."""
    named = named_layers(keys)
    hidden = {layer.dxf.name.lower() for layer in drawing.layers if layer.is_off() or layer.is_frozen()}
    tolerance = _CURVE_ERROR / (keys.metres_a_unit or sketch.declared_scale or 1.0)
    layers: dict[str, list[Item]] = {}
    labels, vertices, unseen = [], 0, set()
    skipped: Counter[str] = Counter()
    for layer, entity in _unpacked(drawing.modelspace()):
        kind, purpose = entity.dxftype(), plain_name(layer)
        if kind in ("TEXT", "MTEXT") and purpose == "parameter":
            labels.append((shapely.Point(tuple(entity.dxf.insert)[:2]), entity.plain_text()))
            continue
        wanted = layer.lower() in named or usual_role(layer) is not None
        shapes = _shapes(entity, tolerance) if wanted or layer not in unseen else []
        if not shapes:
            skipped[kind] += wanted
        elif purpose == "journey":
            sketch.journeys.extend(shapes)
        elif layer.lower() in hidden and not wanted:
            unseen.add(layer)
        elif wanted or keys.floor_layers is None or layer not in layers:  # else only its name is needed
            layers.setdefault(layer, []).extend(map(Item, shapes))
            vertices += sum(map(shapely.count_coordinates, shapes))
            check_vertices(vertices, "the drawing")
    if +skipped:
        kinds = ", ".join(f"{count} {kind}" for kind, count in (+skipped).items())
        sketch.notes.append(f"skipped what is no line or outline: {kinds}.")
    if unseen:
        sketch.notes.append(f"left out the hidden layers {listed(sorted(unseen))}.")
    return layers, labels


def _shapes(entity: Any, tolerance: float) -> list[BaseGeometry]:
    from ezdxf import path

    kind = entity.dxftype()
    if kind in ("HATCH", "MPOLYGON"):
        loops = (_flatten(loop, tolerance) for whole in path.from_hatch(entity) for loop in whole.sub_paths())
        areas = [
            shapely.make_valid(shapely.Polygon(loop), method="structure") for loop in loops if len(loop) > 2
        ]
        return list(parts(reduce(shapely.symmetric_difference, areas), "Polygon")) if areas else []
    if kind not in _OUTLINES or (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
        return []
    try:
        outline = path.make_path(entity)
    except (ValueError, ArithmeticError, IndexError) as error:
        raise InputError(f"a {kind} on layer {entity.dxf.layer!r} is damaged ({error}). Redraw it.") from None
    points = _flatten(outline, tolerance)
    if len(points) < 2 or not np.ptp(points, axis=0).any():
        return []
    return [shapely.Polygon(points) if outline.is_closed and len(points) > 3 else shapely.LineString(points)]


def _flatten(outline: Any, tolerance: float) -> np.ndarray:
    corners = np.array([(v.x, v.y) for v in outline.control_vertices()]).reshape(-1, 2)
    if len(corners) < 2:
        return corners
    check_coordinates(corners, "the drawing")  # flattening never ends on NaN
    size = np.ptp(corners, axis=0).max()
    if not outline.has_curves or size == 0:
        return corners
    # The unit may be wrongly declared, so the tolerance is also kept in proportion to the curve.
    return np.array([(v.x, v.y) for v in outline.flattening(np.clip(tolerance, size / 2e4, size / 100), 2)])


def _apply_label(point: BaseGeometry, text: str, sketch: Sketch) -> None:
    """A text such as "number=20" describes the people of the start area that it stands in."""
    starts = [start for start in sketch.starts if start.area.convex_hull.covers(point)]
    if not starts:
        sketch.notes.append(f"the text {shorten(text)} at {place(point)} lies in no start area: not used.")
        return
    start = min(starts, key=lambda start: (start.area.distance(point), start.area.area))
    for key, value in re.findall(r"(\w+)\s*[=:]\s*([^\s;]+)", text):
        if key.lower() not in _GROUP_KEYS:
            sketch.notes.append(f"the parameter {shorten(key)} is not used.")
            continue
        try:
            start.settings[_GROUP_KEYS[key.lower()]] = float(value.rstrip(",").replace(",", "."))
        except ValueError:
            raise InputError(
                f"the text at {place(point)} has {key}={value[:20]}. Make it a number."
            ) from None
