"""Keep the features of one storey."""

from __future__ import annotations

import re
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.geojson.features import Feature
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.sketch import Caveat, counted, listed

_PROPERTY = re.compile(
    r"(?:level|lvl|floor|storey|story)(?:s|[\W_]?(?:id|no|nr|num|number|name|ref|index|level))?"
    r"|ordinal|etage|geschoss|stockwerk"
)
_NUMBER = re.compile(r"(?:level|lvl|floor|storey|story|l|f)?[ _]*([-+]?\d{1,6}(?:\.\d+)?)f?")
_RANGE = re.compile(r"(-?\d{1,3}) *[-\u2013] *(-?\d{1,3})")
_STOREY_WORDS = re.compile(
    r"\d|^[a-z]{1,2}$|ground|first|second|third|fourth|fifth|upper|lower|basement|cellar|mezzanine|roof"
    r"|attic|top|geschoss|keller"
)


def on_one_level(features: list[Feature], keys: PlanKeys, notes: list[str]) -> list[Feature]:
    """Features that name no level belong to every one."""
    levels = list(map(levels_of, features))
    found = sorted(set().union(*levels))
    if keys.level is None and len(found) <= 1:
        return features
    wanted = _levels(keys.level)
    if len(wanted) != 1 or not wanted <= set(found):
        raise InputError(
            f"the features lie on the levels {listed(found) or '(none)'}. "
            f"Choose one with {how_to_set('level', _as_toml(found[0]) if found else '...')}. For all of "
            "them, name the file under [[storeys]]."
        )
    kept = [feature for feature, own in zip(features, levels, strict=True) if wanted <= own or not own]
    if len(found) > 1:
        others = counted(len(features) - len(kept), "feature")
        notes.append(Caveat(f"read level {listed(wanted)}, and left out {others} of other levels."))
    if everywhere := levels.count(set()):
        notes.append(f"took {counted(everywhere, 'feature')} without a level as part of this one.")
    return kept


def note_heights(features: list[Feature], notes: list[str]) -> None:
    heights = [z for feature in features for z in feature.heights]
    if heights and max(heights) > min(heights):
        notes.append(
            f"dropped the heights, which run from {min(heights):g} to {max(heights):g}. If they tell storeys "
            "apart, give each feature a level."
        )


def level_properties(feature: Feature) -> list[str]:
    """The properties that name its level, the plainest first."""
    given = feature.properties
    keys = [key for key in given if _PROPERTY.fullmatch(key) and _names_a_level(key, given[key])]
    return sorted(keys, key=lambda key: (key != "level", len(key), key))


def levels_of(feature: Feature) -> set[str]:
    keys = [*level_properties(feature)[:1], "repeat_on"]
    return {level for key in keys for level in _levels(feature.properties.get(key))}


def _names_a_level(key: str, value: Any) -> bool:
    """A ``floor`` may also be a flag or a material, and a plural the number of a building's storeys."""
    text = str(value).strip().lower()
    if key.endswith("s") and key != "geschoss":
        return isinstance(value, list) or len(_levels(value)) > 1
    return key != "floor" or (text not in ("yes", "no") and bool(_STOREY_WORDS.search(text)))


def _levels(value: Any) -> set[str]:
    """The levels in a number, a word, a list or a range, each in one spelling.

    >>> sorted(_levels("-1-1")), sorted(_levels([2.0, "Level 03", "G"]))
    (['-1', '0', '1'], ['2', '3', 'g'])
    """
    text = ";".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
    levels: set[str] = set()
    for part in filter(None, map(str.strip, re.split("[;,]", text.lower().replace("\u2212", "-")))):
        if span := _RANGE.fullmatch(part):
            low, high = sorted(map(int, span.groups()))
            levels.update(map(str, range(low, high + 1)))
        else:
            number = _NUMBER.fullmatch(part)
            levels.add(f"{float(number[1]) + 0:g}" if number else part)
    return levels


def _as_toml(level: str) -> str:
    return level if _NUMBER.fullmatch(level) else f'"{level[:45]}"'
