"""What a model shares with its agents and with views. It is no part of the public surface."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from mesa_evac.crowd.roster import Roster


@dataclass
class Internals:
    """
    Attributes:
        joining: Goes round the adding of a person, so that a run that has ended goes on or refuses.
        add_person: The row of one more person, from their class, position and traits.
        remove_person: Takes a row out of the run.
        history: The built-in columns of the DataCollector.
        roster: Everyone's arrays.
        world: The building as it is now.
        scene: What rules act on, where people are ``Pedestrian``s.
        board: The cells, on a grid.
    """

    joining: Callable[[], AbstractContextManager[None]]
    add_person: Callable[[type, Any, Mapping[str, Any]], int]
    remove_person: Callable[[int], None]
    history: dict[str, list[Any]]
    roster: Roster
    world: Any
    scene: Any = None
    board: Any = None
