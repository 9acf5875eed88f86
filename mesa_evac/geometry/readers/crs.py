"""What a declared coordinate system means for the lengths in a plan."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from mesa_evac.errors import shorten
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.sketch import Sketch
from mesa_evac.geometry.readers.units import EQUATOR_RADIUS, look_like_degrees

_WEB_MERCATOR, _DEGREES = "EPSG:3857", "EPSG:4326"
_WEB_MERCATOR_CODES = ("3857", "3785", "900913", "102100", "102113", "41001")
_CODE = re.compile(r"(?:(EPSG|ESRI|OSGEO|SRID)\W+(?:[\d.]+[:/]+|xml#)?|^)(\d{4,6})\b", re.IGNORECASE)
_DEFINITION = re.compile(r"[A-Z]+\[|\+proj=")
_TRUE_ENOUGH = 0.01
"""The share by which a map may stretch lengths and keep its coordinates."""
_WORLD = (-180, -90, 180, 90)
_MARGIN = 5.0
"""Degrees by which a plan may lie outside the region that its system is meant for."""


def usual_name(declared: str) -> str:
    """One spelling for each system, as far as that can be told without looking it up.

    >>> usual_name("urn:ogc:def:crs:EPSG:6.18.3:25832"), usual_name("ESRI:102100"), usual_name("CRS84")
    ('EPSG:25832', 'EPSG:3857', 'EPSG:4326')
    """
    if re.search(r"(?i)(web|pseudo|spherical|google)[\W_]*mercator|mercator_auxiliary_sphere", declared):
        return _WEB_MERCATOR
    if not _DEFINITION.match(declared) and (code := _CODE.search(declared)):
        authority = "ESRI" if (code[1] or "").upper() == "ESRI" or int(code[2]) > 32_767 else "EPSG"
        return _WEB_MERCATOR if code[2] in _WEB_MERCATOR_CODES else f"{authority}:{code[2]}"
    return _DEGREES if re.search(r"(?i)CRS\W?84|^WGS\W?(19)?84$", declared) else declared


def apply_crs(name: str, northing: float, sketch: Sketch, keys: PlanKeys) -> None:
    """Tell the sketch how to get to metres. ``northing`` is the y of a point in the plan."""
    if keys.units is not None or keys.scale is not None:
        key = "units" if keys.units else "scale"
        sketch.notes.append(f"went by {key}, and not by the file's coordinate system {shorten(name)}.")
    elif name == _WEB_MERCATOR:
        sketch.declared_scale = 1 / math.cosh(min(abs(northing) / EQUATOR_RADIUS, math.pi))
        sketch.notes.append("Web Mercator stretches lengths, so they were scaled back for this latitude.")
    elif (crs := _look_up(name)) is None:
        sketch.notes.append(
            f"the coordinate system {shorten(name)} is not known, so its coordinates were taken as metres. "
            "If they are not, set units."
        )
    elif crs.is_geographic:
        sketch.in_degrees = look_like_degrees(sketch.bounds)
        if not sketch.in_degrees:
            sketch.notes.append(
                f"{shorten(name)} is in degrees, but the plan is too large for that: read as metres."
            )
    else:
        _apply_projection(name, crs, sketch)


def _look_up(name: str) -> Any:
    """A map projection, or a system in degrees. A definition does not get to name files."""
    import pyproj

    if not _DEFINITION.match(name) and not re.fullmatch(r"(EPSG|ESRI):\d+", name):
        return None
    try:
        crs: Any = pyproj.CRS(re.sub(r"\+(\w*grids|init|file)=[^\s\"]+", "", name)).to_2d()
        crs = crs.source_crs if crs.is_bound else crs
    except pyproj.exceptions.ProjError:
        return None
    in_degrees = crs.is_geographic and crs.axis_info[0].unit_name.lower().startswith("degree")
    return crs if in_degrees or crs.is_projected else None


def _apply_projection(name: str, crs: Any, sketch: Sketch) -> None:
    """A survey grid keeps its coordinates. A map of the world does not keep lengths, and is undone."""
    import pyproj

    unit = crs.axis_info[0]
    try:
        projection: Any = pyproj.Proj(crs)
        stretch = _stretch(crs, projection, sketch.bounds)
    except pyproj.exceptions.ProjError:
        stretch = math.nan
    if stretch > _TRUE_ENOUGH:
        sketch.transform(lambda points: np.column_stack(projection(*points.T, inverse=True)))
        sketch.in_degrees = True
        sketch.notes.append(f"{shorten(name)} is {stretch:.0%} off in its lengths here, so it was undone.")
        return
    sketch.declared_scale = unit.unit_conversion_factor
    doubt = ", although the plan does not lie where that system is used" if math.isnan(stretch) else ""
    sketch.notes.append(f"took the {unit.unit_name} as the unit, as in {shorten(name)}{doubt}.")


def _stretch(crs: Any, projection: Any, bounds: np.ndarray) -> float:
    """The largest error of a length at the plan's middle, as a share. NaN outside the system's region."""
    steps = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    east, north = projection(*((bounds[:2] + bounds[2:]) / 2 + steps).T, inverse=True)
    west_end, south_end, east_end, north_end = crs.area_of_use.bounds if crs.area_of_use else _WORLD
    is_between = west_end > east_end or west_end - _MARGIN <= east[0] <= east_end + _MARGIN
    if not (is_between and south_end - _MARGIN <= north[0] <= north_end + _MARGIN):
        return math.nan
    true = crs.get_geod().inv(east[[0, 0, 0]], north[[0, 0, 0]], east[1:], north[1:])[2]
    drawn = np.hypot(*steps[1:].T) * crs.axis_info[0].unit_conversion_factor
    with np.errstate(divide="ignore"):
        return float(np.abs(drawn / true - 1).max())
