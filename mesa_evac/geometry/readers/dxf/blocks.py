"""Unpack blocks: each entity of the model space, with where it lands and what hides it.

Entities stay as their block defines them. Under unequal scales a turned block is sheared, which no entity
can express, so only the product of the matrices places it rightly.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.dxf.sources import Layer, Source, Sources
from mesa_evac.geometry.readers.units import check_drawn
from mesa_evac.geometry.shapes import MAX_NESTING

MAX_ENTITIES = 1_000_000


class Clip(NamedTuple):
    """A block is shown only inside this region, or only outside it if the clip is inverted."""

    region: BaseGeometry
    is_inverted: bool

    def apply(self, shape: BaseGeometry) -> BaseGeometry:
        """The very same shape if it is shown whole."""
        if self.region.disjoint(shape) if self.is_inverted else self.region.covers(shape):
            return shape
        cut = shapely.difference if self.is_inverted else shapely.intersection
        return cut(shapely.make_valid(shape, method="structure"), self.region)


class Placed(NamedTuple):
    entity: Any
    layer: Layer
    matrix: Any
    """From the coordinates of its block to those of the model space."""
    clips: tuple[Clip, ...] = ()
    hidden_by: frozenset[str] = frozenset()
    """The layers that keep it from being shown."""
    is_invisible: bool = False


def unpack(sources: Sources) -> list[Placed]:
    from ezdxf.math import Matrix44

    main = sources.main
    if _count(main.drawing.modelspace(), main, sources, {}, 0) > MAX_ENTITIES:
        raise InputError(
            f"the drawing holds more than {MAX_ENTITIES:,} entities once its blocks are unpacked, which is "
            "the limit. Export only the layers that the evacuation needs."
        )
    space = Placed(None, sources.layer("0", main), Matrix44())
    return list(_unpacked(main.drawing.modelspace(), space, main, sources, 0))


def _check_depth(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"blocks nest more than {MAX_NESTING} deep, or hold themselves. Explode them.")


def _count(
    entities: Iterable[Any], source: Source, sources: Sources, known: dict[Any, int], depth: int
) -> int:
    """How many entities there are with all blocks unpacked, found without unpacking them."""
    _check_depth(depth)
    total = 0
    for entity in entities:
        if entity.dxftype() != "INSERT":
            total += max(_corners(entity), 1)
            continue
        key = (source, entity.dxf.name)
        if key not in known:
            known[key] = _count(*sources.content(entity, source), sources, known, depth + 1)
        rows, columns = _grid(entity)
        total += (1 + known[key] + len(entity.attribs)) * rows * columns
    return total


def _corners(entity: Any) -> int:
    kind = entity.dxftype()
    if kind in ("HATCH", "MPOLYGON"):
        return sum(
            len(getattr(loop, "edges", None) or getattr(loop, "vertices", ())) for loop in entity.paths
        )
    if kind == "SPLINE":
        return entity.control_point_count() + entity.fit_point_count()
    return len(entity) if kind in ("LWPOLYLINE", "POLYLINE", "MLINE") else 1


def _unpacked(
    entities: Iterable[Any], outer: Placed, source: Source, sources: Sources, depth: int
) -> Iterator[Placed]:
    _check_depth(depth)
    for entity in entities:
        placed = _place(entity, outer, source, sources)
        if entity.dxftype() == "MLINE":
            yield from (placed._replace(entity=part) for part in entity.virtual_entities())
        elif entity.dxftype() != "INSERT":
            yield placed
        else:
            yield from (_place(text, placed, source, sources) for text in entity.attribs)
            content, owner = sources.content(entity, source)
            for matrix in _matrices(entity, outer.matrix):
                clips = placed.clips + _clips(entity, matrix)
                matrix = matrix if owner is source else _from_base_point(owner.drawing) @ matrix
                inner = placed._replace(matrix=matrix, clips=clips)
                yield from _unpacked(content, inner, owner, sources, depth + 1)


def _place(entity: Any, outer: Placed, source: Source, sources: Sources) -> Placed:
    """In a block, layer 0 stands for the block's layer. That hides the rest of the block only if frozen."""
    kind = entity.dxftype()
    given = entity.graphic_properties() if hasattr(entity, "graphic_properties") else {}
    name = given.get("layer", "0")
    layer = outer.layer if name == "0" else sources.layer(name, source)
    is_hidden = layer.is_frozen or (layer.is_off and kind != "INSERT")
    is_invisible = (
        outer.is_invisible
        or bool(entity.dxf.invisible if entity.dxf.is_supported("invisible") else given.get("invisible"))
        or (kind == "ATTRIB" and entity.is_invisible)
        or (kind == "3DFACE" and not any(entity.get_edges_visibility()))
    )
    hidden_by = outer.hidden_by | {layer.name} if is_hidden else outer.hidden_by
    return Placed(entity, layer, outer.matrix, outer.clips, hidden_by, is_invisible)


def _grid(insert: Any) -> tuple[int, int]:
    """The rows and columns of copies. Without a spacing they would all lie on the first."""
    given = insert.dxf
    return (
        max(given.row_count, 1) if given.row_spacing else 1,
        max(given.column_count, 1) if given.column_spacing else 1,
    )


def _matrices(insert: Any, outer: Any) -> Iterator[Any]:
    """One for each copy. The grid turns with the block, but is not scaled with it."""
    from ezdxf.math import Matrix44, Vec3

    given, own, axes = insert.dxf, insert.matrix44(), insert.ocs()
    for row, column in product(*map(range, _grid(insert))):
        step = Vec3(column * given.column_spacing, row * given.row_spacing).rotate_deg(given.rotation)
        yield own @ Matrix44.translate(*axes.to_wcs(step)) @ outer


def _from_base_point(drawing: Any) -> Any:
    from ezdxf.math import Matrix44, Vec3

    return Matrix44.translate(*-Vec3(drawing.header.get("$INSBASE", (0, 0, 0))))


def _clips(insert: Any, matrix: Any) -> tuple[Clip, ...]:
    from ezdxf.xclip import XClip, get_spatial_filter

    clip, boundary = XClip(insert), get_spatial_filter(insert)
    if boundary is None or not clip.is_clipping_enabled or len(boundary.boundary_vertices) < 2:
        return ()
    if len(boundary.boundary_vertices) == 2:  # upright where it was drawn, which may not be in the block
        (left, bottom), (right, top) = boundary.boundary_vertices
        boundary.set_boundary_vertices([(left, bottom), (right, bottom), (right, top), (left, top)])
    path = clip.get_block_clipping_path()
    corners = np.array([(v.x, v.y) for v in matrix.transform_vertices(path.inner_polygon())])
    check_drawn(corners, "a clipping boundary")
    region = shapely.box(*corners.ravel()) if len(corners) == 2 else shapely.Polygon(corners)
    return (Clip(shapely.make_valid(region, method="structure"), path.is_inverted_clip),)
