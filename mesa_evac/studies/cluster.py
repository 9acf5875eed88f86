"""Runs on a Dask cluster. Code goes out and rows come back over its connections, never through files."""

from __future__ import annotations

import itertools
import multiprocessing
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.studies.local import POLL, Task, Worker, row_of
from mesa_evac.studies.table import Row, failure

_IN_FLIGHT = 2_000
"""Runs handed to the scheduler at a time, unless the cluster has the threads for more."""
_CONNECT_SECONDS = 15
_IDLE_SECONDS = 60
_thread = threading.local()


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for an address or a cluster, closed afterwards; or the user's own client, left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask. Install it: pip install 'mesa-evac[dask]'") from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {shorten(scheduler)} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        yield client


def run_on_cluster(tasks: Sequence[Task], client: Any, stop: Callable[[], bool]) -> Iterator[tuple[int, Row]]:
    """Each task's place and row, as they finish. Dask repeats the runs of a worker that it loses."""
    waiting = iter(enumerate(tasks))
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    busy: dict[Any, int] = {}
    room = max(_IN_FLIGHT, 2 * sum(client.nthreads().values()))
    try:
        while not stop():
            for index, task in itertools.islice(waiting, room - len(busy)):
                future = client.submit(_evacuation, *task, pure=False)
                busy[future] = index
                future.add_done_callback(finished.put)
            if not busy:
                return
            try:
                future = finished.get(timeout=POLL)
            except queue.Empty:
                if client.status != "running":
                    raise _lost() from None
                continue
            yield busy.pop(future), _row_of(future)
            future.release()
    finally:
        if busy and client.status == "running":
            client.cancel(list(busy))


def _row_of(future: Any) -> Row:
    if future.cancelled():
        raise _lost()
    try:
        return future.result()
    except Exception as error:
        if future.status != "error":
            raise _lost() from error
        return failure(f"the Dask worker failed: {type(error).__name__}: {error}")


def _lost() -> ConnectionError:
    return ConnectionError("the Dask scheduler is gone or has cancelled the runs.")


def _evacuation(job: bytes, case: bytes, seed: int) -> Row:
    """Run in a process of this Dask thread's own.

    Dask would retry a run that crashes on one worker after another, and so take the cluster down. This way
    it costs one row, and the threads of one Dask worker do not compete for Python's lock.
    """
    if not hasattr(_thread, "worker"):
        # Dask starts its workers as daemons, which may have no children. Ours end with their parent.
        if multiprocessing.current_process().daemon:
            multiprocessing.current_process().daemon = False
        _thread.worker = Worker(_IDLE_SECONDS)
    return row_of(_thread.worker.submit((job, case, seed)))
