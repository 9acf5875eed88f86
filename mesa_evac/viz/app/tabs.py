"""The tabs beside the one that plays: a sweep, and downloads."""

from __future__ import annotations

import base64
import shutil
from functools import partial
from typing import Any

import reacton.ipyvuetify as v
import solara

from mesa_evac.errors import InputError
from mesa_evac.model import EvacuationModel
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app import exports
from mesa_evac.viz.app.controls import box, button, progress, select, text
from mesa_evac.viz.app.job import Job
from mesa_evac.viz.app.labels import labels
from mesa_evac.viz.app.session import Session
from mesa_evac.viz.app.small_sweep import plan_sweep
from mesa_evac.viz.script import ScriptScenario

_SHOWN_LINES, _SHOWN_WIDTH = 80, 200


@solara.component
def SweepTab(session: Session, _revision: int) -> Any:
    setup, job = session.setup, session.job
    knobs, exhibit = setup.knobs[0], setup.exhibit
    first = (
        exhibit.sweep
        if exhibit.sweep[0] in knobs
        else ("desired_speed" if "desired_speed" in knobs else "people", "")
    )
    name, set_name = solara.use_state(first[0])
    values, set_values = solara.use_state(first[1])
    runs, set_runs = solara.use_state("5")
    typed_limit, set_limit = solara.use_state("")
    limit = typed_limit or (f"{exhibit.sweep_limit:g}" if exhibit.sweep_limit else knobs["time_limit"].text)

    def choose(name: str) -> None:
        knob = knobs[name]
        words = ("false", "true") if knob.is_switch else knob.declared.choices
        set_name(name)
        set_values(", ".join(words or ["" if knob.varies else knob.text]))

    def start() -> None:
        job.start(plan_sweep(setup, name, values, runs, limit, session.bench.most_people))

    def field(label: str, value: str, on_value: Any, **options: Any) -> Any:
        return v.TextField(
            label=label,
            v_model=value,
            on_v_model=on_value,
            dense=True,
            outlined=True,
            hide_details=True,
            **options,
        )

    form = box(
        "evac-row evac-form",
        select("Vary", {key: knobs[key].label for key in sorted(knobs)}, name, choose),
        field("Values, with commas", values, set_values),
        field("Runs a value", runs, set_runs, class_="evac-short"),
        field(knobs["time_limit"].label, typed_limit or limit, set_limit, class_="evac-short"),
        button("Run sweep", partial(session.do, start), main=True, disabled=job.running),
    )
    about = text(
        "One run is one throw of the dice. A sweep repeats the settings on the left with several seeds for "
        "each value, and plots the mean with its uncertainty."
    )
    return box("evac-tab evac-stack", about, form, progress(job), _findings(session))


def _findings(session: Session) -> Any:
    findings = session.job.outcome
    if findings is None:
        return None
    source = "data:image/png;base64," + base64.b64encode(findings.picture).decode()
    table = button("Table (CSV)", lambda: session.transfer.download("sweep.csv", findings.csv()))
    picture = button("Plot (PNG)", lambda: session.transfer.download("sweep.png", findings.picture))
    is_stale = findings.setup.replace(variant=None) != session.setup.replace(variant=None)
    stale = "The settings have changed since this sweep, so it no longer shows them. Run it again."
    return box(
        "evac-stack evac-stale" if is_stale else "evac-stack",
        text(stale, "evac-message") if is_stale else None,
        box("evac-row", text(findings.caption), table, picture),
        v.Html(tag="img", class_="evac-figure", attributes={"src": source, "alt": "Means with error bars"}),
    ).key("findings")


def save_tab(session: Session) -> Any:
    bench, models = session.bench, session.stage.models
    if not bench.models:
        return box("evac-tab", text("There is nothing to save until the plan has an exit and its people."))
    suffixes = ["-A", "-B"] if len(models) > 1 else [""]
    parts = map(
        partial(_downloads, session), labels(bench.setup, bench.pinned), suffixes, bench.cases, models
    )
    return box("evac-tab evac-stack", progress(session.job), *parts)


def _downloads(session: Session, label: str, suffix: str, scenario: Scenario, model: EvacuationModel) -> Any:
    send = session.transfer.download

    def offer(words: str, name: str, content: Any) -> Any:
        return button(words, partial(session.do, lambda: send(name.format(suffix), content())))

    def offer_film(kind: str, until: float = model.elapsed) -> Any:
        def work(job: Job) -> None:
            if data := exports.film(scenario, until, f".{kind}", job):
                send(f"evacuation{suffix}.{kind}", data)

        start = partial(session.do, partial(session.job.start, work))
        return button(f"Film ({kind.upper()})", start, disabled=not until or session.job.running)

    try:
        lines = exports.python_lines(scenario, model)
    except InputError as error:
        lines = f"# {error}"
    buttons = box(
        "evac-row",
        offer("Results (ZIP)", "results{}.zip", partial(exports.results_zip, model)),
        None
        if isinstance(scenario, ScriptScenario)
        else offer("Scenario (TOML)", "scenario{}.toml", scenario.to_toml),
        offer("Python script", "repeat{}.py", partial(exports.python_lines, scenario, model)),
        offer_film("gif"),
        offer_film("mp4") if shutil.which("ffmpeg") else None,
    )
    reason = model.summary["reason"]
    state = text(f"{reason[:1].upper()}{reason[1:]}. These lines repeat the run up to that moment:")
    return box(
        "evac-stack evac-saving",
        text(label, "", "h3"),
        buttons,
        state,
        text(_abridged(lines), "evac-code", "pre"),
    )


def _abridged(script: str) -> str:
    """A plan can fill megabytes, so the page shows only the start of its lines."""
    cut, lines = "… (the download has it all)", script.splitlines()
    if len(lines) > _SHOWN_LINES:
        lines[_SHOWN_LINES // 2 : -_SHOWN_LINES // 2] = [cut]
    return "\n".join(
        line if len(line) <= _SHOWN_WIDTH or line.startswith("model") else line[:80] + cut for line in lines
    )
