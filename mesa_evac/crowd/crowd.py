"""The bodies and minds of everyone in a run, as arrays."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from mesa_evac.crowd.roster import Roster
from mesa_evac.kernels.bodies.packing import GONE, INSIDE, LEAVING, State
from mesa_evac.kernels.routes.ways import ROUTE

_NO_ROUTE = np.zeros((), ROUTE)
_NO_ROUTE[["length", "anchor", "goal", "exit", "corner"]] = np.inf, -1, -1, -1, -1
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("position", "velocity", "direction"), (0.0, 0.0)),
    "target": (0.0, 0.0, 0.0, 0.0),
    **dict.fromkeys(("radius", "mass", "desired_speed", "perception_radius", "swerve", "pressure"), 0.0),
    **dict.fromkeys(("start_delay", "start_time", "arrival_time", "exit_time"), 0.0),
    **dict.fromkeys(("exit", "known", "heard_of", "chosen"), np.int32(-1)),
    "hearing_radius": np.nan,
    **dict.fromkeys(("pace", "slimness"), 1.0),
    "status": np.int8(GONE),
    "knowledge": np.int8(0),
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
    status: np.ndarray
    exit: np.ndarray
    """The exit of their last passage, which was at ``exit_time``."""
    exit_time: np.ndarray
    known: np.ndarray
    """The set of exits that they know, as the navigator numbers them; -1 for none."""
    heard_of: np.ndarray
    """The exit that they were last told of."""
    knowledge: np.ndarray
    route: np.ndarray
    chosen: np.ndarray
    """The exit that a rule has chosen for them in place of the nearest; -1 for none."""

    def __init__(self, first_id: int) -> None:
        super().__init__(first_id)
        self.changes = 0
        """Rises whenever someone comes or goes, so that others can tell when to look again."""
        for name, default in _DEFAULTS.items():
            self.column(name, default)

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
