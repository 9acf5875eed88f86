"""A steward who walks a round, alerts people and leads them out."""

from __future__ import annotations

from mesa_evac.behaviours.pedestrians import Pedestrian
from mesa_evac.declared import State


class Steward(Pedestrian):
    """Everyone whom a steward hears or sees sets off at once, and follows the steward if they know no exit.

    The rule is ours, after the practice of sweeping a building. It has no coefficients.
    """

    patrol = State([], "The points of the round, in order. After the last, the steward leaves.")
    duty = State("ready", "ready, round or leaving.")

    def step(self) -> None:
        if self.duty == "ready" and self.under_way:
            self.duty = "round"
            self.go_to(self.patrol or self.position)
        if self.duty == "round" and self.arrived:
            self.duty = "leaving"
            self.leave()
        for other in self.neighbors if self.under_way else ():
            if not other.known_exits:
                other.follow(self)
            elif not other.under_way:
                other.leave()
