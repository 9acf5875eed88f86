"""The user's measures: checking them, running them, and turning what they return into cells."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.model import EvacuationModel

Measures = Mapping[str, Any]


def check_measures(measures: Measures | None, taken: Collection[str]) -> dict[str, Any]:
    if not isinstance(measures, Mapping | None):
        raise InputError(
            f"measures must map names to functions, like {{'steps': lambda model: model.steps}}, "
            f"not {shorten(measures)}."
        )
    for name, measure in (measures or {}).items():
        if not isinstance(name, str) or not name:
            raise InputError(f"the measure name {shorten(name)} must be text.")
        if name in taken:
            raise InputError(f"the table already has a column {name!r}. Give the measure another name.")
        if not callable(getattr(measure, "result", None) if _observes(measure) else measure):
            raise InputError(
                f"measure {name!r} = {shorten(measure)}: it must be a function of the finished model, or "
                "have the methods on_step(model) and result(model)."
            )
    return dict(measures or {})


class Measuring:
    """The measures of one run. Observers are made afresh, so that no run sees another's state."""

    def __init__(self, measures: Measures) -> None:
        self._watchers: list[Callable[[EvacuationModel], object]] = []
        self._finals: dict[str, Callable[[EvacuationModel], Any]] = {}
        for name, measure in measures.items():
            if _observes(measure):
                observer = measure() if isinstance(measure, type) else copy.deepcopy(measure)
                self._watchers.append(observer.on_step)
                measure = observer.result
            self._finals[name] = measure

    def on_step(self, model: EvacuationModel) -> None:
        for watcher in self._watchers:
            watcher(model)

    def cells(self, model: EvacuationModel, taken: Collection[str]) -> dict[str, Any]:
        cells: dict[str, Any] = {}
        for name, measure in self._finals.items():
            for column, cell in _cells(name, measure(model)):
                if column in taken or column in cells:
                    raise InputError(f"the table already has a column {column!r}. Rename measure {name!r}.")
                cells[column] = cell
        return cells


def count_by_exit(model: EvacuationModel) -> dict[str, int]:
    return model.summary["exits"]


def _observes(measure: Any) -> bool:
    return hasattr(measure, "on_step")


def _cells(name: str, value: Any) -> list[tuple[str, Any]]:
    """A dictionary or a DataFrame gives one column a key; anything else gives one column."""
    if isinstance(value, Mapping | pd.DataFrame):
        return [cell for key, item in value.items() for cell in _cells(f"{name}_{key}", item)]
    if value is None or value is pd.NA:
        return [(name, None)]
    try:
        array = np.array(value)
        if array.dtype == object and array.ndim:
            array = np.array(array.tolist())
    except ValueError:  # rows of unequal length
        array = np.array(None)
    if array.dtype.kind not in "biufU":
        raise InputError(
            f"measure {name!r} returned {shorten(value)}. Return a number, text, a rectangular array, "
            "or a dictionary or DataFrame of them."
        )
    return [(name, array if array.ndim else array.item())]
