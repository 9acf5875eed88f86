"""Keep what a CAD viewer shows, and the hidden layers that the plan cannot do without."""

from __future__ import annotations

from mesa_evac.geometry.readers.dxf.blocks import Placed
from mesa_evac.geometry.readers.dxf.outlines import OUTLINES
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.layers import named_layers, plain_name, usual_role
from mesa_evac.geometry.readers.sketch import Caveat, counted, listed


def shown(everything: list[Placed], keys: PlanKeys, notes: list[str]) -> list[Placed]:
    entities = [placed for placed in everything if not placed.is_invisible]
    if invisible := len(everything) - len(entities):
        notes.append(Caveat(f"left out {counted(invisible, 'object')} that the drawing marks as invisible."))
    hidden = {name for placed in entities for name in placed.hidden_by}
    used = {name for name in hidden if name.lower() in named_layers(keys)} | _needed(entities, hidden, keys)
    if used:
        notes.append(f"read the layers {listed(sorted(used))}, although they are hidden.")
    if hidden - used:
        notes.append(
            Caveat(
                f"left out the hidden layers {listed(sorted(hidden - used))}. To use one, show it or name "
                "it in floor_layers, wall_layers, exit_layers or start_layers."
            )
        )
    return [placed for placed in entities if placed.hidden_by <= used]


def _needed(entities: list[Placed], hidden: set[str], keys: PlanKeys) -> set[str]:
    """The hidden layers that mark something, such as exits, which no layer on show marks.

    Marks are often hidden to tidy the view. A hidden wall, in contrast, has been taken out of the plan.
    """
    drawn = {p.layer.name for p in entities if not p.hidden_by and _can_mark(p)}
    settled = {None, "wall", *map(_purpose, drawn)}
    settled |= {role for role in ("floor", "exit", "start") if getattr(keys, f"{role}_layers") is not None}
    return {name for name in hidden if _purpose(name) not in settled}


def _can_mark(placed: Placed) -> bool:
    return placed.entity.dxftype() in OUTLINES or _purpose(placed.layer.name) == "parameter"


def _purpose(layer: str) -> str | None:
    return plain_name(layer) if plain_name(layer) in ("parameter", "journey") else usual_role(layer)
