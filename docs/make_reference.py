"""Write parameters.md from the declarations. A test checks that the page is current."""

import json
from pathlib import Path

from mesa_evac.presets.registry import MODELS, PRESETS, model_class

PAGE = Path(__file__).with_name("parameters.md")
INTRODUCTION = """# Parameters

Each is a keyword of the model, a top-level key of a [scenario file](scenarios.md) and a name for `--set`.
Every model also takes `run_seed`, Mesa's `rng`, `model_reporters` and `agent_reporters`. A model lists only
what it adds to, or changes in, the one that it builds on.
`python docs/make_reference.py` writes this page.
"""


def written(value):
    if hasattr(value, "model_dump"):
        return (
            "{distribution}, mean {mean}, sd {sd}".format(**value.model_dump())
            if value.mean
            else "uniform, {low} to {high}".format(**value.model_dump())
        )
    return (
        value.__name__
        if isinstance(value, type)
        else "none"
        if value is None
        else json.dumps(value, default=str)
    )


def line(item):
    limits = (
        ""
        if item.low is None
        else f"{item.low:,.10g} to {item.high:,.10g}"
        if item.high
        else f"from {item.low:g}"
    )
    cells = (
        f"`{item.name}`",
        item.symbol,
        written(item.default),
        item.unit,
        limits or ", ".join(map(str, item.choices)),
        item.description,
        item.source,
    )
    return "| " + " | ".join(cells) + " |"


def section(title, model, base):
    inherited = set(map(line, base.Parameters.declarations())) if base else set()
    lines = [text for text in map(line, model.Parameters.declarations()) if text not in inherited]
    header = "| Name | Symbol | Default | Unit | Range | Meaning | Source |\n|---|---|---|---|---|---|---|"
    return "\n".join([f"## {title}", "", header, *lines, ""])


def page():
    models = {name: model_class(name, MODELS | PRESETS) for name in MODELS | PRESETS}
    continuous = models["social_force"].__base__
    sections = [section("Both models in continuous space", continuous, None)]
    for name, model in models.items():
        base = model.__base__ if name in PRESETS or model.__base__ is continuous else None
        builds_on = f", on `{base.__name__}`" if name in PRESETS else ""
        sections.append(section(f"`{model.__name__}` ({name}){builds_on}", model, base))
    return "\n".join([INTRODUCTION, *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
