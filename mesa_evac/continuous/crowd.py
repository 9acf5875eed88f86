"""The state of everyone in a run: one array a quantity, one stable row a person."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from mesa_evac.kernels.bodies import GONE, INSIDE, LEAVING, State
from mesa_evac.kernels.routes import ROUTE

_NO_ROUTE = np.zeros((), ROUTE)
_NO_ROUTE[["length", "anchor", "goal", "exit", "corner"]] = np.inf, -1, -1, -1, -1
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("position", "velocity", "direction"), (0.0, 0.0)),
    "target": (0.0, 0.0, 0.0, 0.0),
    **dict.fromkeys(("radius", "mass", "desired_speed", "perception_radius", "swerve", "pressure"), 0.0),
    **dict.fromkeys(("start_delay", "start_time", "arrival_time", "exit_time"), 0.0),
    **dict.fromkeys(("exit", "known", "heard_of", "group", "kind"), np.int32(-1)),
    "hearing_radius": np.nan,
    **dict.fromkeys(("pace", "slimness"), 1.0),
    "status": np.int8(GONE),
    "knowledge": np.int8(0),
    "route": _NO_ROUTE,
}


class Crowd:
    """Row ``i`` is the person with ``unique_id`` ``i + 1``. Arrays are replaced when they grow."""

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
    group: np.ndarray
    kind: np.ndarray
    """Their agent class, as the model numbers them."""

    def __init__(self) -> None:
        self.count = 0
        self.changes = 0
        """Rises whenever someone comes or goes, so that others can tell when to look again."""
        self._defaults: dict[str, np.ndarray] = {}
        self._capacity = 0
        for name, default in _DEFAULTS.items():
            self.column(name, default)

    def column(self, name: str, default: Any) -> np.ndarray:
        """The array of this name. A new one is filled with ``default``, and has its type and shape."""
        if name not in self._defaults:
            self._defaults[name] = np.asarray(default)
            setattr(self, name, self._filled(name, self._capacity))
        return getattr(self, name)

    def add(self, count: int) -> np.ndarray:
        """The rows of ``count`` more people."""
        if self.count + count > self._capacity:
            more = max(self.count + count - self._capacity, self._capacity // 2)
            for name in self._defaults:
                setattr(self, name, np.concatenate([getattr(self, name), self._filled(name, more)]))
            self._capacity += more
            vars(self).pop("state", None)
        self.count += count
        return np.arange(self.count - count, self.count)

    def take_back(self, count: int) -> None:
        """Undo the adding of all but the first ``count`` people."""
        for name, default in self._defaults.items():
            getattr(self, name)[count:] = default
        self.count = count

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

    def _filled(self, name: str, count: int) -> np.ndarray:
        default = self._defaults[name]
        return np.full((count, *default.shape), default, dtype=default.dtype)
