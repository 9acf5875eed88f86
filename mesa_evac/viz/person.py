"""The card of the person who was clicked, and the marks around them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.crowd.knowledge import LEVELS
from mesa_evac.viz.colouring import KNOWLEDGE, cells_of, names_of
from mesa_evac.viz.insight import Mind

Rows = list[tuple[str, str]]


def recorded(model: Any, values: dict[str, Any]) -> Rows:
    """A person's class, group and declared states, from their values of one moment."""
    rows = [
        (what.capitalize(), names_of(model, what)[values[what]])
        for what in ("class", "group")
        if what not in model.internals.roster.states and values[what] >= 0
    ]
    for name, state in model.internals.roster.states.items():
        if name in values and not pd.isna(value := values[name]):
            text = f"{value:.4g}" if state.holds == "number" else str(value)
            rows.append((name.replace("_", " ").capitalize(), f"{text[:200]} {state.unit}".rstrip()))
    return rows


def card_in_space(mind: Mind, body: pd.Series, teller: int, now: float) -> Rows:
    sight = f"{_people(len(mind.sees))} within {mind.sight:.3g} m"
    knows = ", ".join(mind.known_exits) or "no exit"
    rows = [
        ("Sees", sight + (f", and exit {mind.exit_in_sight}" if mind.exit_in_sight else "")),
        ("Hears", f"{len(mind.hears)} more within {mind.hearing:.3g} m"),
        ("Knows", knows + (f" ({KNOWLEDGE[LEVELS[mind.knowledge]][0]})" if mind.known_exits else "")),
        ("Remembers", f"a spot near exit {mind.remembered[0]}" if mind.remembered else "no spot"),
    ]
    rows += [("Told by", f"person {teller}")] if teller else []
    return [
        *rows,
        ("Aims for", _aim(mind, now)),
        ("Speed", f"{math.hypot(body['vx'], body['vy']):.2f} m/s; wants {mind.desired_speed:.2f}"),
        ("Pressure", f"{body['pressure']:,.0f} N/m"),
    ]


def marks_in_space(mind: Mind, origin: np.ndarray) -> dict[str, Any]:
    remembered = mind.remembered and not mind.known_exits
    return {
        "sight": mind.sight,
        "hearing": mind.hearing,
        "facing": math.atan2(mind.facing[1], mind.facing[0]),
        "direction": mind.direction.tolist(),
        "sees": mind.sees.tolist(),
        "spot": (mind.remembered[1] - origin).tolist() if mind.remembered and remembered else None,
    }


def card_on_grid(model: Any, body: pd.DataFrame) -> Rows:
    """People on a grid keep nothing in mind: they perceive the fields on the cells around them."""
    x, y = (int(index[0]) for index in cells_of(model, body))
    fields = {name: values for name, values in model.fields.items() if name != "floor"}
    around = fields["occupancy"][max(x - 1, 0) : x + 2, max(y - 1, 0) : y + 2].sum() - 1
    blind = model.time_unit == "updates"
    return [
        ("Cell", f"{x}, {y}"),
        ("Senses", f"{_people(int(around))} on this cell and the eight around it"),
        ("Aims for", "company; walks blindly" if blind else "a free cell higher in the fields"),
        *((name.replace("_", " ").capitalize(), f"{values[x, y]:.4g}") for name, values in fields.items()),
    ]


def _aim(mind: Mind, now: float) -> str:
    if mind.waits_until > now:
        return f"nothing until {mind.waits_until:.1f} s"
    if mind.exit:
        return f"exit {mind.exit}"
    if mind.known_exits:
        return "the nearest known exit"
    if mind.remembered:
        return "the remembered spot"
    return "the way along a wall" if mind.follows_wall else "any way out; is searching"


def _people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"
