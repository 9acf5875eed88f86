"""The keys that say how to read a plan file."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.text import CodePage, check_encoding
from mesa_evac.parameters import Parameters, parameter

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "ft": "foot feet",
    "in": "inch inches",
    "degrees": "degree deg",
}


def _names(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int) else item for item in items]


Names = Annotated[tuple[str, ...], BeforeValidator(_names)]

_LAYERS = ("floor_layers", "wall_layers", "exit_layers", "start_layers")
_DRAWN = ("units", "scale", "wall_thickness", "close_gaps", "encoding")
KEYS_OF_FORMAT = {
    "wkt": (*_DRAWN, *_LAYERS),
    "geojson": (*_DRAWN, *_LAYERS, "level"),
    "dxf": (*_DRAWN, *_LAYERS),
    "jupedsim": _DRAWN,
    "picture": ("scale", "floor_colours", "wall_colours", "exit_colours", "start_colours"),
    "map": ("scale", "legend", "encoding"),
}


class PlanKeys(Parameters):
    """What a plan file may leave open."""

    format: Literal["wkt", "geojson", "dxf", "picture", "map", "jupedsim"] | None = parameter(
        None, "The kind of file. Default: told from its content."
    )
    units: Literal["m", "cm", "mm", "ft", "in", "degrees"] | None = parameter(
        None, "The unit of the coordinates. Default: what the file declares, else metres."
    )
    scale: float | None = parameter(
        None, "Metres a pixel, a cell or a drawing unit.", unit="m", low=1e-6, high=1000
    )
    wall_thickness: float = parameter(0.1, "Thickness of walls drawn as lines.", unit="m", low=0.001, high=2)
    close_gaps: float = parameter(0.05, "Line ends this close are joined.", unit="m", low=0, high=10)
    floor_layers: Names | None = parameter(None, "Layers that outline the floor.")
    wall_layers: Names | None = parameter(None, "Layers of walls and obstacles.")
    exit_layers: Names | None = parameter(None, "Layers of exits.")
    start_layers: Names | None = parameter(None, "Layers of start areas.")
    level: str | float | None = parameter(None, "The storey to read, where GeoJSON features have levels.")
    floor_colours: Names | None = parameter(None, "Colours of the floor. Default: white.")
    wall_colours: Names | None = parameter(None, "Colours of walls. Default: black.")
    exit_colours: Names | None = parameter(None, "Colours of exits. Default: red or green.")
    start_colours: Names | None = parameter(None, "Colours of start areas.")
    legend: dict[str, Literal["floor", "wall", "exit", "start", "person"]] | None = parameter(
        None, "What the symbols of a text map stand for."
    )
    encoding: str | None = parameter(None, "The code page of text that is not Unicode. Default: cp1252.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        return None if name is None else check_encoding(name)

    @field_validator("units", "format", mode="before")
    @classmethod
    def _one_spelling(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        word = value.strip().lower()
        return next((short for short, words in _SPELLINGS.items() if word in words.split()), word)

    @model_validator(mode="after")
    def _one_scale(self) -> Self:
        if self.units is not None and self.scale is not None:
            raise ValueError("give units or scale, not both")
        return self

    @property
    def metres_a_unit(self) -> float | None:
        """The scale, if a key gives it."""
        return self.scale or METRES.get(self.units or "")

    @property
    def code_page(self) -> CodePage:
        return CodePage(self.encoding, "under [plan] or with --set plan.encoding=NAME")

    def with_default_encoding(self, name: str | None) -> Self:
        """These keys with the scenario's encoding as a default, which no format refuses."""
        values = {**dict(self), "encoding": self.encoding or name}
        return self.model_construct(self.model_fields_set, **values)

    def check_format(self, kind: str) -> None:
        """Refuse a key that would have no effect on this kind of file."""
        for key in sorted(self.model_fields_set - {"format", *KEYS_OF_FORMAT[kind]}):
            raise InputError(
                f"{key} does not apply to a plan of format {kind!r}, which takes "
                f"{', '.join(KEYS_OF_FORMAT[kind])}. Remove it."
            )


def how_to_set(key: str, value: str) -> str:
    """The words that tell a user how to give a plan key."""
    bare = value.strip('"')
    word = f"plan.{key}={bare}"
    quoted = word if all(c.isalnum() or c in "._=-" for c in word) else f"'plan.{key}={value}'"
    return f"{key} = {value} under [plan], or --set {quoted}"
