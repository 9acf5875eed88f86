"""Report Numba's compilation to whoever waits for it. Each thread has its own audience."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

_thread = threading.local()


class _Listener(event.Listener):
    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if getattr(_thread, "report", None) and function.__module__.startswith("mesa_evac."):
            _thread.count += 1
            _thread.report(
                f"Compiling the simulation: part {_thread.count}, {function.__name__.strip('_')}. "
                "This can take a minute, and happens only once on this computer."
            )

    def on_end(self, _compilation: Any) -> None:
        pass


event.register("numba:compile", _Listener())


@contextmanager
def compile_progress(report: Callable[[str], object]) -> Iterator[None]:
    """Call ``report(text)`` for each kernel that is compiled in the block, and ``report("")`` after them."""
    outer = getattr(_thread, "report", None)
    _thread.report, _thread.count = report, 0
    try:
        yield
    finally:
        _thread.report = outer
        if _thread.count:
            report("")
