"""The live plots: which columns of the DataCollector suit a model, thinned out for the screen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.geometry.drawing import COLOURS, colour
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import insight
from mesa_evac.viz.colouring import KNOWLEDGE, some_are_uninformed

_NUMBER = (int, float, np.integer, np.floating)
_POINTS = 200
_MOST_CHARTS = 6
_MOST_EXITS = 6
_MOST_MARKS = 20
_DARK = "#333a42"
_BUILT_IN = {
    *("time", "run_seed", "people", "evacuated", "remaining", "outcome", "inside", "mean_speed"),
    *("mean_pressure", "max_pressure", "flux_per_width", "flux", "flux_error", *KNOWLEDGE),
}

Line = tuple[str, str, str]
"""The column, its label and its colour."""


def charts(models: Sequence[EvacuationModel]) -> list[dict[str, Any]]:
    """One model gets all its lines. Of several, each gets a chart's first line, in a colour of its own."""
    plots, marks = [], _marks(models)
    for title, lines in list(_topics(models).items())[:_MOST_CHARTS]:
        if len(models) == 1:
            drawn = [_line(models[0], *line) for line in lines]
        else:
            title = title if len(lines) == 1 or title == "People out" else f"{title}: {lines[0][1]}"
            drawn = [_line(model, lines[0][0], chr(65 + n), colour(n)) for n, model in enumerate(models)]
        plots.append({"title": title, "unit": models[0].time_unit, "lines": drawn, "marks": marks})
    return plots


def _marks(models: Sequence[EvacuationModel]) -> list[tuple[float, str]]:
    """The latest changes in mid-run. One that not all models share has the letter of its own."""
    each = [insight.changes(model) for model in models]
    shared = set(each[0]).intersection(*each[1:])
    marks = {
        (time, text if (time, text) in shared else f"{chr(65 + n)}: {text}")
        for n, changes in enumerate(each)
        for time, text in changes[-_MOST_MARKS:]
    }
    return [(time, text[:30]) for time, text in sorted(marks)]


def _topics(models: Sequence[EvacuationModel]) -> dict[str, list[Line]]:
    model = models[0]
    columns, exits = _columns(model), model.plan.exit_names
    topics = {"People out": [("evacuated", "all", _DARK)]}
    if 1 < len(exits) <= _MOST_EXITS:
        topics["People out"] += [(f"out_{name}", name[:20], colour(n)) for n, name in enumerate(exits)]
    if any(isinstance(each, ContinuousModel) and some_are_uninformed(each) for each in models):
        topics["Knowledge"] = [(level, *KNOWLEDGE[level]) for level in KNOWLEDGE]
    if "mean_speed" in columns:
        topics["Mean speed (m/s)"] = [("mean_speed", "", _DARK)]
    if "mean_pressure" in columns and "Knowledge" not in topics:
        topics["Pressure (N/m)"] = [("mean_pressure", "mean", _DARK), ("max_pressure", "highest", COLOURS[1])]
    if "flux_per_width" in columns:
        topics["Flow so far (people/s a cell of exit)"] = [("flux_per_width", "", _DARK)]
    if "flux" in columns:
        topics["Flux after the warm-up (people an update)"] = [("flux", "", _DARK)]
    built_in = _BUILT_IN | {f"out_{name}" for name in exits}
    own = {
        str(name): [(name, "", _DARK)]
        for name, values in columns.items()
        if name not in built_in and (not values or isinstance(values[-1], _NUMBER))
    }
    return dict(list(topics.items())[: max(_MOST_CHARTS - len(own), 1)]) | own


def _columns(model: EvacuationModel) -> dict[str, list[Any]]:
    """With those of a DataCollector of the user's own, lined up from the last row."""
    columns = model.internals.history
    if (own := getattr(model.datacollector, "model_vars", columns)) is columns:
        return columns
    rows = len(columns["time"])
    return {name: ([None] * rows + values)[len(values) :] for name, values in own.items()} | columns


def _line(model: EvacuationModel, column: str, label: str, shade: str) -> dict[str, Any]:
    columns = _columns(model)
    values = columns.get(column, [])
    stride = 2 ** math.ceil(math.log2(max(len(values) / _POINTS, 1)))  # the same rows from frame to frame
    rows = [*range(0, len(values) - 1, stride), len(values) - 1] if values else []
    rows = [row for row in rows if isinstance(values[row], _NUMBER) and math.isfinite(values[row])]
    return {
        "label": label,
        "colour": shade,
        "x": [round(float(columns["time"][row]), 3) for row in rows],
        "y": [float(f"{float(values[row]):.6g}") for row in rows],
    }
