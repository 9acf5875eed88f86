"""Know an exit on seeing it."""

from __future__ import annotations

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People


class ExitSighting(Behaviour):
    """Someone who knows no exit and sees one that they can reach knows it from then on."""

    def apply(self, people: People) -> None:
        searching = ~people.knows_exit
        if people.parameters.exit_sighting and searching.any():
            people.learn(people.exit_in_sight(where=searching))
