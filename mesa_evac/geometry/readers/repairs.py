"""Mend the slips in a drawing that can mean only one thing."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.sketch import counted
from mesa_evac.geometry.shapes import as_area, parts, place

GRID = 1e-6
"""Points closer than this many metres are one point."""
_SLIP = 0.02
"""Square metres that a loop in an outline may cover and still be a slip of the hand."""


def union(shapes: list[BaseGeometry]) -> BaseGeometry:
    return shapely.union_all(shapes, grid_size=GRID)


def only_areas(shape: BaseGeometry) -> BaseGeometry:
    polygons = list(parts(shape, "Polygon"))
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def valid_areas(polygon: BaseGeometry, what: str, notes: list[str]) -> list[BaseGeometry]:
    """Mend spikes, outlines that touch themselves and holes that overlap. A true crossing is refused."""
    if polygon.is_valid:
        return [polygon]
    drawn = [shapely.Polygon(ring) for ring in shapely.get_rings(polygon)]
    mended = [only_areas(shapely.make_valid(ring, method="structure")) for ring in drawn]
    # The signed area counts a twisted loop against the rest; the mended area adds it.
    twisted = any(
        abs(new.area - old.area) > min(_SLIP, 0.1 * new.area) + GRID
        for old, new in zip(drawn, mended, strict=True)
    )
    if twisted or not all(mended[0].intersects(hole) or hole.is_empty for hole in mended[1:]):
        as_area(polygon, what)  # says where
    fault = shapely.is_valid_reason(polygon).lower().replace("[", " at (").replace("]", ")")
    notes.append(f"mended an outline of {what}: {fault}.")
    return list(parts(mended[0].difference(union(mended[1:])) if mended[1:] else mended[0], "Polygon"))


def mended_area(shape: BaseGeometry, what: str, notes: list[str]) -> BaseGeometry:
    """The polygons of a shape as one valid area."""
    if others := sum(piece.geom_type != "Polygon" for piece in parts(shape)):
        notes.append(f"left out {counted(others, 'part')} of {what}, for being a point or a line.")
    areas = [area for polygon in parts(shape, "Polygon") for area in valid_areas(polygon, what, notes)]
    if not areas:
        raise InputError(f"{what} at {place(shape.envelope.centroid)} encloses nothing. Redraw it.")
    return areas[0] if len(areas) == 1 else only_areas(union(areas))


def join_lines(
    lines: list[BaseGeometry], reach: float, notes: list[str]
) -> tuple[list[BaseGeometry], list[BaseGeometry]]:
    """Chain lines end to end, across gaps of up to ``reach``. Returns the closed outlines and the rest."""
    chains = _chains(lines)
    bridges = _bridges(chains, reach)
    if bridges:
        widest = max(bridges, key=lambda bridge: bridge.length)
        notes.append(
            f"closed {counted(len(bridges), 'gap')} between line ends; the widest is {widest.length:.3f} m, "
            f"at {place(widest.centroid)}."
        )
        chains = _chains([*chains, *bridges])
    closed = [chain.is_closed and len(chain.coords) > 3 for chain in chains]
    return (
        [shapely.Polygon(chain) for chain, ring in zip(chains, closed, strict=True) if ring],
        [chain for chain, ring in zip(chains, closed, strict=True) if not ring],
    )


def nest(areas: list[BaseGeometry], notes: list[str]) -> BaseGeometry:
    """The floor of outlines in which one inside another is an obstacle, and one inside that is floor."""
    areas = list({shapely.normalize(shapely.simplify(area, GRID)).wkb: area for area in areas}.values())
    sizes = shapely.area(areas)
    outer, inner = shapely.STRtree(areas).query(shapely.buffer(areas, 10 * GRID, quad_segs=1), "covers")
    depth = np.bincount(inner[sizes[inner] < 0.999 * sizes[outer]], minlength=len(areas))
    floor = shapely.Polygon()
    for level in np.unique(depth):
        layer = union([areas[index] for index in np.flatnonzero(depth == level)])
        floor = floor.difference(layer) if level % 2 else floor.union(layer)
    if holes := int((depth % 2).sum()):
        if floor.buffer(-0.2).is_empty:
            raise InputError(
                "with the inner outlines taken as obstacles, there is no room to stand. If they are the "
                "faces of walls, name their layer in wall_layers; if they are rooms, keep only them."
            )
        notes.append(f"took {counted(holes, 'outline')} inside the floor's outline as obstacles.")
    return floor


def _chains(lines: list[BaseGeometry]) -> list[BaseGeometry]:
    snapped = [shapely.transform(line, lambda points: points.round(6)) for line in lines]
    distinct = {shapely.normalize(line).wkb: line for line in snapped if line.length > 0}
    return list(parts(shapely.line_merge(shapely.MultiLineString(list(distinct.values())))))


def _bridges(chains: list[BaseGeometry], reach: float) -> list[BaseGeometry]:
    """Short lines between loose ends, the nearest pairs first."""
    from scipy.spatial import KDTree

    ends = [chain.coords[end] for chain in chains if not chain.is_closed for end in (0, -1)]
    if not ends or reach == 0:
        return []
    lengths = np.repeat([chain.length for chain in chains if not chain.is_closed], 2)
    distances, neighbours = KDTree(ends).query(ends, k=4, distance_upper_bound=reach + GRID)
    used = set(np.flatnonzero(distances[:, 1] == 0).tolist())  # a junction is no loose end
    bridges = []
    for flat in np.argsort(distances, axis=None, kind="stable")[: np.isfinite(distances).sum()]:
        first, second, gap = int(flat // 4), int(neighbours.flat[flat]), distances.flat[flat]
        is_own_length = first // 2 == second // 2 and lengths[first] < 2 * gap
        if gap > 0 and not is_own_length and not used & {first, second}:
            used |= {first, second}
            bridges.append(shapely.LineString([ends[first], ends[second]]))
    return bridges
