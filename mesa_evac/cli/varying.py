"""The values of --vary: a grid for a sweep, or ranges to choose from."""

from __future__ import annotations

from typing import Any

from mesa_evac.cli.options import parse_values, split_setting
from mesa_evac.errors import InputError, shorten
from mesa_evac.number_ranges import RANGE, expand


def parse_grid(options: list[str]) -> dict[str, list[Any]]:
    """The values of --vary options by name. Lists and ranges can be mixed.

    >>> parse_grid(["door_gap=0:0.3:0.1,6", "people=10:30:10"])
    {'door_gap': [0.0, 0.1, 0.2, 0.3, 6], 'people': [10, 20, 30]}
    """
    return {name: _listed(name, text) for name, text in _by_name(options).items()}


def parse_ranges(options: list[str]) -> dict[str, Any]:
    """As a grid, but ``low:high`` alone is every value between the two.

    >>> parse_ranges(["door_gap=0:6", "people=10:30:10"])
    {'door_gap': (0.0, 6.0), 'people': [10, 20, 30]}
    """
    if not options:
        raise InputError("name the parameters and their ranges, like --vary door_gap=0:6.")
    ranges: dict[str, Any] = {}
    for name, text in _by_name(options).items():
        ends = RANGE.fullmatch(text)
        ranges[name] = (float(ends[1]), float(ends[2])) if ends and ends[3] is None else _listed(name, text)
    return ranges


def _by_name(options: list[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for option in options:
        name, text = split_setting(option, "--vary")
        if name in texts:
            raise InputError(f"--vary {name} is given twice. List all its values in one.")
        texts[name] = text
    return texts


def _listed(name: str, text: str) -> list[Any]:
    return [value for item in parse_values(text) for value in expand(item, f"--vary {name}={shorten(item)}")]
