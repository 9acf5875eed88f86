"""How a rule reads and changes the values of many people, and how those go back to the crowd."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.scene import Scene
from mesa_evac.crowd.traits import CHANGEABLE, set_trait
from mesa_evac.declared import RUNNING
from mesa_evac.errors import RuleError, near_miss

_READ_ONLY = ("position", "velocity", "direction", "pressure")


class PeopleArrays:
    """The values of ``People``: copies of some rows of the crowd, made when they are first read."""

    position: np.ndarray
    velocity: np.ndarray
    direction: np.ndarray
    pressure: np.ndarray
    desired_speed: np.ndarray
    radius: np.ndarray
    mass: np.ndarray
    perception_radius: np.ndarray
    model: Any
    parameters: Any
    time: float
    _rows: np.ndarray
    _scene: Scene
    _crowd: Crowd
    _read_only: bool
    _states: dict[str, np.ndarray]
    _traits: dict[str, bytes]
    _rule: str

    def __init__(self, model: Any, rows: np.ndarray, *, read_only: bool = False) -> None:
        scene = model.internals.scene
        vars(self).update(
            model=model,
            parameters=model.parameters,
            time=scene.clock.now,
            _rows=rows,
            _scene=scene,
            _crowd=scene.crowd,
            _read_only=read_only,
            _states={},
            _traits={},
            _rule="",
        )

    def __len__(self) -> int:
        return len(self._rows)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._crowd.states:
            return self.state(name)
        if name in (*_READ_ONLY, *CHANGEABLE):
            return self._read(name)
        if name in type(self.parameters).model_fields:
            return getattr(self.parameters, name)
        raise AttributeError(f"People has no attribute {name!r}. Declare your own values with State().")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _READ_ONLY:
            raise RuleError(
                f"{name} cannot be set. Return a direction from apply(), or use an agent's step()"
            )
        if self._read_only and name in (*CHANGEABLE, *self._crowd.states):
            raise RuleError(f"everyone.{name} is read only")
        if name in self._crowd.states:
            self._states.pop(name, None)
            return self._crowd.states[name].store(self._crowd, self._rows, value)
        if name in type(self.parameters).model_fields and name not in CHANGEABLE:
            raise RuleError(f"{name} is one value for the whole model. Use people.model.set({name}=...)")
        if meant := near_miss(name, (*CHANGEABLE, *self._crowd.states)):
            warnings.warn(f"people.{name} has no effect on the run. Did you mean {meant!r}?", stacklevel=2)
        super().__setattr__(name, value)

    def _read(self, name: str) -> np.ndarray:
        if name in ("mass", "pressure"):
            self._scene.bodies.require(name)
        values = getattr(self._crowd, name).take(self._rows, 0)
        if name == "position":
            values = self._scene.world.true(values)
        if name == "hearing_radius":
            values = np.where(np.isnan(values), self.perception_radius, values)
        if name in CHANGEABLE:
            self._traits[name] = values.tobytes()
        values.flags.writeable, vars(self)[name] = name in CHANGEABLE and not self._read_only, values
        return values

    @property
    def ids(self) -> np.ndarray:
        """Each person's ``unique_id``."""
        return self._rows + self._crowd.first_id

    @property
    def rng(self) -> np.random.Generator:
        """The random stream of the rule that is running."""
        return self.model.stream(self._rule)

    def state(self, name: str, default: Any = 0.0) -> np.ndarray:
        """An array of your own that lasts between steps. ``default`` gives its type and shape too."""
        values = self._states.get(name)
        if values is None:
            values = self._states[name] = self._crowd.column("state_" + name, default).take(self._rows, 0)
            if self._read_only:
                values.flags.writeable = False
        return values

    def spread(self, who: np.ndarray, values: np.ndarray, elsewhere: float = 0.0) -> np.ndarray:
        """One row a person, from ``values`` for the people numbered ``who``."""
        spread = np.empty((len(self._rows), *values.shape[1:]), values.dtype)
        spread.fill(elsewhere)
        _set_rows(spread, who, values)
        return spread

    def consult(self, rule: Any) -> Any:
        """What a rule returns. The traits that it changed are stored."""
        vars(self)["_rule"] = type(rule).__name__
        running = RUNNING.set(self.parameters)
        try:
            vectors = rule.apply(self)
        finally:
            RUNNING.reset(running)
        self._store()
        return vectors

    def _store(self) -> None:
        """Write changed traits back to the crowd."""
        own = vars(self)
        for name in filter(own.__contains__, CHANGEABLE):
            values = np.asarray(own.pop(name))
            if values.tobytes() != (before := self._traits.pop(name, None)):
                self._store_trait(name, values, before)

    def _store_trait(self, name: str, values: np.ndarray, before: bytes | None) -> None:
        """Only for those whose value differs, as setting a start delay also sets the time of the start."""
        if before is None or values.shape != self._rows.shape:
            return set_trait(self._scene, name, self._rows, values)
        changed = values != np.frombuffer(before)
        set_trait(self._scene, name, self._rows[changed], values[changed])

    def store_states(self) -> None:
        """Write the states back to the crowd, once all rules have been consulted."""
        for name, values in self._states.items():
            if name in self._crowd.states:
                self._crowd.states[name].store(self._crowd, self._rows, values)
            else:
                _set_rows(self._crowd.column(f"state_{name}", None), self._rows, values)

    def _who(self, where: np.ndarray | None) -> np.ndarray:
        return (
            np.arange(len(self)) if where is None else self._checked("where", where, len(self)).nonzero()[0]
        )

    def _exits(self, exits: np.ndarray) -> np.ndarray:
        exits = self._checked("exits", exits, len(self))
        if exits.dtype.kind != "i" or exits[exits.argmax()] >= len(self.model.plan.exits):
            raise RuleError("exits must be places in plan.exit_names, or -1")
        return exits

    @staticmethod
    def _checked(name: str, values: np.ndarray, *shape: int) -> np.ndarray:
        values = np.asarray(values)
        if values.shape != shape:
            raise RuleError(f"{name} has the shape {values.shape}; it must be {shape}")
        return values


def _set_rows(array: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    """``array[rows] = values``, which NumPy does several times faster for many if a row is one item."""
    if len(rows) > 100 and array.ndim == 2 and not array.dtype.hasobject:
        row = f"V{array.shape[1] * array.itemsize}"
        array.view(row)[:, 0][rows] = np.ascontiguousarray(values, array.dtype).view(row)[:, 0]
    else:
        array[rows] = values
