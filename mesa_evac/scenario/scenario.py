"""A scenario after parsing: everything that a run needs, with no file behind it."""

from __future__ import annotations

import dataclasses
import hashlib
import inspect
import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from mesa_evac.behaviours.library import ROLES
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.groups import overflow_note, settled
from mesa_evac.presets.registry import MODELS, PRESETS, model_class
from mesa_evac.scenario import groups as grouping
from mesa_evac.scenario.document import read_document
from mesa_evac.scenario.groups import CLASS_KEYS, SHARED_KEYS, Groups, ScenarioGroup
from mesa_evac.seeds import refuse_other_seed_names

if TYPE_CHECKING:
    from mesa_evac.model import EvacuationModel


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A model with its plan, groups and parameters. It can be pickled, and calling it gives the model.

    Attributes:
        model: The name of a model or a preset, or a model class.
        plan: The floor plan; None for a preset, which builds its own.
        groups: Who is there. If empty, ``people`` people start anywhere.
        keywords: The parameters that are set, and ``run_seed`` if it is.
        source: The file that it was read from, for messages.
    """

    model: str | type[EvacuationModel]
    plan: FloorPlan | None = None
    groups: Groups = ()
    keywords: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    source: str = ""
    _notes: tuple[str, ...] = ()
    _coming: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """Keywords that are about to be applied, whose declarations a file may already use."""

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], files: Mapping[str, bytes | str] | None = None, **overrides: Any
    ) -> Scenario:
        """Read a scenario file or a plan file, and apply the overrides.

        With ``files``, a mapping of names to contents, ``path`` and every file that it names are looked
        up there, and the disk is not touched.
        """
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path = {shorten(path)}: it must be the name of a scenario or plan file.")
        name = os.fspath(path)
        code = {key: overrides[key] for key in (*CLASS_KEYS, "social_rules") if key in overrides}
        document = read_document(name, Files(given=files), _take_plan_keys(overrides), code)
        with about(name):
            scenario = cls(
                document.model, document.plan, document.groups, {}, name, tuple(document.notes), code
            )
            scenario = scenario._from_file(document.parameters, document.own_groups)
            if document.people_unstated and "people" not in document.parameters:
                scenario = scenario.replace(people=scenario.parameters.people)
        return dataclasses.replace(scenario.replace(**overrides), _coming={})

    def __call__(self, **overrides: Any) -> EvacuationModel:
        """A new model. Keywords override the scenario."""
        scenario = self.replace(**overrides)
        build: Any = scenario.model_class
        if scenario.plan is None:
            return build(**scenario.keywords)
        with about(scenario.source):
            return build(scenario.plan, scenario.model_groups() or None, **scenario.keywords)

    @property
    def model_class(self) -> type[EvacuationModel]:
        from mesa_evac.model import EvacuationModel

        if isinstance(self.model, type) and issubclass(self.model, EvacuationModel):
            return self.model
        return model_class(str(self.model), MODELS | PRESETS)

    @property
    def parameters(self) -> Any:
        """Every parameter of the model, resolved. ``people`` applies only if there are no groups."""
        declared = self._declared()
        return declared(**{k: v for k, v in self.keywords.items() if k in declared.model_fields})

    @property
    def notes(self) -> list[str]:
        """What was repaired, assumed or left out."""
        return [*self._notes, *(overflow_note(self.groups, self.plan, self.parameters) if self.plan else ())]

    def model_groups(self) -> list[Any]:
        """The groups as the model gets them."""
        defaults = self.parameters
        return [settled(group, self.plan, defaults) for group in self.groups if self.plan]

    def replace(self, **overrides: Any) -> Scenario:
        """A checked copy. A keyword also overrides what groups set for themselves."""
        scenario = self._with_model(overrides.pop("model")) if "model" in overrides else self
        if not overrides:
            return scenario
        keywords, groups = dict(scenario.keywords), scenario.groups
        accepted, declared = scenario._accepted(overrides), scenario._declared(overrides)
        for_one = {key: overrides.pop(key) for key in list(overrides) if key.startswith("groups.")}
        for key in overrides:
            scenario._check_known(key, accepted)
        for key in overrides.keys() & {"model_reporters", "agent_reporters"}:
            if not isinstance(overrides[key], Mapping | None):
                raise InputError(f"{key} = {shorten(overrides[key])}: give it from Python, as a dictionary.")
        own = {key: _optional(declared, key, value) for key, value in overrides.items() if key in accepted}
        shared = {key: value for key, value in overrides.items() if key not in accepted}
        keywords |= own
        checked = declared(**{key: value for key, value in keywords.items() if key in declared.model_fields})
        keywords |= {key: value for key, value in checked if key in keywords}
        if scenario.plan is not None and not groups and (shared or for_one):
            groups = (ScenarioGroup(count=checked.people),)
        for key in own.keys() & {*SHARED_KEYS, *(key for group in groups for key in group.states)}:
            groups = grouping.without(groups, key)
        for key, value in shared.items():
            groups = grouping.set_for_all(groups, key, value)
        if groups and "people" in keywords:
            groups = grouping.rescaled(groups, keywords.pop("people"))
        for key, value in for_one.items():
            name, _, trait = key.removeprefix("groups.").rpartition(".")
            groups = grouping.set_for_one(groups, name, trait, value)
        return dataclasses.replace(scenario, keywords=keywords, groups=groups)

    @property
    def fingerprint(self) -> str:
        """A hash of the content. File names, comments, key order and the machine do not change it."""
        smoke = self.keywords.get("smoke")
        content = self._content() | (
            {"smoke": smoke.plain() | {"file": smoke.file.digest}} if smoke and smoke.file else {}
        )
        return hashlib.sha256(json.dumps(content, sort_keys=True, default=_name).encode()).hexdigest()

    def to_toml(self) -> str:
        """A scenario file that holds the plan and all tables, and reads back to the same scenario."""
        import tomli_w

        content, smoke = self._content(), self.keywords.get("smoke")
        if smoke and smoke.file and not os.path.isabs(smoke.file.name):
            raise InputError("the smoke is from arrays or an upload, so no scenario file can hold it.")
        for table in (content, *content.get("groups", ())):
            for key, value in table.items():
                is_code = key == "social_rules" and not all(
                    isinstance(rule, str) for rule in self.keywords[key]
                )
                if is_code or callable(value) or (table is content and key in self._python_only()):
                    raise InputError(f"{key} is given from Python, so no scenario file can hold it.")
        return tomli_w.dumps(content)

    def __repr__(self) -> str:
        return f"Scenario({self.model!r}, {self.plan!r}, {len(self.groups)} groups, {dict(self.keywords)})"

    def _declared(self, overrides: Mapping[str, Any] | None = None) -> Any:
        """The model's parameters, with those of the classes and rules that it has or is about to get."""
        coming = {**self._coming, **(overrides or {})}
        for_one = [
            {key.rpartition(".")[2]: value} for key, value in coming.items() if key.startswith("groups.")
        ]
        return self.model_class.parameters_for({**self.keywords, **coming}, [*self.groups, *for_one])

    def _accepted(self, overrides: Mapping[str, Any] | None = None) -> set[str]:
        """The keywords that go to the model's constructor."""
        cls = self.model_class
        names = {
            "run_seed",
            "rng",
            "model_reporters",
            "agent_reporters",
            *self._declared(overrides).model_fields,
        }
        signature = inspect.signature(cls).parameters.values()
        names |= {item.name for item in signature if item.kind is item.KEYWORD_ONLY}
        return names - set(CLASS_KEYS if self.plan else ())

    def _python_only(self) -> set[str]:
        return {*CLASS_KEYS, *self._accepted() - {"run_seed", *self._declared().model_fields}}

    def _check_known(self, key: str, accepted: set[str]) -> None:
        known = accepted | set(SHARED_KEYS if self.plan else ())
        if key in known:
            return
        refuse_other_seed_names([key])
        if key == "plan" or key.startswith("plan."):
            where = "a preset has its own plan" if self.plan is None else "give it when the file is read"
            raise InputError(f"{key} cannot be set here: {where}.")
        if self.plan and key in PlanKeys.model_fields:
            raise InputError(f"{key} is a key of the plan. Write {how_to_set(key, '...')}")
        name = getattr(self.model, "__name__", self.model)
        raise InputError(f"{shorten(key)} is not a parameter of {name}. {suggestion(key, known | {'model'})}")

    def _from_file(self, parameters: dict[str, Any], own_groups: bool) -> Scenario:
        """A file's top-level keys are defaults for its own groups, but override those of a plan file."""
        self._check_kind()
        for key in parameters.keys() & self._python_only():
            raise InputError(f"{key} can only be given from Python: a scenario file holds no code.")
        total = sum(group.count for group in self.groups)
        if own_groups and parameters.get("people", total) != total:
            raise InputError(
                f"people = {shorten(parameters['people'])}, but the groups hold {total}. Give only one."
            )
        return self._from_defaults(parameters) if own_groups else self.replace(**parameters)

    def _with_model(self, model: Any) -> Scenario:
        """Another model, with those of the keywords that it has a use for."""
        other = dataclasses.replace(self, model=model, keywords={})
        other._check_kind()
        usable = other._accepted() | set(SHARED_KEYS if self.plan else ())
        unused = [key for key in self.keywords if key not in usable]
        other = other._from_defaults({key: value for key, value in self.keywords.items() if key in usable})
        note = f"{other.model_class.name} has no use for {', '.join(unused)}."
        return dataclasses.replace(other, _notes=self._notes + ((note,) if unused else ()))

    def _from_defaults(self, keywords: dict[str, Any]) -> Scenario:
        """As ``replace``, but the groups keep what they set for themselves."""
        scenario = self.replace(**keywords)
        groups = [new.replace(**old.own) for old, new in zip(self.groups, scenario.groups, strict=False)]
        return dataclasses.replace(scenario, groups=tuple(groups) or scenario.groups)

    def _check_kind(self) -> None:
        takes_plan = "plan" in inspect.signature(self.model_class).parameters
        if self.plan is not None and not takes_plan:
            raise InputError(
                f"model = {shorten(self.model)} is a preset with a plan of its own. "
                f"Choose from: {', '.join(MODELS)}."
            )
        if self.plan is None and takes_plan:
            raise InputError('there is no plan. Add [plan] with file = "floor.wkt" or wkt = "POLYGON (...)".')

    def _content(self) -> dict[str, Any]:
        """The scenario as the tables of its file."""
        content: dict[str, Any] = {"model": self.model} | _values(self.keywords, self.parameters)
        if self.plan is not None and self.plan.atlas:
            content |= _building_tables(self.plan.plain())
        elif self.plan is not None:
            plan = self.plan.plain()
            content["plan"] = {"units": "m", "wkt": plan["walkable"]}
            content["exits"] = [{"name": name, "wkt": wkt} for name, wkt in plan["exits"].items()]
        if self.groups:
            content["groups"] = [_values(group.own, group) for group in self.groups]
            for table in content["groups"]:
                if table.get("agent_class") in ROLES.values():
                    table["agent_class"] = {role: name for name, role in ROLES.items()}[table["agent_class"]]
        return content


def _building_tables(building: dict[str, Any]) -> dict[str, Any]:
    exits = []
    for storey in building["storeys"]:
        plan = storey.pop("plan")
        storey |= {"units": "m", "wkt": plan["walkable"]}
        exits += [{"name": name, "storey": storey["name"], "wkt": wkt} for name, wkt in plan["exits"].items()]
    return building | {"exits": exits}


def _values(given: Mapping[str, Any], checked: Any) -> dict[str, Any]:
    """Values as TOML can hold them. It has no null: None is left out, or written as "none"."""
    plain, values = checked.plain(), {}
    for key, value in given.items():
        if isinstance(value, np.generic):
            values[key] = value.item()
        elif value is not None:
            values[key] = value if callable(value) else plain.get(key, value)
        elif key in type(checked).model_fields and checked.declaration(key).default is not None:
            values[key] = "none"
    return values


def _name(value: Any) -> str:
    """Stands for a class or function in the fingerprint."""
    named = value if hasattr(value, "__qualname__") else type(value)
    return f"{named.__module__}.{named.__qualname__}"


def _optional(declared: Any, key: str, value: Any) -> Any:
    """The word "none" stands for None where a parameter may be left unset."""
    is_none = isinstance(value, str) and value.lower() == "none" and key in declared.model_fields
    return None if is_none and type(None) in get_args(declared.declaration(key).annotation) else value


def _take_plan_keys(overrides: dict[str, Any]) -> dict[str, Any]:
    """Remove ``plan={...}`` and every ``plan.KEY`` from the overrides, and return them as one table."""
    table = overrides.pop("plan", {})
    if not isinstance(table, Mapping):
        raise InputError(f"plan = {shorten(table)}: it must be a table of keys, like {{'scale': 0.05}}.")
    dotted = [key for key in overrides if key.startswith("plan.")]
    return {**table, **{key.removeprefix("plan."): overrides.pop(key) for key in dotted}}
