"""Longer work of a tab, in a thread that reports progress and can be cancelled."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.viz.compiling import compile_progress
from mesa_evac.viz.stage import explain

_REPORT_INTERVAL = 0.2


class Job:
    """One piece of work at a time. It calls ``report`` as it goes, and ends once ``cancelled`` is set."""

    def __init__(self, on_change: Callable[[], object]) -> None:
        self.on_change = on_change
        self.cancelled = threading.Event()
        self.thread: threading.Thread | None = None
        self.running = False
        self.share, self.status, self.error = 0.0, "", ""
        self.outcome: Any = None
        self._reported = 0.0

    def start(self, work: Callable[[Job], Any]) -> None:
        if self.running:
            raise InputError("a sweep or a film is still under way. Wait for it, or cancel it.")
        self.cancelled.clear()
        self.running, self.share, self.status, self.error = True, 0.0, "Starting", ""
        self.thread = threading.Thread(target=self._run, args=(work,), name="mesa_evac job", daemon=True)
        self.thread.start()

    def cancel(self) -> None:
        self.cancelled.set()

    def report(self, share: float, status: str) -> None:
        self.share, self.status = share, status
        if time.monotonic() > self._reported + _REPORT_INTERVAL:
            self._reported = time.monotonic()
            self.on_change()

    def _run(self, work: Callable[[Job], Any]) -> None:
        try:
            with compile_progress(lambda text: self.report(self.share, text or "Running")):
                self.outcome = work(self) or self.outcome
        except Exception as error:
            self.error = explain(error)
        self.running = False
        self.on_change()
