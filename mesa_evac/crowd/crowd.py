"""The bodies and minds of everyone in a run, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mesa_evac.crowd.roster import Roster
from mesa_evac.groups import STAIR_SPEEDS
from mesa_evac.kernels.bodies.packing import GONE, INSIDE, LEAVING, State
from mesa_evac.kernels.routes.ways import ROUTE, STAYS

TRAITS = (
    "desired_speed",
    "radius",
    "mass",
    "start_delay",
    "arrival_time",
    "perception_radius",
    "hearing_radius",
)
NO_INTENTION, LEAVE, WAIT, LEAVE_BY, GO_TO, FOLLOW = range(6)
"""A person's ``intent``. From ``WAIT`` on, it takes the place of what their rules advise."""
TURNED, ROUTED = 1, 2
"""Values of ``by_hand``."""

_NO_ROUTE = np.zeros((), ROUTE)
_NO_ROUTE[["length", "anchor", "goal", "exit", "corner"]] = np.inf, -1, -1, -1, -1
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("position", "velocity", "direction", "spot"), (0.0, 0.0)),
    "target": (0.0, 0.0, 0.0, 0.0),
    **dict.fromkeys(("radius", "mass", "desired_speed", "perception_radius", "swerve", "pressure"), 0.0),
    **dict.fromkeys(
        ("start_delay", "start_time", "arrival_time", "exit_time", "entry_time", "near_since"), 0.0
    ),
    **dict.fromkeys(("exit", "known", "heard_of", "chosen", "aim", "leg", "goal", "learned"), np.int32(-1)),
    **dict.fromkeys(("hearing_radius", "set_off"), np.nan),
    **dict.fromkeys(("drive", "pace", "slimness"), 1.0),
    **dict.fromkeys(STAIR_SPEEDS, 0.0),
    "status": np.int8(GONE),
    **dict.fromkeys(("knowledge", "intent", "by_hand"), np.int8(0)),
    **dict.fromkeys(("arrived", "no_way", "has_turned", "stranded"), False),
    "route": _NO_ROUTE,
}


class Crowd(Roster):
    position: np.ndarray
    velocity: np.ndarray
    direction: np.ndarray
    """The unit vector along which a person wants to go."""
    target: np.ndarray
    """The segment at which their route now aims. While ``direction`` points at it, the physics re-aims."""
    radius: np.ndarray
    mass: np.ndarray
    desired_speed: np.ndarray
    stair_speed_up: np.ndarray
    stair_speed_down: np.ndarray
    drive: np.ndarray
    """What rules and intentions multiply the desired speed by, in this step."""
    pace: np.ndarray
    """The share of their desired speed that the crowd ahead leaves them."""
    swerve: np.ndarray
    """The angle by which they step aside from their direction."""
    slimness: np.ndarray
    """The share of their radius that others meet. It is below 1 while they turn their shoulders to pass."""
    perception_radius: np.ndarray
    hearing_radius: np.ndarray
    """NaN for those who hear as far as they see."""
    pressure: np.ndarray
    start_delay: np.ndarray
    start_time: np.ndarray
    arrival_time: np.ndarray
    entry_time: np.ndarray
    set_off: np.ndarray
    """When they first wanted to move; NaN until then."""
    has_turned: np.ndarray
    """Whether their direction is their own yet, and not the random one that they appear with."""
    status: np.ndarray
    exit: np.ndarray
    """The exit of their last passage, which was at ``exit_time``."""
    exit_time: np.ndarray
    known: np.ndarray
    """The set of exits that they know, as the navigator numbers them; -1 for none."""
    learned: np.ndarray
    """The same with those that they believe to be shut, or out of reach."""
    stranded: np.ndarray
    """Whether they have lost an exit, and so search once they know none."""
    heard_of: np.ndarray
    """The exit that they were last told of."""
    knowledge: np.ndarray
    route: np.ndarray
    chosen: np.ndarray
    """The exit that a rule has chosen for them in place of the nearest; -1 for none."""
    goal: np.ndarray
    """The exit that they last aimed for, as of the last call of ``note_goals``."""
    intent: np.ndarray
    aim: np.ndarray
    """The exit or the leader's row that the intention names."""
    spot: np.ndarray
    """The point that their way now leads to. It is number ``leg`` of a ``go_to``."""
    leg: np.ndarray
    near_since: np.ndarray
    arrived: np.ndarray
    no_way: np.ndarray
    by_hand: np.ndarray
    """Whether their own ``step()`` has given them a direction or a route for this step."""

    def __init__(self, first_id: int, rules: Sequence[Any] = ()) -> None:
        super().__init__(first_id, rules)
        self._unstarted, self._scaled = np.empty(0, int), False
        self.changes = 0
        """Rises whenever someone comes or goes, so that others can tell when to look again."""
        for name, default in _DEFAULTS.items():
            self.column(name, default)

    def is_inside(self, row: int) -> bool:
        return self.status.item(row) == INSIDE

    def appear(self, rows: np.ndarray, now: float) -> None:
        """Start these people's clocks. Only those who come in for the first time have a delay."""
        first = self.exit[rows] < 0
        self.entry_time[rows[first]] = now
        self.start_time[rows] = now + np.where(first, self.start_delay[rows], 0)
        self.note_positions(rows, self.position[rows])
        self._unstarted = np.concatenate([self._unstarted, rows[first]])

    def note_starts(self, now: float, until: float) -> None:
        """Rules have given their directions for a step that lasts to ``until``."""
        if len(rows := self._unstarted):
            going = (
                (self.start_time[rows] < until)
                & self.direction[rows].any(axis=1)
                & (self.desired_speed[rows] > 0)
            )
            self.set_off[rows[going]], self.has_turned[rows] = (
                np.maximum(self.start_time[rows[going]], now),
                True,
            )
            self._unstarted = rows[~going & (self.status[rows] == INSIDE)]

    def note_goals(self, rows: np.ndarray) -> None:
        aiming = (
            (self.route["exit"][rows] >= 0) & (self.by_hand[rows] != TURNED) & ~np.isnan(self.set_off[rows])
        )
        self.goal[rows[aiming]] = self.route["exit"][rows[aiming]]

    def count_astray(self, rows: np.ndarray) -> int:
        """How many of those who have just left did not take their goal, or did not mean to leave."""
        self.note_goals(rows)
        goals = self.goal[rows]
        astray = (goals >= 0) & (goals != self.exit[rows])
        return int(np.count_nonzero(astray | (self.route["exit"][rows] == STAYS)))

    def scale_speed(self, rows: np.ndarray, factors: Any) -> None:
        self.drive[rows] *= factors
        self._scaled = True

    def begin_step(self) -> None:
        self.by_hand[:] = 0
        if self._scaled:
            self.drive[:], self._scaled = 1.0, False

    def set_status(self, rows: np.ndarray | int, status: int) -> None:
        self.status[rows] = status
        self.note_change()

    def note_change(self) -> None:
        self.changes += 1
        vars(self).pop("inside", None)
        vars(self).pop("bodies", None)

    @cached_property
    def inside(self) -> np.ndarray:
        """The rows of those in the plan who have not passed an exit."""
        return (self.status == INSIDE).nonzero()[0]

    @cached_property
    def bodies(self) -> np.ndarray:
        """The rows of all who take up room."""
        return (self.status <= LEAVING).nonzero()[0]

    @cached_property
    def state(self) -> State:
        return State(*(getattr(self, name) for name in State._fields))

    def _grow(self, more: int) -> None:
        super()._grow(more)
        vars(self).pop("state", None)
