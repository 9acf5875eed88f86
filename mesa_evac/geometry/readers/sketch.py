"""What a reader finds in a file, and what comes of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import parts


@dataclass
class Item:
    """A shape on a layer, before its role is known."""

    shape: BaseGeometry
    name: str = ""
    settings: dict[str, Any] = field(default_factory=dict)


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
    in_degrees: bool = False
    """Whether the file says that its coordinates are longitude and latitude."""
    frame: list[np.ndarray] = field(default_factory=list)
    """The bounds from which degrees are counted, once there are any. The storeys of a building share them."""
    journeys: list[BaseGeometry] = field(default_factory=list)
    """Lines from a start area to the exit that its people take."""
    inner_floors_are_holes: bool = True
    """Whether a floor outline inside another is an obstacle, as in a drawing, or just more floor."""
    clean: bool = False
    """Whether the shapes are in metres and need no repair."""

    def add(self, role: str, item: Item) -> None:
        if role == "exit":
            self.exits.append((item.name, item.shape))
        elif role == "start":
            self.starts.append(Start(item.name, item.shape, dict(item.settings)))
        else:
            (self.floors if role == "floor" else self.walls).extend(parts(item.shape))

    @property
    def bounds(self) -> np.ndarray:
        """Left, bottom, right and top of the floor, or of the walls if there is none."""
        return shapely.total_bounds(self.floors or self.walls)

    def transform(self, convert: Callable[[np.ndarray], np.ndarray]) -> None:
        """Put the rows of points of every shape through a function."""
        for shapes in (self.floors, self.walls, self.journeys):
            shapes[:] = (shapely.transform(shape, convert) for shape in shapes)
        self.exits = [(name, shapely.transform(shape, convert)) for name, shape in self.exits]
        for start in self.starts:
            start.area = shapely.transform(start.area, convert)


@dataclass
class Reading:
    """A plan file as understood, in metres, with a note on every repair and on all that was left out."""

    plan: FloorPlan
    starts: list[Start]
    parameters: dict[str, Any]
    notes: list[str]


class Caveat(str):
    """A note on something that was left out or guessed, and so may be the cause of a later refusal."""


@contextmanager
def with_caveats(notes: list[str]) -> Iterator[None]:
    """Add the caveats among the notes to any InputError's message, since the notes are lost with it."""
    try:
        yield
    except InputError as error:
        caveats = [note for note in dict.fromkeys(notes) if isinstance(note, Caveat)][:5]
        raise InputError(" Note: ".join([str(error), *caveats])) from None


def from_file(name: str, notes: Iterable[str]) -> list[str]:
    """The notes, each with the name of its file in front."""
    return [type(note)(f"{name}: {note}") for note in notes]


def counted(number: int, thing: str) -> str:
    """A number with its noun, as notes give it.

    >>> counted(1, "gap"), counted(1200, "gap")
    ('1 gap', '1,200 gaps')
    """
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, cut short if there are many."""
    quoted = [shorten(name, 45) for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")


def distinct(names: list[str], kind: str) -> list[str]:
    """The names on one line, with a number for those that are missing or taken."""
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = " ".join("".join(c if c.isprintable() else " " for c in name).split()) or f"{kind} {number}"
        while name in taken:
            name = f"{name} ({number})"
        taken[name] = None
    return list(taken)
