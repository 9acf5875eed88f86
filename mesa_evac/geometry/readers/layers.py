"""Decide what each layer of a drawing is: floor, wall, exit or start area."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

import shapely

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.sketch import Caveat, Item, Sketch, listed
from mesa_evac.geometry.shapes import parts

ROLES = ("floor", "wall", "exit", "start")
_USUAL_NAMES = {
    "floor": "walkablearea walkable floor room corridor outline",
    "wall": "obstacle wall column pillar furniture",
    "exit": "exit emergencyexit",
    "start": "distribution start startarea spawn spawnarea",
}

Layers = Mapping[str, list[Item]]
"""Shapes by layer. The layer ``""`` holds those that the file says nothing about."""


@lru_cache(maxsize=4096)
def plain_name(layer: str) -> str:
    """A layer's name without case, prefix, numbers and plural, or the name of the drawing that it came from.

    >>> plain_name("JPS-Exits_2"), plain_name("A-WALL"), plain_name("Walkable area")
    ('exit', 'wall', 'walkablearea')
    """
    own = re.split(r"\||\$\d+\$", layer)[-1]
    return re.sub(r"^jps|^a[-_]|[\W\d_]", "", own.strip().lower()).removesuffix("s")


@lru_cache(maxsize=4096)
def usual_role(layer: str) -> str | None:
    name = plain_name(layer)
    return next((role for role, names in _USUAL_NAMES.items() if name in names.split()), None)


def named_layers(keys: PlanKeys) -> set[str]:
    """Every layer that a key names, in lower case."""
    return {name.lower() for role in ROLES for name in getattr(keys, f"{role}_layers") or ()}


def sort_layers(
    layers: Layers, keys: PlanKeys, sketch: Sketch, presumed: Mapping[str, str] | None = None
) -> None:
    """Add the layers' shapes to the sketch, by the keys, or else ``presumed``, or else their usual names."""
    chosen = {role: _choose(role, layers, keys, presumed or {}) for role in ROLES}
    for role, names in chosen.items():
        for name in names:
            for item in layers[name]:
                sketch.add(role, item)
    others = [name for name in layers if not any(name in names for names in chosen.values())]
    if others and not chosen["floor"] and keys.floor_layers is None:
        if "" in others or (len(others) == 1 and not chosen["wall"]):
            name = "" if "" in others else others[0]
            others.remove(name)
            if name:
                sketch.notes.append(
                    f"took the layer {shorten(name)} as the plan, since none is named as floor."
                )
            add_unlabelled([item.shape for item in layers[name]], sketch)
        elif not chosen["wall"] or (keys.wall_layers is None and _holds_outline(layers, others, sketch)):
            raise InputError(
                f"it is not clear which of the layers {listed(others, 30)} is the floor. Name its outline "
                f"with {how_to_set('floor_layers', _quoted(others[0]))}; or name the walls with wall_layers."
            )
    if others:
        sketch.notes.append(
            Caveat(
                f"left out the layers {listed(name or '(no name)' for name in others)}. To use one, name it "
                "in floor_layers, wall_layers, exit_layers or start_layers."
            )
        )


def add_unlabelled(shapes: list[shapely.Geometry], sketch: Sketch) -> None:
    """Lines are walls. Polygons are floor, unless they are small things that stand among the lines."""
    pieces = [piece for shape in shapes for piece in parts(shape)]
    areas = [piece for piece in pieces if piece.geom_type == "Polygon"]
    rest = [piece for piece in pieces if piece.geom_type != "Polygon"]
    around = shapely.GeometryCollection(rest).convex_hull
    among = sum(area.area for area in areas) < around.area / 2 and all(
        around.covers(area.convex_hull) for area in areas
    )
    (sketch.walls if among else sketch.floors).extend(areas)
    sketch.walls.extend(rest)


def _choose(role: str, layers: Collection[str], keys: PlanKeys, presumed: Mapping[str, str]) -> list[str]:
    wanted = getattr(keys, f"{role}_layers")
    if wanted is None:
        taken = named_layers(keys)
        return [n for n in layers if presumed.get(n, usual_role(n)) == role and n.lower() not in taken]
    for name in wanted:
        if not any(name.lower() == layer.lower() for layer in layers):
            raise InputError(
                f"{role}_layers names {shorten(name)}, but no such layer holds a shape. "
                f"Choose from: {listed(filter(None, layers), 30)}."
            )
    return [layer for layer in layers if layer.lower() in {name.lower() for name in wanted}]


def _holds_outline(layers: Layers, names: list[str], sketch: Sketch) -> bool:
    """Whether one of these layers holds an area that most walls lie in."""
    walls = shapely.GeometryCollection(sketch.walls).convex_hull
    areas = (area for name in names for item in layers[name] for area in parts(item.shape, "Polygon"))
    return any(area.convex_hull.intersection(walls).area >= 0.9 * walls.area for area in areas)


def _quoted(name: str) -> str:
    return f'"{name[:45]}"'
