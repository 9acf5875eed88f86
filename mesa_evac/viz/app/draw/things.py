"""The things that a drawing is made of, and the keys of each kind."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, Self

import shapely
from pydantic import model_validator
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.shapes import parts, rings
from mesa_evac.groups import Group
from mesa_evac.parameters import Parameters

Path = tuple[tuple[float, float], ...]
Kind = Literal[
    "floor", "pillar", "wall", "doorway", "door", "exit", "people", "sign", "smoke", "stairs", "flight"
]
Form = Literal["area", "line", "spots", "disc"]
STRUCTURE = ("floor", "pillar", "wall", "doorway")
_FARTHEST = 1e8
_SIDES_A_QUARTER = 4


class Field(NamedTuple):
    """One row of a thing's form. ``default`` stands in the box while the key is not set."""

    key: str
    label: str
    type: Literal["number", "flag", "exit"] = "number"
    default: Any = ""


_SHUT = Field("closed", "Shut at the start", "flag", False)
FIELDS: dict[str, tuple[Field, ...]] = {
    "pillar": (Field("diameter", "Diameter (m)", default=0.6),),
    "wall": (Field("thickness", "Thickness (m)", default=0.2),),
    "doorway": (_SHUT,),
    "door": (_SHUT,),
    "exit": (_SHUT,),
    "people": (
        Field("count", "People here"),
        Field("desired_speed", "Speed (m/s)", default="as for all"),
        Field("start_delay", "Delay (s)", default="as for all"),
        Field("informed_share", "Share who know the way", default="as for all"),
    ),
    "sign": (
        Field("exit", "Points to", "exit"),
        Field("noticed", "Share who notice it", default=0.38),
        Field("facing", "Faces (degrees)", default="all sides"),
        Field("lit", "Lit", "flag", False),
    ),
    "smoke": (
        Field("extinction", "Extinction (1/m)"),
        Field("spread_speed", "Spreads at (m/s)"),
        Field("start", "Begins at (s)", default=0),
    ),
    "stairs": (
        Field("length", "Length of a flight (m)", default="usual"),
        Field("landing", "Depth of a landing (m)", default="usual"),
    ),
}
_FORMS = {"floor": "area", "pillar": "area disc", "exit": "line area", "people": "area spots"}
_FORMS |= {"sign": "spots", "smoke": "spots area"}
_FEWEST_POINTS = {"area": 3, "line": 2, "spots": 1, "disc": 1}


class Thing(Parameters):
    """It is plain data, which a link can carry: no key names a file or holds code.

    An area's paths are rings, of which those inside another are holes. People and smoke with no path are
    anywhere. A flight has its bottom and its top as its paths, and as its ``storey``.
    """

    id: int
    kind: Kind
    form: Form
    paths: tuple[Path, ...]
    name: str = ""
    storey: str | tuple[str, ...] | None = None
    keys: dict[str, Any] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        allowed = {field.key for field in FIELDS.get(self.kind, ())} | {"sign": {"reach"}}.get(
            self.kind, set()
        )
        for key in self.keys:
            if key in ("area", "positions", "storey", "name") or not (
                self.kind == "people" or key in allowed
            ):
                raise ValueError(f"a {self.kind} has no key {shorten(key)}")
        fewest = 2 if self.kind == "flight" else 0 if self.kind in ("people", "smoke") else 1
        if (
            self.form not in _FORMS.get(self.kind, "line")
            or len(self.paths) < fewest
            or any(len(path) < _FEWEST_POINTS[self.form] for path in self.paths)
            or any(abs(value) > _FARTHEST for path in self.paths for point in path for value in point)
        ):
            raise ValueError(f"that is no shape for a {self.kind}")
        return self

    @property
    def label(self) -> str:
        return self.name or self.kind

    @property
    def shape(self) -> BaseGeometry:
        """With its thickness. An outline that crosses itself is taken as its loops."""
        if self.form == "disc":
            return shapely.Point(self.paths[0][0]).buffer(self._size("diameter") / 2, _SIDES_A_QUARTER)
        if self.form == "area":
            areas = list(parts(shapely.make_valid(shapely.Polygon(self.paths[0], self.paths[1:])), "Polygon"))
            if not areas:
                raise InputError("it has no area. Drag a corner outwards, or delete it.")
            return areas[0] if len(areas) == 1 else shapely.union_all(areas)
        line = (
            shapely.LineString(self.paths[0]) if len(self.paths) == 1 else shapely.MultiLineString(self.paths)
        )
        if self.kind == "wall":
            return line.buffer(self._size("thickness") / 2, cap_style="square", join_style="mitre")
        return line

    def group_keys(self) -> dict[str, Any]:
        """Of people, but for their storey."""
        place: dict[str, Any] = {}
        if self.paths:
            place = {"positions": self.paths[0]} if self.form == "spots" else {"area": self.shape}
        return self.keys | place | ({"name": self.name} if self.name else {})

    def _size(self, key: str) -> float:
        size = self.keys.get(key, next(field.default for field in FIELDS[self.kind] if field.key == key))
        if isinstance(size, bool) or not isinstance(size, int | float) or not 0.01 <= size <= 100:
            raise InputError(f"{key} = {shorten(size)}: it must be a number from 0.01 to 100 m.")
        return size


def outline_of(shape: BaseGeometry | None) -> dict[str, Any]:
    """The ``form`` and ``paths`` of a thing with this shape."""
    if shape is None or shape.area:
        return {
            "form": "area",
            "paths": [] if shape is None else [ring[:-1].tolist() for ring in rings(shape)],
        }
    return {"form": "line", "paths": [shapely.get_coordinates(part).tolist() for part in parts(shape)]}


def place_of(group: Group) -> dict[str, Any]:
    return {"form": "spots", "paths": [group.positions]} if group.positions else outline_of(group.area)
