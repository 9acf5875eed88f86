"""Workers take turns at Numba's compiler, so that one compiles a kernel and the rest load it from disk."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs
from filelock import FileLock
from numba.core import event

_PATIENCE = 300
"""Seconds after which a worker compiles for itself, in case the lock's holder is suspended."""


class _Turns(event.Listener):
    """Extends Numba's compiler lock, which also covers reading and writing the cache, across processes."""

    def __init__(self, path: Path) -> None:
        self._lock = FileLock(path, timeout=_PATIENCE)
        self._depth = 0

    def on_start(self, _event: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            with suppress(OSError, NotImplementedError):  # time is up, or no lock is possible there
                self._lock.acquire()

    def on_end(self, _event: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._lock.release()


@cache
def compile_in_turn() -> None:
    """Call this in a worker before it uses a kernel."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mesa_evac")
    event.register("numba:compiler_lock", _Turns(Path(root) / "compile.lock"))
