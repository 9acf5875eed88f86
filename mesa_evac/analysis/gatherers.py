"""Gather maps and probabilities during a run, and pool them over runs. Only sums are kept."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from mesa_evac.analysis import floor_plots, plots
from mesa_evac.analysis.blocking import REACH, Anchor, arch_finder, checked_anchor
from mesa_evac.analysis.bodies import centres, distances, one_moment, read_bodies, segment_ends
from mesa_evac.analysis.pressures import pressure
from mesa_evac.analysis.tables import floor_plan, moments, numbers, positive, require
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_BINS = 2_000_000


class Gatherer:
    """Sums over snapshots. Feed it with ``add(table)``, or pass it as ``model.run(on_step=...)``.

    ``a + b`` and ``sum(gatherers)`` pool those with the same plan and settings, and change none of them.
    """

    def __init__(self, plan: FloorPlan, settings: dict[str, Any], shape: tuple[int, ...]) -> None:
        self.plan = plan
        self._settings = settings
        self._sums = np.zeros(shape)
        self._checked: object = plan

    def add(self, snapshots: pd.DataFrame) -> Self:
        """Count one moment, or several that a column ``frame`` tells apart."""
        self._add(require(snapshots, "the snapshot"))
        return self

    def __call__(self, model: Any) -> None:
        """Count the present moment of anything with a ``snapshot()`` method."""
        if not callable(getattr(type(model), "snapshot", None)):
            raise InputError(
                f"a gatherer is called with a model, not {shorten(model)}. For a table, use add()."
            )
        plan = getattr(model, "plan", self.plan)
        if plan is not self._checked:
            self._same_plan(plan)
            self._checked = plan
        self.add(model.snapshot())

    def __add__(self, other: Self) -> Self:
        if type(other) is not type(self):
            return NotImplemented
        self._same_plan(other.plan)
        if other._settings != self._settings:
            raise InputError(f"gatherers with {self._settings} and {other._settings} cannot be pooled.")
        pooled = copy.copy(self)
        pooled._sums = self._sums + other._sums
        return pooled

    def __radd__(self, zero: object) -> Self:
        return copy.deepcopy(self) if isinstance(zero, int) and zero == 0 else NotImplemented

    def _same_plan(self, plan: FloorPlan) -> None:
        if plan is not self.plan and plan.plain() != self.plan.plain():
            raise InputError("this gatherer was made for another floor plan. Make one for each plan.")

    def _add(self, snapshots: pd.DataFrame) -> None:
        raise NotImplementedError


class _BinnedMeans(Gatherer):
    """Means of some columns over the people in each bin. Unknown values are left out."""

    _columns: tuple[str, ...]

    def __init__(self, plan: FloorPlan, name: str, size: float, bins: float) -> None:
        if bins > MAX_BINS:
            raise InputError(
                f"{name} = {size:g} makes {bins:,.0f} bins; the limit is {MAX_BINS:,}. Raise it."
            )
        super().__init__(plan, {name: size}, (1 + 2 * len(self._columns), int(bins)))

    def _add(self, snapshots: pd.DataFrame) -> None:
        if "pressure" not in snapshots.columns and "radius" in snapshots.columns:
            snapshots = pressure(snapshots=snapshots)
        bins = self._bins(centres(snapshots))
        inside = (bins >= 0) & (bins < self._sums.shape[1])
        columns = {
            index: numbers(snapshots, "the snapshot", name, holes=True)
            for index, name in enumerate(self._columns)
            if name in snapshots.columns
        }
        np.add.at(self._sums[0], bins[inside], 1.0)
        for index, values in columns.items():
            known = inside & ~np.isnan(values)
            np.add.at(self._sums[1 + 2 * index], bins[known], 1.0)
            np.add.at(self._sums[2 + 2 * index], bins[known], values[known])

    def _means(self) -> dict[str, np.ndarray]:
        counts, totals = self._sums[1::2], self._sums[2::2]
        means = totals / np.where(counts > 0, counts, np.nan)
        return {"samples": self._sums[0].astype(int), **dict(zip(self._columns, means, strict=True))}

    def _bins(self, centre: np.ndarray) -> np.ndarray:
        raise NotImplementedError


class CrowdMap(_BinnedMeans):
    """Mean pressure and velocity of the people in each square of side ``cell``, in metres.

    It takes the snapshot's ``pressure``, or computes it if there is a ``radius``.
    """

    _columns = ("pressure", "vx", "vy")

    def __init__(self, *, plan: FloorPlan, cell: float = 1.0) -> None:
        left, bottom, right, top = floor_plan(plan).bounds
        self._cell, self._corner = positive("cell", cell), complex(left, bottom)
        across, up = np.maximum(np.ceil(np.array([right - left, top - bottom]) / cell - 1e-9), 1).tolist()
        super().__init__(plan, "cell", self._cell, across * up)
        self._across, self._up = int(across), int(up)

    def table(self) -> pd.DataFrame:
        """``x, y, samples, pressure, vx, vy`` at the centre of each cell; NaN where nobody has been."""
        row, column = np.divmod(np.arange(self._across * self._up), self._across)
        centre = self._corner + self._cell * (column + 0.5 + 1j * (row + 0.5))
        return pd.DataFrame({"x": centre.real, "y": centre.imag, **self._means()})

    def plot(self, *, axes: Axes | None = None) -> Figure:
        """The pressure map with the stream lines over it, or whichever of them is known."""
        table = self.table()
        if table["pressure"].notna().any() or table["vx"].isna().all():
            figure = floor_plots.plot_pressure_map(table=table, plan=self.plan, axes=axes)
            axes = axes or figure.axes[0]
            if table["vx"].isna().all():
                return figure
            return floor_plots.plot_stream_lines(table=table, axes=axes)
        return floor_plots.plot_stream_lines(table=table, plan=self.plan, axes=axes)

    def _bins(self, centre: np.ndarray) -> np.ndarray:
        place = (centre - self._corner) / self._cell
        inside = (place.real >= 0) & (place.real < self._across) & (place.imag >= 0) & (place.imag < self._up)
        return np.where(inside, np.floor(place.imag) * self._across + np.floor(place.real), -1).astype(int)


class PressureProfile(_BinnedMeans):
    """Mean pressure against the straight distance to the nearest exit, in bins of ``step`` metres."""

    _columns = ("pressure", "virial_pressure")

    def __init__(self, *, plan: FloorPlan, step: float = 0.3) -> None:
        left, bottom, right, top = floor_plan(plan).bounds
        if not plan.exits:
            raise InputError("the plan has no exit to measure distances from. Add one with with_exits().")
        self._step = positive("step", step)
        super().__init__(plan, "step", self._step, np.hypot(right - left, top - bottom) // step + 1)

    def table(self) -> pd.DataFrame:
        """``distance, samples, pressure, virial_pressure`` for each bin that anybody has been in.

        The virial form is known for snapshots that have been through ``pressure()``.
        """
        table = pd.DataFrame(
            {"distance": (np.arange(self._sums.shape[1]) + 0.5) * self._step, **self._means()}
        )
        return table[table["samples"] > 0].reset_index(drop=True)

    def plot(self, *, axes: Axes | None = None) -> Figure:
        return plots.plot_pressure_profile(table=self.table(), axes=axes)

    def _add(self, snapshots: pd.DataFrame) -> None:
        super()._add(snapshots if "pressure" in snapshots.columns else pressure(snapshots=snapshots))

    def _bins(self, centre: np.ndarray) -> np.ndarray:
        return (distances(centre, *segment_ends(self.plan.exit_segments)) / self._step).astype(int)


class BlockingProbability(Gatherer):
    """The share of moments at which doors are blocked. See ``blocking_structures`` for the arguments."""

    def __init__(
        self,
        *,
        plan: FloorPlan,
        exits: str | Sequence[str] | None = None,
        reach: float = REACH,
        anchor: Anchor = "walls",
    ) -> None:
        finder = arch_finder(plan, reach)
        self._reach, self._anchor = reach, checked_anchor(anchor)
        self._openings = finder.select(exits) or finder.select(plan.exit_names)
        if not self._openings:
            raise InputError("the plan has no exit that could be blocked. Add one with with_exits().")
        self._rows = [
            (names, kind)
            for names in self._openings
            for kind in (["single"] if len(names) == 1 else ["both", "spanning"])
        ]
        doors = [names[0] for names in self._openings if len(names) == 1]
        super().__init__(plan, {"exits": doors, "reach": reach, "anchor": anchor}, (1 + len(self._rows),))

    def table(self) -> pd.DataFrame:
        """``exit, blocking, blocked, moments, probability``.

        ``blocking`` is ``single`` for a structure at one door. Two doors side by side also have ``both``,
        for a single structure at each at once, and ``spanning``, for one structure across the two.
        """
        count, blocked = int(self._sums[0]), self._sums[1:].astype(int)
        return pd.DataFrame(
            {
                "exit": [" + ".join(names) for names, _ in self._rows],
                "blocking": [kind for _, kind in self._rows],
                "blocked": blocked,
                "moments": count,
                "probability": blocked / (count or np.nan),
            }
        )

    def plot(self, *, axes: Axes | None = None) -> Figure:
        return plots.plot_blocking_probability(table=self.table(), axes=axes)

    def _add(self, snapshots: pd.DataFrame) -> None:
        finder, bodies = arch_finder(self.plan, self._reach), read_bodies(snapshots)
        sums = np.zeros_like(self._sums)
        for rows in moments(snapshots):
            one_moment(snapshots if isinstance(rows, slice) else snapshots.iloc[rows])
            arches = finder.arches(bodies.take(rows), self._openings, self._anchor)
            blocked = [
                all(arches[name,] for name in names) if kind == "both" else bool(arches[names])
                for names, kind in self._rows
            ]
            sums += [True, *blocked]
        self._sums += sums
