"""The left column: what to look at, and its settings."""

from __future__ import annotations

from functools import partial
from typing import Any

import reacton.ipyvuetify as v
import solara

from mesa_evac.presets.registry import MODELS
from mesa_evac.viz.app.controls import box, button, entry, knob_control, select, switch, text
from mesa_evac.viz.app.session import Session


@solara.component
def Sidebar(session: Session, _revision: int) -> Any:
    everything, set_everything = solara.use_state(False)
    setup = session.setup
    exhibit, knobs = setup.exhibit, setup.knobs[0]
    chosen = next((index for index, each in enumerate(session.exhibits) if each is exhibit), 0)
    titles = {index: each.title for index, each in enumerate(session.exhibits)}
    featured = [name for name in exhibit.featured if name in knobs]
    others = sorted(knobs.keys() - featured)

    def controls(names: list[str]) -> list[Any]:
        return [knob_control(knobs[name], partial(session.set, name)).key(f"knob {name}") for name in names]

    seed = entry("Seed", str(setup.seed), session.set_seed)
    more = "Fewer settings" if everything else f"{len(others)} more settings"
    settings = box(
        "evac-stack",
        _plan_tools(session) if setup.base.plan else None,
        box("", *controls(featured)),
        box("evac-row", seed, button("New seed", session.set_seed)),
        _comparison(session),
        box(
            "evac-row",
            button(more, lambda: set_everything(not everything), classes=["evac-grow"]),
            button("Defaults", session.restore, disabled=not setup.settings),
        ),
        box("", *controls(others)) if everything else None,
    )
    scenario = select("Scenario", titles, chosen, session.choose)
    return box(
        "evac-sidebar evac-stack",
        scenario.key(f"scenario {session.refusals}"),
        text(exhibit.hint, "evac-hint"),
        box("", session.transfer),
        _upload_tools(session).key("upload"),
        settings.key(f"settings {chosen} {session.refusals}"),
    )


def _upload_tools(session: Session) -> Any:
    """The keys for reading the upload, and what the reader repaired or assumed."""
    if not session.uploads:
        keys = None
    else:
        hint = '# for example, scale = 0.05\n# or wall_layers = ["WALLS"]'
        label = "[plan] keys, if the file needs any"
        area = entry(label, session.plan_keys, session.set_plan_keys, v.Textarea, rows=2, placeholder=hint)
        keys = area.key(f"keys {id(session.uploads)}")
    notes = [text(note, "evac-note") for note in session.setup.scenarios[0].notes]
    return box("evac-stack evac-optional", keys, *notes)


def _plan_tools(session: Session) -> Any:
    setup = session.setup
    models = {name: name.replace("_", " ") for name in MODELS}
    label = "Click the plan…" if session.placing else "Place an exit"
    return box(
        "evac-stack",
        select("Model", models, setup.base.model, session.set_model) if setup.base.model in models else None,
        box(
            "evac-row",
            button(label, lambda: session.set_placing(not session.placing), main=session.placing),
            entry("Width (m)", f"{session.exit_width:g}", session.set_exit_width),
            button("Undo", session.undo_exit, disabled=not setup.plans),
        )
        if not getattr(setup.base.plan, "atlas", None)
        else None,
    )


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
