"""Everything that decides what is simulated."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.draw import edits
from mesa_evac.viz.app.draw.drawing import Drawing
from mesa_evac.viz.app.draw.tracing import traced, with_a_plan
from mesa_evac.viz.app.gallery import Exhibit
from mesa_evac.viz.app.knobs import SET_BY_THE_APP, Knob, head_count, knobs
from mesa_evac.viz.script import ScriptScenario
from mesa_evac.world.building import Event

MAX_PEOPLE = 20_000


@dataclass(frozen=True)
class Setup:
    """An exhibit and the viewer's changes to it."""

    exhibit: Exhibit
    seed: int
    events: tuple[Event, ...] = ()
    """The exhibit's own, and the changes that were made in mid-run."""
    model: str | None = None
    """Another model for the plan."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    drawing: Drawing | None = None
    """Once something has been drawn, this gives the plan and the people."""
    drawn_from: Mapping[str, Any] = field(default_factory=dict)
    """The settings that a preset had when it became a drawing."""
    variant: tuple[str, Any] | None = None
    """The parameter in which B differs from A, and its value there."""

    @classmethod
    def first(cls, exhibit: Exhibit) -> Setup:
        scenario = exhibit.scenario
        return cls(exhibit, scenario.keywords.get("run_seed", 1), scenario.parameters.events)

    def replace(self, **changes: Any) -> Setup:
        return dataclasses.replace(self, **changes)

    @cached_property
    def base(self) -> Scenario:
        """Before the settings and the drawing."""
        scenario = self.exhibit.scenario
        keywords = {key: value for key, value in scenario.keywords.items() if key not in SET_BY_THE_APP}
        scenario = dataclasses.replace(scenario, keywords=keywords)
        if self.drawing:
            scenario = dataclasses.replace(with_a_plan(scenario.replace(**self.drawn_from)), groups=())
        return scenario.replace(model=self.model) if self.model else scenario

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """A, and B if there is a variant. A faulty drawing raises an error."""
        return self._with_variant(self.drawing.applied(self._undrawn) if self.drawing else self._undrawn)

    @cached_property
    def knobs(self) -> list[dict[str, Knob]]:
        return self.knobs_at(-1)

    def knobs_at(self, time: float) -> list[dict[str, Knob]]:
        """With the values that the events up to this time have given."""
        try:
            scenarios = self.scenarios
        except InputError:
            scenarios = self._with_variant(self._without_its_plan)
        found = [knobs(scenario, self.base) for scenario in scenarios]
        past = sorted((event for event in self.events if event.time <= time + 1e-9), key=lambda e: e.time)
        changed = {name: value for event in past for name, value in event.set.items() if name in found[0]}
        return [knobs(scenario.replace(**changed), self.base) for scenario in scenarios] if changed else found

    @cached_property
    def planned(self) -> Scenario:
        """A, as a scenario with a plan."""
        if isinstance(self.base, ScriptScenario):
            raise InputError(f"the plan comes from {self.exhibit.title}. Change it there, and save the file.")
        return with_a_plan(self.scenarios[0])

    @cached_property
    def sketch(self) -> Drawing:
        """The drawing, or what it is to begin with."""
        return self.drawing or traced(self.planned)

    def redrawn(self, drawing: Drawing) -> Setup:
        if self.drawing is None and self.base.plan is None:
            return self.replace(drawing=drawing, drawn_from=self.settings, settings={}, variant=None)
        counted = ("people",) if drawing.of_kind("people") else ()
        return self.replace(
            drawing=drawing, settings={k: v for k, v in self.settings.items() if k not in counted}
        )

    def with_setting(self, name: str, value: Any) -> Setup:
        setup = self.replace(settings={**self.settings, name: value})
        if self.drawing is None:
            return setup
        self.base.replace(**{name: value})
        return setup.redrawn(edits.following(self.drawing, name, value))

    def carried_to(self, exhibit: Exhibit) -> Setup:
        """For another version of a script, with the changes that still apply to it."""
        setup, own = Setup.first(exhibit), Setup.first(self.exhibit)
        names = setup.knobs[0].keys()
        events = (event for event in self.events if event not in own.events and event.set.keys() <= names)
        changed = setup.replace(
            seed=setup.seed if self.seed == own.seed else self.seed,
            settings={name: value for name, value in self.settings.items() if name in names},
            events=(*setup.events, *events),
            variant=self.variant if self.variant and self.variant[0] in names else None,
        )
        try:
            changed.knobs_at(float("inf"))
        except InputError:  # a value is no longer allowed
            return setup
        return changed

    @property
    def is_changed(self) -> bool:
        """Whether there is anything for Defaults to take back."""
        return bool(self.settings) or self.events != Setup.first(self.exhibit).events

    @property
    def title(self) -> str:
        if self.drawing:
            return f"{self.exhibit.title}, redrawn"
        return f"{self.exhibit.title}, after {self.exhibit.paper}".removesuffix(", after ")

    @cached_property
    def _undrawn(self) -> Scenario:
        events = {"events": self.events} if self.events or "events" in self.base.keywords else {}
        return self.base.replace(**self.settings, **events, run_seed=self.seed)

    @property
    def _without_its_plan(self) -> Scenario:
        """As much of a faulty drawing as the controls need."""
        with suppress(InputError):
            return dataclasses.replace(self._undrawn, groups=self.sketch.groups())
        return self._undrawn

    def _with_variant(self, first: Scenario) -> list[Scenario]:
        return [first, first.replace(**dict([self.variant]))] if self.variant else [first]


def check_size(scenario: Scenario, most: int) -> None:
    if (people := head_count(scenario)) > most:
        raise InputError(
            f"people = {people:,}, but the app shows at most {most:,}. Lower it, or use mesa-evac run."
        )
