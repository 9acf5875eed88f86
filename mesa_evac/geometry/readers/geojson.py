"""Plans in GeoJSON. A feature's layer is the value of a property such as ``type`` or ``layer``."""

from __future__ import annotations

import math
import re
from typing import Any

import shapely
from shapely.geometry import shape as to_shape
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.layers import named_layers, sort_layers, usual_role
from mesa_evac.geometry.readers.sketch import Item, Sketch, listed
from mesa_evac.geometry.readers.text import parse_json
from mesa_evac.geometry.shapes import as_shape, check_vertices

_LAYER_PROPERTIES = ("role", "type", "kind", "layer", "category", "class", "indoor")
_COUNT_PROPERTIES = ("count", "people", "number")
_EARTH_RADIUS = 6_378_137.0

Feature = tuple[dict[str, Any], BaseGeometry]


def read(text: str, keys: PlanKeys) -> Sketch:
    check_vertices(text.count("[") // 2, "the plan")  # spares parsing a file that is far too large
    document = parse_json(text)
    sketch = Sketch(inner_floors_are_holes=False)
    features = _on_one_level(_features(document), keys)
    layers: dict[str, list[Item]] = {}
    named = named_layers(keys)
    for properties, shape in features:
        counts = [properties[key] for key in _COUNT_PROPERTIES if properties.get(key) is not None]
        name = properties.get("name") or properties.get("id")
        item = Item(shape, "" if name is None else str(name), {"count": counts[0]} if counts else {})
        layers.setdefault(_layer(properties, named), []).append(item)
    floors = keys.floor_layers or [name for name in layers if usual_role(name) == "floor"]
    sketch.inner_floors_are_holes = not floors
    sort_layers(layers, keys, sketch)
    if isinstance(document, dict) and document.get("crs") and keys.metres_a_unit is None:
        _read_crs(str(document["crs"]), features[0][1], sketch)
    return sketch


def _features(document: Any) -> list[Feature]:
    rows = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(rows, list) or not all(isinstance(row, dict) and "type" in row for row in rows):
        raise InputError("this JSON is neither GeoJSON nor the config.json of JuPedSim's web editor.")
    features = []
    for number, row in enumerate(rows, 1):
        geometry, given = row.get("geometry", row), row.get("properties")
        properties = {key.lower(): value for key, value in given.items()} if isinstance(given, dict) else {}
        try:
            shape = shapely.GeometryCollection() if geometry is None else to_shape(geometry)
        except Exception as error:  # shapely raises whatever the damage happens to cause
            raise InputError(
                f"feature {number} has no valid geometry ({error}): {shorten(geometry)}. Export it again."
            ) from None
        if not shape.is_empty:
            features.append(({"id": row.get("id"), **properties}, as_shape(shape, f"feature {number}")))
    if not features:
        raise InputError("the GeoJSON holds no shapes. Export the floor as a polygon.")
    return features


def _on_one_level(features: list[Feature], keys: PlanKeys) -> list[Feature]:
    def levels(value: Any) -> list[str]:
        return [] if value is None else [part.strip().removesuffix(".0") for part in str(value).split(";")]

    found = sorted({level for properties, _ in features for level in levels(properties.get("level"))})
    if keys.level is None and len(found) <= 1:
        return features
    wanted = levels(keys.level)
    if not wanted or wanted[0] not in found:
        raise InputError(
            f"the features lie on the levels {listed(found) or '(none)'}. "
            f"Choose one with {how_to_set('level', found[0] if found else '...')}."
        )
    return [row for row in features if wanted[0] in (levels(row[0].get("level")) or wanted)]


def _layer(properties: dict[str, Any], named: set[str]) -> str:
    for value in properties.values():
        if isinstance(value, str) and value.lower() in named:
            return value
    kinds = [value for key in _LAYER_PROPERTIES if isinstance(value := properties.get(key), str)]
    flags = [key.removeprefix("is_") for key, value in properties.items() if value is True or value == "yes"]
    names = [value for key in ("name", "id") if isinstance(value := properties.get(key), str)]
    words = re.findall(r"[a-z]+", " ".join(names).lower())
    by_name = ["exit"] if "exit" in words and not any(map(usual_role, set(words) - {"exit"})) else []
    labels = [*kinds, *flags, *by_name, *(name for name in names if usual_role(name) != "floor")]
    return next((label for label in labels if usual_role(label)), kinds[0] if kinds else "")


def _read_crs(crs: str, sample: BaseGeometry, sketch: Sketch) -> None:
    code = re.search(r"EPSG\D*(\d+)", crs, re.IGNORECASE)
    if code and code[1] in ("3857", "900913"):
        sketch.declared_scale = 1 / math.cosh(sample.bounds[1] / _EARTH_RADIUS)
        sketch.notes.append("Web Mercator stretches lengths, so they were scaled back for this latitude.")
    elif code and code[1] != "4326":
        sketch.notes.append(f"took the coordinates of EPSG:{code[1]} as metres. If they are feet, set units.")
