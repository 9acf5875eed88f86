"""The texts on JuPedSim's layer of parameters, which describe the people of a start area."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.dxf.blocks import Placed
from mesa_evac.geometry.readers.sketch import Sketch
from mesa_evac.geometry.readers.units import check_drawn
from mesa_evac.geometry.shapes import place

TEXTS = ("TEXT", "MTEXT", "ATTRIB")

_GROUP_KEYS = {"number": "count", "radius": "radius", "v0": "desired_speed", "desired_speed": "desired_speed"}


def apply_label(placed: Placed, sketch: Sketch) -> None:
    """Give a text such as "number=20" to the start area that it stands in."""
    point, text = _anchor(placed), placed.entity.plain_text()
    if any(clip.apply(point).is_empty for clip in placed.clips):
        return
    starts = [start for start in sketch.starts if start.area.convex_hull.covers(point)]
    pairs = re.findall(r"(\w+)\s*[=:]\s*([^\s;]+)", text)
    if not starts or not pairs:
        fault = "is not like number=20" if starts else "lies in no start area"
        sketch.notes.append(f"the text {shorten(text)} at {place(point)} {fault}: not used.")
        return
    start = min(starts, key=lambda start: (start.area.distance(point), start.area.area))
    for key, value in pairs:
        if key.lower() not in _GROUP_KEYS:
            sketch.notes.append(f"the parameter {shorten(key)} is not used.")
            continue
        name, number = _GROUP_KEYS[key.lower()], _number(key, value, point)
        if start.settings.get(name, number) != number:
            sketch.notes.append(f"the start area at {place(point)} has {key} twice: took {number:g}.")
        start.settings[name] = number


def _anchor(placed: Placed) -> BaseGeometry:
    text = placed.entity
    point = text.dxf.insert if text.dxftype() == "MTEXT" else text.ocs().to_wcs(text.get_placement()[1])
    position = np.array([placed.matrix.transform(point).xyz[:2]])
    check_drawn(position, "a text")
    return shapely.Point(position[0])


def _number(key: str, value: str, point: BaseGeometry) -> float:
    value = value.rstrip(",")
    is_grouped = key.lower() == "number" and re.fullmatch(r"\d+[.,]\d{3}", value)  # 1,000 is not 1
    if not is_grouped:
        with suppress(ValueError):
            return float(value.replace(",", "."))
    raise InputError(f"the text at {place(point)} has {key}={value[:20]}. Make it a plain number.")
