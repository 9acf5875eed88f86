"""Turn WKT or shapely input into checked shapes, and shapes into segments."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten

MAX_VERTICES = 500_000
MAX_NESTING = 32
MAX_COORDINATE = 1e8
MAX_EXTENT = 20_000.0


def as_shape(value: object, what: str) -> BaseGeometry:
    """A flat, finite, non-empty shape from WKT or shapely. ``what`` names it in messages."""
    shape = _parse(value, what) if isinstance(value, str) else value
    if not isinstance(shape, BaseGeometry):
        raise InputError(f"{what} must be WKT text or a shapely shape, not {shorten(value)}.")
    if shape.is_empty:
        raise InputError(f"{what} is empty. Give it coordinates.")
    points = shapely.get_coordinates(shape)
    check_vertices(len(points), what)
    check_coordinates(points, what)
    return shapely.force_2d(shape)


def as_area(value: object, what: str) -> BaseGeometry:
    """The union of the valid polygons that ``value`` consists of."""
    pieces = list(parts(as_shape(value, what)))
    for piece in pieces:
        if piece.geom_type != "Polygon":
            raise InputError(f"{what} must be made of polygons, but it holds a {piece.geom_type}.")
        if not piece.is_valid:
            reason = re.sub(r"\[(\S+) (\S+)\]", r" at (\1, \2)", shapely.is_valid_reason(piece)).lower()
            raise InputError(
                f"{what} is not a valid polygon: {reason}. Redraw it so that no outline crosses "
                "itself or another."
            )
    if not pieces:
        raise InputError(f"{what} is empty. Give it coordinates.")
    if len(pieces) == 1:
        return pieces[0]
    together = shapely.MultiPolygon(pieces)  # kept as it is if it can be, so that it reads back the same
    return together if together.is_valid else shapely.union_all(pieces)


def parts(shape: BaseGeometry, kind: str | None = None) -> Iterator[BaseGeometry]:
    """The single, non-empty shapes inside any nest of collections; only those of ``kind`` if given."""
    if hasattr(shape, "geoms"):
        for member in shape.geoms:
            yield from parts(member, kind)
    elif not shape.is_empty and kind in (None, shape.geom_type):
        yield shape


def rings(area: BaseGeometry) -> list[np.ndarray]:
    """The outlines of an area as closed rows of points, each with the area on its left."""
    polygons = list(parts(shapely.orient_polygons(area), "Polygon"))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)] if polygons else []


def segments(lines: list[np.ndarray]) -> np.ndarray:
    """Rows of ``x1, y1, x2, y2`` for rows of points, without those of no length."""
    rows = np.vstack([np.empty((0, 4)), *(np.hstack([line[:-1], line[1:]]) for line in lines)])
    return rows[np.hypot(*(rows[:, 2:] - rows[:, :2]).T) > 1e-9]


def line_segments(shape: BaseGeometry) -> np.ndarray:
    """The segments of all lines in a shape."""
    return segments([shapely.get_coordinates(line) for line in parts(shape, "LineString")])


def reaches_further(floor: BaseGeometry, wider: BaseGeometry, slack: float) -> bool:
    """Whether a body's floor has rooms or gaps that are closed to a body whose radius is ``slack`` more."""
    if [len(rings(floor)), len(list(parts(floor)))] != [len(rings(wider)), len(list(parts(wider)))]:
        return True
    return floor.difference(wider.buffer(2 * slack + 0.02, quad_segs=2)).area > 0.05


def place(point: object) -> str:
    """A position as messages give it."""
    x, y = np.asarray(getattr(point, "coords", point)).ravel()[:2]
    return f"({x:.2f}, {y:.2f})"


def check_vertices(count: int, what: str) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            f"{what} has {count:,} vertices or more; the limit is {MAX_VERTICES:,}. Simplify it."
        )


def check_coordinates(points: np.ndarray, what: str) -> None:
    if not (np.abs(points) <= MAX_COORDINATE).all():
        x, y = points[~(np.abs(points) <= MAX_COORDINATE).all(axis=1)][0]
        raise InputError(
            f"{what} has the point ({x:g}, {y:g}). Coordinates must be finite numbers of metres."
        )


def check_extent(bounds: Sequence[float] | np.ndarray) -> None:
    left, bottom, right, top = bounds
    if max(right - left, top - bottom) > MAX_EXTENT:
        raise InputError(
            f"the plan is {right - left:,.0f} by {top - bottom:,.0f} m; the limit is "
            f"{MAX_EXTENT:,.0f} m a side. If it is drawn in millimetres, scale it to metres."
        )


def check_nesting(text: str, what: str) -> None:
    """The WKT parser recurses, and would crash on brackets without end."""
    depths = itertools.accumulate(1 if bracket[0] == "(" else -1 for bracket in re.finditer(r"[()]", text))
    if any(depth > MAX_NESTING for depth in depths):
        raise InputError(f"{what} nests brackets more than {MAX_NESTING} deep. Flatten its collections.")


def _parse(text: str, what: str) -> BaseGeometry:
    check_vertices(text.count(","), what)
    check_nesting(text, what)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # NaN is reported by the caller
            return shapely.from_wkt(text)
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(
            f"{what} is not valid WKT ({str(error).strip()}): {shorten(text)}. Write it like "
            "'POLYGON ((0 0, 4 0, 4 3, 0 3, 0 0))' or 'LINESTRING (0 1, 0 2)'."
        ) from None
