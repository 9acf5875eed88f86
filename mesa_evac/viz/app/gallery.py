"""What the app offers to look at. Defaults and ranges are not here: they come from the declarations."""

from __future__ import annotations

import dataclasses
import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.examples import EXAMPLES, OFFICE, SCHOOL
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.presets.registry import PRESETS
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.knobs import knobs
from mesa_evac.viz.app.topics import OWN, topic_of
from mesa_evac.viz.pane import Look
from mesa_evac.viz.script import Script, ScriptScenario


@dataclass(frozen=True)
class Exhibit:
    title: str
    scenario: Scenario
    hint: str
    """Two sentences on what to look for."""
    featured: tuple[str, ...]
    """The parameters that are always in sight, as far as the model has them."""
    variant: tuple[str, Any]
    """The comparison that is offered first."""
    sweep: tuple[str, str]
    """The parameter and values that are offered first."""
    look: Look = field(default_factory=Look)
    speed: float = 0.0
    paper: str = ""
    sweep_limit: float | None = None
    """A time limit that keeps a sweep short, where runs never end by themselves."""

    @cached_property
    def file(self) -> str:
        return self.scenario.to_toml()


_PAPERS = {
    "two-doors": Exhibit(
        "Two doors",
        Scenario("two-doors"),
        "A hurrying crowd locks into arches, drawn as black lines, that block the doors. Set the door gap "
        "to 0, or lower the desired speed, and the room empties sooner.",
        ("people", "desired_speed", "door_gap", "door_width"),
        ("door_gap", 0.0),
        ("door_gap", "0, 1, 3, 6"),
        Look("pressure", arches=True),
        speed=2,
        paper="Sticco et al.",
    ),
    "limited-view": Exhibit(
        "Limited view",
        Scenario("limited-view"),
        "Few know the exit of this dark hall; the others follow walls until someone tells them. Watch the "
        "word spread, and click a person to see what they know.",
        ("people", "informed_share", "perception_radius", "communication", "memory", "emergency_exit"),
        ("communication", False),
        ("informed_share", "0, 0.1, 0.3, 0.6"),
        Look("knowledge", links=True),
        paper="Xue et al.",
    ),
    "competitive-egress": Exhibit(
        "Competitive egress",
        Scenario("competitive-egress"),
        "People with shoulders wriggle through one narrow door, and come in again at the back. Clogs show as "
        "flat stretches in the count, and last longer when the noise amplitude is low.",
        ("people", "desired_speed", "door_width", "noise_amplitude", "alignment_strength"),
        ("noise_amplitude", 0.1),
        ("desired_speed", "0.5, 1, 3"),
        Look("pressure", arches=True),
        sweep_limit=40,
        paper="Hidalgo et al.",
    ),
    "floor-field": Exhibit(
        "Floor field",
        Scenario("floor-field"),
        "People step from cell to cell up a field that rises towards the exit. Widen the exit: the room "
        "empties sooner, but each cell of its width lets fewer through.",
        ("people", "exit_width", "exit_gap", "static_weight", "friction"),
        ("exit_width", 6),
        ("exit_width", "1, 2, 4, 8"),
        Look(field="static"),
        speed=10,
        paper="Zhao et al.",
    ),
    "dark-corridor": Exhibit(
        "Dark corridor",
        Scenario("dark-corridor"),
        "People walk blindly until they chance on the exit, and then come in again. With 10,000 people, "
        "raise the threshold to 30: they gather in clumps, and fewer find it.",
        ("people", "threshold", "side", "wall_attraction", "rest"),
        ("threshold", 30),
        ("threshold", "0, 5, 30"),
        speed=1_000,
        sweep_limit=100_000,
        paper="Cirillo and Muntean",
    ),
}


def of_plan(scenario: Scenario, title: str = "") -> Exhibit:
    return Exhibit(
        title or PurePath(scenario.source).name or "Your scenario",
        scenario,
        "Look for where queues form, and for exits that few people use. Draw another exit, or lower the "
        "informed share, and compare the time to get out.",
        ("people", "desired_speed", "informed_share", "start_delay", "static_weight", "threshold"),
        ("informed_share", 0.2),
        ("people", "50, 100, 200"),
        speed=0 if scenario.model == "lattice" else 2,
    )


def _school() -> Exhibit:
    hint = (
        "Three storeys are shown side by side, each with the stairs that lead up from it. Watch the streams "
        "merge on the first floor, and compare volunteers with the everyday public."
    )
    exhibit = of_plan(Scenario.read(SCHOOL), "A school with stairs")
    featured = ("people", "population", "stair_speed_down", "informed_share", "start_delay")
    return dataclasses.replace(exhibit, hint=hint, featured=featured, variant=("population", "everyday"))


def _blank_room() -> Exhibit:
    hint = (
        "Under Draw, give this room an exit, and walls, pillars and people as you like. Then watch it empty, "
        "change something, and compare the two runs."
    )
    room = Scenario(
        "social_force", FloorPlan("POLYGON ((0 0, 12 0, 12 8, 0 8, 0 0))"), keywords={"people": 60}
    )
    return dataclasses.replace(of_plan(room, "A blank room"), hint=hint)


def of_script(scenario: ScriptScenario) -> Exhibit:
    """What the user has declared comes first."""
    found = knobs(scenario, scenario)
    own = [name for name in found if name in scenario.own or topic_of(name) == OWN]
    first = found[own[0] if own else "people"]
    hint = "This is your own model. Save its file, and the page starts it again with your changes."
    other = not first.value if first.is_switch else first.value
    return Exhibit(
        scenario.source,
        scenario,
        hint,
        tuple(dict.fromkeys([*own, "people", "desired_speed"])),
        (first.name, other),
        (first.name, "false, true" if first.is_switch else first.text),
    )


class Served:
    """The Python file that was named on the command line. It is run again when its text has changed."""

    def __init__(self, path: str, overrides: Mapping[str, Any]) -> None:
        self._path, self._overrides, self._lock = path, overrides, threading.Lock()
        self._script: Script | None = None
        self._exhibit: Exhibit | None = None
        self._error = ""

    def current(self) -> tuple[Exhibit | None, str]:
        """The last version that worked, and what is wrong with the file now."""
        with self._lock:
            try:
                script, before = Script.read(self._path), self._script
                if script != before:
                    self._script = script
                    self._exhibit, self._error = of_script(script.scenario().replace(**self._overrides)), ""
            except InputError as error:
                self._script = self._script if os.path.exists(self._path) else None
                instead = "the last version that worked" if self._exhibit else "the built-in scenarios"
                self._error = f"{error}\nUntil the file is mended, the page has {instead}."
            return self._exhibit, self._error


def of_scenario(scenario: Scenario, title: str = "") -> Exhibit:
    """A scenario that only sets a preset's parameters keeps the preset's hint and controls."""
    if scenario.model not in _PAPERS:
        return of_plan(scenario, title)
    paper = _PAPERS[str(scenario.model)]
    return dataclasses.replace(
        paper, scenario=scenario, title=title or PurePath(scenario.source).name or paper.title
    )


def gallery(target: str | os.PathLike[str] | Scenario | None) -> list[Exhibit]:
    """The presets, the examples and a blank room, after the target if there is one."""
    exhibits = [*(_PAPERS[name] for name in PRESETS), of_plan(Scenario.read(OFFICE), "An office floor")]
    exhibits += [_school(), _blank_room()]
    if target is None:
        return exhibits
    if not isinstance(target, Scenario):
        target = EXAMPLES.get(str(target), target) if not os.path.exists(target) else target
        target = Scenario(str(target)) if target in PRESETS else Scenario.read(target)
    first = of_scenario(target)
    return [first, *(exhibit for exhibit in exhibits if exhibit.title != first.title)]
