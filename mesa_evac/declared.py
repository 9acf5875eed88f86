"""A user's own values: a ``State`` for each person, and a ``Parameter`` for the whole model."""

from __future__ import annotations

import copy
import math
import numbers
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from typing import Annotated, Any, Self

import mesa
import numpy as np
from pydantic import BeforeValidator

from mesa_evac.errors import InputError, RuleError, shorten
from mesa_evac.parameters import Distribution

RUNNING: ContextVar[Any] = ContextVar("the parameters of the model whose rules are running", default=None)
STATE_NAMES: set[str] = set()
"""Of every state declared so far. A ``Group`` is made before it meets its class, and can only check this."""
PARAMETER_NAMES: set[str] = set()


class Declared:
    def __init__(
        self,
        default: Any,
        description: str = "",
        *,
        low: float | None = None,
        high: float | None = None,
        unit: str = "",
    ) -> None:
        self.default, self.description, self.low, self.high, self.unit = default, description, low, high, unit
        self.name = self.__doc__ = description
        if (low is not None or high is not None) and not self._is_within(default):
            raise InputError(f"the default {shorten(default)} must be {self._limits}.")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.default!r})"

    @property
    def annotation(self) -> Any:
        """The type of the model's keyword."""
        raise NotImplementedError

    def with_default(self, default: Any) -> Self:
        other = type(self)(default, self.description, low=self.low, high=self.high, unit=self.unit)
        other.__set_name__(type(None), self.name)
        return other

    @property
    def _range(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high

    @property
    def _limits(self) -> str:
        return "a number from {:g} to {:g}".format(*self._range)

    def _is_within(self, value: Any) -> bool:
        low, high = self._range
        if value is None or isinstance(value, Mapping | Distribution):
            return True
        values = np.asarray(value)
        return values.dtype.kind in "biuf" and bool(((low <= values) & (values <= high)).all())


class Parameter(Declared):
    """One value for the whole model. Declare it on an agent class, a ``Behaviour`` or a model class.

    It becomes a keyword of the model, and ``self.name`` reads it. ``model.set`` changes it in mid-run.

    Args:
        default: A number, true or false, or text.
        description: For help texts and the app.
        low: The least value that is accepted.
        high: The greatest.
        unit: For labels.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        super().__set_name__(owner, name)
        PARAMETER_NAMES.add(name)

    @property
    def annotation(self) -> Any:
        return {bool: bool, int: int | float, float: float, str: str}.get(type(self.default), Any)

    def __get__(self, holder: Any, _owner: type | None = None) -> Any:
        if holder is None:
            return self
        if isinstance(holder, mesa.Agent):
            parameters = holder.model.parameters
        else:
            parameters = (
                getattr(holder, "parameters", None) if isinstance(holder, mesa.Model) else RUNNING.get()
            )
        if parameters is not None and self.name in parameters.model_fields_set:
            return getattr(parameters, self.name)
        return self.default if isinstance(holder, mesa.Agent) else vars(holder).get(self.name, self.default)

    def __set__(self, holder: Any, value: Any) -> None:
        if isinstance(holder, mesa.Agent | mesa.Model) or RUNNING.get() is not None:
            raise InputError(
                f"{self.name} is a Parameter, with one value for the whole model. Give it as the model's "
                f"keyword, call model.set({self.name}=...), or declare it as a State."
            )
        vars(holder)[self.name] = self.with_default(value).default


class State(Declared):
    """A value for each person. Declare it on an agent class or a ``Behaviour``.

    It is ``self.name`` of an agent and the array ``people.name`` in a rule. A group, a table of people or a
    keyword of the model can give its first value, and ``result.people`` has its last.

    Args:
        default: A number, a distribution, true or false, text, a tuple of numbers or any other object. Each
            person gets their own copy of a list, a set or a dictionary.
        description: For help texts and the app.
        low: The least value that is accepted.
        high: The greatest.
        unit: For labels.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        super().__set_name__(owner, name)
        self.column, self.holds = f"state_{name}", _holds(self.default)
        self._low, self._high = self._range
        STATE_NAMES.add(name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        STATE_NAMES.add(self.name)  # a worker gets a notebook's class without running its body

    def __get__(self, person: Any, _owner: type | None = None) -> Any:
        try:
            roster, row = person.internals
        except AttributeError:
            if person is None:
                return self
            raise self._misplaced(person) from None
        return roster.readers[self.name](row)

    def __set__(self, person: Any, value: Any) -> None:
        try:
            roster, row = person.internals
        except AttributeError:
            raise self._misplaced(person) from None
        values = getattr(roster, self.column)
        usual = type(value) is float and values.dtype.char == "d" and self._low <= value <= self._high
        if (usual and values.ndim == 1) or self.holds == "object" or type(value) is str is type(self.default):
            values[row] = value
            return
        try:
            self.store(roster, np.array([row]), value)
        except RuleError as error:
            raise InputError(f"{type(person).__name__} {row + roster.first_id}: {error}.") from None

    @property
    def annotation(self) -> Any:
        return Annotated[Any, BeforeValidator(self.given)]

    @property
    def blank(self) -> np.ndarray:
        """One item of its array."""
        if self.holds in ("text", "object"):
            return np.full((), self.default if self.holds == "text" else None, object)
        if isinstance(self.default, Mapping | Distribution):
            return np.asarray(0.0)
        return np.asarray(self.default, float if self.holds == "vector" else None)

    @property
    def is_plain(self) -> bool:
        """Whether a value fits a cell of a table, and can be shown as a colour."""
        return self.holds in ("number", "flag", "text")

    def given(self, value: Any) -> Any:
        """A first value, checked: one for all, a distribution, or a tuple with one for each person."""
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        if self.holds == "object":
            return value
        if self.holds == "number" and isinstance(value, Mapping | Distribution):
            law = value if isinstance(value, Distribution) else Distribution(**value)
            self._checked(law.landmarks)
            return law
        self._checked(value)
        return tuple(value) if isinstance(value, list) else value

    def draw(self, value: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        """The first values of ``count`` people, from what ``given`` accepts."""
        value = self.given(value)
        if self.holds == "object":
            return np.fromiter((_own_copy(value) for _ in range(count)), object, count)
        if isinstance(value, Distribution):
            return value.sample(count, rng, self.low, self.high)
        if self.is_plain and isinstance(value, tuple) and len(value) != count:
            raise InputError(f"{self.name} lists {len(value)} values for {count} people. Give one a person.")
        return np.broadcast_to(self._checked(value), (count, *self.blank.shape))

    def store(self, roster: Any, rows: np.ndarray, values: Any) -> None:
        """Whole numbers become floats when a fraction is stored, as they would in plain Python."""
        array = self._checked(values) if self.holds != "object" else values
        column = getattr(roster, self.column)
        if column.dtype.kind == "i" and (array != np.round(array)).any():
            column = roster.retype(self.column, float)
        try:
            column[rows] = array
        except ValueError:
            raise RuleError(f"{self.name} needs one value a person, not {shorten(values)}") from None

    def _checked(self, values: Any) -> np.ndarray:
        try:
            array = np.asarray(values, object if self.holds == "text" else None)
        except ValueError:
            array = np.asarray(None)
        if self.holds == "text":
            fits, wanted = all(isinstance(item, str) for item in array.flat), "text"
        elif self.holds == "flag":
            fits, wanted = array.dtype.kind in "biuf" and bool(np.isin(array, (0, 1)).all()), "true or false"
        else:
            limited = self.low is not None or self.high is not None
            fits = array.dtype.kind in "biuf" and (not limited or self._is_within(array))
            wanted = self._limits if limited else "a number"
            if self.holds == "vector":
                fits, wanted = fits and array.shape[-1:] == self.blank.shape, f"{self.blank.size} numbers"
        if not fits:
            raise RuleError(f"{self.name} must be {wanted}, not {shorten(values)}")
        return array

    def _misplaced(self, holder: Any) -> InputError:
        mend = (
            "Call super().__init__(model) first"
            if isinstance(holder, mesa.Agent)
            else f"Use people.{self.name}"
        )
        return InputError(f"{type(holder).__name__}.{self.name} is a State of each person. {mend}.")


def _holds(default: Any) -> str:
    if isinstance(default, bool | np.bool_):
        return "flag"
    if isinstance(default, numbers.Real | Distribution) or (
        isinstance(default, Mapping) and "distribution" in default
    ):
        return "number"
    if isinstance(default, tuple) and default and all(isinstance(item, numbers.Real) for item in default):
        return "vector"
    return "text" if isinstance(default, str) else "object"


def _own_copy(value: Any) -> Any:
    return copy.copy(value) if isinstance(value, list | set | dict | np.ndarray) else value


def adopt_defaults(cls: type, overridable: type | tuple[type, ...] = Declared) -> None:
    """Let a plain value that hides an inherited declaration be this class's default for it."""
    inherited: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        inherited |= {name: item for name, item in vars(base).items() if isinstance(item, overridable)}
    for name, declared in inherited.items():
        value = next(vars(base)[name] for base in cls.__mro__ if name in vars(base))
        if not hasattr(value, "__get__"):
            try:
                setattr(cls, name, declared.with_default(value))
            except InputError as error:
                raise InputError(f"{cls.__name__}.{name}: {error}") from None


def declarations_of(holder: Any) -> list[Declared]:
    """Those of a rule, of a model class, or of an agent class and its rules."""
    cls = holder if isinstance(holder, type) else type(holder)
    adopt_defaults(cls)
    members = {name: item for base in reversed(cls.__mro__) for name, item in vars(base).items()}
    found = [item for item in members.values() if isinstance(item, Declared)]
    if holder is not cls:
        return [
            item.with_default(vars(holder)[item.name]) if item.name in vars(holder) else item
            for item in found
        ]
    rules = members.get("behaviours")
    rules = rules if issubclass(cls, mesa.Agent) and isinstance(rules, list | tuple) else ()
    return found + [item for rule in rules for item in declarations_of(rule)]


def states_among(holders: Iterable[Any]) -> dict[str, State]:
    """By name. Where several declare one, the first counts."""
    found: dict[str, State] = {}
    for item in (item for holder in holders for item in declarations_of(holder)):
        if isinstance(item, State):
            found.setdefault(item.name, item)
    return found
