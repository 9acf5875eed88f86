"""What the app offers to look at. Defaults and ranges are not here: they come from the declarations."""

from __future__ import annotations

import dataclasses
import os
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from mesa_evac.examples import EXAMPLES, OFFICE, SCHOOL
from mesa_evac.presets.registry import PRESETS
from mesa_evac.scenario import Scenario
from mesa_evac.viz.pane import Look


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
        "Look for where queues form, and for exits that few people use. Place another exit, or lower the "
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


def of_scenario(scenario: Scenario) -> Exhibit:
    """A scenario that only sets a preset's parameters keeps the preset's hint and controls."""
    if scenario.model not in _PAPERS:
        return of_plan(scenario)
    paper = _PAPERS[str(scenario.model)]
    return dataclasses.replace(paper, scenario=scenario, title=PurePath(scenario.source).name or paper.title)


def gallery(target: str | os.PathLike[str] | Scenario | None) -> list[Exhibit]:
    """The presets and the example office, after the target if there is one."""
    exhibits = [*(_PAPERS[name] for name in PRESETS), of_plan(Scenario.read(OFFICE), "An office floor")]
    exhibits.append(_school())
    if target is None:
        return exhibits
    if not isinstance(target, Scenario):
        target = EXAMPLES.get(str(target), target) if not os.path.exists(target) else target
        target = Scenario(str(target)) if target in PRESETS else Scenario.read(target)
    first = of_scenario(target)
    return [first, *(exhibit for exhibit in exhibits if exhibit.title != first.title)]
