"""Ranges of numbers as people type them: first:last:step."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from mesa_evac.errors import InputError

_LONGEST = 100_000
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")


def expand(item: Any, place: str) -> list[Any]:
    """The numbers of a range, counted in decimal so that 0.3 is 0.3. Any other item stays as it is."""
    if not isinstance(item, str) or ":" not in item or not re.match(r"[-+.:\d]", item):
        return [item]
    match = RANGE.fullmatch(item)
    if not match:
        raise InputError(f"{place}: write a range as first:last:step, like 0:6:0.5.")
    first, last, step = (Decimal(text) for text in match.groups("1"))
    if step == 0 or (last - first) / step < 0:
        raise InputError(
            f"{place}: a step of {step} never leads from {first} to {last}. Write first:last:step."
        )
    count = int((last - first) / step) + 1
    if count > _LONGEST:
        raise InputError(f"{place} has {count:,} values; the limit is {_LONGEST:,}. Take a longer step.")
    number = int if first == int(first) and step == int(step) else float
    return [number(first + index * step) for index in range(count)]
