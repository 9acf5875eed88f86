"""Splines. ezdxf converts only the commonest kind exactly, and runs past the ends of a periodic one."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from mesa_evac.geometry.readers.units import check_drawn


def path_of(entity: Any) -> Any:
    from ezdxf import path

    points = entity.fit_points
    if entity.closed and not entity.control_point_count() and tuple(points[0]) != tuple(points[-1]):
        points.append(points[0])
    spline = entity.construction_tool()
    return path.make_path(entity) if _converts_exactly(spline) else path.from_vertices(_points(spline))


def straighten_edges(boundary: Any) -> None:
    """Put lines in place of such splines among the edges of a hatch."""
    from ezdxf.entities import LineEdge, SplineEdge
    from ezdxf.math import Vec2

    edges = []
    for edge in getattr(boundary, "edges", ()):
        is_spline = isinstance(edge, SplineEdge) and len(edge.control_points) > 0
        if not is_spline or _converts_exactly(spline := edge.construction_tool()):
            edges.append(edge)
            continue
        for start, end in pairwise(Vec2.list(_points(spline))):
            edges.append(line := LineEdge())
            line.start, line.end = start, end
    if edges:
        boundary.edges = edges


def _converts_exactly(spline: Any) -> bool:
    return spline.degree == 3 and spline.is_clamped and not spline.is_rational


def _points(spline: Any) -> list[list[float]]:
    """Points along the stretch on which the knots define the curve."""
    from scipy.interpolate import BSpline

    knots, controls = np.array(spline.knots()), np.array([v.xyz for v in spline.control_points])
    weights = np.array(spline.weights() or np.ones(len(controls)))[:, None]
    breaks = np.unique(knots[spline.degree : len(controls) + 1])
    a_span = int(np.clip(20_000 // len(breaks), 4, 128))
    steps = np.append(np.linspace(breaks[:-1], breaks[1:], a_span, endpoint=False).T, breaks[-1])
    weighted = BSpline(knots, np.hstack([controls * weights, weights]), spline.degree)(steps)
    with np.errstate(all="ignore"):
        points = weighted[:, :3] / weighted[:, 3:]
    check_drawn(points, "the drawing")
    line = shapely.simplify(shapely.LineString(points), np.ptp(points, axis=0).max() / 4000)
    return shapely.get_coordinates(line, include_z=True).tolist()
