"""What a search makes small: the mean of a value, or the distance of that mean from observations."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.model import EvacuationModel
from mesa_evac.studies.measures import Measures, check_measures
from mesa_evac.studies.summary import half_width
from mesa_evac.studies.table import Row
from mesa_evac.studies.usable import check_cell, check_unfinished, check_value, counts, usable_values

_LOSS, _PASSAGES = "loss", "passages"


class Mean:
    """The mean of one column.

    Attributes:
        name: What tables and messages call the figure.
        column: The column of the runs that it is made from.
        measures: Those that the study needs for that.
        note: What the user should know of the runs that were checked.
    """

    note = ""

    def __init__(self, column: str, measures: Measures, include_unfinished: bool) -> None:
        check_value(column, measures)
        check_unfinished(column, include_unfinished)
        self.name = self.column = column
        self.measures, self.include_unfinished = measures, include_unfinished

    def check(self, row: Row) -> None:
        check_cell(self.column, row)

    def values(self, runs: pd.DataFrame) -> np.ndarray:
        """One row a run, with NaN in it if the run cannot be used."""
        return usable_values(runs, self.column, self.include_unfinished).to_numpy()[:, None]

    def of_mean(self, mean: np.ndarray) -> float:
        return float(mean[0])

    def unit(self, units: dict[str, str]) -> str:
        return units.get(self.column, "")

    def unusable(self, runs: pd.DataFrame) -> np.ndarray:
        return ~np.isfinite(self.values(runs)).all(axis=1)

    def score(self, runs: pd.DataFrame) -> float:
        """NaN unless every run can be used: a mean of the others would favour a setting that jams."""
        return math.nan if self.unusable(runs).any() else self.of_mean(self.values(runs).mean(axis=0))

    def interval(self, runs: pd.DataFrame, confidence: float) -> tuple[float, float]:
        """By the jackknife, which for a plain mean gives Student's t interval exactly."""
        if math.isnan(score := self.score(runs)):
            return math.nan, math.nan
        values, count = self.values(runs), len(runs)
        without_one = [self.of_mean(mean) for mean in (values.sum(axis=0) - values) / (count - 1)]
        half = float(half_width((count - 1) * np.std(without_one, ddof=1), count, confidence))
        return score - half, score + half


class Misfit(Mean):
    """The root mean square of the runs' mean less the observations.

    The runs are averaged first. A mean of each run's own misfit would also reward a setting for scattering
    little, and so pull the fit away from the truth.
    """

    def __init__(self, column: str, measures: Measures, include_unfinished: bool, observed: Any) -> None:
        super().__init__(column, measures, include_unfinished)
        self.name = "misfit"
        self._of_passages = measures.get(column) is passage_times
        self._observed = _read_observed(observed, self._of_passages)

    def check(self, row: Row) -> None:
        if row["outcome"] != "complete" or row.get(self.column, ...) is None:
            return
        if self.column not in row:
            super().check(row)
        cell, wanted = np.atleast_1d(row[self.column]), self._observed
        if cell.dtype.kind not in "biuf":
            raise InputError(f"{self.column} must give numbers, not {shorten(row[self.column])}.")
        if not self._of_passages and cell.shape != wanted.shape:
            raise InputError(
                f"{self.column} has the shape {cell.shape}, but observed has {wanted.shape}. "
                "To fit the times of passages, leave value out."
            )
        if cell.size < wanted.size:
            raise InputError(
                f"a run has {cell.size:,} of the {wanted.size:,} observed passages. "
                "Give the model as many people."
            )
        if cell.size > wanted.size:
            self.note = (
                f"runs have more passages than the {wanted.size:,} observed, so only their first count."
            )

    def values(self, runs: pd.DataFrame) -> np.ndarray:
        size = self._observed.size
        values = np.full((len(runs), size), np.nan)
        for index in np.flatnonzero(counts(runs, self.include_unfinished)) if self.column in runs else ():
            cell = np.asarray(runs[self.column].iloc[index], float).ravel()
            if cell.size == size or (cell.size > size and self._of_passages):
                values[index] = cell[:size]
        return values

    def of_mean(self, mean: np.ndarray) -> float:
        return float(np.sqrt(np.mean((mean - self._observed.ravel()) ** 2)))

    def unit(self, units: dict[str, str]) -> str:
        return units.get("time" if self._of_passages else self.column, "")

    def interval(self, runs: pd.DataFrame, confidence: float) -> tuple[float, float]:
        low, high = super().interval(runs, confidence)
        return float(np.maximum(low, 0)), high


def read_objective(
    value: str | None, loss: Any, observed: Any, measures: Measures | None, include_unfinished: bool
) -> Mean:
    measures = check_measures(measures, taken=())
    if loss is not None:
        if value is not None or observed is not None:
            raise InputError("loss says by itself what is made small. Give it without value and observed.")
        return Mean(_LOSS, _with(measures, _LOSS, loss), include_unfinished)
    if observed is None:
        return Mean("time" if value is None else value, measures, include_unfinished)
    if value is None:
        value, measures = _PASSAGES, _with(measures, _PASSAGES, passage_times)
    return Misfit(value, measures, include_unfinished, observed)


def passage_times(model: EvacuationModel) -> np.ndarray:
    return np.sort(model.result().passages["time"].to_numpy(float))


def _with(measures: Measures, name: str, measure: Any) -> Measures:
    if name in measures:
        raise InputError(f"the search has its own measure {name!r}. Give yours another name.")
    return {**measures, **check_measures({name: measure}, taken=())}


def _read_observed(observed: Any, of_passages: bool) -> np.ndarray:
    if of_passages and isinstance(observed, pd.DataFrame):
        if "time" not in observed:
            raise InputError(
                f"the observed passages need a column 'time', but have {shorten(list(observed))}."
            )
        observed = observed["time"]
    try:
        values = np.atleast_1d(np.asarray(observed))
        values = values.astype(float) if values.dtype.kind in "biufO" else np.array([np.nan])
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if not values.size or not np.isfinite(values).all():
        raise InputError("observed must hold one number or more, and no text, missing or infinite value.")
    if of_passages and (values.ndim > 1 or values.min() < 0):
        raise InputError(
            "the observed passages must be one list of times, counted from the start of the run."
        )
    return np.sort(values) if of_passages else values
