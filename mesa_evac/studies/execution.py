"""Having a study's runs done: which are missing, where they run, their folder and the progress."""

from __future__ import annotations

import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property, partial
from typing import Any, Self

import pandas as pd

from mesa_evac.errors import InputError, shorten
from mesa_evac.studies.cluster import connected, run_on_cluster
from mesa_evac.studies.design import Run, Study, whole_number
from mesa_evac.studies.folder import StudyFolder
from mesa_evac.studies.local import Task, Workers
from mesa_evac.studies.table import FAILED, INPUTS, RESULT_COLUMNS, Row, make_table
from mesa_evac.studies.task import Cancelled, Case, Job, run_one
from mesa_evac.studies.user_code import pack

MAX_WORKERS = 1_024

Progress = Callable[[int, int], object]


class Execution:
    """Runs batches of one study's runs, ``total`` in all. Workers, folder and bar last until it is left.

    ``check`` sees each row, stored or new, and can end the study by raising.
    """

    def __init__(
        self,
        study: Study,
        total: int,
        *,
        workers: int | None,
        client: Any,
        out: str | os.PathLike[str] | None,
        progress: bool | Progress,
        cancel: threading.Event | None,
        check: Callable[[Row], object] = bool,
    ) -> None:
        if workers is not None:
            workers = whole_number("workers", workers, 0, MAX_WORKERS)
            if client is not None:
                raise InputError("give workers or a Dask scheduler, not both.")
        if not isinstance(progress, bool) and not callable(progress):
            raise InputError(f"progress = {shorten(progress)}: it must be True, False or a function.")
        self._study, self._total, self._workers, self._client = study, total, workers, client
        self._progress, self._check = progress, check
        self._stop = cancel.is_set if cancel else bool
        self._job = Job(study.target.build, study.target.fixed, study.measures)
        self._folder = None if out is None else StudyFolder(out, study)
        stored = self._folder.rows if self._folder else {}
        self._rows = {key: row for key, row in stored.items() if row["outcome"] != FAILED}
        self._asked: list[str] = []
        self._done = 0
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._resources.close()
        if self._folder and error is None:
            self._folder.finish(self._asked)

    def run(self, runs: Sequence[Run]) -> pd.DataFrame:
        """One row for each of these runs, in their order. Once cancelled, only those that have finished."""
        self._asked += [run.key for run in runs]
        missing = list({run.key: run for run in runs if run.key not in self._rows}.values())
        # Seed by seed, so that a study cut short has about as many runs of every parameter set.
        missing.sort(key=lambda run: (run.seed - self._study.run_seed) % 2**63)
        repeats = Counter(run.key for run in runs)
        for key in repeats.keys() & self._rows.keys():
            self._check(self._rows[key])
            self._done += repeats[key]
        self._report(self._done, self._total)
        with closing(self._results(missing)) as results:
            for index, result in results:
                self._keep(missing[index], result)
                self._done += repeats[missing[index].key]
                self._report(self._done, self._total)
        rows = [self._rows[run.key] for run in runs if run.key in self._rows]
        return make_table(rows, self._study.varied, self._study.target.units())

    def run_all(self, runs: Sequence[Run]) -> pd.DataFrame:
        """As ``run``, for a question that a part of the runs cannot answer."""
        table = self.run(runs)
        if len(table) < len(runs):
            kept = " The same call goes on from here." if self._folder else ""
            raise CancelledError(f"cancelled after {self._done:,} of {self._total:,} runs.{kept}")
        return table

    def _keep(self, run: Run, result: Row) -> None:
        labels, inputs = run.parameters.labels, result.pop(INPUTS, None)
        row = labels | dict.fromkeys(RESULT_COLUMNS) | result | labels | {"run_seed": run.seed}
        self._check(row)
        self._rows[run.key] = row
        if self._folder:
            self._folder.store(run, row, inputs)

    def _results(self, runs: Sequence[Run]) -> Generator[tuple[int, Row]]:
        """Each run's place in ``runs`` and its results, in the order in which they finish."""
        sets = {run.parameters.key: run.parameters for run in runs}
        cases = {
            key: Case(item.values, self._folder.identity.files(item) if self._folder else None)
            for key, item in sets.items()
        }
        if self._workers == 0:
            try:
                for index, run in enumerate(runs):
                    if not self._stop():
                        yield index, run_one(self._job, cases[run.parameters.key], run.seed, self._stop)
            except Cancelled:
                return
        elif runs:
            packed = {key: pack(case) for key, case in cases.items()}
            tasks = [(self._packed_job, packed[run.parameters.key], run.seed) for run in runs]
            yield from self._run_elsewhere(tasks)

    @cached_property
    def _packed_job(self) -> bytes:
        return pack(self._job)

    @cached_property
    def _run_elsewhere(self) -> Callable[[Sequence[Task]], Iterator[tuple[int, Row]]]:
        if self._client is None:
            return partial(
                self._resources.enter_context(closing(Workers(self._workers))).run, stop=self._stop
            )
        client = self._resources.enter_context(connected(self._client))
        return partial(run_on_cluster, client=client, stop=self._stop)

    @cached_property
    def _report(self) -> Progress:
        """Made at the first report, so that stored runs do not count towards the bar's speed."""
        return self._resources.enter_context(_reporter(self._progress, self._done, self._total))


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
