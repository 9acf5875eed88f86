"""Plans in DXF: what a CAD viewer shows of the model space, seen from above."""

from __future__ import annotations

from collections import Counter

import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.dxf.blocks import Placed, unpack
from mesa_evac.geometry.readers.dxf.fills import Fills
from mesa_evac.geometry.readers.dxf.labels import TEXTS, apply_label
from mesa_evac.geometry.readers.dxf.loading import declared_scale
from mesa_evac.geometry.readers.dxf.outlines import FILLS, band_of, is_outline, shapes_of
from mesa_evac.geometry.readers.dxf.sources import Sources
from mesa_evac.geometry.readers.dxf.visibility import shown
from mesa_evac.geometry.readers.files import Files
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.layers import named_layers, plain_name, sort_layers, usual_role
from mesa_evac.geometry.readers.sketch import Caveat, Item, Sketch, counted, with_caveats
from mesa_evac.geometry.shapes import check_vertices, parts

_CURVE_ERROR = 0.01
"""Metres by which a straight piece may stray from its curve."""
_ANNOTATIONS = (*TEXTS, "ATTDEF", "POINT", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER")


def read(data: bytes, keys: PlanKeys, files: Files) -> Sketch:
    """``files`` are those beside the drawing, among which its external references are looked for."""
    sketch = Sketch()
    with with_caveats(sketch.notes):
        sources = Sources(data, files, keys.code_page, sketch.notes)
        sketch.declared_scale = declared_scale(sources.main.drawing)
        if sketch.declared_scale is None and keys.units is None and keys.scale is None:
            sketch.notes.append("the drawing declares no unit, so it was read as metres. If not, set units.")
        collector = _Collector(keys, sketch)
        for placed in shown(unpack(sources), keys, sketch.notes):
            collector.add(placed)
        collector.finish()
    return sketch


class _Collector:
    """Gathers the shapes by layer, and keeps count of what is skipped or cut."""

    def __init__(self, keys: PlanKeys, sketch: Sketch) -> None:
        self._keys, self._sketch, self._named = keys, sketch, named_layers(keys)
        self._metre = 1 / (keys.metres_a_unit or sketch.declared_scale or 1.0)
        self._tolerance = _CURVE_ERROR * self._metre
        self._layers: dict[str, list[Item]] = {}
        self._labels: list[Placed] = []
        self._fills = Fills()
        self._skipped: Counter[str] = Counter()
        self._clipped = self._vertices = 0

    def add(self, placed: Placed) -> None:
        kind, layer = placed.entity.dxftype(), placed.layer.name
        wanted = layer.lower() in self._named or usual_role(layer) is not None
        if kind in TEXTS and plain_name(layer) == "parameter":
            self._labels.append(placed)
        elif not is_outline(placed.entity):
            self._skipped["MESH" if kind == "POLYLINE" else kind] += wanted or kind not in _ANNOTATIONS
        elif plain_name(layer) == "journey":
            self._sketch.journeys += self._shapes(placed)
        elif wanted or self._keys.floor_layers is None or layer not in self._layers:  # else its name will do
            for shape in self._shapes(placed):
                self._layers.setdefault(layer, []).append(Item(shape))

    def finish(self) -> None:
        self._note_what_was_skipped()
        if not self._layers:
            raise InputError(
                "the model space shows no lines or outlines. Draw the plan there, not on a layout."
            )
        sort_layers(self._layers, self._keys, self._sketch)
        self._fills.settle(self._sketch, self._metre)
        for label in self._labels:
            apply_label(label, self._sketch)

    def _shapes(self, placed: Placed) -> list[BaseGeometry]:
        entity = placed.entity
        try:
            whole, band = shapes_of(entity, placed.matrix, self._tolerance), band_of(entity, placed.matrix)
        except InputError:
            raise
        except Exception as error:  # ezdxf raises whatever the damage happens to cause
            raise InputError(
                f"a {entity.dxftype()} on layer {placed.layer.name!r} is damaged ({error}). Redraw it."
            ) from None
        self._skipped[entity.dxftype()] += not whole
        self._vertices += sum(map(shapely.count_coordinates, whole + band))
        check_vertices(self._vertices, "the drawing")
        shapes, band = _clipped(whole, placed), _clipped(band, placed)
        self._clipped += list(map(id, shapes)) != list(map(id, whole))
        self._fills.record(shapes, band, is_filled=entity.dxftype() in FILLS)
        return shapes

    def _note_what_was_skipped(self) -> None:
        notes = self._sketch.notes
        if masks := self._skipped.pop("WIPEOUT", 0):
            notes.append(f"ignored {counted(masks, 'WIPEOUT mask')}: a wall under a mask is still a wall.")
        if +self._skipped:
            kinds = ", ".join(f"{count} {kind}" for kind, count in (+self._skipped).items())
            notes.append(Caveat(f"skipped what is no line or outline: {kinds}."))
        if self._clipped:
            notes.append(
                Caveat(
                    f"clipping hides all or part of {counted(self._clipped, 'shape')} in blocks. An outline "
                    "that is cut was closed along the clipping boundary."
                )
            )


def _clipped(shapes: list[BaseGeometry], placed: Placed) -> list[BaseGeometry]:
    for clip in placed.clips:
        shapes = [piece for shape in shapes for piece in parts(clip.apply(shape), shape.geom_type)]
    return shapes
