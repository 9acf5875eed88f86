"""What a study runs: a model class, a preset's name, a scenario file, or a function that builds a model."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from mesa_evac.declared import PARAMETER_NAMES, STATE_NAMES
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.readers import tell
from mesa_evac.model import EvacuationModel
from mesa_evac.presets.registry import PRESETS, model_class
from mesa_evac.scenario import Scenario

_Keyword = inspect.Parameter


def read_target(model: Any, fixed: Mapping[str, Any]) -> Target:
    if isinstance(model, str) and model in PRESETS:
        model = model_class(model, PRESETS)
    if isinstance(model, str) and re.fullmatch(r"[\w-]*", model) and not os.path.exists(model):
        raise InputError(f"there is no file or preset {shorten(model)}. {suggestion(model, PRESETS)}")
    if isinstance(model, str | os.PathLike):
        scenario = Scenario.read(model, **fixed)
        for note in scenario.notes:
            tell(note)
        return ScenarioTarget(scenario)
    if isinstance(model, Scenario):
        return ScenarioTarget(model.replace(**fixed))
    if not callable(model) or (isinstance(model, type) and not issubclass(model, EvacuationModel)):
        raise InputError(
            f"cannot sweep {shorten(model)}. Give a model class such as evac.TwoDoorRoom, a preset's "
            "name, a scenario file, or a function that returns a model."
        )
    return Target(model, fixed)


class Target:
    """A class or function with its fixed keywords. It checks parameters without building a model."""

    def __init__(self, build: Callable[..., EvacuationModel], fixed: Mapping[str, Any]) -> None:
        self.build = build
        self.fixed = dict(fixed)
        self.name: str = getattr(build, "__name__", type(build).__name__)
        self._class: Any = build if isinstance(build, type) else None

    def essence(self) -> tuple[Any, dict[str, Any]]:
        """The model and the fixed parameters, in one form however they were given."""
        return self.build, self.fixed

    def defaults(self) -> dict[str, Any]:
        return {name: item.default for name, item in self._keywords.items() if item.default is not item.empty}

    def units(self) -> dict[str, str]:
        """The units of the time and of the parameters, as far as they are declared."""
        if self._class is None:
            return {}
        units = {item.name: item.unit for item in self._declared({}).declarations() if item.unit}
        return units | {"time": self._class.time_unit}

    def is_annotated_whole(self, name: str) -> bool:
        return name in self._keywords and self._keywords[name].annotation in (int, "int")

    def check(self, values: Mapping[str, Any]) -> None:
        """Refuse unknown names, missing ones, and values outside their declared range."""
        keywords = {**self.fixed, **values}
        takes_any = any(item.kind is _Keyword.VAR_KEYWORD for item in self._signature.parameters.values())
        declared = self._declared(values)
        # A constructor of the user's own may bring agent classes, and so keywords, that cannot be seen from
        # here.
        takes_any |= (
            bool(declared)
            and _passes_keywords_on(self._class)
            and set(keywords) <= {*self._keywords, *declared.model_fields, *PARAMETER_NAMES, *STATE_NAMES}
        )
        for name in (*keywords, "run_seed"):
            if name in self._keywords or takes_any or (declared and name in declared.model_fields):
                continue
            if name == "run_seed":
                raise InputError(f"{self.name} must take run_seed and pass it to the model. Add it.")
            raise InputError(f"{name!r} is not a known name. {suggestion(name, self._keywords)}")
        for name, item in self._keywords.items():
            if item.default is item.empty and name not in (*keywords, "run_seed"):
                raise InputError(f"{self.name} needs {name}. Give it in fixed={{{name!r}: ...}}.")
        if declared is not None:
            declared(**{name: value for name, value in keywords.items() if name in declared.model_fields})

    def _declared(self, values: Mapping[str, Any]) -> Any:
        keywords = {**self.fixed, **values}
        return self._class and self._class.parameters_for(keywords, keywords.get("groups"))

    @cached_property
    def _signature(self) -> inspect.Signature:
        return inspect.signature(self.build)

    @cached_property
    def _keywords(self) -> dict[str, inspect.Parameter]:
        """The named arguments. A class that takes ``**kwargs`` also has those of its bases, as optional."""
        signatures = [self._signature]
        if self._class is not None and inspect.getfullargspec(self._class.__init__).varkw:
            signatures += [inspect.signature(base) for base in self._class.__mro__ if _is_model(base)]
        found: dict[str, inspect.Parameter] = {}
        for signature in signatures:
            for name, item in signature.parameters.items():
                if item.kind in (_Keyword.POSITIONAL_OR_KEYWORD, _Keyword.KEYWORD_ONLY):
                    inherited = signature is not self._signature and item.default is item.empty
                    found.setdefault(name, item.replace(default=None) if inherited else item)
        return found


class ScenarioTarget(Target):
    """A parsed scenario, which holds its fixed parameters and needs no file."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, {})
        self._scenario = scenario
        self._class = scenario.model_class
        self.name = self._class.__name__ + (" on a plan" if scenario.plan else "")

    def essence(self) -> tuple[Any, dict[str, Any]]:
        scenario = self._scenario
        fixed = {name: value for name, value in scenario.keywords.items() if name != "run_seed"}
        return [self._class, scenario.plan, scenario.groups] if scenario.plan else self._class, fixed

    def defaults(self) -> dict[str, Any]:
        """None: a keyword would also override what the groups set for themselves."""
        return {}

    def check(self, values: Mapping[str, Any]) -> None:
        self._scenario.replace(**values)


def _is_model(cls: type) -> bool:
    return issubclass(cls, EvacuationModel) and cls is not EvacuationModel


def _passes_keywords_on(cls: Any) -> bool:
    return not cls.__init__.__module__.startswith("mesa_evac.") and bool(
        inspect.getfullargspec(cls.__init__).varkw
    )
