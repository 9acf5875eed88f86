"""Short words for what is on screen, and for how two runs differ."""

from __future__ import annotations

from collections.abc import Iterator

from mesa_evac.viz.app.knobs import Knob
from mesa_evac.viz.app.setup import Setup
from mesa_evac.world.building import Event

_MOST_DIFFERENCES = 3


def labels(setup: Setup, pinned: Setup | None) -> list[str]:
    """One for each pane."""
    if setup.variant:
        return [
            f"{letter}: {_setting(each[setup.variant[0]])}"
            for letter, each in zip("AB", setup.knobs, strict=True)
        ]
    if pinned is None:
        return [setup.title]
    if pinned.exhibit.title != setup.exhibit.title:
        return [f"A: {pinned.title}", f"B: {setup.title}"]
    found = list(_differences(pinned, setup)) or ["as A"]
    more = [f"{len(found) - _MOST_DIFFERENCES} more"] * (len(found) > _MOST_DIFFERENCES)
    return [f"A: {pinned.title}", f"B: {', '.join(found[:_MOST_DIFFERENCES] + more)}"]


def event_words(event: Event, unit: str) -> str:
    deeds = [f"{name} shuts" for name in event.close] + [f"{name} opens" for name in event.open]
    for name, value in event.set.items():
        shown = value.get("mean", "another spread") if isinstance(value, dict) else value
        shown = (
            ("on" if shown else "off")
            if isinstance(shown, bool)
            else f"{shown:g}"
            if isinstance(shown, float)
            else shown
        )
        deeds.append(
            f"{name.replace('_', ' ')} changes" if name == "smoke" else f"{name.replace('_', ' ')} {shown}"
        )
    return f"At {event.time:,.6g} {unit}: {', '.join(deeds)}"


def _differences(a: Setup, b: Setup) -> Iterator[str]:
    if a.exhibit is not b.exhibit:
        yield "the file as it is now"
    elif a.drawing != b.drawing:
        before, after = ({thing.id: thing for thing in each.sketch.things} for each in (a, b))
        for id, thing in after.items():
            if before.get(id) != thing:
                yield f"{thing.label} changed" if id in before else f"with {thing.label}"
        yield from (f"without {thing.label}" for id, thing in before.items() if id not in after)
    if a.model != b.model:
        yield str(b.base.model).replace("_", " ")
    for name, knob in b.knobs[0].items():
        if name in a.knobs[0] and a.knobs[0][name].value != knob.value:
            yield _setting(knob)
    if a.events != b.events:
        yield "other changes in mid-run"
    if a.seed != b.seed:
        yield f"seed {b.seed}"


def _setting(knob: Knob) -> str:
    words = knob.name.replace("_", " ")
    if knob.is_switch:
        return f"{words} {'on' if knob.value else 'off'}"
    if knob.declared.choices or knob.value is None:
        return f"{words} {knob.value or 'not set'}"
    return f"{words} {knob.text} {knob.declared.unit}".rstrip()
