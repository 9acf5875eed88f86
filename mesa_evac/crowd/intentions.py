"""What each person means to do. An intention lasts until the next, and comes before the advice of rules."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from mesa_evac.crowd.crowd import FOLLOW, GO_TO, LEAVE, LEAVE_BY, WAIT, Crowd
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.geometry.atlas import where
from mesa_evac.world.clock import Clock

Point = tuple[float, float]


class Intentions:
    """Takes them down. ``rows`` is one row or an array of them.

    Stating the present one again changes nothing.

    Attributes:
        in_use: Whether anyone has had one.
        tours: The points of each ``go_to``, by row. The column ``leg`` says which is next.
    """

    def __init__(self, crowd: Crowd, navigator: Navigator, clock: Clock) -> None:
        self._crowd, self._navigator, self._clock = crowd, navigator, clock
        self.in_use = False
        self.tours: dict[int, tuple[Point, ...]] = {}
        self._warned: set[type] = set()

    def wait(self, rows: Any) -> None:
        self._begin(rows, WAIT, -1)

    def leave(self, rows: Any, exits: Any = -1) -> None:
        """-1 stands for whichever exit their rules choose."""
        for row in self._begin(rows, np.where(exits < 0, LEAVE, LEAVE_BY), exits):
            if (exit := self._crowd.aim[row]) >= 0:
                self._check(row, self._navigator.walk_to_exit(row, exit))

    def follow(self, rows: Any, leaders: Any) -> None:
        crowd = self._crowd
        for row in self._begin(rows, FOLLOW, leaders):
            crowd.spot[row] = crowd.position[crowd.aim[row]]
            if crowd.is_inside(crowd.aim[row]):
                self._check(row, self._navigator.walk_to_point(row, crowd.spot[row]))

    def go_to(self, row: int, points: tuple[Point, ...]) -> None:
        """A tour of several points that is done begins again."""
        crowd = self._crowd
        if self.tours.get(row) != points or (crowd.arrived[row] and len(points) > 1):
            self.tours[row], crowd.aim[row] = points, -2  # so that it counts as new
        if self._begin(row, GO_TO, -1):
            self.begin_leg(row, 0)

    def begin_leg(self, row: int, leg: int) -> None:
        crowd = self._crowd
        crowd.leg[row], crowd.spot[row], crowd.near_since[row] = leg, self.tours[row][leg], math.inf
        self._check(row, self._navigator.walk_to_point(row, crowd.spot[row]))

    def describe(self, row: int) -> str:
        """The target, for messages."""
        crowd = self._crowd
        if crowd.intent[row] == LEAVE_BY:
            return f"exit {self._navigator.plan.exit_names[crowd.aim[row]]!r}"
        return (
            f"person {crowd.aim[row] + crowd.first_id}"
            if crowd.intent[row] == FOLLOW
            else where(self._navigator.plan, crowd.spot[row])
        )

    def report_no_way(self, row: int) -> None:
        """The person stands. Only the first of each class gets a warning; the end of the run counts all."""
        crowd, kind = self._crowd, self._crowd.kinds[self._crowd.kind[row]]
        crowd.no_way[row] = True
        if kind not in self._warned:
            self._warned.add(kind)
            warnings.warn(
                f"{kind.__name__} {row + crowd.first_id} has no way to {self.describe(row)} at "
                f"{self._clock.now:.1f} s, and stands still: it is unreachable from "
                f"{where(self._navigator.plan, crowd.position[row])}.",
                stacklevel=2,
            )

    def _check(self, row: int, walk: float) -> None:
        if walk == math.inf and self._crowd.is_inside(row):
            self.report_no_way(row)

    def _begin(self, rows: Any, intents: Any, aims: Any) -> list[int]:
        """Returns the rows for which it is new."""
        crowd, self.in_use = self._crowd, True
        crowd.by_hand[rows] = 0
        new = (crowd.intent[rows] != intents) | (crowd.aim[rows] != aims)
        if not new.any():
            return []
        rows, intents, aims = (
            np.broadcast_to(values, np.shape(new))[new] for values in (rows, intents, aims)
        )
        crowd.note_goals(rows)
        crowd.intent[rows], crowd.aim[rows], crowd.arrived[rows], crowd.no_way[rows] = (
            intents,
            aims,
            False,
            False,
        )
        going = rows[intents != WAIT]
        crowd.start_time[going] = np.minimum(crowd.start_time[going], self._clock.now)
        return rows.tolist()
