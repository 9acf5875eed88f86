"""``mesa-evac parameters``: what --set and scenario files can change."""

from __future__ import annotations

import json
import textwrap
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args, get_origin

import typer

from mesa_evac.cli.options import resolve_target
from mesa_evac.cli.terminal import show
from mesa_evac.presets.registry import MODELS, PRESETS, model_class

if TYPE_CHECKING:
    from mesa_evac.parameters import Declaration

_HELP = (
    f"A model ({', '.join(MODELS)}), a preset ({', '.join(PRESETS)}), a scenario file, "
    "'group' for the keys of a group, or 'plan' for those of a plan."
)


def parameters(target: Annotated[str, typer.Argument(help=_HELP)] = "social_force") -> None:
    """List parameters with their values, units and ranges."""
    from mesa_evac.geometry.readers.keys import PlanKeys
    from mesa_evac.scenario.groups import CLASS_KEYS, ScenarioGroup

    values: dict[str, Any] = {}
    declared: Any = {"plan": PlanKeys, "group": ScenarioGroup}.get(target)
    if target in MODELS | PRESETS:
        declared = model_class(target, MODELS | PRESETS).Parameters
    elif declared is None:
        scenario = resolve_target(target)
        declared, values = type(scenario.parameters), dict(scenario.keywords)
        if scenario.groups:
            values["people"] = sum(group.count for group in scenario.groups)
    for item in declared.declarations():
        if item.name not in CLASS_KEYS:
            is_required = declared.model_fields[item.name].is_required()
            show(_entry(item, values.get(item.name, "(required)" if is_required else item.default)))


def _entry(item: Declaration, value: Any) -> str:
    facts = [item.description]
    optional = [get_args(kind) for kind in get_args(item.annotation) if get_origin(kind) is Literal]
    if choices := item.choices or (optional[0] if optional else ()):
        facts.append(f"One of: {', '.join(map(str, choices))}.")
    if item.low is not None:
        top = "" if item.high is None else f" to {item.high:,.10g}"
        facts.append(f"From {item.low:,.10g}{top}.")
    if item.source:
        facts.append(f"Source: {item.source}.")
    unit = f"  ({item.unit})" if item.unit else ""
    text = textwrap.fill(" ".join(facts), 100, initial_indent="    ", subsequent_indent="    ")
    return f"{item.name} = {_written(value)}{unit}\n{text}"


def _written(value: Any) -> str:
    """The value as --set takes it."""
    if hasattr(value, "model_dump"):
        return "{" + ", ".join(f"{k}={v}" for k, v in value.model_dump(exclude_none=True).items()) + "}"
    return "none" if value is None else json.dumps(value, default=str).strip('"')
