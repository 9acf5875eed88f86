"""The time of a run."""

from __future__ import annotations


class Clock:
    def __init__(self) -> None:
        self.now = 0.0
