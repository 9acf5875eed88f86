"""What a colour means. The palettes are Okabe and Ito's and ramps of lightness, for colour-blind readers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.crowd.census import state_values
from mesa_evac.crowd.knowledge import LEVELS
from mesa_evac.geometry.drawing import COLOURS, colour
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import insight

GREY = "#a9afb6"
KNOWLEDGE = {
    "uninformed": ("knows no exit", GREY),
    "told": ("was told", "#E69F00"),
    "saw_exit": ("saw an exit", "#56B4E9"),
    "informed": ("knew from the start", "#00508c"),
}
SHADES = 32
_NAMED_EXITS = 8
_MAPS = {
    "density": ("Mean density so far (people/m²)", "Blues"),
    "queues": ("Time spent queueing (s/m²)", "YlOrRd"),
}
_STRETCHES = {
    "viridis": (0.7, 0.0),
    "plasma": (0.0, 0.8),
    "plasma_r": (0.35, 1.0),
    "Oranges": (0.0, 0.6),
    "Blues": (0.05, 0.8),
    "YlOrRd": (0.0, 0.85),
    "Greys": (0.0, 0.55),
}
"""The part of each colour map that is used, from low to high. People must stand out on a white floor."""


class Shading(NamedTuple):
    shades: np.ndarray
    """Places in the legend's ``colours``."""
    legend: dict[str, Any]
    """``title`` and ``colours``, with ``labels`` for classes or ``range`` for a quantity."""


def choices(model: EvacuationModel) -> list[str]:
    """What this model's people can be coloured by."""
    states = [name for name, state in model.internals.roster.states.items() if state.is_plain]
    if isinstance(model, ContinuousModel):
        own = ["knowledge", "speed", "pressure", "exit"]
    else:
        own = ["plain", "company"] if model.time_unit == "updates" else ["plain"]
    return list(dict.fromkeys([*own, "group", "class", *states]))


def values(model: Any, snapshot: pd.DataFrame) -> dict[str, Any]:
    """For each of the choices, the values of the people in a snapshot."""
    ids, roster = snapshot["id"].to_numpy(), model.internals.roster
    found: dict[str, Any] = dict(zip(("group", "class"), insight.groups_and_classes(model, ids), strict=True))
    if isinstance(model, ContinuousModel):
        found["knowledge"], found["exit"] = insight.knowledge(model, ids), insight.exits_aimed_at(model, ids)
        found["speed"] = np.hypot(snapshot["vx"].to_numpy(), snapshot["vy"].to_numpy())
        found["pressure"] = snapshot["pressure"].to_numpy()
    else:
        found["plain"] = np.zeros(len(ids), np.uint8)
        found["company"] = model.fields["occupancy"][cells_of(model, snapshot)]
    plain = [name for name, state in roster.states.items() if state.is_plain]
    return found | {name: state_values(roster, name, ids - roster.first_id) for name in plain}


def names_of(model: EvacuationModel, what: str) -> list[str]:
    """Those of the groups, or of the classes."""
    if what == "class":
        return [kind.__name__ for kind in model.internals.roster.kinds]
    return [group.name or f"group {number}" for number, group in enumerate(model.groups, 1)]


def first_choice(model: EvacuationModel) -> str:
    if isinstance(model, ContinuousModel):
        return "knowledge" if some_are_uninformed(model) else "speed"
    return "company" if model.time_unit == "updates" else "plain"


def some_are_uninformed(model: ContinuousModel) -> bool:
    return any(g.source_of("informed_share", model.parameters).informed_share < 1 for g in model.groups)


class Colouring:
    """Scales only ever widen, so that a colour keeps its meaning, also between models side by side."""

    def __init__(self) -> None:
        self._tops: dict[str, float] = {"speed": 1.0, "pressure": 100.0, "company": 5.0, "smoke": 0.1}
        self._states: dict[str, StateScale] = {}

    def people(self, name: str, model: Any, values: Any) -> Shading:
        if state := model.internals.roster.states.get(name):
            scale = self._states.setdefault(name, StateScale(name, state.low, state.high, state.unit))
            return scale.shade(values)
        if name in ("group", "class"):
            named = pd.Series(np.array([*names_of(model, name), None], object)[values])
            return self._states.setdefault(name, StateScale(name)).shade(named)
        if name == "knowledge":
            labels, colours = zip(*(KNOWLEDGE[level] for level in LEVELS), strict=True)
            return _classes(values, "", labels, colours)
        if name == "exit":
            return by_exit(values, model.plan.exit_names, "Heading for")
        if name == "speed":
            return self._quantity(name, values, "m/s", palette="plasma_r")
        if name == "pressure":
            return self._quantity(name, values, "N/m")
        if name == "company":
            return self._quantity(name, values, "people on the site", 1.0, "plasma")
        return _classes(values, "", ["person"], COLOURS[:1])

    def fit_maps(self, maps: Sequence[tuple[str, np.ndarray]]) -> None:
        """The maps on screen share a scale, above which a few cells may lie."""
        for name in _MAPS:
            used = np.concatenate([[], *(values[values > 0] for kind, values in maps if kind == name)])
            self._tops[name] = round_up(np.quantile(used, 0.99)) if len(used) else 1.0

    def map(self, name: str, values: np.ndarray) -> Shading:
        """It is left clear where nothing happened."""
        shades, legend = ramp(values, 0.0, self._tops[name], *_MAPS[name])
        return Shading(np.where(values > 0, shades, 255).astype(np.uint8), legend)

    def smoke(self, extinction: np.ndarray) -> Shading:
        return self._quantity("smoke", extinction, "1/m", palette="Greys")

    def _quantity(
        self, name: str, values: np.ndarray, unit: str, low: float = 0.0, palette: str = "viridis"
    ) -> Shading:
        if len(values):
            self._tops[name] = max(self._tops[name], round_up(np.quantile(values, 0.95)))
        return ramp(values, low, self._tops[name], f"{name.capitalize()} ({unit})", palette)


class StateScale:
    """Colours for a state: a ramp for numbers, and one each for words and flags.

    Those without it are grey.
    """

    def __init__(
        self, name: str, low: float | None = None, high: float | None = None, unit: str = ""
    ) -> None:
        self._title = name.replace("_", " ").capitalize() + (f" ({unit})" if unit else "")
        self._low, self._high = 0.0 if low is None else low, low or 0.0 if high is None else high
        self._labels: list[str] = []

    def shade(self, values: pd.Series) -> Shading:
        has = values.notna().to_numpy()
        if values.dtype.kind in "iuf":
            finite = values[np.isfinite(values)].to_numpy(float)
            self._low = min(self._low, -round_up(-finite.min(initial=0)) or self._low)
            self._high = max(
                self._high,
                round_up(finite.max(initial=0)) if finite.max(initial=-np.inf) > self._high else self._high,
            )
            shades, legend = ramp(
                values.to_numpy(float), self._low, max(self._high, self._low + 1e-9), self._title, "plasma"
            )
            return Shading(np.where(has, shades, SHADES).astype(np.uint8), legend | {"missing": GREY})
        words = values[has].astype(str)
        self._labels += sorted(set(words) - set(self._labels))[: len(COLOURS) - len(self._labels)]
        shades = np.zeros(len(values))
        shades[has] = words.map({label: k + 1 for k, label in enumerate(self._labels)}).fillna(0).to_numpy()
        return _classes(shades, self._title, ["other", *self._labels], [GREY, *COLOURS])


def by_exit(exits: np.ndarray, names: Sequence[str], title: str) -> Shading:
    """Each exit in the colour that it has on the plan; grey for -1."""
    labels = ["none", *names] if len(names) <= _NAMED_EXITS else ["none"]
    title += "" if len(names) <= _NAMED_EXITS else " the exit of the same colour, or"
    colours = [GREY, *map(colour, range(len(COLOURS)))]
    return _classes(np.where(exits < 0, 0, exits % len(COLOURS) + 1), title, labels, colours)


def ramp(values: np.ndarray, low: float, high: float, title: str, palette: str) -> Shading:
    shades = np.nan_to_num((values - low) / (high - low or 1) * SHADES).clip(0, SHADES - 1)
    return Shading(
        shades.astype(np.uint8), {"title": title, "colours": _palette(palette), "range": [low, high]}
    )


def cells_of(model: Any, snapshot: pd.DataFrame) -> tuple[np.ndarray, ...]:
    """The index of each person's cell into a grid model's fields."""
    return tuple(
        ((snapshot[axis].to_numpy() - origin) // model.cell_size).astype(int)
        for axis, origin in zip("xy", model.origin, strict=True)
    )


def round_up(value: float) -> float:
    """The next round number.

    >>> round_up(1.34), round_up(4200)
    (1.5, 5000.0)
    """
    if not 0 < value < math.inf:
        return 0.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(first * power for first in (1, 1.5, 2, 3, 4, 5, 8, 10) if first * power >= value * (1 - 1e-9))


def _classes(shades: np.ndarray, title: str, labels: Sequence[str], colours: Sequence[str]) -> Shading:
    return Shading(
        shades.astype(np.uint8), {"title": title, "colours": list(colours), "labels": list(labels)}
    )


@cache
def _palette(name: str) -> list[str]:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    return [to_hex(rgba) for rgba in colormaps[name](np.linspace(*_STRETCHES[name], SHADES))]
