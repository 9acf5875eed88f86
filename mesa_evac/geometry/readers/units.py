"""Bring a sketch to metres, or say which key is needed to do so."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import shapely

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.sketch import Sketch
from mesa_evac.geometry.shapes import MAX_COORDINATE, check_coordinates, check_extent, check_vertices

_SMALLEST, _LARGEST = 0.5, 2_000.0
"""A plan whose longer side is outside these, in metres, is probably in another unit."""
_SMALLEST_DECLARED = 3.0
"""The same for a declared unit other than metres, which drawings often keep from a template."""
_WORTH_A_NOTE = 300.0
_FARTHEST = 1e4 * MAX_COORDINATE
"""How far from the origin a point may lie while its unit is not known."""
_SET_DEGREES = how_to_set("units", '"degrees"')
EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84

Conversion = Callable[[np.ndarray], np.ndarray]


def check_drawn(points: np.ndarray, what: str) -> None:
    """Refuse points that are too far away in any unit."""
    is_near = (np.abs(points) <= _FARTHEST).all(axis=-1)
    if not is_near.all():
        x, y = points[~is_near][0, :2]
        raise InputError(
            f"{what} has a point at ({x:g}, {y:g}) that is not finite or too far away. Remove it."
        )


def as_drawn(shape: shapely.Geometry, what: str) -> shapely.Geometry:
    """A flat and finite shape, in the unit of its file."""
    points = shapely.get_coordinates(shape)
    check_vertices(len(points), what)
    check_drawn(points, what)
    return shapely.force_2d(shape)


def to_metres(sketch: Sketch, keys: PlanKeys) -> bool:
    """Convert the sketch's shapes. True if that changed them."""
    bounds = sketch.bounds
    in_degrees = keys.units == "degrees" or sketch.in_degrees
    convert = _from_degrees(bounds, sketch) if in_degrees else _scaling(bounds, sketch, keys)
    if convert is not None:
        sketch.transform(lambda points: convert(points).round(6))
    check_extent(sketch.bounds)
    check_coordinates(shapely.get_coordinates(sketch.floors + sketch.walls), "the plan")
    return convert is not None


def look_like_degrees(bounds: np.ndarray) -> bool:
    """Whether a plan of these bounds is too small for metres, and could be longitude and latitude."""
    return (bounds[2:] - bounds[:2]).max() < _SMALLEST and _could_be_degrees(bounds)


def _scaling(bounds: np.ndarray, sketch: Sketch, keys: PlanKeys) -> Conversion | None:
    scale = keys.metres_a_unit or _presumed_scale(bounds, sketch)
    return None if scale == 1 else lambda points: points * scale


def _presumed_scale(bounds: np.ndarray, sketch: Sketch) -> float:
    scale = sketch.declared_scale or 1.0
    width, height = bounds[2:] - bounds[:2]
    longer = max(width, height) * scale
    size = f"{width * scale:,.4g} by {height * scale:,.4g} m".replace("e+0", "e")
    if look_like_degrees(bounds):
        raise InputError(
            f"the coordinates, near ({bounds[0]:.5f}, {bounds[1]:.5f}), look like longitude and latitude. "
            f"If they are, in that order, set {_SET_DEGREES}."
        )
    if not (_SMALLEST if scale == 1 else _SMALLEST_DECLARED) <= longer < _LARGEST:
        unit = f"by its declared unit of {scale:g} m" if sketch.declared_scale else "in metres"
        likely = '"mm"' if max(width, height) >= _LARGEST else '"m"'
        raise InputError(
            f"the plan is {width:,.6g} by {height:,.6g} units, which {unit} is {size}. Is it in millimetres "
            f"or metres? Set {how_to_set('units', likely)}; the units are m, cm, mm, ft and in."
        )
    if scale != 1:
        sketch.notes.append(f"the file's unit is {scale:.4g} m, which makes the plan {size}.")
    elif min(width, height) > _WORTH_A_NOTE:
        sketch.notes.append(f"read as metres, the plan is {size}. If that is wrong, set units.")
    return scale


def _could_be_degrees(bounds: np.ndarray) -> bool:
    return bool((np.abs(bounds) <= (180, 90, 180, 90)).all())


def _from_degrees(bounds: np.ndarray, sketch: Sketch) -> Conversion:
    """Metres east and north of the plan's south-west corner, on the plane that touches the ellipsoid."""
    if not _could_be_degrees(bounds):
        raise InputError(
            f'units = "degrees", but the plan reaches ({bounds[2]:g}, {bounds[3]:g}), which is no longitude '
            "and latitude. Choose another unit."
        )
    sketch.frame.append(bounds)
    bounds = sketch.frame[0]
    latitude = math.radians((bounds[1] + bounds[3]) / 2)
    flattened = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    east = EQUATOR_RADIUS * math.cos(latitude) / flattened**0.5
    north = EQUATOR_RADIUS * (1 - _ECCENTRICITY_SQUARED) / flattened**1.5
    sketch.notes.append(
        f"coordinates are now metres east and north of longitude {bounds[0]:.7f}, latitude {bounds[1]:.7f}."
    )
    return lambda points: np.radians(points - bounds[:2]) * (east, north)
