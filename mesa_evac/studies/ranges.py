"""The values that a study may choose for a parameter: a range of numbers, or a list."""

from __future__ import annotations

import itertools
import math
import numbers
import warnings
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.parameters import Distribution
from mesa_evac.studies.design import Study, label
from mesa_evac.studies.target import Target

MAX_PARAMETERS = 100
MAX_CHOICES = 1_000
_LARGEST = 1e300


@dataclass(frozen=True)
class Interval:
    low: float
    high: float

    def at(self, share: float) -> float:
        """The value that lies this share of the way through, from 0 to 1."""
        return min(self.low + float(share) * (self.high - self.low), self.high)

    def landmarks(self) -> list[Any]:
        return [self.low, self.high]

    def plain(self) -> Any:
        return {"low": self.low, "high": self.high}


@dataclass(frozen=True)
class Choices:
    """Each value is as likely as any other. Numbers are in rising order."""

    values: Sequence[Any]

    @property
    def ordered(self) -> bool:
        return isinstance(self.values, range) or all(map(is_number, self.values))

    def at(self, share: float) -> Any:
        return self.values[min(int(share * len(self.values)), len(self.values) - 1)]

    def landmarks(self) -> list[Any]:
        return [self.values[0], self.values[-1]] if isinstance(self.values, range) else list(self.values)

    def plain(self) -> Any:
        if isinstance(self.values, range):
            return {"low": self.values[0], "high": self.values[-1], "step": self.values.step}
        return list(self.values)


Ranges = dict[str, Interval | Choices]


def read_ranges(target: Target, given: Any) -> Ranges:
    if not isinstance(given, Mapping) or not given or not all(isinstance(name, str) for name in given):
        raise InputError(f"give a range for each name, like {{'door_gap': (0, 6)}}, not {shorten(given)}.")
    if len(given) > MAX_PARAMETERS:
        raise InputError(f"there are {len(given):,} parameters, and the limit is {MAX_PARAMETERS}.")
    ranges = {name: _read(name, values) for name, values in given.items()}
    lowest = {name: _whole_if_so(item.at(0)) for name, item in ranges.items()}
    for name, item in ranges.items():
        if isinstance(item, Interval) and _counts(target, name, item, lowest):
            ranges[name] = _choices(name, range(math.ceil(item.low), math.floor(item.high) + 1))
        if _looks_like_ends(given[name]) and not _has_nothing_between(target, name, item, lowest):
            low, high = item.landmarks()
            warnings.warn(
                f"{name} takes only the two values {low} and {high}. Write ({low}, {high}) for all between "
                f"them, or {{{low}, {high}}} if you mean these two.",
                stacklevel=3,
            )
    return ranges


def question_of(kind: str, ranges: Ranges) -> dict[str, Any]:
    """What a folder's runs were drawn from. The order of the names counts, as it changes the draws."""
    return {kind: [[name, item.plain()] for name, item in ranges.items()]}


def check_ranges(study: Study, ranges: Ranges) -> None:
    """Have the ends of each range, and each listed value, checked before any run."""
    lowest = {name: item.at(0) for name, item in ranges.items()}
    for name, item in ranges.items():
        for value in item.landmarks():
            study.add(lowest | {name: value})


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _read(name: str, values: Any) -> Interval | Choices:
    if isinstance(values, tuple) and len(values) == 2 and all(map(is_number, values)):
        low, high = map(label, values)
        if not -_LARGEST < low < high < _LARGEST:
            raise InputError(
                f"{name} = {shorten(values)}: a range is (low, high), finite, with low below high."
            )
        return Interval(float(low), float(high))
    if isinstance(values, str | Mapping | Distribution) or not isinstance(values, Iterable):
        raise InputError(
            f"{name} = {shorten(values)}: give a range like (0, 6), or a list of values. A single value "
            "goes in fixed (--set)."
        )
    return _choices(name, values)


def _choices(name: str, given: Iterable[Any]) -> Choices:
    values: Sequence[Any]
    if isinstance(given, range):
        values = given if given.step > 0 else given[::-1]
        if values[2**53 :]:
            raise InputError(f"{name} = {shorten(given)} has too many values. Narrow it.")
    else:
        values = list(itertools.islice(given, MAX_CHOICES + 1))
        if len(values) > MAX_CHOICES:
            raise InputError(f"{name} lists more than {MAX_CHOICES:,} values, the limit. Give a range.")
        if all(map(is_number, values)):
            values = sorted(set(map(label, values)))
        elif isinstance(given, AbstractSet):
            values = sorted(values, key=lambda value: str(label(value)))
    if len(values) < 2:
        raise InputError(f"{name} needs two values or more. A single value goes in fixed (--set).")
    return Choices(values)


def _counts(target: Target, name: str, interval: Interval, lowest: dict[str, Any]) -> bool:
    """Whether the parameter takes whole numbers only: it takes two in a row, but not the half between."""
    if target.is_annotated_whole(name):
        return True
    whole = math.ceil(interval.low)
    wholes_fit = _accepts(target, lowest | {name: whole}) and _accepts(target, lowest | {name: whole + 1})
    return wholes_fit and not _accepts(target, lowest | {name: whole + 0.5})


def _whole_if_so(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _accepts(target: Target, values: dict[str, Any]) -> bool:
    try:
        target.check(values)
    except InputError:
        return False
    return True


def _looks_like_ends(values: Any) -> bool:
    return isinstance(values, list) and len(values) == 2 and all(map(is_number, values))


def _has_nothing_between(target: Target, name: str, item: Interval | Choices, lowest: dict[str, Any]) -> bool:
    low, high = item.landmarks()
    return high - low == 1 and _counts(target, name, Interval(low, high), lowest)
