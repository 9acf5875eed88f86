"""Head for the exit that gets one out soonest, queues included."""

from __future__ import annotations

import math

import numpy as np
import shapely

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People

_SPECIFIC_FLOW = 2.0
"""People a second that one expects a metre of exit to let through."""
_LEAST_FLOW = 0.8
_SHORTEST_QUEUE = 8
_SETTING_OFF = 2.0
"""Seconds for which someone who is slow is taken to be starting, not queueing."""
_REVIEW_CHANCE = 0.15
_LEAST_GAIN = 3.0
_WORTH_CHANGING = np.array([0.85, 0.5, 0.0])
"""The share of the present time that another exit must beat, after no, one and two changes."""
_COMMITMENT = 10.0
"""Seconds after a change of exit in which one does not think again."""


class QuickestExit(Behaviour):
    """Those who know several exits weigh the walk to each against the queues on the way.

    People start for the nearest. Each second 15 % think again, and change to the exit with the least

        t = max(distance / desired speed, people ahead / capacity)

    if that saves 3 s and 15 % of their time. A second change must save half, and there is no third. They know
    of every queue, in sight or not. The choice is the state ``chosen_exit``.
    ``exit_choice="quickest"`` puts this rule in the place of ``ExitSeeking``.
    """

    def apply(self, people: People) -> np.ndarray:
        chosen = people.state("chosen_exit", -1)
        chosen[people.forgot(chosen)] = -1
        undecided = (chosen < 0) & people.knows_exit
        if undecided.any():
            chosen[undecided] = people.known_exit()[undecided]
        heading = people.heading_to_exit(chosen)
        earlier = people.time - people.parameters.step_length
        if math.floor(people.time + 1e-6) > math.floor(earlier + 1e-6):
            _review(people, chosen)
        people.choose(chosen)
        return heading


class _Stream:
    """Those on their way to one exit, by the length of way that they have left.

    A metre of way is *queued* where people make less than half their speed. The flow through those metres
    is the true capacity, which shows a narrow inner door before a wide exit.
    """

    def __init__(self, everyone: People, exit: int, route: tuple[np.ndarray, np.ndarray]) -> None:
        plan, going = everyone.model.plan, (route[0] == exit) & everyone.knows_exit & everyone.under_way
        desired, metre = everyone.desired_speed[going], route[1][going].astype(int)
        progress = (everyone.velocity[going] * everyone.direction[going]).sum(axis=1)
        turning = everyone.time < everyone.state("exit_changed_at", -np.inf)[going] + _COMMITMENT
        unsettled = turning | (everyone.time_under_way[going] < _SETTING_OFF)
        flow = np.bincount(metre, np.where(unsettled, desired, progress))
        queued = metre[(flow < np.bincount(metre, desired) / 2)[metre]]
        self._ways = np.sort(route[1][going])
        self.has_queue = len(queued) >= _SHORTEST_QUEUE
        self._head = queued.min() if self.has_queue else 0
        self.capacity = self._of_exit = _SPECIFIC_FLOW * plan.exit_width(plan.exit_names[exit])
        self.flow = max(flow[queued].mean() if self.has_queue else 0, flow[:3].sum() / 3, _LEAST_FLOW)

    def time_from(self, way: np.ndarray, speed: np.ndarray) -> np.ndarray:
        """The seconds to the exit for people who are so far from it and would walk so fast."""
        ahead, past_queue = np.searchsorted(self._ways, way), np.searchsorted(self._ways, self._head)
        queueing = np.minimum(way, self._head) / speed + (ahead - past_queue) / self.capacity
        return np.maximum.reduce([way / speed, ahead / self._of_exit, queueing])


def _streams(everyone: People) -> list[_Stream]:
    """One for each exit. Until a way proves better, one expects no more of it than of those with queues."""
    route = everyone.last_route
    streams = [_Stream(everyone, exit, route) for exit in range(len(everyone.model.plan.exits))]
    usual = max((stream.flow for stream in streams if stream.has_queue), default=np.inf)
    for stream in streams:
        stream.capacity = min(stream.capacity, stream.flow if stream.has_queue else max(stream.flow, usual))
    return streams


def _review(people: People, chosen: np.ndarray) -> None:
    changes, changed_at = people.state("exit_changes", 0), people.state("exit_changed_at", -np.inf)
    rng = people.model.stream("exit choice")
    thinking = (rng.random(len(people)) < _REVIEW_CHANCE) & (chosen >= 0) & people.under_way
    thinking &= (people.time >= changed_at + _COMMITMENT) & (people.desired_speed > 0)
    if len(people.model.plan.exits) < 2 or not thinking.any():
        return
    streams = _streams(people.everyone)
    way, present = people.last_route[1], np.zeros(len(people))
    for exit in np.unique(chosen[thinking]).tolist():
        who = thinking & (chosen == exit)
        present[who] = streams[exit].time_from(way[who], people.desired_speed[who])
    to_beat = present * _WORTH_CHANGING[changes] - _LEAST_GAIN
    best, least = _quickest_other(people, chosen, streams, to_beat)
    for exit in np.unique(best[best >= 0]).tolist():
        who = rng.permutation((best == exit).nonzero()[0])
        # Each who goes lengthens the new queue and shortens the old. Without this, too many go at once.
        who = who[least[who] + 2 * np.arange(len(who)) / streams[exit].capacity < to_beat[who]]
        chosen[who], changes[who], changed_at[who] = exit, changes[who] + 1, people.time


def _quickest_other(
    people: People, chosen: np.ndarray, streams: list[_Stream], to_beat: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each person the quickest other exit and its time, if that is below ``to_beat``; else -1."""
    best, least = np.full(len(people), -1), to_beat.copy()
    hopeful = (to_beat > 0).nonzero()[0]
    points, speed = shapely.points(people.position[hopeful]), people.desired_speed
    for exit, shape in enumerate(people.model.plan.exits.values()):
        asking = np.zeros(len(people), bool)
        asking[hopeful] = shapely.distance(points, shape) / speed[hopeful] < least[hopeful]
        way = people.distance_to_exit(exit, where=asking & (chosen != exit))
        who = np.isfinite(way).nonzero()[0]
        time = streams[exit].time_from(way[who], speed[who])
        quicker = time < least[who]
        best[who[quicker]], least[who[quicker]] = exit, time[quicker]
    return best, least
