"""The built-in people: an agent together with its rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.behaviours.communication import Communication
from mesa_evac.behaviours.exit_seeking import ExitSeeking
from mesa_evac.behaviours.exit_sighting import ExitSighting
from mesa_evac.behaviours.exploring import Exploring
from mesa_evac.behaviours.herding import Herding
from mesa_evac.behaviours.memory import Memory
from mesa_evac.behaviours.stair_taking import StairTaking
from mesa_evac.behaviours.wall_following import WallFollowing
from mesa_evac.crowd.person import Person


class Pedestrian(Person):
    """A person who takes the shortest way to the nearest exit that they know.

    Subclass it and list other ``behaviours``, or write ``step()``, which runs after them. Create one in
    mid-run as any Mesa agent: ``Pedestrian(model, position=(2, 3), desired_speed=1.0)``.

    Args:
        model: The model to join.
        position: Where. Default: any free spot from which an exit can be reached.
        **traits: Any other key of a ``Group``, such as ``radius`` or ``known_exits``.
    """

    behaviours: ClassVar[Sequence[Behaviour]] = (ExitSeeking(),)


class InformedPedestrian(Pedestrian):
    """Knows an exit from the start, heads for it, and answers those who ask."""


class UninformedPedestrian(Pedestrian):
    """Searches for an exit as in Xue et al., or by sight in good light.

    Acts as an informed person once they have seen one.
    """

    behaviours = (
        ExitSighting(),
        Communication(),
        Memory(),
        StairTaking(),
        Exploring(),
        WallFollowing(),
        Herding(),
        ExitSeeking(),
    )
    starts_informed = False
