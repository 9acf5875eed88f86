"""Plans in GeoJSON. A feature's layer is the value of a property such as ``type`` or ``layer``."""

from __future__ import annotations

import numpy as np

from mesa_evac.geometry.readers.crs import apply_crs
from mesa_evac.geometry.readers.geojson.features import Feature, declared_crs, read_features
from mesa_evac.geometry.readers.geojson.levels import level_properties, levels_of, note_heights, on_one_level
from mesa_evac.geometry.readers.geojson.roles import LAYER_PROPERTIES, Roles, flag
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.layers import named_layers, sort_layers, usual_role
from mesa_evac.geometry.readers.sketch import Item, Sketch, listed, with_caveats
from mesa_evac.geometry.readers.text import parse_json
from mesa_evac.geometry.shapes import check_vertices

_COUNT_PROPERTIES = ("count", "people", "number")
_ON_A_MAP = 100_000
"""Coordinates beyond this are not counted from a corner of the site."""


def read(text: str, keys: PlanKeys) -> Sketch:
    check_vertices(text.count("[") // 2, "the plan")  # spares parsing a file that is far too large
    document = parse_json(text)
    sketch = Sketch()
    with with_caveats(sketch.notes):
        features = on_one_level(read_features(document, sketch.notes), keys, sketch.notes)
        note_heights(features, sketch.notes)
        _sort(features, keys, sketch)
    if not sketch.floors and not sketch.walls:
        return sketch
    if crs := declared_crs(document):
        apply_crs(crs, features[0].shape.bounds[1], sketch, keys)
    elif keys.metres_a_unit is None and np.abs(sketch.bounds).max() > _ON_A_MAP:
        sketch.notes.append(
            "the file names no coordinate system, so its coordinates were taken as true metres. If they are "
            "Web Mercator or feet, export it with its system."
        )
    return sketch


def levels(text: str) -> list[str]:
    check_vertices(text.count("[") // 2, "the plan")
    return sorted(set().union(*map(levels_of, read_features(parse_json(text), []))))


def _sort(features: list[Feature], keys: PlanKeys, sketch: Sketch) -> None:
    roles = Roles(named_layers(keys))
    layers: dict[str, list[Item]] = {}
    unused: dict[str, None] = {}
    for feature in features:
        layer = roles.layer(feature)
        layers.setdefault(layer, []).append(_item(feature))
        is_start = usual_role(layer) == "start" or layer.lower() in map(str.lower, keys.start_layers or ())
        unused |= dict.fromkeys(_unused(feature, layer, is_start))
    sketch.notes += roles.notes()
    floors = keys.floor_layers or [name for name in layers if usual_role(name) == "floor"]
    sketch.inner_floors_are_holes = not floors
    sort_layers(layers, keys, sketch)
    if unused:
        sketch.notes.append(f"the properties {listed(unused)} are not used.")


def _item(feature: Feature) -> Item:
    given = feature.properties
    counts = [given[key] for key in _COUNT_PROPERTIES if key in given]
    name = given.get("name") or given.get("id", "")
    return Item(feature.shape, str(name), {"count": counts[0]} if counts else {})


def _unused(feature: Feature, layer: str, is_start: bool) -> list[str]:
    counts = [key for key in _COUNT_PROPERTIES if is_start and key in feature.properties]
    used = ("name", "id", "repeat_on", *LAYER_PROPERTIES, *counts[:1], *level_properties(feature))
    return [
        key
        for key, value in feature.properties.items()
        if key not in used and value != layer and flag(key, value) is None
    ]
