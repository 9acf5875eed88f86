"""The time of a run, and what is to happen when."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Iterator
from typing import Any


class Clock:
    def __init__(self) -> None:
        self.now = 0.0
        self._events: list[tuple[float, Callable[[Any], object]]] = []

    @property
    def next_event(self) -> float:
        return self._events[0][0] if self._events else math.inf

    def schedule(self, time: float, action: Callable[[Any], object]) -> None:
        """Events of one time keep their order."""
        bisect.insort(self._events, (time, action), key=lambda event: event[0])

    def take_due(self) -> Iterator[Callable[[Any], object]]:
        while self.next_event <= self.now + 1e-9:
            yield self._events.pop(0)[1]
