"""The social rules and the roles that a scenario file can name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.behaviours.exit_logit import LogitExitChoice
from mesa_evac.behaviours.fear import FearContagion
from mesa_evac.behaviours.helper import Helper
from mesa_evac.behaviours.starting import StartingToMove
from mesa_evac.behaviours.stay_together import StayTogether
from mesa_evac.behaviours.steward import Steward
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.groups import CLASS_KEYS

RULES: dict[str, Behaviour] = {
    "stay_together": StayTogether(),
    "starting": StartingToMove(),
    "exit_logit": LogitExitChoice(),
    "fear": FearContagion(),
}
ROLES: dict[str, type] = {"steward": Steward, "helper": Helper}


def listed_rules(given: Any) -> tuple[Any, ...]:
    """The value of ``social_rules``, checked. One rule may stand alone, and names may be joined by ``+``."""
    if isinstance(given, str):
        given = [] if given.lower() in ("", "none") else given.split("+")
    rules = tuple(given) if isinstance(given, list | tuple) else () if given is None else (given,)
    for rule in rules:
        if isinstance(rule, str) and rule not in RULES:
            raise InputError(f"there is no social rule {shorten(rule)}. {suggestion(rule, RULES)}")
        if not isinstance(rule, str | Behaviour):
            raise InputError(f"{shorten(rule)} is no rule. Give a name, or a Behaviour like FearContagion().")
    return rules


def rules_of(given: Any) -> tuple[Behaviour, ...]:
    return tuple(RULES[rule] if isinstance(rule, str) else rule for rule in listed_rules(given))


def declarers(keywords: Mapping[str, Any], groups: Any = None) -> list[Any]:
    """The agent classes and the rules that a model's keywords and groups name. Faults are left to others."""
    groups = groups if isinstance(groups, list | tuple) else [groups]
    found: list[Any] = []
    for source in (keywords, *groups):
        values = source if isinstance(source, Mapping) else getattr(source, "__dict__", {})
        for value in map(values.get, CLASS_KEYS):
            found += value.values() if isinstance(value, Mapping) else [value]
    found = [ROLES.get(item) if isinstance(item, str) else item for item in found]
    classes = dict.fromkeys(item for item in found if isinstance(item, type))
    return [*classes, *rules_of(keywords.get("social_rules"))]
