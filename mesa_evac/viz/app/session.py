"""What one browser tab has chosen, and the models that it watches. Tabs share only the gallery."""

from __future__ import annotations

import copy
import dataclasses
import secrets
import tomllib
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any

import numpy as np

from mesa_evac.errors import InputError, shorten
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app import gallery
from mesa_evac.viz.app.exits import exit_at, with_exit
from mesa_evac.viz.app.gallery import Exhibit
from mesa_evac.viz.app.job import Job
from mesa_evac.viz.app.knobs import head_count
from mesa_evac.viz.app.setup import MAX_PEOPLE, Setup, check_size
from mesa_evac.viz.app.transfer import Transfer, check_upload
from mesa_evac.viz.pane import Pane
from mesa_evac.viz.stage import Stage, explain

_NO_EXIT = "This plan has no exit yet. Click on a wall to place a door, or on the floor to place a stair."


def action(method: Callable[..., None]) -> Callable[..., None]:
    """Something that the viewer does. If it fails, the page says why and all stays as it was."""

    @wraps(method)
    def guarded(session: Session, *arguments: Any) -> None:
        session.message, session.stage._busy = "", "Working…"
        try:
            with session.stage._compiling():
                method(session, *arguments)
        except Exception as error:
            session.message = explain(error)
            session.refusals += 1
        session.stage._busy = ""
        session.on_change()

    return guarded


class Session:
    def __init__(self, exhibits: Sequence[Exhibit], on_change: Callable[[], object] = bool) -> None:
        self.exhibits, self.on_change = list(exhibits), on_change
        self.most_people = max(MAX_PEOPLE, head_count(exhibits[0].scenario))
        self.setup = _first_setup(exhibits[0])
        self.message = ""
        self.refusals = 0
        """Rises with each refused value, so that the controls go back to what holds."""
        self.exit_width = 1.2
        self.uploads: dict[str, bytes] = {}
        self.plan_keys = ""
        self.job = Job(on_change)
        self.transfer = Transfer(self.upload, self.refuse)
        self.stage = Stage(height="100%")
        self.stage._on_open = lambda: self.choose(0)
        self.stage._on_reset = self.reset
        self.stage._on_pause = on_change
        self.stage._on_place = self.place_exit
        self._fixed = len(exhibits)

    def close(self) -> None:
        self.on_change = self.job.on_change = bool
        self.job.cancel()
        self.stage.close()
        self.transfer.close()

    @property
    def placing(self) -> bool:
        return self.stage._placing

    @action
    def do(self, deed: Callable[[], object]) -> None:
        deed()

    @action
    def refuse(self, message: str) -> None:
        raise InputError(message)

    @action
    def choose(self, index: int) -> None:
        self._open(self.exhibits[index])
        self.uploads = self.uploads if index >= self._fixed else {}

    @action
    def reset(self) -> None:
        self._change()

    @action
    def restore(self) -> None:
        self._change(settings={})

    @action
    def set(self, name: str, given: Any) -> None:
        knob = self.setup.knobs[0][name]
        if given != knob.text or not given:
            self._change(settings={**self.setup.settings, name: knob.read(given)})

    @action
    def set_seed(self, text: str | None = None) -> None:
        """Without a text, draw one."""
        text = str(secrets.randbelow(100_000)) if text is None else text.strip()
        if not text.isdecimal() or len(text) > 18:
            raise InputError(f"seed = {shorten(text)}: it must be a whole number of up to 18 digits.")
        self._change(seed=int(text))

    @action
    def set_model(self, name: str) -> None:
        people = {key: value for key, value in self.setup.settings.items() if key == "people"}
        self._change(model=name, settings=people, variant=None)

    @action
    def compare(self, wanted: bool) -> None:
        offered = self.setup.exhibit.variant
        if offered[0] not in self.setup.knobs[0]:
            offered = "people", head_count(self.setup.scenarios[0]) // 2
        self._change(variant=offered if wanted else None)

    @action
    def vary(self, name: str) -> None:
        """Let B differ in this parameter: a switch is flipped, a number waits to be changed."""
        knob = self.setup.knobs[0][name]
        value = knob.declared.default if knob.number is None and knob.text else knob.value
        self._change(variant=(name, not value if knob.is_switch else value))

    @action
    def set_variant(self, name: str, given: Any) -> None:
        self._change(variant=(name, self.setup.knobs[1][name].read(given)))

    @action
    def set_placing(self, placing: bool) -> None:
        self.stage._placing = placing

    @action
    def set_exit_width(self, text: str) -> None:
        if not text.strip().replace(".", "", 1).isdecimal() or not 0.4 <= float(text) <= 20:
            raise InputError(f"exit width = {shorten(text)}: it must be a number from 0.4 to 20 m.")
        self.exit_width = float(text)

    @action
    def place_exit(self, spot: np.ndarray, reach: float) -> None:
        if plan := self.setup.base.plan:
            placed = with_exit(plan, exit_at(plan, spot, self.exit_width, reach))
            self.stage._placing = False
            self._change(plans=(*self.setup.plans, placed))

    @action
    def undo_exit(self) -> None:
        self._change(plans=self.setup.plans[:-1])

    @action
    def upload(self, files: Mapping[str, bytes]) -> None:
        check_upload(files)
        self.uploads, self.plan_keys = dict(files), ""
        self._read_uploads()

    @action
    def set_plan_keys(self, text: str) -> None:
        self.plan_keys = text
        self._read_uploads()

    def _read_uploads(self) -> None:
        """Only the uploaded files can be named: with ``files``, the reader does not touch the disk."""
        try:
            keys = tomllib.loads(self.plan_keys)
        except (ValueError, RecursionError) as error:
            raise InputError(f"[plan]: {error}. Write one key a line, like scale = 0.05.") from None
        first = min(self.uploads, key=lambda name: (not name.lower().endswith(".toml"), _is_table(name)))
        scenario = Scenario.read(first, self.uploads, **({"plan": keys} if keys else {}))
        exhibit = gallery.of_scenario(scenario)
        self._open(exhibit)
        self.exhibits[self._fixed :] = [exhibit]

    def _open(self, exhibit: Exhibit) -> None:
        self._put_on(_first_setup(exhibit), fresh=True)
        self.job.cancel()

    def _change(self, **changes: Any) -> None:
        self._put_on(dataclasses.replace(self.setup, **changes), fresh=False)

    def _put_on(self, setup: Setup, *, fresh: bool) -> None:
        """Build and show the models. A new plan that gives no model is shown empty, so it can be mended."""
        plan, scenarios = setup.base.plan, setup.scenarios
        try:
            if plan is not None and not plan.exits:
                panes, self.message = [Pane(plan, None, setup.exhibit.title)], _NO_EXIT
            else:
                panes = self._build(scenarios, setup.labels)
        except InputError as error:
            if plan is None or (self.stage.models and not fresh):
                raise
            panes, self.message = [Pane(plan, None, setup.exhibit.title)], str(error)
        self.stage._show(panes, copy.copy(setup.exhibit.look) if fresh else None, setup.exhibit.speed)
        self.stage._placing = plan is not None and (not plan.exits or (self.placing and not fresh))
        self.setup = setup

    def _build(self, scenarios: Sequence[Scenario], labels: Sequence[str]) -> list[Pane]:
        for scenario in scenarios:
            check_size(scenario, self.most_people)
        models = [scenario() for scenario in scenarios]
        return [Pane(model.plan, model, label) for model, label in zip(models, labels, strict=True)]


def _first_setup(exhibit: Exhibit) -> Setup:
    return Setup(exhibit, exhibit.scenario.keywords.get("run_seed", 1))


def _is_table(name: str) -> bool:
    return name.lower().endswith(".csv")
