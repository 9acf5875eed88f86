"""Share a kernel's people among threads, with the same result for any number of them.

A *phase* is a kernel ``phase(worker, first, last, *arguments)`` that handles people ``first`` to
``last`` and returns a tuple of maxima. It writes only to those people, and ranges start at multiples of
``BLOCK``, so nothing depends on how they are shared out. The threads are Python's own, running kernels
that release the GIL: unlike Numba's threading layers, they are safe when several models run at once.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

from numba.extending import overload

BLOCK = 256
_PEOPLE_A_THREAD = 8_000
"""With fewer, handing over the work costs more than it saves."""
_SHARES = 4
"""Ranges for each thread, so that one that is slowed down does not hold up the others."""


def thread_count(asked: int | None, people: int) -> int:
    """The number asked for; else one for every 8,000 people, up to NUMBA_NUM_THREADS or the cores."""
    if asked is not None or people < 2 * _PEOPLE_A_THREAD:
        return asked or 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(int(os.environ.get("NUMBA_NUM_THREADS") or cores), people // _PEOPLE_A_THREAD))


def shared_out(phase: Callable[..., Any]) -> Callable[..., Any]:
    """``run(threads, count, *arguments)``: threaded when Python calls it, plain inside another kernel."""

    def run(threads: int, count: int, *arguments: Any) -> Any:
        if threads == 1 or count <= BLOCK:
            return phase(0, 0, count, *arguments)
        size = -(-count // (threads * _SHARES * BLOCK)) * BLOCK
        starts = iter(range(0, count, size))  # each thread takes the next as it becomes free

        def work(worker: int) -> list[Any]:
            return [phase(worker, first, min(first + size, count), *arguments) for first in starts]

        others = [_pool(os.getpid()).submit(work, worker) for worker in range(1, threads)]
        maxima = work(0) + [found for other in others for found in other.result()]
        return tuple(map(max, zip(*maxima, strict=True)))

    options: Any = {"_nrt": False}

    @overload(run, jit_options=options, strict=False)
    def _compiled(threads: Any, count: Any, *arguments: Any) -> Any:
        return lambda threads, count, *arguments: phase(0, 0, count, *arguments)

    return run


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: threads do not survive a fork."""
    return ThreadPoolExecutor(64, thread_name_prefix="mesa_evac")
