"""The overview picture: the plan with paths, and the count over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mesa_evac.geometry.drawing import colour, draw_plan, literal
from mesa_evac.geometry.panels import side_by_side
from mesa_evac.results.fittings import Fittings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mesa_evac.results.record import Record

_LEGEND_EXITS = 8
_PATH_ROUNDING = 5e-4
"""The times of paths have three decimals."""


def draw_overview(result: Record) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 5.2), dpi=110, layout="constrained")
    floor, count = figure.subplots(1, 2, width_ratios=(3, 2))
    draw_plan(floor, result.plan)
    Fittings(floor, result.plan, result.tables).draw(np.inf)
    _draw_paths(floor, result)
    _draw_counts(count, result)
    figure.suptitle(literal(f"{result.summary['model']}: {result.summary['reason']}"), wrap=True)
    return figure


def _draw_paths(axes: Axes, result: Record) -> None:
    """Each sampled path in the colour of its exit; grey, and ending in a dot, for those still inside."""
    from matplotlib.collections import LineCollection

    exit_of = dict(zip(result.passages["id"], result.passages["exit"], strict=True))
    lines, colours = [], []
    for person, path in side_by_side(result.tables["paths"], result.plan).groupby("id"):
        points = path[["x", "y"]].to_numpy()
        passed = result.passages["time"].to_numpy()[result.passages["id"] == person]
        storey = pd.factorize(path["storey"])[0] if "storey" in path else np.zeros(1)
        breaks = np.searchsorted(path["time"], passed - _PATH_ROUNDING), np.flatnonzero(np.diff(storey)) + 1
        walks = np.split(points, np.union1d(*breaks))
        lines += walks  # neither a re-entry nor the jump to another storey's panel is a path
        shade = colour(result.plan.exit_index(exit_of[person])) if person in exit_of else "#777777"
        colours += [shade] * len(walks)
        if person not in exit_of:
            axes.plot(*points[-1], ".", color="#222222", markersize=4)
    if result.summary["evacuated"] <= result.summary["people"]:  # else they would cover the floor
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6, alpha=0.45))


def _draw_counts(axes: Axes, result: Record) -> None:
    def curve(times: np.ndarray, **style: object) -> object:
        steps = np.concatenate([[0], times, [result.summary["time"]]])
        return axes.step(steps, np.minimum(np.arange(len(steps)), len(times)), where="post", **style)[0]  # type: ignore[arg-type]

    passages, names = result.passages, result.plan.exit_names
    curves = {"all exits": curve(passages["time"].to_numpy(), color="#222222", linewidth=2)}
    if 1 < len(names) <= _LEGEND_EXITS:
        for index, name in enumerate(names):
            times = passages.loc[passages["exit"] == name, "time"].to_numpy()
            curves[f"by {literal(name[:40])}"] = curve(times, color=colour(index))
    axes.legend(list(curves.values()), list(curves), frameon=False)  # type: ignore[arg-type]
    axes.set(xlabel=f"time ({result.time_unit})", ylabel="people out")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
