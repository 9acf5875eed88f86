"""Everything that decides what is simulated."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.gallery import Exhibit
from mesa_evac.viz.app.knobs import SET_BY_THE_APP, Knob, head_count, knobs

MAX_PEOPLE = 20_000


@dataclass(frozen=True)
class Setup:
    """An exhibit and the viewer's changes to it."""

    exhibit: Exhibit
    seed: int
    model: str | None = None
    """Another model for the exhibit's plan."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    plans: tuple[FloorPlan, ...] = ()
    """The plan after each exit that was placed."""
    variant: tuple[str, Any] | None = None
    """The parameter in which B differs from A, and its value there."""

    @cached_property
    def base(self) -> Scenario:
        scenario = self.exhibit.scenario
        keywords = {key: value for key, value in scenario.keywords.items() if key not in SET_BY_THE_APP}
        plan = self.plans[-1] if self.plans else scenario.plan
        scenario = dataclasses.replace(scenario, plan=plan, keywords=keywords)
        return scenario.replace(model=self.model) if self.model else scenario

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """A, and B if there is a variant."""
        first = self.base.replace(**self.settings, run_seed=self.seed)
        return [first, first.replace(**dict([self.variant]))] if self.variant else [first]

    @cached_property
    def knobs(self) -> list[dict[str, Knob]]:
        return [knobs(scenario, self.base) for scenario in self.scenarios]

    @property
    def labels(self) -> list[str]:
        if self.variant is None:
            return [f"{self.exhibit.title}, after {self.exhibit.paper}".removesuffix(", after ")]
        varied = [each[self.variant[0]] for each in self.knobs]
        return [f"{letter}: {_setting(knob)}" for letter, knob in zip("AB", varied, strict=True)]


def check_size(scenario: Scenario, most: int) -> None:
    if (people := head_count(scenario)) > most:
        raise InputError(
            f"people = {people:,}, but the app shows at most {most:,}. Lower it, or use mesa-evac run."
        )


def _setting(knob: Knob) -> str:
    words = knob.name.replace("_", " ")
    if knob.is_switch:
        return f"{words} {'on' if knob.value else 'off'}"
    if knob.declared.choices or knob.value is None:
        return f"{words} {knob.value or 'not set'}"
    return f"{words} {knob.text} {knob.declared.unit}".rstrip()
