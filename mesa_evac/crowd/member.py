"""What the agents of all models share: a row in the roster, states, and care for misspelt names."""

from __future__ import annotations

import copy
import copyreg
import warnings
from collections.abc import Collection
from typing import Any, ClassVar, Self

from mesa_evac.crowd.roster import Roster, WithRuleStates
from mesa_evac.declared import Declared, State, adopt_defaults, declarations_of
from mesa_evac.errors import near_miss

_MESAS = frozenset({"model", "unique_id", "pos", "internals"})


class Member(WithRuleStates):
    """``internals`` is the roster and this person's row in it. It is no part of the public surface."""

    _settable: ClassVar[Collection[str]] = ()
    """The built-in names that a user sets, and so may misspell."""
    internals: tuple[Roster, int]
    model: Any

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        adopt_defaults(cls)
        declared = declarations_of(cls)
        for name in [name for name in vars(cls) if not hasattr(super(cls, cls), name)]:
            if not isinstance(vars(cls)[name], Declared) and not callable(vars(cls)[name]):
                cls._check_name(name, [item.name for item in declared])
        for item in declared:  # those of its rules
            if not hasattr(cls, item.name) and isinstance(item, State):
                setattr(cls, item.name, item)
            elif isinstance(item, State) and not hasattr(value := getattr(cls, item.name), "__get__"):
                setattr(cls, item.name, item.with_default(value))

    @classmethod
    def _check_name(cls, name: str, declared: Collection[str]) -> None:
        if meant := near_miss(name, [*cls._settable, *declared]):
            warnings.warn(
                f"{cls.__name__}.{name} has no effect on the run. Did you mean {meant!r}?", stacklevel=3
            )

    def __setattr__(self, name: str, value: Any) -> None:
        if (
            name[0] != "_"
            and name not in _MESAS
            and not hasattr(type(self), name)
            and name not in self.__dict__
        ):
            roster, row = self.__dict__.get("internals", (None, 0))
            states = roster.states_of(row) if roster else {}
            if name in states:
                return states[name].__set__(self, value)
            if roster is None or roster.is_new_name(type(self), name):
                self._check_name(name, states)
        super().__setattr__(name, value)

    @property
    def _is_enrolled(self) -> bool:
        roster, row = self.__dict__.get("internals", (None, 0))
        return roster is not None and roster.agents[row] is self

    def __reduce_ex__(self, protocol: Any) -> Any:
        """The roster carries all attributes in one list, as people who hold each other nest too deeply."""
        if not self._is_enrolled:
            return super().__reduce_ex__(protocol)
        return copyreg.__newobj__, (type(self),), self.model, None, None, _leave_to_roster  # type: ignore[attr-defined]

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        memo[id(self)] = twin = object.__new__(type(self))
        if self._is_enrolled:
            copy.deepcopy(self.model, memo)
        else:
            twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin


def _leave_to_roster(_agent: Member, _model: Any) -> None:
    """Pickling the model is all that is needed."""
