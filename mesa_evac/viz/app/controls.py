"""Small Solara components. A value counts once it is let go of or entered."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import reacton.ipyvuetify as v
import solara
from reacton.ipyvue import use_event

from mesa_evac.viz.app.job import Job
from mesa_evac.viz.app.knobs import Knob

_COMPACT: dict[str, Any] = {"dense": True, "hide_details": True}


def text(content: str, style: str = "", tag: str = "div", **attributes: str) -> Any:
    """Always plain text: it may come from an upload."""
    return v.Html(tag=tag, children=[content], class_=style, attributes=attributes)


def box(style: str, *children: Any) -> Any:
    """A child that is None keeps its place, so that the widgets after it are not reused for other things."""
    return v.Html(tag="div", class_=style, children=["" if child is None else child for child in children])


def button(label: str, on_click: Callable[[], object], *, main: bool = False, **options: Any) -> Any:
    look = {"color": "primary", "depressed": True} if main else {"outlined": True}
    return solara.Button(label, on_click=on_click, small=True, **look, **options)


@solara.component
def Committed(kind: Any, on_value: Callable[[Any], object], options: dict[str, Any]) -> Any:
    element = kind(**_COMPACT, **options)
    use_event(element, "change", lambda *event: on_value(event[-1]))
    return element


def entry(
    label: str, value: str, on_value: Callable[[str], object], kind: Any = v.TextField, **options: Any
) -> Any:
    options |= {"label": label, "value": value, "outlined": True}
    return Committed(kind, lambda given: on_value(given or ""), options)


def select(label: str, items: Mapping[Any, str], value: Any, on_value: Callable[[Any], object]) -> Any:
    listed = [{"value": key, "text": words} for key, words in items.items()]
    return Committed(v.Select, on_value, {"label": label, "items": listed, "value": value, "outlined": True})


def switch(label: str, value: bool, on_value: Callable[[bool], object]) -> Any:
    options = {"label": label, "input_value": value, "class_": "evac-switch"}
    return Committed(v.Switch, lambda given: on_value(bool(given)), options)


def knob_control(knob: Knob, on_value: Callable[[Any], object]) -> Any:
    if knob.is_switch:
        children = [switch(knob.label, knob.value, on_value)]
    elif knob.is_text:
        children = [entry(knob.label, knob.text, on_value, class_="evac-words")]
    elif knob.declared.choices:
        choices = {choice: str(choice).replace("_", " ") for choice in knob.declared.choices}
        children = [select(knob.label, choices, knob.value, on_value)]
    else:
        low, high, step = knob.slider
        named = {"attributes": {"aria-label": knob.label}}
        slider = {"min": low, "max": high, "step": step, "thumb_label": True, "value": knob.number or low}
        number = {"value": knob.text, "placeholder": "not set", "class_": "evac-number"}
        children = [
            box("evac-row", text(knob.label, "evac-grow"), text(knob.spread, "evac-note")),
            box(
                "evac-row",
                Committed(v.Slider, on_value, slider | {"track_color": "#c9ced4"}),
                Committed(v.TextField, on_value, number | named),
            ),
        ]
    attributes = {"title": knob.declared.description, "data-name": knob.name}
    return v.Html(tag="div", class_="evac-knob", attributes=attributes, children=children)


def progress(job: Job) -> Any:
    if not job.running:
        return text(job.error, "evac-message", role="alert") if job.error else None
    bar = v.ProgressLinear(value=100 * job.share, height=8, rounded=True)
    return box(
        "evac-row evac-progress", box("evac-grow", text(job.status), bar), button("Cancel", job.cancel)
    )
