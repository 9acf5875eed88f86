"""Worker processes on this machine. Importing this is quick, so a new worker soon ignores Ctrl-C."""

from __future__ import annotations

import os
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

import loky
from loky.backend import get_context

Task = tuple[bytes, bytes, int]
"""The packed job, the packed case and the seed."""

POLL = 0.1
"""Seconds between two looks at whether the study is cancelled."""
_ONE_THREAD = dict.fromkeys(
    ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)


class Worker:
    """One process that is given one run at a time, so its death can cost no other. It restarts when needed.

    loky does not import the user's script again, so the script needs no ``__main__`` guard.
    """

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._executor = self._start()

    def submit(self, task: Task) -> Future[dict[str, Any]]:
        try:
            return self._executor.submit(_run, task)
        except BrokenExecutor:
            self.close()
            self._executor = self._start()
            return self._executor.submit(_run, task)

    def close(self) -> None:
        self._executor.shutdown(wait=True, kill_workers=True)

    def _start(self) -> Any:
        return loky.ProcessPoolExecutor(
            max_workers=1,
            timeout=self._idle_seconds,
            context=get_context("loky"),
            initializer=_prepare,
            initargs=(os.getpid(),),
            env=_ONE_THREAD,
        )


def row_of(future: Future[dict[str, Any]]) -> dict[str, Any]:
    """Wait for a run. If its process died, the row says so."""
    from mesa_evac.studies.table import failure

    try:
        return future.result()
    except BrokenExecutor as error:
        code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
        return failure(f"the worker process died: {code[1] if code else 'no exit code'}")
    except Exception as error:
        return failure(f"the worker failed: {type(error).__name__}: {error}")


class Workers:
    """Processes that start when they are first needed, and serve one batch of runs after another."""

    def __init__(self, count: int | None) -> None:
        self._count = count or loky.cpu_count()
        self._workers: list[Worker] = []

    def run(self, tasks: Sequence[Task], stop: Callable[[], bool]) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each task's place and row, as they finish."""
        waiting = iter(enumerate(tasks))
        busy: dict[Future[dict[str, Any]], tuple[Worker, int]] = {}

        def feed(worker: Worker) -> None:
            if not stop() and (item := next(waiting, None)):
                busy[worker.submit(item[1])] = worker, item[0]

        while len(self._workers) < min(self._count, len(tasks)):
            self._workers.append(Worker())
        for worker in self._workers:
            feed(worker)
        while busy and not stop():
            for future in wait(busy, POLL, FIRST_COMPLETED).done:
                worker, index = busy.pop(future)
                feed(worker)
                yield index, row_of(future)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


def _run(task: Task) -> dict[str, Any]:
    from mesa_evac.studies.task import run_packed

    return run_packed(*task)


def _prepare(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
