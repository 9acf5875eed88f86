"""What the commands share: the target, and values given with --set."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli.terminal import say
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.examples import EXAMPLES, OFFICE
from mesa_evac.presets.registry import MODELS, PRESETS

if TYPE_CHECKING:
    from mesa_evac.scenario import Scenario

Target = Annotated[
    str | None,
    typer.Argument(
        help=f"A scenario file, a plan file, a preset ({', '.join(PRESETS)}) or an example: "
        "office, the default, or school.",
        show_default=False,
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Override a parameter, as in people=200 or plan.units=mm. 'mesa-evac parameters' lists them.",
    ),
]

_STRING = r"""("(?:[^"\\]|\\.)*"|'[^']*')"""
_BARE_WORD = re.compile(_STRING + r"""|(?<=[=,\[])\s*([^\s"'=,\[\]{}][^"'=,\[\]{}]*?)\s*(?=[,\]}])""")


def resolve_target(target: str | None, settings: Iterable[str] | None = None) -> Scenario:
    """The scenario that a command's target and its --set options describe. Its notes are printed."""
    overrides = parse_settings(settings)
    if target in EXAMPLES and not os.path.exists(target):
        target = str(EXAMPLES[target])
    if target is not None and target not in PRESETS and not os.path.exists(target):
        if target in MODELS:
            raise InputError(f"{target} needs a plan. Give a plan file, with --set model={target}.")
        if re.fullmatch(r"[\w-]*", target):
            raise InputError(
                f"there is no file or preset {shorten(target)}. {suggestion(target, [*PRESETS, *EXAMPLES])}"
            )
    for key in overrides.keys() & {"path", "files", "self", "cls"}:
        raise InputError(f"{key!r} is not a parameter. 'mesa-evac parameters' lists them.")

    from mesa_evac.scenario import Scenario

    if target in PRESETS:
        scenario = Scenario(target).replace(**overrides)
    else:
        scenario = Scenario.read(OFFICE if target is None else target, **overrides)
    for note in scenario.notes:
        say(f"Note: {note}")
    return scenario


def parse_settings(settings: Iterable[str] | None) -> dict[str, Any]:
    """The values of --set options by name. The last of a name counts."""
    pairs = (split_setting(setting) for setting in settings or ())
    return {name: parse_value(text) for name, text in pairs}


def split_setting(setting: str, option: str = "--set") -> tuple[str, str]:
    name, equals, text = setting.partition("=")
    if not equals or not name.strip() or not text.strip():
        raise InputError(f"{option} {shorten(setting)}: write it as name=value, like people=200.")
    name = name.strip()
    return name if name.startswith("groups.") else name.replace("-", "_"), text.strip()


def parse_value(text: str) -> Any:
    """A TOML value. Words need no quotes, since shells strip them.

    >>> parse_value("{distribution=normal, mean=1.3, sd=.2}"), parse_value("True"), parse_value("north")
    ({'distribution': 'normal', 'mean': 1.3, 'sd': 0.2}, True, 'north')
    """
    text = text.strip()
    if not text.startswith(("[", "{", '"', "'")):
        return _word(text)
    try:
        return tomllib.loads(f"value = {_BARE_WORD.sub(_as_toml, text)}")["value"]
    except (ValueError, RecursionError):
        raise InputError(
            f"{shorten(text)} is not a value. Write a list like [north, south], a distribution like "
            "{distribution=normal, mean=1.3, sd=0.2}, and put the whole setting in quotes."
        ) from None


def parse_values(text: str) -> list[Any]:
    """Values separated by commas.

    >>> parse_values("1, 2.5, [a, b], none")
    [1, 2.5, ['a', 'b'], 'none']
    """
    return parse_value(f"[{text}]")


def _word(text: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            pass
    return text


def _as_toml(match: re.Match[str]) -> str:
    if match[1]:
        return match[1]
    value = _word(match[2])
    return f"'{value}'" if isinstance(value, str) else repr(value).lower()
