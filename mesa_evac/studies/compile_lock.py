"""Workers take turns at Numba's compiler, so that one compiles a kernel and the rest load it from disk."""

from __future__ import annotations

import os
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs
from filelock import FileLock
from numba.core import event

_PATIENCE = 300
"""Seconds after which a worker compiles for itself, in case the lock's holder is suspended."""


class _Depth(threading.local):
    """How often this thread has entered Numba's lock, which is re-entrant."""

    count = 0


class _Turns(event.Listener):
    """Extends Numba's compiler lock, which also covers reading and writing the cache, across processes.

    Each thread takes and frees the file lock for itself, and always before and after Numba's own.
    """

    def __init__(self, path: Path) -> None:
        self._lock = FileLock(path, timeout=_PATIENCE, thread_local=True)
        self._depth = _Depth()

    def on_start(self, _event: event.Event) -> None:
        self._depth.count += 1
        if self._depth.count == 1:
            with suppress(OSError, NotImplementedError):  # time is up, or no lock is possible there
                self._lock.acquire()

    def on_end(self, _event: event.Event) -> None:
        self._depth.count = max(0, self._depth.count - 1)  # it may have entered before we listened
        if self._depth.count == 0:
            self._lock.release()


@cache
def compile_in_turn() -> None:
    """Call this in a worker before it uses a kernel."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mesa_evac")
    event.register("numba:compiler_lock", _Turns(Path(root) / "compile.lock"))
