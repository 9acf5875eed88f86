"""What a reader finds in a file, and what comes of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.plan import FloorPlan


@dataclass
class Start:
    """A start area, and what the file says of its people, under the keys of ``Group``."""

    name: str
    area: BaseGeometry
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class Sketch:
    """Shapes by role, in the file's own units and not yet repaired. Exits without a name have ``""``."""

    floors: list[BaseGeometry] = field(default_factory=list)
    walls: list[BaseGeometry] = field(default_factory=list)
    exits: list[tuple[str, BaseGeometry]] = field(default_factory=list)
    starts: list[Start] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    declared_scale: float | None = None
    """Metres a unit, where the file says."""
    may_be_degrees: bool = False

    def add(self, role: str, shape: BaseGeometry, name: str = "") -> None:
        if role == "exit":
            self.exits.append((name, shape))
        elif role == "start":
            self.starts.append(Start(name, shape))
        else:
            (self.floors if role == "floor" else self.walls).append(shape)


@dataclass
class Reading:
    """A plan file as understood, in metres, with a note on every repair and on all that was left out."""

    plan: FloorPlan
    starts: list[Start]
    parameters: dict[str, Any]
    notes: list[str]
