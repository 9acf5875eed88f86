"""What a study consists of: the model, the parameter sets and the seeds, all checked before any run."""

from __future__ import annotations

import inspect
import itertools
import json
import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mesa_evac.errors import InputError, shorten
from mesa_evac.model import EvacuationModel
from mesa_evac.parameters import Distribution
from mesa_evac.studies.measures import Measures, check_measures
from mesa_evac.studies.table import RESULT_COLUMNS
from mesa_evac.studies.target import Target, read_target
from mesa_evac.studies.user_code import fingerprint, pack

MAX_RUNS = 1_000_000
SEED_STRIDE = 1_000_000
"""Seeds lie this far apart, so that studies with ``run_seed`` 0 and 1 have no run in common."""

Build = Callable[..., EvacuationModel]


@dataclass(frozen=True)
class ParameterSet:
    values: dict[str, Any]
    labels: dict[str, Any]
    """The values as the table shows them."""
    key: str
    """A fingerprint of the labels."""


@dataclass(frozen=True)
class Run:
    parameters: ParameterSet
    seed: int

    @property
    def key(self) -> str:
        return f"{self.parameters.key}-{self.seed}"


class Study:
    """What all runs of a study share, checked, and the parameter sets that it has had so far.

    Attributes:
        question: For a study that chooses its own sets, its kind and what it chooses from; else empty.
    """

    def __init__(
        self,
        target: Target,
        varied: Iterable[str],
        *,
        run_seed: int,
        fixed: Mapping[str, Any] | None,
        measures: Measures | None,
        question: Mapping[str, Any] | None = None,
    ) -> None:
        self.target, self.varied, self.question = target, list(varied), dict(question or {})
        self.run_seed = whole_number("run_seed", run_seed, 0, 2**63 - 1)
        _check_names(self.varied)
        check_varied(self.varied, fixed or {})
        self.measures = check_measures(measures, taken=[*self.varied, *RESULT_COLUMNS])
        self.sets: dict[str, ParameterSet] = {}

    def add(self, values: dict[str, Any]) -> ParameterSet:
        """These values as a checked set. Equal values give the same set."""
        labels = {name: label(value) for name, value in values.items()}
        key = fingerprint(labels)
        if key not in self.sets:
            self.target.check(values)
            self.sets[key] = ParameterSet(values, labels, key)
        elif not all(_same(self.sets[key].values[name], values[name]) for name in values):
            raise InputError(
                f"two different parameter sets both read {shorten(labels)}. Name the values apart, or "
                "vary plain values and sweep a function that builds the model from them."
            )
        return self.sets[key]

    def seed(self, index: int) -> int:
        return (self.run_seed + index * SEED_STRIDE) % 2**63


def checked_target(model: Build | str | os.PathLike[str], fixed: Mapping[str, Any] | None) -> Target:
    if not isinstance(fixed, Mapping | None):
        raise InputError(f"fixed must map names to values, like {{'people': 50}}, not {shorten(fixed)}.")
    _check_names(fixed or {})
    return read_target(model, fixed or {})


def listed_sets(target: Target, parameters: Any, runs: int) -> list[dict[str, Any]]:
    """The sets of a grid or a list. Each gets every name that any set has, by the model's defaults."""
    sets = _expand(parameters, runs)
    names = list(dict.fromkeys(name for values in sets for name in values))
    defaults = target.defaults()
    for index, values in enumerate(sets):
        for name in names:
            if name not in values and name not in defaults:
                target.check(next(other for other in sets if name in other))
                raise InputError(f"parameter set {index + 1} lacks {name!r}, which others have. Add it.")
    return [{name: values.get(name, defaults.get(name)) for name in names} for values in sets]


def check_size(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"the study has {runs:,} runs, and the limit is {MAX_RUNS:,}. Ask for fewer.")


def _check_names(names: Iterable[Any]) -> None:
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"the parameter name {shorten(name)} must be text.")
        if name in ("run_seed", "rng"):
            raise InputError(f"{name} is set for each run. Choose the seeds with runs and run_seed (--seed).")


def check_varied(varied: Iterable[str], fixed: Collection[str]) -> None:
    for name in varied:
        if name in fixed:
            raise InputError(f"{name} is both varied and fixed. Give it once.")
        if name in RESULT_COLUMNS and name != "people":
            raise InputError(f"{name} cannot be varied, as the table has such a column.")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not low <= value <= high:
        raise InputError(f"{name} = {shorten(value)}: it must be a whole number from {low:,} to {high:,}.")
    return int(value)


def label(value: Any) -> Any:
    """A value as one cell that a table can be grouped by: itself if plain, else text.

    >>> label(np.int64(3)), label(dict), label({"low": 0, "high": (1, 2)})
    (3, 'dict', '{"high": [1, 2], "low": 0}')
    """
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Distribution):
        value = value.model_dump(exclude_none=True)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(value, sort_keys=True, default=label, ensure_ascii=False)
    if (inspect.isclass(value) or inspect.isfunction(value)) and value.__name__ != "<lambda>":
        return value.__name__
    if isinstance(value, np.random.Generator):  # it changes with every draw, so no digest can name it
        return "Generator"
    return f"{type(value).__name__} {fingerprint(value)[:8]}"


def _expand(parameters: Any, runs: int) -> list[dict[str, Any]]:
    """The parameter sets of a grid or of a list."""
    most = MAX_RUNS // runs
    too_many = InputError(f"the study has more than {MAX_RUNS:,} runs, which is the limit. Split it.")
    if parameters is None or isinstance(parameters, Mapping):
        axes = {name: _axis(name, values, most) for name, values in (parameters or {}).items()}
        if math.prod(map(len, axes.values())) > most:
            raise too_many
        return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    sets = list(itertools.islice(parameters, most + 1)) if isinstance(parameters, Iterable) else []
    if not sets or not all(isinstance(values, Mapping) for values in sets):
        raise InputError(
            "parameters must be a grid, like {'people': [50, 100]}, or a list of parameter sets, like "
            f"[{{'people': 50}}, {{'people': 100}}], not {shorten(parameters)}."
        )
    if len(sets) > most:
        raise too_many
    return [dict(values) for values in sets]


def _axis(name: str, values: Any, most: int) -> list[Any]:
    if isinstance(values, str | Mapping | Distribution) or not isinstance(values, Iterable):
        return [values]
    axis = list(itertools.islice(values, most + 1))
    if not axis:
        raise InputError(f"{name} has no values to vary over. Give at least one.")
    return axis


def _same(first: Any, second: Any) -> bool:
    """For values with equal labels. A label says all about a plain value, but not about an object."""
    return isinstance(first, int | float | str | np.generic) or pack(first) == pack(second)
