"""``evac.sweep``: the same seeds for each of a list of parameter sets."""

from __future__ import annotations

import logging
import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from mesa_evac.studies.design import MAX_RUNS, Build, Run, Study, checked_target, listed_sets, whole_number
from mesa_evac.studies.execution import Execution, Progress
from mesa_evac.studies.measures import Measures
from mesa_evac.studies.table import FAILED

_log = logging.getLogger("mesa_evac")


def sweep(
    model: Build | str | os.PathLike[str],
    parameters: Mapping[str, Any] | Iterable[Mapping[str, Any]] | None = None,
    *,
    runs: int = 1,
    run_seed: int = 0,
    fixed: Mapping[str, Any] | None = None,
    measures: Measures | None = None,
    workers: int | None = None,
    client: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool | Progress = True,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """Run a model ``runs`` times for each parameter set.

    Args:
        model: A model class, a preset's name, a scenario file, or a function that takes the parameters
            and ``run_seed`` as keywords and returns a model.
        parameters: A grid, ``{"door_gap": [0, 1]}``, or a list of sets, ``[{"door_gap": 0}, ...]``.
        runs: Runs for each set. Every set gets the same seeds.
        run_seed: The first seed. The others follow at intervals of 1,000,000.
        fixed: Keywords that every run gets.
        measures: More columns, by name. Each is a function of the finished model, or an observer: a class
            or object with ``on_step(model)`` and ``result(model)``, of which each run gets its own.
            A measure returns a number, text or an array; a dictionary gives the columns ``name_key``.
        workers: Processes on this machine, of one thread each. Default: one a core. With 0, the runs
            happen in the calling thread.
        client: A Dask client or cluster, or a scheduler's address, in place of ``workers``.
        out: A folder that stores each run as it ends. Runs that it already holds are not repeated.
            A folder is refused unless its runs can be shown to be of this study and this software.
        progress: Whether to show a bar; or a function that is called with the runs done and the total.
        cancel: Setting this event ends the sweep, which returns the runs finished so far.

    Returns:
        One row a run: the varied parameters, run_seed, people, evacuated, remaining, time, outcome, error
        and the measures. A run that failed has the outcome ``error``, and its message in ``error``.
    """
    runs = whole_number("runs", runs, 1, MAX_RUNS)
    target = checked_target(model, fixed)
    sets = listed_sets(target, parameters, runs)
    study = Study(target, sets[0], run_seed=run_seed, fixed=fixed, measures=measures)
    for values in sets:
        study.add(values)
    # A set counts once: a repeat would repeat the same runs, and narrow the confidence interval falsely.
    wanted = [Run(item, study.seed(index)) for item in study.sets.values() for index in range(runs)]
    with Execution(
        study, len(wanted), workers=workers, client=client, out=out, progress=progress, cancel=cancel
    ) as execution:
        table = execution.run(wanted)
    if errors := table["error"][table["outcome"] == FAILED].tolist():
        _log.warning(
            "%d of %d runs failed; see the error column. The first: %r", len(errors), len(table), errors[0]
        )
    return table
