"""Keep Python's garbage collector from walking all its objects again and again while a crowd is made."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 1_000
_BETWEEN_COLLECTIONS = 100_000
_made = 0


@contextmanager
def making(agents: int) -> Iterator[None]:
    """Pause it for many agents. Only it frees a model, so it runs first once enough have been made so."""
    global _made
    if agents < _MANY or not gc.isenabled():
        yield
        return
    if _made >= _BETWEEN_COLLECTIONS:
        gc.collect()
        _made = 0
    _made += agents
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
