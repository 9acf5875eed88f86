"""Who knows of which exit, and the record of how they came to."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.results.record import KNOWLEDGE_COLUMNS

LEVELS = ("uninformed", "told", "saw_exit", "informed")
"""What ``crowd.knowledge`` stands for."""
UNINFORMED, TOLD, SAW_EXIT, INFORMED = range(4)
_HOW = ("", "told", "sight", "start")


class _Event(NamedTuple):
    rows: np.ndarray
    openings: Any
    time: float
    how: str
    sources: Any
    news: str


class Knowledge:
    """To *know* an exit is to be able to walk to it. To have *heard of* it is to have a rough spot."""

    def __init__(self, crowd: Crowd, navigator: Navigator) -> None:
        self._crowd, self._navigator = crowd, navigator
        self.just_forgotten: set[tuple[int, int]] = set()
        """Rows and exits, until rules have had the chance to drop their own notes of them."""
        self._events: list[_Event] = []
        self._of_doors = self.anyone_stranded = False

    def record(
        self, rows: np.ndarray, openings: Any, time: float, how: str, sources: Any = -1, news: str = "exit"
    ) -> None:
        self._events.append(_Event(rows, openings, time, how, sources, news))
        self._of_doors |= news != "exit"

    def learn(
        self, rows: np.ndarray, exit: int, level: int, time: float, source: int = -1, how: str = ""
    ) -> None:
        """Add an exit to those that these rows know. ``source`` is the teller's row."""
        crowd, navigator = self._crowd, self._navigator
        before = crowd.learned[rows]
        for number in np.unique(before).tolist():
            if exit not in (known := self._exits(number)):
                learners = rows[before == number]
                crowd.known[learners] = crowd.learned[learners] = navigator.set_number((*known, exit))
                crowd.knowledge[learners] = np.maximum(crowd.knowledge[learners], level)
                self.record(learners, exit, time, how or _HOW[level], source)
        if self._of_doors:
            self.review(rows)

    def review(self, rows: np.ndarray) -> None:
        """Of the exits that each has learned, let them know those that they believe they can reach."""
        crowd, navigator = self._crowd, self._navigator
        for number in np.unique(crowd.learned[rows][crowd.learned[rows] >= 0]).tolist():
            own, exits = rows[crowd.learned[rows] == number], np.array(self._exits(number))
            usable = np.column_stack([np.isfinite(navigator.walks_to_exit(own, exit)) for exit in exits])
            for pattern in np.unique(usable, axis=0):
                self._know_only(
                    own[(usable == pattern).all(axis=1)], exits[pattern].tolist(), exits[~pattern].tolist()
                )

    def forget(self, row: int, exit: int, time: float) -> None:
        crowd, rows = self._crowd, np.array([row])
        learned = self._exits(crowd.learned[row])
        if exit in learned or crowd.heard_of[row] == exit:
            self.record(rows, exit, time, "forgot")
        rest = [other for other in learned if other != exit]
        crowd.learned[row] = self._navigator.set_number(rest) if rest else -1
        crowd.knowledge[row] *= bool(rest)
        self._know_only(rows, [other for other in self._exits(crowd.known[row]) if other != exit], [exit])

    def _exits(self, number: int) -> tuple[int, ...]:
        return self._navigator.exit_sets[number] if number >= 0 else ()

    def _know_only(self, rows: np.ndarray, exits: list[int], lost: list[int]) -> None:
        crowd = self._crowd
        crowd.known[rows], crowd.route["goal"][rows] = self._navigator.set_number(exits) if exits else -1, -1
        crowd.stranded[rows] |= bool(lost)
        self.anyone_stranded |= bool(lost)
        for column in (crowd.heard_of, crowd.chosen, crowd.route["exit"]):
            column[rows[np.isin(column[rows], lost)]] = -1
        self.just_forgotten.update(itertools.product(rows.tolist(), lost))

    def inform(self, rows: np.ndarray, exits: tuple[int, ...], time: float) -> None:
        """Let these rows know the exits from the start."""
        self._crowd.known[rows] = self._crowd.learned[rows] = self._navigator.set_number(exits)
        self._crowd.knowledge[rows] = INFORMED
        for exit in exits:
            self.record(rows, exit, time, "start")

    def hear_of(self, rows: np.ndarray, exits: np.ndarray, sources: np.ndarray, time: float) -> None:
        """Note that these rows were told of exits, unless it is the one that they were last told of."""
        crowd = self._crowd
        news = crowd.heard_of[rows] != exits
        if news.any():
            rows = rows[news]
            crowd.heard_of[rows], crowd.knowledge[rows] = exits[news], np.maximum(crowd.knowledge[rows], TOLD)
            self.record(rows, exits[news], time, "told", sources[news])

    def tellings(self, start: int) -> tuple[list[tuple[np.ndarray, np.ndarray]], int]:
        """The rows of listeners and of their tellers in the events from ``start`` on, and the events' end."""
        pairs = [(e.rows, np.broadcast_to(e.sources, e.rows.shape)) for e in self._events[start:]]
        return [(rows[tellers >= 0], tellers[tellers >= 0]) for rows, tellers in pairs], len(self._events)

    def take_back(self, count: int) -> None:
        """Forget the events of all but the first ``count`` people, who are no longer in the crowd."""
        self._events = [event for event in self._events if event.rows.min() < count]

    def table(self, names: Sequence[str]) -> pd.DataFrame:
        """``names`` are those of the exits and the doors.

        The column ``news`` is there if any door has made some.
        """
        events, sizes = self._events, np.array([len(event.rows) for event in self._events], int)
        rows, openings, sources = (
            np.concatenate(
                [np.empty(0, int), *(np.broadcast_to(event[part], len(event.rows)) for event in events)]
            )
            for part in (0, 1, 4)
        )
        each = np.repeat(np.arange(len(events)), sizes)
        columns = {
            "id": rows + self._crowd.first_id,
            "exit": pd.Series(names).take(openings).array,
            "time": np.array([event.time for event in events], float)[each],
            "how": pd.Series([event.how for event in events], dtype="str").take(each).array,
            "source": pd.arrays.IntegerArray(sources + self._crowd.first_id, sources < 0),
        }
        table = pd.DataFrame(columns).astype(KNOWLEDGE_COLUMNS)
        if self._of_doors:
            table["news"] = pd.Series([event.news for event in events], dtype="str").take(each).array
        return table
