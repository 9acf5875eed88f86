"""``evac.sweep``: work out which runs are missing, have them run, and collect the rows."""

from __future__ import annotations

import logging
import os
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import Any

import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.studies.cluster import run_on_cluster
from mesa_evac.studies.design import Build, Run, Study, whole_number
from mesa_evac.studies.folder import StudyFolder
from mesa_evac.studies.local import run_locally
from mesa_evac.studies.measures import Measures
from mesa_evac.studies.table import FAILED, INPUTS, RESULT_COLUMNS, Row, make_table
from mesa_evac.studies.task import Cancelled, Case, Job, run_one
from mesa_evac.studies.user_code import pack

MAX_WORKERS = 1_024
_log = logging.getLogger("mesa_evac")

Progress = Callable[[int, int], object]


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
    if workers is not None:
        workers = whole_number("workers", workers, 0, MAX_WORKERS)
        if client is not None:
            raise InputError("give workers or a Dask scheduler, not both.")
    if not isinstance(progress, bool) and not callable(progress):
        raise InputError(f"progress = {shorten(progress)}: it must be True, False or a function.")
    study = Study(model, parameters, runs=runs, run_seed=run_seed, fixed=fixed, measures=measures)
    folder = None if out is None else StudyFolder(out, study)
    stored = folder.rows if folder else {}
    rows = {
        r.key: stored[r.key] for r in study.runs if r.key in stored and stored[r.key]["outcome"] != FAILED
    }
    missing = [run for run in study.runs if run.key not in rows]
    # Seed by seed, so that a study cut short has about as many runs of every parameter set.
    missing.sort(key=lambda run: (run.seed - study.run_seed) % 2**63)

    results = _results(study, missing, folder, workers, client, cancel.is_set if cancel else bool)
    with _reporter(progress, len(rows), len(study.runs)) as report, closing(results):
        report(len(rows), len(study.runs))
        for index, result in results:
            run = missing[index]
            labels, inputs = run.parameters.labels, result.pop(INPUTS, None)
            rows[run.key] = labels | dict.fromkeys(RESULT_COLUMNS) | result | labels | {"run_seed": run.seed}
            if folder:
                folder.store(run, rows[run.key], inputs)
            report(len(rows), len(study.runs))
    if folder:
        folder.finish()
    ordered = [rows[run.key] for run in study.runs if run.key in rows]
    if errors := [row["error"] for row in ordered if row["outcome"] == FAILED]:
        _log.warning(
            "%d of %d runs failed; see the error column. The first: %r", len(errors), len(rows), errors[0]
        )
    return make_table(ordered, study.varied, study.target.units())


def _results(
    study: Study,
    runs: Sequence[Run],
    folder: StudyFolder | None,
    workers: int | None,
    client: Any,
    stop: Callable[[], bool],
) -> Generator[tuple[int, Row]]:
    """Each run's place in ``runs`` and its results, in the order in which they finish."""
    job = Job(study.target.build, study.target.fixed, study.measures)
    cases = {
        item.key: Case(item.values, folder.identity.files(item) if folder else None) for item in study.sets
    }
    if workers == 0:
        try:
            for index, run in enumerate(runs):
                if not stop():
                    yield index, run_one(job, cases[run.parameters.key], run.seed, stop)
        except Cancelled:
            return
    elif runs:
        packed_job = pack(job)
        packed_cases = {key: pack(case) for key, case in cases.items()}
        tasks = [(packed_job, packed_cases[run.parameters.key], run.seed) for run in runs]
        yield from (
            run_locally(tasks, workers, stop) if client is None else run_on_cluster(tasks, client, stop)
        )


@contextmanager
def _reporter(progress: bool | Progress, done: int, total: int) -> Iterator[Progress]:
    if callable(progress):
        yield progress
        return
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    interval = 0.1 if watched else 10  # a log file keeps every update
    with tqdm(
        total=total, initial=done, unit="run", disable=not progress, mininterval=interval, smoothing=0
    ) as bar:
        yield lambda now, _total: bar.update(now - bar.n)
