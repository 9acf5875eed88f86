"""Tell a feature's layer from its properties."""

from __future__ import annotations

import re
from typing import Any

from mesa_evac.geometry.readers.geojson.features import Feature
from mesa_evac.geometry.readers.layers import usual_role
from mesa_evac.geometry.readers.sketch import Caveat, listed

LAYER_PROPERTIES = ("role", "type", "kind", "layer", "category", "class", "indoor")

_YES, _NO = ("true", "yes", "y"), ("false", "no", "n")
_MAY_BE_A_DIGIT = re.compile(r"is.*|(emergency.?)?exit|obstacle|wall|walkable")
"""The flags that 1 and 0 set. Elsewhere they number a floor or a room."""
_ROLE_FLAGS = ("exit", "obstacle", "start")
"""The flags that deny a whole role when off. An exit that is no emergency exit is still an exit."""
_NO_WAY_OUT = {"no", "not", "non", "kein", "closed", "blocked", "locked", "former", "sign", "light"}


class Roles:
    """Finds the layers, and remembers each guess for a note."""

    def __init__(self, named: set[str]) -> None:
        self._named = named
        self._remarks: dict[str, list[str]] = {}

    def layer(self, feature: Feature) -> str:
        """A key counts most, then what the properties state, and last what the name suggests."""
        properties = feature.properties
        for value in properties.values():
            if isinstance(value, str) and value.lower() in self._named:
                return value
        kinds = [value for key in LAYER_PROPERTIES if isinstance(value := properties.get(key), str)]
        flags = {_flag_name(key): flag(key, value) for key, value in properties.items()}
        stated = _stated(kinds, flags)
        labels = stated + _suggested(properties)
        if flags.get("walkable") is False and all(usual_role(label) == "floor" for label in labels):
            return self._remark(feature, "as an obstacle, being marked as not walkable", "obstacle")
        denied = {usual_role(name) for name in _ROLE_FLAGS if flags.get(name) is False}
        allowed = [label for label in labels if usual_role(label) not in denied]
        if not allowed:
            return f"not {usual_role(labels[0])}" if labels else next(iter(kinds), "")
        layer, role = allowed[0], usual_role(allowed[0])
        if layer not in stated:
            return self._remark(feature, f"as {role} because of the name alone", layer)
        if any(usual_role(label) != role for label in allowed if label in stated):
            return self._remark(feature, f"as {role}, although other properties name another role", layer)
        return layer

    def notes(self) -> list[str]:
        return [
            Caveat(f"took {listed(names)} {how}. A property role says what a feature is.")
            for how, names in self._remarks.items()
        ]

    def _remark(self, feature: Feature, how: str, layer: str) -> str:
        self._remarks.setdefault(how, []).append(str(feature))
        return layer


def _flag_name(key: str) -> str:
    return re.sub(r"^is[\W_]?", "", key)


def flag(key: str, value: Any) -> bool | None:
    """Whether the property switches a role on or off. None if it does neither."""
    word = str(value).strip().lower()
    if usual_role(_flag_name(key)) is None:
        return None
    if word in ("0", "1", "0.0", "1.0") and _MAY_BE_A_DIGIT.fullmatch(key):
        return word.startswith("1")
    return True if word in _YES else False if word in _NO else None


def _stated(kinds: list[str], flags: dict[str, bool | None]) -> list[str]:
    """The layers that the properties state. Exits and start areas are walkable too, so that flag yields."""
    labels = [label for label in (*kinds, *filter(flags.get, flags)) if usual_role(label)]
    return [label for label in labels if label in kinds or label != "walkable"] or labels


def _suggested(properties: dict[str, Any]) -> list[str]:
    """The layers that a name such as "Exit A" or "Pillar 3" points to."""
    names = [value for key in ("name", "id") if isinstance(value := properties.get(key), str)]
    words = set(re.findall(r"[a-z]+", " ".join(names).lower()))
    is_exit = "exit" in words and not words & _NO_WAY_OUT and not any(map(usual_role, words - {"exit"}))
    return ["exit"] * is_exit + [name for name in names if usual_role(name) not in (None, "floor")]
