"""Who takes part in a run, on any kind of model: one array a quantity, one stable row a person."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mesa
import numpy as np

from mesa_evac.crowd.garbage import making
from mesa_evac.declared import State, states_among
from mesa_evac.errors import InputError


class WithRuleStates(mesa.Agent):
    """Gets an attribute for each state that any rule keeps. A ``__getattr__`` would slow every other read."""


class _RuleState:
    """It exists only for those whose model keeps the state."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, person: Any, owner: type) -> Any:
        name, (roster, row) = self._name, getattr(person, "internals", (None, 0))
        if (
            roster is not None
            and name in roster.readers
            and (name not in roster.states or name in roster.states_of(row))
        ):
            return roster.readers[name](row)
        raise AttributeError(f"{owner.__name__!r} object has no attribute {name!r}")


def _read_vector(values: np.ndarray, row: int) -> tuple[Any, ...]:
    return tuple(values[row].tolist())


class Roster:
    """Row ``i`` is the person with ``unique_id`` ``i + first_id``. Arrays are replaced when they grow.

    Attributes:
        agents: Each row's agent; None until they first appear.
        kinds: The agent classes, as the column ``kind`` numbers them.
        states: The declared states of all those classes, by name.
        readers: For every state, declared or not, the quickest function from a row to its value.
        rules: The behaviours that everyone has besides their class's.
        group: Each row's place in the model's groups; -1 for someone added in mid-run.
    """

    group: np.ndarray
    kind: np.ndarray
    start_position: np.ndarray

    def __init__(self, first_id: int, rules: Sequence[Any] = ()) -> None:
        self.first_id, self.rules = first_id, rules
        self.states: dict[str, State] = {}
        self.readers: dict[str, Callable[[int], Any]] = {}
        self._states_by_kind: list[dict[str, State]] = []
        self._names: set[tuple[type, str]] = set()
        self.count = 0
        self.agents: list[Any] = []
        self.kinds: list[type] = []
        self._defaults: dict[str, np.ndarray] = {}
        self._capacity = 0
        self._reserved: int | None = None
        self.column("group", np.int32(-1))
        self.column("kind", np.int32(-1))
        self.column("start_position", (np.nan, np.nan))

    def column(self, name: str, default: Any) -> np.ndarray:
        """The array of this name. A new one is filled with ``default``, and has its type and shape."""
        if name not in self._defaults:
            self._defaults[name] = np.asarray(default)
            self._keep(name, self._filled(name, self._capacity))
        return getattr(self, name)

    def retype(self, name: str, kind: type) -> np.ndarray:
        self._defaults[name] = self._defaults[name].astype(kind)
        self._keep(name, getattr(self, name).astype(kind))
        return getattr(self, name)

    def add(self, count: int) -> np.ndarray:
        """The rows of ``count`` more people."""
        if self.count + count > self._capacity:
            self._grow(max(self.count + count - self._capacity, self._capacity // 2))
        self.count += count
        self.agents += [None] * count
        return np.arange(self.count - count, self.count)

    def take_back(self, count: int) -> None:
        """Undo the adding of all but the first ``count`` people."""
        for name, default in self._defaults.items():
            getattr(self, name)[count:] = default
        del self.agents[count:]
        self.count = count

    def kind_number(self, kind: type) -> int:
        if kind not in self.kinds:
            states = states_among([kind, *self.rules])
            for name, state in states.items():
                if self.states.setdefault(name, state).holds != state.holds:
                    raise InputError(
                        f"{name} is declared as {self.states[name]} and as {state}. Name them apart."
                    )
                self.column(state.column, state.blank)
            self.kinds.append(kind)
            self._states_by_kind.append(states)
        return self.kinds.index(kind)

    def states_of(self, row: int) -> dict[str, State]:
        return self._states_by_kind[self.kind[row]]

    def have_state(self, name: str, rows: np.ndarray) -> np.ndarray:
        return np.array([name in states for states in self._states_by_kind], bool)[self.kind[rows]]

    def is_new_name(self, kind: type, name: str) -> bool:
        """True the first time that an agent of this class gets an attribute of this name."""
        return (kind, name) not in self._names and not self._names.add((kind, name))  # type: ignore[func-returns-value]

    def note_positions(self, rows: np.ndarray, positions: np.ndarray) -> None:
        """Keep where these people are, if it is the first time that they are anywhere."""
        first = np.isnan(self.start_position[rows, 0])
        self.start_position[rows[first]] = positions[first]

    def make_agents(self, rows: np.ndarray, model: Any) -> None:
        """Call each row's class. Its constructor finds the row with ``take_reserved``."""
        with making(len(rows)):
            for row, number in zip(rows.tolist(), self.kind[rows].tolist(), strict=True):
                self._reserved, kind = row, self.kinds[number]
                kind(model)
                if self.agents[row] is None:
                    self._reserved = None
                    raise InputError(f"{kind.__name__}.__init__ must call super().__init__(model).")

    def take_reserved(self) -> int | None:
        """The row of the agent under construction; None if a user creates it."""
        row, self._reserved = self._reserved, None
        return row

    def __getstate__(self) -> tuple[dict[str, Any], list[Any]]:
        """With the agents' attributes, which they leave to the roster."""
        return vars(self) | {"readers": {}}, [
            None if agent is None else agent.__getstate__() for agent in self.agents
        ]

    def __setstate__(self, state: tuple[dict[str, Any], list[Any]]) -> None:
        self.__dict__.update(state[0])
        for name in self._defaults:
            self._keep(name, getattr(self, name))
        for agent, attributes in zip(self.agents, state[1], strict=True):
            if agent is not None:
                getattr(agent, "__setstate__", vars(agent).update)(attributes)

    def _keep(self, name: str, values: np.ndarray) -> None:
        setattr(self, name, values)
        if name != (state := name.removeprefix("state_")):
            self.readers[state] = values.item if values.ndim == 1 else partial(_read_vector, values)
            if state not in vars(WithRuleStates) and not hasattr(mesa.Agent, state):
                setattr(WithRuleStates, state, _RuleState(state))

    def _grow(self, more: int) -> None:
        for name in self._defaults:
            self._keep(name, np.concatenate([getattr(self, name), self._filled(name, more)]))
        self._capacity += more

    def _filled(self, name: str, count: int) -> np.ndarray:
        default = self._defaults[name]
        return np.full((count, *default.shape), default, dtype=default.dtype)


def has_own_step(kind: Any) -> bool:
    return kind.step is not mesa.Agent.step
