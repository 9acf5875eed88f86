"""A model's parameters, and changes to them in mid-run."""

from __future__ import annotations

import copy
import inspect
import math
import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, ClassVar, Self

import mesa
import numpy as np
import pandas as pd

from mesa_evac.behaviours.library import declarers
from mesa_evac.declared import Declared, State, adopt_defaults, declarations_of
from mesa_evac.errors import InputError, near_miss, shorten
from mesa_evac.extending import Default, extended
from mesa_evac.parameters import Parameters, plain
from mesa_evac.results.portable import portable
from mesa_evac.seeds import RandomStreams, resolve_seed
from mesa_evac.world.clock import Clock

OTHER_KEYWORDS = ("run_seed", "rng", "model_reporters", "agent_reporters")
MAKING: ContextVar[Any] = ContextVar("told of each new model, while the app runs a script", default=None)
_TAKEN = {*OTHER_KEYWORDS, "plan", "groups", "steps", "time", "running", "random", "outcome", "reason"}
_TAKEN |= {"evacuated", "internals"}


class ChangingModel(mesa.Model):
    """Parameters are attributes. A subclass says which can change, and follows when they do."""

    Parameters: ClassVar[Any]
    _kept_apart: ClassVar[Collection[str]] = ()
    """Parameters whose attribute is not the parameter itself."""
    run_seed: int
    _timeline: Clock
    _streams: RandomStreams
    _own_keywords: dict[str, Any]

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        model = super().__new__(cls)
        vars(model)["_own_keywords"] = _own_keywords(cls, arguments, keywords)
        if (watch := MAKING.get()) is not None:
            watch(model)
        return model

    def __init_subclass__(cls, **options: Any) -> None:
        written = list(vars(cls))  # before Mesa adds attributes of its own
        super().__init_subclass__(**options)
        adopt_defaults(cls)
        for name in written:
            value = vars(cls)[name]
            if isinstance(value, State):
                raise InputError(f"{cls.__name__}.{name}: declare a State on an agent class or a Behaviour.")
            if hasattr(value, "__get__") or name.startswith("_"):
                continue
            if name in cls.Parameters.model_fields and cls._is_meant(name, value):
                default = Default(value)
                default.__set_name__(cls, name)
                setattr(cls, name, default)
            elif not hasattr(super(cls, cls), name):
                _warn_of_near_miss(cls, name, cls.Parameters.model_fields)

    @classmethod
    def _is_meant(cls, name: str, value: Any) -> bool:
        """Whether an attribute of this value stands for the parameter of its name."""
        return name not in cls._kept_apart

    @classmethod
    def parameters_for(cls, keywords: Mapping[str, Any], groups: Any = None) -> Any:
        """``Parameters``, with what the classes and rules among these keywords and groups declare."""
        own = declarations_of(cls)
        holders = declarers({**{item.name: item.default for item in own}, **keywords}, groups)
        return cls._extended(holders, own + [item for holder in holders for item in declarations_of(holder)])

    @classmethod
    def _extended(cls, holders: list[Any], declared: list[Declared], *more: type[Parameters]) -> Any:
        for name in (item.name for item in declared if not isinstance(item, Default)):
            if name in _TAKEN or not isinstance(getattr(cls, name, declared[0]), Declared):
                raise InputError(f"the name {name!r} is taken by the model. Give your own value another.")
        return extended((cls.Parameters, *more), declared)

    @property
    def parameters(self) -> Any:
        """Every parameter as it is now."""
        return self._parameters

    @parameters.setter
    def parameters(self, parameters: Any) -> None:
        if not isinstance(parameters, self.Parameters):
            raise InputError(f"parameters = {shorten(parameters)}: use model.set(name=value).")
        now = self._parameters.plain()
        self._set({name: value for name, value in parameters if plain(value) != now.get(name)})

    def __getattr__(self, name: str) -> Any:
        if "_parameters" in self.__dict__ and name in type(self._parameters).model_fields:
            return getattr(self._parameters, name)
        return object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        own = self.__dict__
        if name not in own and name[0] != "_" and "_parameters" in own and self._is_meant(name, value):
            fields = type(self._parameters).model_fields
            if name in fields and not isinstance(getattr(type(self), name, None), property):
                # A constructor may note the value that it has just passed on.
                if self.steps or plain(value) != plain(getattr(self._parameters, name)):
                    self._set({name: value})
                return
            if not hasattr(type(self), name):
                _warn_of_near_miss(type(self), name, fields)
        super().__setattr__(name, value)

    def set(self, **values: Any) -> None:
        """Change parameters from now on. A trait or a state is set for everyone.

        What cannot change in mid-run is refused, and then nothing changes. ``result.changes`` has the record.
        """
        self._set(values)

    def at(self, time: float, action: Callable[[Any], object]) -> None:
        """Call ``action(model)`` when ``elapsed`` reaches ``time``, unless the run has ended by then."""
        if isinstance(time, bool) or not isinstance(time, int | float | np.number) or not time < math.inf:
            raise InputError(f"at({shorten(time)}, ...): the time must be a number.")
        if time < self._timeline.now - 1e-9:
            raise InputError(f"at({time:g}, ...): that time is past. It is {self._timeline.now:g} now.")
        try:
            inspect.signature(action).bind(self)
        except TypeError:
            raise InputError(
                f"at({time:g}, {shorten(action)}): give a function of the model, like "
                "lambda model: model.set(...)."
            ) from None
        except ValueError:  # a built-in function that does not say what it takes
            pass
        self._timeline.schedule(float(time), portable(action))

    def branch(self, run_seed: int | None = None, **values: Any) -> Self:
        """A copy with the same past, and new draws if ``run_seed`` is given. Keywords go to ``set``."""
        other = copy.deepcopy(self)
        other._start_branch(run_seed, values)  # noqa: SLF001
        return other

    def reset_rng(self, rng: Any = None) -> None:
        """Mesa's. A seed also gives the model's own decisions new draws."""
        super().reset_rng(rng)
        if rng is not None:
            self._reseed(resolve_seed(None, rng))

    def _start_branch(self, run_seed: int | None, values: dict[str, Any]) -> None:
        if run_seed is not None:
            self._reseed(resolve_seed(run_seed, None))
            self.rng = np.random.default_rng(self._streams("Mesa's generators").integers(2**63))
            self.random.seed(int(self.rng.integers(2**63)))
        self._set(values)

    def _reseed(self, run_seed: int) -> None:
        self._changes.append((self._timeline.now, "run_seed", self.run_seed, run_seed))
        self.run_seed = run_seed
        self._streams.restart(run_seed, self.steps)

    def _take_parameters(self, keywords: Mapping[str, Any], groups: Any) -> None:
        self._parameters: Any = self.parameters_for(keywords, groups)(**keywords)
        self._changes: list[tuple[float, str, Any, Any]] = []
        for name in [
            name
            for name in vars(self)
            if name in type(self._parameters).model_fields and self._is_meant(name, vars(self)[name])
        ]:
            if plain(vars(self)[name]) == plain(getattr(self._parameters, name)):
                del self.__dict__[name]
            else:
                warnings.warn(
                    f"{type(self).__name__} sets self.{name} before super().__init__(), which does not "
                    "change "
                    f"the parameter of that name. Pass it on as a keyword, or give yours another name.",
                    stacklevel=2,
                )

    def _set(self, values: Mapping[str, Any]) -> None:
        old, (new, names) = self._parameters, self._checked_change(values)
        self._follow(new, names)
        self._parameters = new
        self._changes += [
            (self._timeline.now, n, plain(getattr(old, n)), plain(getattr(new, n))) for n in names
        ]

    def _checked_change(self, values: Mapping[str, Any]) -> tuple[Any, list[str]]:
        """The new parameters, and the names that are to take effect."""
        old, new = self._parameters, self._parameters.replace(**values)
        changeable = self._changeable_now()
        for name in values:
            if name not in changeable and plain(getattr(old, name)) != plain(getattr(new, name)):
                raise InputError(f"{name} cannot change once the model is made. Give it as a keyword.")
        return new, [name for name in values if name in changeable]

    def _changeable_now(self) -> Any:
        """With what users have declared."""
        return self._changeable() | _declared_names(type(self._parameters), self.Parameters)

    def _changeable(self) -> Any:
        """The set of the built-in parameters that can change in mid-run."""
        return {"time_limit"}

    def _follow(self, parameters: Any, names: list[str]) -> None:
        """Make new values of these parameters count. Refuse them before changing anything."""

    def _expects_event(self) -> bool:
        return bool(self._timeline.next_event < self.parameters.time_limit)

    def _fire_events(self) -> None:
        for action in self._timeline.take_due():
            action(self)

    def _recorded_parameters(self) -> dict[str, Any]:
        """With the keywords of a constructor of the user's own."""
        unused = {
            name: value
            for name, value in self._own_keywords.items()
            if name in self._kept_apart and name not in self._parameters.model_fields_set
        }
        return self._own_keywords | self._parameters.plain() | unused

    def _changes_table(self) -> pd.DataFrame:
        return pd.DataFrame(self._changes, columns=["time", "name", "old", "new"], dtype=object).astype(
            {"time": float, "name": "str"}
        )


def _declared_names(extension: Any, built_in: Any) -> set[str]:
    names = set(extension.model_fields) - set(built_in.model_fields)
    return {
        name for name in names if not any(name in getattr(b, "model_fields", ()) for b in extension.__bases__)
    }


def _own_keywords(cls: type, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    constructor = inspect.getattr_static(cls, "__init__")
    if getattr(constructor, "__module__", "").startswith("mesa_evac."):
        return {}
    with suppress(TypeError):  # the constructor itself will say what is wrong
        bound = inspect.signature(constructor).bind(None, *arguments, **keywords)
        bound.apply_defaults()
        named = {
            name: value
            for name, value in list(bound.arguments.items())[1:]
            if bound.signature.parameters[name].kind
            not in (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
        }
        given = (named | keywords).items()
        return {
            name: plain(value) for name, value in given if name not in (*OTHER_KEYWORDS, "plan", "groups")
        }
    return {}


def _warn_of_near_miss(cls: type, name: str, known: Collection[str]) -> None:
    if meant := near_miss(name, known):
        warnings.warn(f"{cls.__name__}.{name} changes no parameter. Did you mean {meant!r}?", stacklevel=3)


class KeywordSignature:
    """Shows a model's parameters as keywords to ``help()``, editors and ``inspect.signature``."""

    def __get__(self, _model: object, cls: type[ChangingModel]) -> inspect.Signature:
        keyword = inspect.Parameter.KEYWORD_ONLY
        own = list(inspect.signature(cls.__init__).parameters.values())[1:]
        if not own or own[-1].kind is not inspect.Parameter.VAR_KEYWORD:
            return inspect.Signature(own)
        defaults = {declared.name: declared.default for declared in cls.parameters_for({}).declarations()}
        defaults |= dict.fromkeys(OTHER_KEYWORDS)
        taken = {item.name for item in own}
        more = [inspect.Parameter(n, keyword, default=d) for n, d in defaults.items() if n not in taken]
        return inspect.Signature([*own[:-1], *more])
