"""A helper who escorts someone slow."""

from __future__ import annotations

from typing import Any

from mesa_evac.behaviours.pedestrians import Pedestrian
from mesa_evac.declared import Parameter, State

_AT_HAND = 2.0


class Helper(Pedestrian):
    """Goes to the nearest slow person whom nobody helps yet, and leaves with them.

    The rule and its values are ours.
    """

    ward = State(None, "The person who is helped.")
    slow_below = Parameter(0.7, "Anyone slower needs help.", low=0, high=10, unit="m/s")
    escort_speed = Parameter(0.8, "Their speed with a helper at hand.", low=0, high=10, unit="m/s")
    _own_speed: float | None = None

    def step(self) -> None:
        if self._own_speed is None and self.under_way:
            self.ward = self._find_ward()
            self._own_speed = self.ward.desired_speed if self.ward else 0.0
        if self.ward and self.ward.inside:
            self.follow(self.ward)
            at_hand = self.distance_to(self.ward) < _AT_HAND
            self.ward.desired_speed = max(self._own_speed or 0.0, self.escort_speed * at_hand)
            if at_hand and not self.ward.known_exits:
                self.tell(self.ward)
            if at_hand and not self.ward.under_way:
                self.ward.leave()

    def _find_ward(self) -> Any:
        others = [other for other in self.model.agents if isinstance(other, Pedestrian) and other is not self]
        taken = {other.ward for other in others if isinstance(other, Helper)}
        slow = [
            p
            for p in others
            if p.desired_speed < self.slow_below and p not in taken and not isinstance(p, Helper)
        ]
        return min((p for p in slow if self.distance_to(p) < 1e9), key=self.distance_to, default=None)
