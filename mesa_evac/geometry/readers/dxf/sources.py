"""The drawings that a plan consists of: its own, and those that it refers to."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.dxf.loading import open_drawing
from mesa_evac.geometry.readers.files import Files, about, check_size
from mesa_evac.geometry.readers.sketch import Caveat, from_file
from mesa_evac.geometry.readers.text import CodePage

MAX_REFERENCES = 100


@dataclass(eq=False)
class Source:
    """One DXF file."""

    drawing: Any
    files: Files
    """The files beside it."""
    prefix: str
    """What CAD programs put before the names of a referenced drawing's layers."""
    lineage: tuple[bytes, ...]
    """Its content, and that of the files through which it was reached."""
    references: dict[str, Source | None] = field(default_factory=dict)


@dataclass
class Layer:
    name: str
    is_off: bool = False
    is_frozen: bool = False


class Sources:
    """Opens each drawing when it is first needed, and keeps one table of all their layers."""

    def __init__(self, data: bytes, files: Files, page: CodePage, notes: list[str]) -> None:
        self._page, self._notes = page, notes
        self._layers: dict[str, Layer] = {}
        self._sizes = [len(data)]
        self.main = self._with_layers(Source(open_drawing(data, page, notes), files, "", (data,)))

    def layer(self, name: str, source: Source) -> Layer:
        """Letter case does not count in a layer's name."""
        name = _readable(name if name == "0" else source.prefix + name)
        return self._layers.setdefault(name.lower(), Layer(name))

    def content(self, insert: Any, source: Source) -> tuple[Any, Source]:
        """The entities that a block reference shows, and the drawing that they belong to."""
        block = insert.block()
        if block is None or len(block) or not (block.block.is_xref or block.block.is_xref_overlay):
            return block or (), source
        if block.block.is_xref_overlay and source is not self.main:  # shown only in its own drawing
            return (), source
        if block.name not in source.references:
            source.references[block.name] = self._follow(block.name, block.block.dxf.xref_path, source)
        other = source.references[block.name]
        return (other.drawing.modelspace(), other) if other else ((), source)

    def _follow(self, name: str, path: str, source: Source) -> Source | None:
        for file in filter(source.files.exists, _places(path)):
            data = source.files.read(file)
            if data not in source.lineage:
                self._notes.append(f"read the external reference {shorten(name)} from {shorten(file)}.")
                return self._open(name, file, data, source)
        self._notes.append(
            Caveat(
                f"left out the external reference {shorten(name)} to {shorten(path)}. Put that drawing "
                "beside this one as DXF, or bind it before you export."
            )
        )
        return None

    def _open(self, name: str, file: str, data: bytes, host: Source) -> Source:
        self._sizes.append(len(data))
        if len(self._sizes) > MAX_REFERENCES + 1:
            raise InputError(f"there are more than {MAX_REFERENCES} external references. Bind them.")
        check_size(sum(self._sizes))
        notes: list[str] = []
        with about(file):
            drawing = open_drawing(data, self._page, notes)
        self._notes += from_file(file, notes)
        return self._with_layers(Source(drawing, host.files.beside(file), f"{name}|", (*host.lineage, data)))

    def _with_layers(self, source: Source) -> Source:
        """What the referring drawing says of a layer comes first."""
        for entry in source.drawing.layers:
            known = len(self._layers)
            layer = self.layer(entry.dxf.name, source)
            if len(self._layers) > known:
                layer.is_off, layer.is_frozen = entry.is_off(), entry.is_frozen()
        return source


def _places(path: str) -> list[str]:
    """Where to look for a reference, as DXF. An absolute path belongs to its author's computer."""
    written = PureWindowsPath(path)
    if not written.name.strip("."):
        return []
    file = written.with_suffix(".dxf")
    return [file.name] if file.anchor else [file.as_posix(), file.name]


@lru_cache(maxsize=4096)
def _readable(name: str) -> str:
    from ezdxf import decode_dxf_unicode

    return unicodedata.normalize("NFC", decode_dxf_unicode(name))
