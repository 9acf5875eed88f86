"""An entity as flat shapes in the model space, with its curves made straight."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.readers.dxf import splines
from mesa_evac.geometry.readers.repairs import union
from mesa_evac.geometry.readers.units import check_drawn
from mesa_evac.geometry.shapes import parts

FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE")
OUTLINES = (*FILLS, "LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "3DFACE")

_SPLINE_FRAME = 16
"""The flag of a polyline's vertex that steers its curve, but does not lie on it."""
_TEXT_BOX = 8
"""The flag of a gap that a hatch leaves for a text."""


def is_outline(entity: Any) -> bool:
    if entity.dxftype() == "POLYLINE":
        return entity.is_2d_polyline or entity.is_3d_polyline
    return entity.dxftype() in OUTLINES


def shapes_of(entity: Any, matrix: Any, tolerance: float) -> list[BaseGeometry]:
    """``tolerance`` is how far a straight piece may stray from its curve."""
    if entity.dxftype() in ("HATCH", "MPOLYGON"):
        loops = (_flatten(loop.transform(matrix), tolerance) for loop in _hatch_loops(entity))
        areas = [_valid(loop) for loop in loops if len(loop) > 2]
        return list(parts(reduce(shapely.symmetric_difference, areas), "Polygon")) if areas else []
    points = _flatten(_path(entity).transform(matrix), tolerance)
    size = np.ptp(points, axis=0).max() if len(points) > 1 else 0
    if size == 0:
        return []
    if len(points) < 3 or np.abs(points[0] - points[-1]).max() > 1e-7 * size:
        return [shapely.LineString(points)]
    if shapely.multipoints(points).convex_hull.area < 1e-7 * size**2:  # upright, and seen from above
        along = points[:, np.ptp(points, axis=0).argmax()]
        return [shapely.LineString(points[[along.argmin(), along.argmax()]])]
    return [shapely.Polygon(points[:-1])]


def band_of(entity: Any, matrix: Any) -> list[BaseGeometry]:
    """The area that a polyline covers by its width, if it has one."""
    from ezdxf.math import Vec3
    from ezdxf.render import TraceBuilder

    is_flat = entity.dxftype() == "LWPOLYLINE" or (entity.dxftype() == "POLYLINE" and entity.is_2d_polyline)
    if not is_flat or not entity.has_width:
        return []
    height = entity.dxf.elevation if entity.dxftype() == "LWPOLYLINE" else Vec3(entity.dxf.elevation).z
    areas = []
    for face in TraceBuilder.from_polyline(entity, segments=128).faces_wcs(entity.ocs(), height):
        corners = np.array([(v.x, v.y) for v in matrix.transform_vertices(face)])
        check_drawn(corners, "the drawing")
        areas.append(_valid(corners))
    return list(parts(union(areas), "Polygon"))


def _valid(ring: np.ndarray) -> BaseGeometry:
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def _path(entity: Any) -> Any:
    from ezdxf import path

    if entity.dxftype() == "SPLINE":
        return splines.path_of(entity)
    if entity.dxftype() == "POLYLINE":
        on_curve = [vertex for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME]
        entity.vertices[:] = on_curve or entity.vertices
    return path.make_path(entity)


def _hatch_loops(hatch: Any) -> Iterator[Any]:
    """The boundaries that the hatch's style heeds. Each one crossed switches the filling on or off."""
    from ezdxf import path
    from ezdxf.math import Vec3

    is_hatch = hatch.dxftype() == "HATCH"
    heeded = list(hatch.paths.rendering_paths(hatch.dxf.hatch_style)) if is_hatch else []
    offset = Vec3() if is_hatch else Vec3(hatch.dxf.offset_vector)
    for boundary in heeded or hatch.paths:
        if not boundary.path_type_flags & _TEXT_BOX:
            splines.straighten_edges(boundary)
            loop = path.from_hatch_boundary_path(boundary, hatch.ocs(), hatch.dxf.elevation.z, offset)
            yield from loop.sub_paths()


def _flatten(outline: Any, tolerance: float) -> np.ndarray:
    controls = np.array([v.xyz for v in outline.control_vertices()]).reshape(-1, 3)
    check_drawn(controls, "the drawing")  # flattening never ends on NaN
    corners = controls[:, :2]
    if len(corners) < 2:
        return corners
    size = np.ptp(corners, axis=0).max()
    if not outline.has_curves or size == 0:
        return corners
    # The unit may be wrongly declared, so the tolerance is also kept in proportion to the curve.
    return np.array([(v.x, v.y) for v in outline.flattening(np.clip(tolerance, size / 2e4, size / 100), 2)])
