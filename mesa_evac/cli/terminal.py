"""Write to the terminal. Results go to standard output, all else to standard error."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

BAD_INPUT = 2
INTERRUPTED = 130


def printable(text: str) -> str:
    """The text with control characters spelt out, so that a name in a file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show(text: str) -> None:
    print(printable(text))


@contextmanager
def compile_notice() -> Iterator[None]:
    """Explain the wait if Numba starts to compile inside the block."""
    from numba.core import event

    class Notice(event.Listener):
        given = False

        def on_start(self, _event: Any) -> None:
            if not self.given:
                self.given = True
                say("Compiling the kernels. They are kept, so later runs start at once.")

        def on_end(self, _event: Any) -> None:
            pass

    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # compiling makes many objects, and collecting them took an eighth of its time
    try:
        with event.install_listener("numba:compile", Notice()):
            yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int, str], None]]:
    """A bar on standard error. Yields ``update(done, text)``. In a log it leaves its last state only."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
        task = progress.add_task("", total=total)
        yield lambda done, text: progress.update(task, completed=done, description=text)
