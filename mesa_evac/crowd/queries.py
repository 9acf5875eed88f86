"""What people can find out by asking. Answers are kept for as long as the perception that they rest on."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from mesa_evac.crowd.crowd import FOLLOW, Crowd
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.perception import Perception
from mesa_evac.kernels.routes.ways import STAYS

_AT_THE_DOOR = 3.0
"""Metres from an exit within which anyone slow counts as its queue, unless they mean to stay inside."""
_SETTING_OFF = 1.0


class Queries:
    """Agents ask one at a time. Once many have asked the same, it is worked out for all at once."""

    def __init__(self, crowd: Crowd, navigator: Navigator, perception: Perception, now: float) -> None:
        self.perception = perception
        self._crowd, self._navigator, self._now = crowd, navigator, now
        self._asked: Counter[Any] = Counter()
        self._lists: dict[Any, tuple[list[int], list[Any]]] = {}
        self._numbers: dict[Any, Any] = {}

    def perceived(self, row: int, *, by_ear: bool) -> list[Any]:
        if by_ear not in self._lists:
            self._lists[by_ear] = self._agents_of(*self.perception.perceived(self._all, by_ear=by_ear))
        return self._part(by_ear, row)

    def within(self, row: int, metres: float, visible: bool) -> list[Any]:
        if (key := (metres, visible)) not in self._lists:
            if self._places[row] < 0:
                return []
            if not self._is_common(key):
                return self._agents_of(*self.perception.within(self.perception.places[[row]], *key))[1]
            self._lists[key] = self._agents_of(*self.perception.within(self._all, *key))
        return self._part(key, row)

    def walk_to_exit(self, row: int, exit: int) -> float:
        key = "walk", exit
        if key not in self._numbers:
            if self._places[row] < 0 or not self._is_common(key):
                return self._navigator.walk_to_exit(row, exit)
            self._numbers[key] = self._navigator.walks_to_exit(self.perception.rows, exit).tolist()
        return self._numbers[key][self._places[row]]

    def queue_at(self, row: int, exit: int) -> int:
        key, place = ("queue", exit), self._places[row]
        if key not in self._numbers:
            if place < 0 or not self._is_common(key):
                return int(self.queues(np.array([place]), exit)[0]) if place >= 0 else 0
            self._numbers[key] = self.queues(self._all, exit).tolist()
        return self._numbers[key][place]

    def queues(self, asking: np.ndarray, exit: int) -> np.ndarray:
        """How many of an exit's queue each asker sees ahead of them."""
        if ("queueing", exit) not in self._numbers:
            self._numbers["queueing", exit] = self._queueing(exit)
        own = self._navigator.walks_to_exit(self.perception.rows[asking], exit)
        return self.perception.count_ahead(asking, own, self._numbers["queueing", exit])

    def _queueing(self, exit: int) -> np.ndarray:
        """For each place, the walk to the exit if they are in its queue; else infinity."""
        crowd, rows = self._crowd, self.perception.rows
        slow = np.hypot(*crowd.velocity[rows].T) <= crowd.desired_speed[rows] / 2
        slow &= (crowd.route["exit"][rows] != STAYS) & (crowd.intent[rows] != FOLLOW)
        bound = (crowd.route["exit"][rows] == exit) & (crowd.set_off[rows] <= self._now - _SETTING_OFF)
        lines = self._navigator.plan.exit_segments[self._navigator.plan.exit_of_segment == exit].reshape(
            -1, 2
        )
        spots = crowd.position[rows]
        near = ((spots > lines.min(axis=0) - _AT_THE_DOOR) & (spots < lines.max(axis=0) + _AT_THE_DOOR)).all(
            axis=1
        )
        ways, maybe = np.full(len(rows), np.inf), slow & (bound | near)
        ways[maybe] = self._navigator.walks_to_exit(rows[maybe], exit)
        return np.where(bound | (ways < _AT_THE_DOOR), ways, np.inf)

    def _is_common(self, key: Any) -> bool:
        self._asked[key] += 1
        return self._asked[key] > max(4, len(self._all) // 100)

    def _part(self, key: Any, row: int) -> list[Any]:
        (starts, agents), place = self._lists[key], self._places[row]
        return agents[starts[place] : starts[place + 1]] if place >= 0 else []

    def _agents_of(self, start: np.ndarray, found: np.ndarray) -> tuple[list[int], list[Any]]:
        return start.tolist(), self._agents[found].tolist()

    @cached_property
    def _all(self) -> np.ndarray:
        return np.arange(len(self.perception.rows))

    @cached_property
    def _places(self) -> list[int]:
        return self.perception.places.tolist()

    @cached_property
    def _agents(self) -> np.ndarray:
        agents = self._crowd.agents
        return np.fromiter((agents[row] for row in self.perception.rows.tolist()), object, len(self._all))
