"""``evac.optimize``: search for the best setting, then measure it on fresh seeds."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.studies.design import (
    MAX_RUNS,
    Build,
    ParameterSet,
    Run,
    Study,
    check_size,
    checked_target,
    whole_number,
)
from mesa_evac.studies.execution import Execution, Progress
from mesa_evac.studies.extra import require
from mesa_evac.studies.measures import Measures
from mesa_evac.studies.objective import Mean, read_objective
from mesa_evac.studies.optimum import Optimum
from mesa_evac.studies.proposals import Proposals
from mesa_evac.studies.ranges import check_ranges, question_of, read_ranges
from mesa_evac.studies.summary import check_confidence
from mesa_evac.studies.usable import is_failed, is_unfinished, why_unusable

MAX_TRIALS = 10_000
_FEWEST_FRESH = 20
_FIRST_FRESH = MAX_RUNS
"""The place of the first fresh seed, which no sweep or search with the same ``run_seed`` reaches."""


def optimize(
    model: Build | str | os.PathLike[str],
    parameters: Mapping[str, Any],
    *,
    trials: int = 40,
    runs: int = 5,
    fresh_runs: int | None = None,
    value: str | None = None,
    loss: Any = None,
    observed: Any = None,
    maximize: bool = False,
    batch: int = 4,
    confidence: float = 0.95,
    include_unfinished: bool = False,
    run_seed: int = 0,
    fixed: Mapping[str, Any] | None = None,
    measures: Measures | None = None,
    workers: int | None = None,
    client: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool | Progress = True,
    cancel: threading.Event | None = None,
) -> Optimum:
    """Find the setting with the shortest mean time, the least loss, or the best fit to observations.

    A setting with a run that did not finish cannot win, and a warning tells of it. The arguments not listed
    here are those of ``sweep``; ``cancel`` raises ``CancelledError``.

    Args:
        parameters: For each name a range, ``(low, high)``, or a list of values.
        trials: Settings to try.
        runs: Runs of each trial. Every trial gets the same seeds.
        fresh_runs: Runs of the best setting on other seeds. Default: 20, or ``runs`` if that is more.
        value: The column whose mean is made small: ``time``, the default, ``evacuated``, ``remaining`` or a
            measure.
        loss: In place of ``value``, a function of the finished model, or an observer, that gives a number.
        observed: The times at which people left, or a table with the column ``time``. The misfit is the root
            mean square of their distance from the runs' mean first, second, ... passage. With ``value``, the
            number or array that the mean of that column should match.
        maximize: Make the value large.
        batch: Trials that are chosen together, so that their runs can happen at the same time.
        confidence: The share of such intervals that hold the true figure.
        include_unfinished: Also use runs that stalled or met the time limit. Refused for the time.

    Returns:
        The best ``parameters``; their ``value`` on the fresh seeds, from ``low`` to ``high``; the ``table``
        of trials; and the ``fresh`` runs.
    """
    trials, runs = whole_number("trials", trials, 1, MAX_TRIALS), whole_number("runs", runs, 1, MAX_RUNS)
    fresh_runs = max(runs, _FEWEST_FRESH) if fresh_runs is None else fresh_runs
    fresh_runs = whole_number("fresh_runs", fresh_runs, 2, MAX_RUNS)
    batch = whole_number("batch", batch, 1, MAX_TRIALS)
    check_size(total := trials * runs + fresh_runs)
    check_confidence(confidence)
    _check_direction(maximize, observed)
    objective = read_objective(value, loss, observed, measures, include_unfinished)
    require("optuna", "optimize")
    target = checked_target(model, fixed)
    ranges = read_ranges(target, parameters)
    question = question_of("optimize", ranges)
    study = Study(
        target, ranges, run_seed=run_seed, fixed=fixed, measures=objective.measures, question=question
    )
    _check_columns(study, objective)
    check_ranges(study, ranges)

    where: dict[str, Any] = {"workers": workers, "client": client, "out": out, "progress": progress}
    with Execution(study, total, cancel=cancel, check=objective.check, **where) as execution:
        search = _Search(study, execution, objective, Proposals(ranges, study.run_seed, maximize), runs)
        for start in range(0, trials, batch):
            search.try_more(min(batch, trials - start))
        table = search.table()
        if table[objective.name].isna().all():
            raise InputError(f"no trial has a figure. {search.reasons()}")
        best = int(table[objective.name].idxmax() if maximize else table[objective.name].idxmin())
        chosen = search.sets[best]
        fresh = execution.run_all([Run(chosen, study.seed(_FIRST_FRESH + k)) for k in range(fresh_runs)])
    _warn_of_losses(search, table, fresh, objective)
    figures = objective.score(fresh), *objective.interval(fresh, confidence)
    searched = float(table[objective.name][best])
    return Optimum(dict(chosen.values), objective.name, *figures, confidence, searched, table, fresh)


class _Search:
    """The trials so far. ``sets`` has the parameters of each."""

    def __init__(
        self, study: Study, execution: Execution, objective: Mean, proposals: Proposals, runs: int
    ) -> None:
        self._study, self._execution, self._objective = study, execution, objective
        self._proposals, self._seeds = proposals, [study.seed(index) for index in range(runs)]
        self.sets: list[ParameterSet] = []
        self._rows: list[dict[str, Any]] = []
        self._unusable: list[pd.DataFrame] = []

    def try_more(self, count: int) -> None:
        sets = [self._study.add(values) for values in self._proposals.ask(count)]
        table = self._execution.run_all([Run(item, seed) for item in sets for seed in self._seeds])
        for item, (_, runs) in zip(sets, table.groupby(table.index // len(self._seeds)), strict=True):
            ends = {"unfinished": is_unfinished(runs).sum(), "failed": is_failed(runs).sum()}
            self._rows.append(item.labels | {self._objective.name: self._objective.score(runs)} | ends)
        self.sets += sets
        self._unusable.append(table.loc[self._objective.unusable(table), ["outcome", "error"]].astype(object))
        self._proposals.tell([row[self._objective.name] for row in self._rows[-count:]])

    def table(self) -> pd.DataFrame:
        table, units = pd.DataFrame(self._rows).rename_axis("trial"), self._study.target.units()
        table.attrs["units"] = units | {self._objective.name: self._objective.unit(units)}
        return table

    def reasons(self) -> str:
        objective = self._objective
        return why_unusable(pd.concat(self._unusable), objective.column, objective.include_unfinished)


def _check_direction(maximize: Any, observed: Any) -> None:
    if not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize = {shorten(maximize)}: it must be True or False.")
    if maximize and observed is not None:
        raise InputError("a fit makes the misfit small, so maximize does not go with observed.")


def _check_columns(study: Study, objective: Mean) -> None:
    for name in {"unfinished", "failed"} & {*study.varied, objective.name} | {objective.name} & {
        *study.varied
    }:
        raise InputError(f"the table of trials has its own column {name!r}. Give yours another name.")


def _warn_of_losses(search: _Search, table: pd.DataFrame, fresh: pd.DataFrame, objective: Mean) -> None:
    if objective.note:
        warnings.warn(objective.note, stacklevel=3)
    if lost := table[objective.name].isna().sum():
        warnings.warn(
            f"{lost:,} of {len(table):,} trials have no figure, and could not win. {search.reasons()}",
            stacklevel=3,
        )
    if (unusable := objective.unusable(fresh)).any():
        reasons = why_unusable(fresh[unusable], objective.column, objective.include_unfinished)
        warnings.warn(f"the best setting has no figure on the fresh seeds. {reasons}", stacklevel=3)
