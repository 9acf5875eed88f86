"""Who knows of which exit, and the record of how they came to."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.results.record import KNOWLEDGE_COLUMNS

LEVELS = ("uninformed", "told", "saw_exit", "informed")
"""What ``crowd.knowledge`` stands for."""
UNINFORMED, TOLD, SAW_EXIT, INFORMED = range(4)
_HOW = np.array(["", "told", "sight", "start", "forgot"])
_FORGOT = 4


class Knowledge:
    """To *know* an exit is to be able to walk to it. To have *heard of* it is to have a rough spot."""

    def __init__(self, crowd: Crowd, navigator: Navigator) -> None:
        self._crowd, self._navigator = crowd, navigator
        self.just_forgotten: set[tuple[int, int]] = set()
        """Rows and exits, until rules have had the chance to drop their own notes of them."""
        self._events: list[tuple[np.ndarray, np.ndarray, float, int, np.ndarray | int]] = []

    def learn(self, rows: np.ndarray, exit: int, level: int, time: float, source: int = -1) -> None:
        """Add an exit to those that these rows know. ``source`` is the teller's row."""
        crowd, navigator = self._crowd, self._navigator
        before = crowd.known[rows]
        for number in np.unique(before).tolist():
            known = navigator.exit_sets[number] if number >= 0 else ()
            if exit not in known:
                learners = rows[before == number]
                crowd.known[learners] = navigator.set_number((*known, exit))
                crowd.knowledge[learners] = np.maximum(crowd.knowledge[learners], level)
                self._events.append((learners, np.array(exit), time, level, source))

    def forget(self, row: int, exit: int, time: float) -> None:
        crowd, number = self._crowd, self._crowd.known[row]
        known = self._navigator.exit_sets[number] if number >= 0 else ()
        if exit in known or crowd.heard_of[row] == exit:
            self._events.append((np.array([row]), np.array(exit), time, _FORGOT, -1))
        rest = [other for other in known if other != exit]
        crowd.known[row] = self._navigator.set_number(rest) if rest else -1
        crowd.knowledge[row] *= bool(rest)
        for column in (crowd.heard_of, crowd.chosen, crowd.route["exit"]):
            column[row] = -1 if column[row] == exit else column[row]
        crowd.route["goal"][row] = -1
        self.just_forgotten.add((row, exit))

    def inform(self, rows: np.ndarray, exits: tuple[int, ...], time: float) -> None:
        """Let these rows know the exits from the start."""
        self._crowd.known[rows] = self._navigator.set_number(exits)
        self._crowd.knowledge[rows] = INFORMED
        self._events += [(rows, np.array(exit), time, INFORMED, -1) for exit in exits]

    def hear_of(self, rows: np.ndarray, exits: np.ndarray, sources: np.ndarray, time: float) -> None:
        """Note that these rows were told of exits, unless it is the one that they were last told of."""
        crowd = self._crowd
        news = crowd.heard_of[rows] != exits
        if news.any():
            rows = rows[news]
            crowd.heard_of[rows], crowd.knowledge[rows] = exits[news], np.maximum(crowd.knowledge[rows], TOLD)
            self._events.append((rows, exits[news], time, TOLD, sources[news]))

    def tellings(self, start: int) -> tuple[list[tuple[np.ndarray, np.ndarray]], int]:
        """The rows of listeners and of their tellers in the events from ``start`` on, and the events' end."""
        pairs = [(rows, np.broadcast_to(sources, rows.shape)) for rows, *_, sources in self._events[start:]]
        return [(rows[tellers >= 0], tellers[tellers >= 0]) for rows, tellers in pairs], len(self._events)

    def take_back(self, count: int) -> None:
        """Forget the events of all but the first ``count`` people, who are no longer in the crowd."""
        self._events = [event for event in self._events if event[0].min() < count]

    def table(self, exit_names: tuple[str, ...]) -> pd.DataFrame:
        events = [np.broadcast_arrays(*event) for event in self._events]
        rows, exits, times, levels, sources = (
            np.concatenate([np.empty(0, int), *(event[part] for event in events)]) for part in range(5)
        )
        columns = {
            "id": rows + self._crowd.first_id,
            "exit": pd.Series(exit_names).take(exits).array,
            "time": times,
            "how": pd.Series(_HOW).take(levels).array,
            "source": pd.arrays.IntegerArray(sources + self._crowd.first_id, sources < 0),
        }
        return pd.DataFrame(columns).astype(KNOWLEDGE_COLUMNS)
