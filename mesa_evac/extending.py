"""A model's parameters, with those added that its agent classes and rules declare."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pydantic import create_model

from mesa_evac.declared import Declared, Parameter, State
from mesa_evac.errors import InputError
from mesa_evac.parameters import Parameters, parameter, with_default

_MADE: dict[tuple[Any, ...], Any] = {}
_MOST_KEPT = 256


class Default(Parameter):
    """A model class's own default for a built-in parameter."""


def extended(bases: tuple[type[Parameters], ...], declared: Sequence[Declared]) -> Any:
    """The class with the fields of all ``bases``, and one for each declaration."""
    if len(bases) == 1 and not declared:
        return bases[0]
    key = (
        bases,
        *((type(d), d.name, repr(d.default), d.low, d.high, d.unit, d.description) for d in declared),
    )
    if key not in _MADE:
        if len(_MADE) >= _MOST_KEPT:
            _MADE.clear()
        built_in = {name: field for base in reversed(bases) for name, field in base.model_fields.items()}
        names = dict.fromkeys(item.name for item in declared)
        fields: dict[str, Any] = {
            name: _field([d for d in declared if d.name == name], built_in) for name in names
        }
        made: Any = create_model(bases[0].__name__, __base__=bases, __module__=bases[0].__module__, **fields)
        made.__reduce__ = lambda self: (_rebuild, (bases, declared, self.given()))
        _MADE[key] = made
    return _MADE[key]


def _rebuild(
    bases: tuple[type[Parameters], ...], declared: Sequence[Declared], values: dict[str, Any]
) -> Any:
    return extended(bases, declared)(**values)


def _field(same: list[Declared], built_in: dict[str, Any]) -> tuple[Any, Any]:
    """Where classes differ in their defaults, the keyword has none."""
    first = same[0]
    if isinstance(first, Default) and len(same) == 1:
        return with_default(built_in[first.name], first.default, validate_default=True)
    if first.name in built_in or hasattr(Parameters, first.name) or first.name.startswith("_"):
        raise InputError(f"the name {first.name!r} is taken by the model. Give your own value another.")
    if len({getattr(item, "holds", None) for item in same}) > 1:
        raise InputError(f"{first.name} is declared as {' and as '.join(map(repr, same))}. Name them apart.")
    default = first.default if len({repr(item.default) for item in same}) == 1 else None
    about = first.description or ("First value for each person." if isinstance(first, State) else "")
    return first.annotation, parameter(default, about, unit=first.unit, low=first.low, high=first.high)
