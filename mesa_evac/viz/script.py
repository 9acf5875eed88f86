"""A user's Python file, run again for each model that is wanted of it.

The file builds its model with values of its own. To give it others, the constructors are entered with changed
keywords. Whatever the file then does to the model happens again, up to the point where it would run it.
"""

from __future__ import annotations

import dataclasses
import inspect
import os
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any

from mesa_evac.changing import MAKING, OTHER_KEYWORDS
from mesa_evac.declared import declarations_of
from mesa_evac.errors import InputError
from mesa_evac.group_input import resolve_groups
from mesa_evac.model import EvacuationModel
from mesa_evac.parameters import plain
from mesa_evac.scenario import Scenario
from mesa_evac.scenario.groups import ScenarioGroup

_MODULE = "mesa_evac_script"
_RUNNERS = ("step", "run", "run_model", "run_for", "run_until")


def model_of_script(path: str | os.PathLike[str], **overrides: Any) -> EvacuationModel:
    """**Run** a Python file, and return the model that ``mesa-evac serve`` would show of it.

    Keywords override those that the file gives its model.
    """
    return Script.read(path).scenario()(**overrides)


@dataclass(frozen=True)
class Script:
    path: Path
    source: bytes

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Script:
        try:
            return cls(Path(path).absolute(), Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}.") from None

    def scenario(self) -> ScriptScenario:
        """Run the file as it stands, and see which model it makes, and of what."""
        making = _Making()
        made = making.served(self)
        given = made.given
        keywords = {
            key: value for key, value in given.keywords.items() if value is not None or key != "run_seed"
        }
        place = making.made.index(made)
        return ScriptScenario(
            given.model,
            given.plan,
            given.groups,
            keywords,
            self.path.name,
            script=self,
            place=place,
            own=made.own,
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScriptScenario(Scenario):
    """It describes what the file gave the built-in constructor. Calling it runs the file.

    Attributes:
        place: Which of the models that the file makes is meant.
        own: The named arguments of the user's own constructor.
    """

    script: Script
    place: int
    own: Mapping[str, Any]
    overrides: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, **overrides: Any) -> EvacuationModel:
        return _Making(self.place, self.replace(**overrides).overrides).served(self.script).model

    def replace(self, **overrides: Any) -> ScriptScenario:
        own = {key: overrides.get(key, value) for key, value in self.own.items()}
        checked: Any = super().replace(**{key: value for key, value in overrides.items() if key not in own})
        return dataclasses.replace(checked, own=own, overrides={**self.overrides, **overrides})

    def to_toml(self) -> str:
        raise InputError("this model is built by Python code, which no scenario file can hold.")


def with_its_line(error: BaseException) -> str | None:
    """The error, after the line of a script that it came through; None if it came through none."""
    cause: BaseException | None = error
    while cause is not None:
        for frame, line in reversed(list(traceback.walk_tb(cause.__traceback__))):
            if frame.f_globals.get("__name__") == _MODULE:
                return _at(frame.f_globals["__script__"], line, error)
        cause = None if isinstance(cause, _Explained) else cause.__cause__ or cause.__context__
    return None


def _at(script: Script, line: int, error: BaseException) -> str:
    code = b"".join(script.source.splitlines()[line - 1 : line]).decode(errors="replace").strip()
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{script.path.name}, line {line}: {kind}{words}\n    {code[:200]}"


class _Explained(InputError):
    """Its message has the line already."""


class _Stop(BaseException):
    """The file is about to run a model."""


@dataclass(eq=False)
class _Made:
    model: Any
    own: dict[str, Any] = field(default_factory=dict)
    given: Any = None
    """What the built-in constructor got, as a scenario."""


class _Making:
    """One run of a file. The model in the given place gets the overrides."""

    def __init__(self, place: int | None = None, overrides: Mapping[str, Any] | None = None) -> None:
        self._place, self._overrides = place, overrides or {}
        self.made: list[_Made] = []
        self._held: list[tuple[Any, dict[str, Any]]] = []

    def __call__(self, model: Any) -> None:
        """A model exists, and its constructor is next."""
        owners: list[Any] = [cls for cls in type(model).__mro__ if "__init__" in vars(cls)]
        for cls in (owners[0], next(cls for cls in owners if _is_built_in(cls))):
            if not hasattr(cls.__init__, "is_watched"):
                cls.__init__ = _watched(cls.__init__, _is_built_in(cls))

    def served(self, script: Script) -> _Made:
        model, token = None, MAKING.set(self)
        try:
            model = _find_model(script)
        except (Exception, SystemExit) as error:
            is_own = isinstance(error, SyntaxError) and error.filename == str(script.path)
            text = _at(script, error.lineno or 1, error) if is_own else with_its_line(error)  # type: ignore[union-attr]
            raise _Explained(text or f"{script.path.name}: {error}") from None
        finally:
            MAKING.reset(token)
            for held, before in self._held:
                for name in _RUNNERS:
                    vars(held).pop(name)
                vars(held).update(before)
        for place, made in enumerate(self.made):
            if made.model is model and made.given is not None and self._place in (None, place):
                return made
        raise InputError(
            f"{script.path.name}: model must be made by calling its class, in the same way each time that "
            "the file is run."
        )

    def construct(self, constructor: Any, is_built_in: bool, model: Any, args: Any, keywords: Any) -> None:
        made = next((made for made in self.made if made.model is model), None)
        if is_first := made is None:
            self.made.append(made := _Made(model))
        assert made is not None
        overrides = self._overrides if self.made.index(made) == self._place else {}
        if is_built_in and made.given is None:
            made.given = given = _as_scenario(constructor, model, args, keywords)
            given = given.replace(**{key: value for key, value in overrides.items() if key not in made.own})
            args = () if given.plan is None else (given.plan, given.model_groups() or None)
            keywords = given.keywords
        elif is_first:
            args, keywords = _for_own_constructor(constructor, made, args, keywords, overrides)
        constructor(model, *args, **keywords)
        if is_first:
            self._hold(model)

    def _hold(self, model: Any) -> None:
        def stop(*_arguments: Any, **_keywords: Any) -> None:
            raise _Stop(model)

        self._held.append((model, {name: vars(model)[name] for name in _RUNNERS if name in vars(model)}))
        vars(model).update(dict.fromkeys(_RUNNERS, stop))


def _is_built_in(cls: type) -> bool:
    return cls.__module__.startswith("mesa_evac.")


def _watched(constructor: Callable[..., None], is_built_in: bool) -> Callable[..., None]:
    @wraps(constructor)
    def watched(model: Any, /, *args: Any, **keywords: Any) -> None:
        if (making := MAKING.get()) is None:
            return constructor(model, *args, **keywords)
        return making.construct(constructor, is_built_in, model, args, keywords)

    watched.is_watched = True  # type: ignore[attr-defined]
    return watched


def _as_scenario(constructor: Any, model: Any, args: Any, keywords: Any) -> Scenario:
    named = inspect.signature(constructor).bind(model, *args, **keywords).arguments
    plan: Any = named.get("plan")
    groups = named.get("groups")
    keywords = {key: value for key, value in keywords.items() if key not in ("plan", "groups")}
    if groups is None or not hasattr(plan, "exits"):
        return Scenario(type(model), plan, (), keywords)
    groups = [groups] if isinstance(groups, Mapping) or hasattr(groups, "given") else list(groups)
    own = {key: value for key, value in keywords.items() if key not in OTHER_KEYWORDS}
    resolved = resolve_groups(groups, model.parameters_for(own, groups)(**own), plan)
    keywords.pop("people", None)
    return Scenario(type(model), plan, tuple(ScenarioGroup(**group.given()) for group in resolved), keywords)


def _for_own_constructor(
    constructor: Any, made: _Made, args: Any, keywords: Any, overrides: Mapping[str, Any]
) -> tuple[Any, Any]:
    """It gets the overrides that it names, and those that its class declares: it may build on them."""
    signature = inspect.signature(constructor)
    bound = signature.bind(made.model, *args, **keywords)
    bound.apply_defaults()
    declared = {item.name for item in declarations_of(type(made.model))}
    for name, item in list(signature.parameters.items())[1:]:
        if item.kind is item.VAR_KEYWORD:
            passed = {k: v for k, v in overrides.items() if k in declared and k not in signature.parameters}
            bound.arguments[name] = {**bound.arguments[name], **passed}
        elif item.kind is not item.VAR_POSITIONAL and name not in (
            *OTHER_KEYWORDS,
            "plan",
            "groups",
            "events",
        ):
            made.own[name] = bound.arguments[name] = overrides.get(name, bound.arguments[name])
    recorded = made.model._own_keywords
    recorded |= {name: plain(value) for name, value in overrides.items() if name in {*recorded, *made.own}}
    return bound.args[1:], bound.kwargs


def _find_model(script: Script) -> Any:
    """The file's ``model``; else the one that it was about to run; else one of its last model class."""
    module = sys.modules[_MODULE] = types.ModuleType(_MODULE)
    names = vars(module)
    names.update(__file__=str(script.path), __script__=script)
    if str(script.path.parent) not in sys.path:
        sys.path.insert(0, str(script.path.parent))
    try:
        exec(compile(script.source, str(script.path), "exec", dont_inherit=True), names)
    except _Stop as stop:
        names.setdefault("model", stop.args[0])
    classes = [
        item
        for item in names.values()
        if isinstance(item, type) and issubclass(item, EvacuationModel) and item.__module__ == _MODULE
    ]
    model = names.get("model", classes[-1] if classes else None)
    if callable(model):
        wanted = inspect.signature(model).parameters
        model = model(
            **{name: names[name] for name in ("plan", "groups") if name in wanted and name in names}
        )
    if not isinstance(model, EvacuationModel):
        raise InputError(
            'it makes no model. Write model = evac.SocialForceModel(...) outside any "if __name__" block, or '
            "define a subclass of a model."
        )
    return model
