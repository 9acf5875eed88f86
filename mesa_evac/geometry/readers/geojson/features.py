"""The features of a GeoJSON document, and the coordinate system that it names."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import shapely
from shapely.geometry import shape as to_shape
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.crs import usual_name
from mesa_evac.geometry.readers.sketch import Caveat, counted, listed
from mesa_evac.geometry.readers.units import as_drawn

_CRS_MEMBERS = ("crs", "coordrefsys", "spatialreference", "srid", "srsname")
_CRS_PARTS = ("properties", "name", "code", "latestwkid", "wkid", "wkt", "href", "urn")


@dataclass
class Feature:
    number: int
    shape: BaseGeometry
    properties: dict[str, Any]
    """With names in lower case, and without those that have no value."""
    heights: list[float]
    """The lowest and highest z, if it has any."""

    def __str__(self) -> str:
        return str(self.properties.get("name") or self.properties.get("id") or f"feature {self.number}")


def read_features(document: Any, notes: list[str]) -> list[Feature]:
    every = [_feature(number, row) for number, row in enumerate(_rows(document), 1)]
    features = [feature for feature in every if not feature.shape.is_empty]
    empty = [feature for feature in every if feature.shape.is_empty]
    if not features:
        raise InputError("the GeoJSON holds no shapes. Export the floor as a polygon.")
    if empty:
        which = f"{counted(len(empty), 'feature')} without a shape: {listed(map(str, empty))}"
        notes.append(Caveat(f"left out {which}."))
    return features


def declared_crs(document: Any) -> str | None:
    """Databases name the system in each geometry, and other programs once for the file."""
    rows = _rows(document)
    tables = [_lowered(table) for table in (document, *rows, *(row.get("geometry") for row in rows))]
    declared = {_crs_text(table[key]) for table in tables for key in _CRS_MEMBERS if table.get(key)}
    names = sorted(set(map(usual_name, declared)))
    if len(names) > 1:
        raise InputError(f"the file mixes the coordinate systems {listed(names)}. Export it in one of them.")
    return names[0] if names else None


def _rows(document: Any) -> list[dict[str, Any]]:
    rows = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(rows, list) or not all(isinstance(row, dict) and "type" in row for row in rows):
        raise InputError("this JSON is neither GeoJSON nor the config.json of JuPedSim's web editor.")
    return rows


def _feature(number: int, row: dict[str, Any]) -> Feature:
    geometry = row.get("geometry", row)
    try:
        shape = shapely.GeometryCollection() if geometry is None else to_shape(geometry)
    except Exception as error:  # shapely raises whatever the damage happens to cause
        raise InputError(
            f"feature {number} has no valid geometry ({error}): {shorten(geometry)}. Export it again."
        ) from None
    z = shapely.get_coordinates(shape, include_z=True)[:, 2] if shape.has_z else ()
    properties = _lowered({"id": row.get("id")}) | _lowered(row.get("properties"))
    return Feature(
        number, as_drawn(shape, f"feature {number}"), properties, [min(z), max(z)] if len(z) else []
    )


def _lowered(table: Any) -> dict[str, Any]:
    items = table.items() if isinstance(table, dict) else ()
    return {key.strip().lower(): value for key, value in items if value is not None and value != ""}


def _crs_text(member: Any) -> str:
    """The name or code inside any of the ways to write the member."""
    while isinstance(member, dict | list) and member:
        table = _lowered(member)
        inner = member[:1] if isinstance(member, list) else [table[key] for key in _CRS_PARTS if key in table]
        if not inner:
            break
        member = inner[0]
    return str(member).strip()
