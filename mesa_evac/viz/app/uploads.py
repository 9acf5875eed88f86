"""Uploaded files, and the keys that say how to read them."""

from __future__ import annotations

import base64
import dataclasses
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers import format_of
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.keys import KEYS_OF_FORMAT, PlanKeys
from mesa_evac.geometry.readers.pixels import read_pixels
from mesa_evac.parameters import Declaration
from mesa_evac.scenario import Scenario

_SHOWN_PIXELS = 1_600


@dataclass(frozen=True)
class Upload:
    files: Mapping[str, bytes]
    texts: Mapping[str, str] = field(default_factory=dict)
    """The keys of the plan, as they were typed."""

    @cached_property
    def name(self) -> str:
        """Of the scenario file, or else of the plan."""
        return min(self.files, key=lambda name: (not _is(name, ".toml"), _is(name, ".csv")))

    @cached_property
    def format(self) -> str:
        """Empty for a scenario file, which has its own keys."""
        if _is(self.name, ".toml") or not self.files[self.name].strip():
            return ""
        with about(self.name):
            return format_of(self.name, self.files[self.name], Files(given=self.files))

    @property
    def keys(self) -> list[Declaration]:
        return [PlanKeys.declaration(key) for key in KEYS_OF_FORMAT.get(self.format, ())]

    @property
    def needs_scale(self) -> bool:
        return self.format == "picture" and not self.texts.get("scale")

    def with_key(self, key: str, text: str) -> Upload:
        if key not in (each.name for each in self.keys):
            raise InputError(f"{shorten(key)} is no key of this kind of plan.")
        changed = dataclasses.replace(self, texts={**self.texts, key: text.strip()})
        PlanKeys(**changed._values())
        return changed

    def with_scale(self, pixels: float, metres: str) -> Upload:
        """From the real length of a line across the picture."""
        try:
            scale = float(metres) / pixels
        except (ValueError, ZeroDivisionError):
            scale = math.nan
        if not 0 < scale < math.inf:
            raise InputError(f"length = {shorten(metres)}: give the metres between two different points.")
        return self.with_key("scale", f"{scale:.6g}")

    def scenario(self) -> Scenario:
        """Only the uploaded files can be named: with ``files``, the reader does not touch the disk."""
        return Scenario.read(self.name, self.files, **({"plan": keys} if (keys := self._values()) else {}))

    @cached_property
    def picture(self) -> dict[str, Any] | None:
        """A small copy, with the size of the whole in pixels, and the metres a pixel."""
        from PIL import Image

        if self.format != "picture":
            return None
        with about(self.name):
            picture = Image.fromarray(read_pixels(self.files[self.name], 1.0, []))
        size = picture.size
        picture.thumbnail((_SHOWN_PIXELS, _SHOWN_PIXELS))
        picture.quantize(64).save(data := io.BytesIO(), "png")
        source = "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()
        return {"source": source, "size": size, "scale": float(self.texts.get("scale") or 0)}

    def _values(self) -> dict[str, Any]:
        return {key: _value(key, text) for key, text in self.texts.items() if text}


def _value(key: str, text: str) -> Any:
    items = [item.strip() for item in text.split(",") if item.strip()]
    if key == "legend":
        return {symbol.strip(): meaning.strip() for symbol, _, meaning in (i.rpartition("=") for i in items)}
    return items if key.endswith(("_layers", "_colours")) else text


def _is(name: str, suffix: str) -> bool:
    return name.lower().removesuffix(".txt").endswith(suffix)
