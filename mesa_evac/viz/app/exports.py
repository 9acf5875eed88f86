"""What can be taken home: the results, and the means to repeat what is on screen."""

from __future__ import annotations

import io
import tempfile
import tomllib
import zipfile
from pathlib import Path

from mesa_evac.grid.model import GridModel
from mesa_evac.model import EvacuationModel
from mesa_evac.parameters import plain
from mesa_evac.scenario import Scenario
from mesa_evac.viz import insight, playback
from mesa_evac.viz.animation import write_animation
from mesa_evac.viz.app.job import Job
from mesa_evac.viz.script import ScriptScenario

_FILM_FRAMES = 200
_FILM_FPS = 10


def results_zip(model: EvacuationModel) -> bytes:
    """The folder that ``Result.load`` opens."""
    packed = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for file in sorted(model.result().save(scratch).iterdir()):
            archive.write(file, file.name)
    return packed.getvalue()


def python_lines(scenario: Scenario, model: EvacuationModel) -> str:
    """A script that leaves ``model`` as this one is now. It needs no file but the user's own Python."""
    return "\n".join([*_building(scenario, model), *_stepping(model), "print(model.summary)", ""])


def _building(scenario: Scenario, model: EvacuationModel) -> list[str]:
    if isinstance(scenario, ScriptScenario):
        arguments = "".join(f", {key}={plain(value)!r}" for key, value in scenario.overrides.items())
        call = f"model = model_of_script({scenario.source!r}{arguments})"
        return ["from mesa_evac.viz import model_of_script", "", call]
    text = scenario.to_toml()
    if scenario.plan is None:
        keywords = {key: value for key, value in tomllib.loads(text).items() if key != "model"}
        arguments = ", ".join(
            f"{key}={None if value == 'none' else value!r}" for key, value in keywords.items()
        )
        build = [f"model = evac.{type(model).__name__}({arguments})"]
    else:
        quoted = text.replace("\\", "\\\\").replace("'", "\\'")
        build = [
            f"SCENARIO = '''\n{quoted}'''",
            'model = evac.Scenario.read("scenario.toml", {"scenario.toml": SCENARIO})()',
        ]
    return ["import mesa_evac as evac", "", *build]


def _stepping(model: EvacuationModel) -> list[str]:
    if not model.running:
        return ["model.run()"]
    if isinstance(model, GridModel) and model.updates and insight.steps_are_only_updates(model):
        return [f"model.updates_per_step = {model.updates}", "model.step()"]
    return [f"for _ in range({model.steps}):", "    model.step()"] if model.steps else []


def film(scenario: Scenario, until: float, suffix: str, job: Job) -> bytes | None:
    """Repeat the run up to ``until``, this time with trajectories. None if it was cancelled."""
    model = scenario(time_limit=until)
    fps = min(_FILM_FRAMES / until, _FILM_FPS if model.time_unit == "s" else 1)
    model.record(fps)
    while model.running and model.elapsed < until and not job.cancelled.is_set():
        playback.step_towards(model, until)
        job.report(0.5 * model.elapsed / until, "Repeating the run")

    def drawn(share: float) -> bool:
        job.report(0.5 + share / 2, "Drawing the film")
        return not job.cancelled.is_set()

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, f"film{suffix}")
        write_animation(model.result(), path, _FILM_FPS / fps, "", drawn)
        return None if job.cancelled.is_set() else path.read_bytes()
