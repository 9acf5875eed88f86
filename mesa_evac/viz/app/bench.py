"""The runs on screen: the setup, the one that is pinned beside it, and the way back to earlier ones."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.model import EvacuationModel
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.labels import labels
from mesa_evac.viz.app.setup import Setup, check_size
from mesa_evac.viz.pane import Pane
from mesa_evac.viz.stage import Stage, play
from mesa_evac.world.building import Event

_MOST_UNDONE = 100


class Bench:
    """A change that fails leaves all as it was, unless it is ``lenient``.

    Attributes:
        fault: Why the setup gives no model. Its plan is then shown empty, so that it can be mended.
        last_run: The last setup that was played before a change.
    """

    def __init__(self, setup: Setup, most_people: int) -> None:
        self.setup, self.most_people = setup, most_people
        self.pinned: Setup | None = None
        self.last_run: Setup | None = None
        self.fault: InputError | None = None
        self.past: list[Setup] = []
        self.future: list[Setup] = []
        self.stage = Stage(height="100%")

    @property
    def cases(self) -> list[Scenario]:
        """The scenario of each pane."""
        return [*(self.pinned.scenarios if self.pinned else ()), *self.setup.scenarios]

    @property
    def models(self) -> list[EvacuationModel]:
        """Those of the setup, and not the pinned one."""
        return [pane.model for pane in self._own_panes if pane.model is not None]

    @property
    def now(self) -> float:
        """The setup's time on screen."""
        panes = [pane for pane in self._own_panes if pane.model is not None]
        return max(
            (pane.record.moments[pane.record.place(self.stage._cursor)].time for pane in panes), default=0
        )

    @property
    def is_under_way(self) -> bool:
        """Whether the moment on screen is after the start and before the end."""
        return self.now > 0 and any(model.running or model.elapsed > self.now for model in self.models)

    def open(self, setup: Setup, pinned: Setup | None) -> None:
        """Begin with another subject."""
        self._show(setup, pinned, lenient=True, fresh=True)
        self.past, self.future = [], []

    def change(self, setup: Setup, *, lenient: bool = False) -> None:
        before = self.setup
        self._show(setup, self.pinned, lenient=lenient or self.fault is not None)
        self._remember(before)

    def pin(self, pinned: Setup | None) -> None:
        setup = self.setup.replace(variant=None) if pinned else self.setup
        self._show(setup, pinned and pinned.replace(variant=None), lenient=True)

    def undo(self, *, back: bool) -> None:
        source, other = (self.past, self.future) if back else (self.future, self.past)
        if source:
            before = self.setup
            self._show(source[-1], self.pinned, lenient=True)
            source.pop()
            other.append(before)

    def intervene(self, **keys: Any) -> None:
        """Let an event happen at the moment on screen, and keep it, so that the run can be repeated."""
        before, time = self.setup, self.now
        if any(model.elapsed > time for model in self.models):
            self._show(before, self.pinned)
            play(self.stage._panes, time, budget=math.inf) if time else None
        if not (running := [model for model in self.models if model.running]):
            raise InputError("the run is over. Reset it, or go back on the timeline.")
        event = Event(time=round(time, 9), **keys)
        setup = before.replace(events=(*before.events, event))
        setup.knobs_at(math.inf)
        for done, model in enumerate(running):
            try:
                model._expect(event)
                model._fire_events()
            except InputError:
                self._show(before, self.pinned) if done else None
                raise
        self.setup = setup
        self._remember(before)
        self.stage._seek(time)
        self.stage._draw(charts=True)

    @property
    def _own_panes(self) -> list[Pane]:
        return self.stage._panes[self.pinned is not None :]

    def _remember(self, before: Setup) -> None:
        if before != self.setup:
            self.past, self.future = [*self.past[-_MOST_UNDONE:], before], []

    def _show(
        self, setup: Setup, pinned: Setup | None, *, lenient: bool = False, fresh: bool = False
    ) -> None:
        pinned = None if setup.variant else pinned
        names, fault = labels(setup, pinned), None
        first = self._build(pinned.scenarios, names) if pinned else []
        try:
            if (plan := setup.scenarios[0].plan) is not None and not plan.exits:
                raise InputError("This plan has no exit yet. Under Draw, take Exit and click on a wall.")
            own = self._build(setup.scenarios, names[len(first) :])
        except InputError as error:
            if not lenient:
                raise
            own, fault = [], error
            with suppress(InputError):
                own = [Pane(plan, None, names[-1]) for plan in [setup.scenarios[0].plan] if plan is not None]
        if len({pane.model.time_unit for pane in (*first, *own) if pane.model}) > 1:
            raise InputError(
                "the lattice counts updates and the other models seconds, so they do not compare. Unpin A."
            )
        if any(model.elapsed for model in self.models):
            self.last_run = self.setup
        self.stage._show(
            [*first, *own], copy.copy(setup.exhibit.look) if fresh else None, setup.exhibit.speed
        )
        self.setup, self.pinned, self.fault = setup, pinned, fault

    def _build(self, scenarios: Sequence[Scenario], names: Sequence[str]) -> list[Pane]:
        for scenario in scenarios:
            check_size(scenario, self.most_people)
        models = [scenario() for scenario in scenarios]
        return [Pane(model.plan, model, name) for model, name in zip(models, names, strict=False)]
