"""The left column: what to look at, and its settings."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import reacton.ipyvuetify as v
import solara

from mesa_evac.errors import InputError
from mesa_evac.presets.registry import MODELS
from mesa_evac.viz.app.controls import box, button, entry, knob_control, select, switch, text
from mesa_evac.viz.app.knobs import Knob
from mesa_evac.viz.app.labels import event_words
from mesa_evac.viz.app.session import Session
from mesa_evac.viz.app.topics import by_topic

_LABELS = {"scale": "Metres a pixel, cell or unit"}
_EXAMPLES = {"legend": "#=wall, .=floor, E=exit", "units": "m, cm, mm, ft or in"}


@solara.component
def Sidebar(session: Session, revision: int) -> Any:
    setup = session.setup
    exhibit, knobs = setup.exhibit, session.knobs[0]
    chosen = next((index for index, each in enumerate(session.exhibits) if each is exhibit), 0)
    titles = {index: each.title for index, each in enumerate(session.exhibits)}
    models = {name: name.replace("_", " ") for name in MODELS}
    featured = [knobs[name] for name in exhibit.featured if name in knobs]
    settings = box(
        "evac-stack",
        select("Model", models, setup.base.model, session.set_model) if setup.base.model in models else None,
        box("", *_controls(session, featured)),
        _events(session),
        box(
            "evac-row", entry("Seed", str(setup.seed), session.set_seed), button("New seed", session.set_seed)
        ),
        _comparison(session),
    )
    return box(
        "evac-sidebar evac-stack",
        select("Scenario", titles, chosen, session.choose).key(f"scenario {session.refusals}"),
        text(exhibit.hint, "evac-hint"),
        box("", session.transfer),
        _upload_tools(session).key("upload"),
        settings.key(f"settings {chosen} {session.refusals}"),
        MoreSettings(session, [knob for knob in knobs.values() if knob not in featured], revision),
    )


@solara.component
def MoreSettings(session: Session, others: list[Knob], _revision: int) -> Any:
    search, set_search = solara.use_state("")
    opened, set_opened = solara.use_state("")
    search = search or ""
    found, rows = by_topic(others, search), []
    for topic, knobs in found.items():
        is_open = bool(search) or topic == opened
        toggle = partial(set_opened, "" if is_open else topic)
        heading = button(f"{topic} ({len(knobs)})", toggle, classes=["evac-topic", "evac-open" * is_open])
        rows.append(box("", heading, *_controls(session, knobs if is_open else [])).key(topic))
    looks: dict[str, Any] = {"dense": True, "outlined": True, "hide_details": True}
    finder = v.TextField(label="Search more settings", v_model=search, on_v_model=set_search, **looks)
    return box(
        "evac-stack",
        box("evac-row", finder, button("Defaults", session.restore, disabled=not session.setup.is_changed)),
        box("", *rows).key(f"topics {session.refusals}")
        if found
        else text("No other setting has those words.", "evac-note"),
    )


def _controls(session: Session, knobs: list[Knob]) -> list[Any]:
    return [knob_control(knob, partial(session.set, knob.name)).key(f"knob {knob.name}") for knob in knobs]


def _upload_tools(session: Session) -> Any:
    """The keys for reading the upload, and what the reader repaired or assumed."""
    upload, notes = session.uploads, session.setup.base.notes
    with suppress(InputError):
        notes = session.setup.scenarios[0].notes
    form = None
    if upload and upload.keys:
        fields = [
            entry(
                _LABELS.get(key.name)
                or key.name.replace("_", " ").capitalize() + f" ({key.unit})" * bool(key.unit),
                upload.texts.get(key.name, ""),
                partial(session.set_plan_key, key.name),
                placeholder=_EXAMPLES.get(key.name, key.description),
            )
            for key in upload.keys
        ]
        summary = text(f"How to read {upload.name}", tag="summary")
        shown = {"open": ""} if session.refusal or upload.texts else {}
        form = v.Html(tag="details", attributes=shown, children=[summary, box("evac-stack", *fields)])
        form = form.key(f"keys {id(upload.files)} {session.refusals}")
    return box("evac-stack evac-optional", form, *(text(note, "evac-note") for note in notes))


def _events(session: Session) -> Any:
    setup, rows = session.setup, []
    for place, event in enumerate(setup.events):
        is_setting = (
            bool(event.set) and not (event.close or event.open) and event.set.keys() <= setup.knobs[0].keys()
        )
        rows.append(
            box(
                "evac-row",
                text(event_words(event, setup.base.model_class.time_unit), "evac-grow"),
                button("From the start", partial(session.drop_event, place, True)) if is_setting else None,
                button("Remove", partial(session.drop_event, place, False)),
            )
        )
    return box("evac-events", text("Changes in mid-run", "evac-note"), *rows) if rows else None


def _comparison(session: Session) -> Any:
    setup = session.setup
    toggle = switch("Compare two variants on this seed", setup.variant is not None, session.compare)
    if setup.variant is None:
        return box("evac-stack", toggle)
    name, knobs = setup.variant[0], setup.knobs[1]
    labels = {key: knobs[key].label for key in sorted(knobs)}
    control = knob_control(knobs[name], partial(session.set_variant, name)).key(f"variant {name}")
    variant = box("evac-stack evac-variant", select("B differs in", labels, name, session.vary), control)
    return box("evac-stack", toggle, variant)
