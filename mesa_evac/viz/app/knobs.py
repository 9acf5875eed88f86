"""Controls, worked out from the parameter declarations."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, get_args

from mesa_evac.errors import InputError, shorten
from mesa_evac.parameters import Declaration, Distribution
from mesa_evac.scenario import Scenario
from mesa_evac.viz.colouring import round_up

SET_BY_THE_APP = ("threads", "updates_per_step")
"""These change no result, but could keep the server from answering."""
_VARIES = "varies"
_PLAIN = {bool: bool, int: int | float, float: float, str: str}


@dataclass(frozen=True)
class Knob:
    declared: Declaration
    value: Any
    """The parameter's value, or that which the groups set for themselves."""
    usual: Any
    """The value before the viewer changed anything. The slider's range stays around it."""

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def label(self) -> str:
        words = self.name.replace("_", " ").capitalize()
        return f"{words} ({self.declared.unit})" if self.declared.unit else words

    @property
    def is_switch(self) -> bool:
        return self.declared.annotation is bool

    @property
    def is_text(self) -> bool:
        return self.declared.annotation is str

    @property
    def varies(self) -> bool:
        """Whether it differs between groups, or is listed person by person."""
        return not self.is_text and not self.declared.choices and self.text == _VARIES

    @property
    def is_whole(self) -> bool:
        return int in (self.declared.annotation, *get_args(self.declared.annotation))

    @property
    def number(self) -> float | None:
        """The value, or the middle of its distribution."""
        return _middle(self.value)

    @property
    def text(self) -> str:
        if self.value is None or self.is_text:
            return self.value or ""
        return _VARIES if self.number is None else f"{self.number:.10g}"

    @property
    def spread(self) -> str:
        """How the value differs between people."""
        value = self.value
        if not isinstance(value, Distribution):
            return ""
        if value.scale is not None:
            return value.distribution
        return f"{value.low:g} to {value.high:g}" if value.sd is None else f"± {value.sd:g}"

    @property
    def slider(self) -> tuple[float, float, float]:
        """Low, high and step: the declared range, cut to a few times the usual value. Typing goes further."""
        low, high = self.declared.low or 0, math.inf if self.declared.high is None else self.declared.high
        usual = abs(_middle(self.usual) or 0)
        top = (50 if self.is_whole else 8) if usual in (0, 1) else round_up(2.5 * usual)
        top = high if high <= 1 else min(high, max(top, round_up(self.number or 0), round_up(2 * low)))
        low = max(low, min(-top if usual == 0 else 0, self.number or 0))
        low = -top if self.declared.low is None and (self.number or 0) < 0 else low
        top = max(top, low + 1e-6)
        step = 10.0 ** math.floor(math.log10((top - low) / 30))
        if self.is_whole:  # counted from the lowest value, so that a side that must be odd stays odd
            return low, top, max(step, 1 if top <= 100 else 2)
        return round(math.ceil(low / step - 1e-9) * step, 12), top, step

    def read(self, given: Any) -> Any:
        """The parameter's value for what a control gave. A distribution keeps its spread."""
        if self.is_text:
            return str(given or "")
        if self.is_switch or self.declared.choices:
            return {"true": True, "false": False}.get(str(given).lower(), given)
        text = str("" if given is None else given).strip()
        if text.lower() in ("", "none") and type(None) in get_args(self.declared.annotation):
            return None
        try:
            number = float(text)
        except ValueError:
            raise InputError(f"{self.name} = {shorten(text)}: it must be a number, like 2 or 1.5.") from None
        if isinstance(self.value, Distribution) and self.number is not None:
            if self.value.scale is not None:
                return self.value.model_dump(exclude_none=True) | {
                    "scale": self.value.scale * number / self.number
                }
            marks = {
                key: mark for key in ("low", "mean", "high") if (mark := getattr(self.value, key)) is not None
            }
            moved = {key: round(mark + number - self.number, 9) for key, mark in marks.items()}
            return self.value.model_dump(exclude_none=True) | moved
        return int(number) if self.is_whole and number.is_integer() else number


def knobs(scenario: Scenario, base: Scenario) -> dict[str, Knob]:
    """One for each number, switch and choice of the scenario's model."""
    values, usual = _values(scenario), _values(base)
    declarations = {declared.name: declared for declared in scenario.parameters.declarations()}
    for name, value in _own(base).items():
        declarations.setdefault(name, Declaration(name, _PLAIN.get(type(value)), value, ""))
    return {
        name: Knob(declared, values[name], usual.get(name, declared.default))
        for name, declared in declarations.items()
        if name not in SET_BY_THE_APP
        and (declared.annotation in _PLAIN.values() or declared.choices or declared.low is not None)
    }


def _own(scenario: Scenario) -> dict[str, Any]:
    """The arguments of a script's own constructor."""
    return dict(getattr(scenario, "own", {}))


def head_count(scenario: Scenario) -> int:
    if isinstance(people := _own(scenario).get("people"), int):
        return people
    return sum(group.count for group in scenario.groups) if scenario.groups else scenario.parameters.people


def _values(scenario: Scenario) -> dict[str, Any]:
    parameters = scenario.parameters
    values = dict(parameters)
    for name in {name for group in scenario.groups for name in group.own} & values.keys():
        first, *others = (getattr(group.source_of(name, parameters), name) for group in scenario.groups)
        values[name] = first if all(other == first for other in others) else _VARIES
    return values | _own(scenario) | {"people": head_count(scenario)}


def _middle(value: Any) -> float | None:
    if isinstance(value, Distribution):
        return value.middle
    return value if isinstance(value, int | float) else None
