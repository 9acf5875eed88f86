"""What ``evac.optimize`` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from mesa_evac.studies.design import label
from mesa_evac.studies.plot import caption, places_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS_IN_A_ROW = 3


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """The best setting of a search, and how it does on seeds that had no part in choosing it.

    Attributes:
        parameters: The best setting, as keywords of the model.
        name: What was searched on: ``time``, another value, ``loss`` or ``misfit``.
        value: That figure on the fresh seeds; NaN if one of their runs could not be used.
        low, high: Its confidence interval.
        search_value: The figure on the search's own seeds, which is flattered by having been chosen.
        table: One row a trial: its parameters, its figure, and how many runs were unfinished or failed.
        fresh: One row for each run on a fresh seed, as in a sweep.
    """

    parameters: dict[str, Any]
    name: str
    value: float
    low: float
    high: float
    confidence: float
    search_value: float
    table: pd.DataFrame
    fresh: pd.DataFrame

    def __repr__(self) -> str:
        setting = ", ".join(f"{name} = {_short(label(value))}" for name, value in self.parameters.items())
        unit = f" {self.table.attrs['units'].get(self.name, '')}".rstrip()
        figure = (
            "unknown, as not every run could be used"
            if pd.isna(self.value)
            else f"{self.value:.4g}{unit}, with a {self.confidence * 100:g} % interval from {self.low:.4g} "
            f"to {self.high:.4g}"
        )
        lost = self.table[self.name].isna().sum()
        return (
            f"Best of {len(self.table):,} trials{f', of which {lost:,} have no figure' if lost else ''}: "
            f"{setting}\n{self.name} on {len(self.fresh):,} fresh seeds: {figure}"
        )

    def plot(self) -> Figure:
        """Each trial's figure over each parameter. A flat floor means that the best value is uncertain."""
        from matplotlib.figure import Figure

        columns = min(len(self.parameters), _PANELS_IN_A_ROW)
        rows = -(-len(self.parameters) // columns)
        figure = Figure(figsize=(4 + 3 * columns, 1 + 3.4 * rows), dpi=110, layout="constrained")
        panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
        for axes, name in zip(panels.flat, self.parameters, strict=False):
            self._draw(axes, name)
        for axes in panels.flat[len(self.parameters) :]:
            axes.remove()
        for axes in panels[:, 0]:
            axes.set_ylabel(caption(self.table, self.name))
        figure.legend(
            *panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
        )
        return figure

    def _draw(self, axes: Any, name: str) -> None:
        places, scores = places_of(axes, self.table[name]), self.table[self.name]
        axes.plot(places, scores, "o", color="0.6", markersize=4, label="A trial")
        if (lost := scores.isna()).any():
            top = axes.get_xaxis_transform()
            axes.plot(places[lost], [0.97] * lost.sum(), "kx", transform=top, label="No figure")
        if pd.notna(self.value):
            axes.errorbar(
                places[scores == self.search_value].iloc[0],
                self.value,
                [[self.value - self.low], [self.high - self.value]],
                fmt="D",
                capsize=4,
                label=f"Best, on fresh seeds ({self.confidence * 100:g} %)",
            )
        axes.set_xlabel(caption(self.table, name))
        axes.margins(y=0.12)


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
