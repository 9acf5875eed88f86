"""Spread a crowd over the room that is there: into lanes round corners, and over ways with shorter queues."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.kernels.manner import Manner
from mesa_evac.kernels.routes.detours import count_slow, review_ways
from mesa_evac.kernels.routes.lanes import TURNER, list_turners, share_corners
from mesa_evac.kernels.threads import shared_out, thread_count
from mesa_evac.world.world import World

_review_ways = shared_out(review_ways)
_LANE_INTERVAL = 0.4
_REVIEW_INTERVAL, _SHIFTS = 0.8, 5
"""Seconds between reviews of the way. Each takes one shift of the crowd, so that not all change at once."""
_CLEARANCE = 0.25


class Spreading:
    """Changes the crowd's routes, which the navigator then follows."""

    def __init__(
        self,
        crowd: Crowd,
        world: World,
        navigator: Navigator,
        manner: Manner,
        threads: int | None,
    ) -> None:
        self._crowd, self._world, self._navigator = crowd, world, navigator
        self._manner, self._threads = manner, threads
        self._slow = np.zeros(len(world.sight.empty), np.int32)
        self._lanes_due = self._review_due = 0.0
        self._reviews = 0

    def update(self, now: float) -> None:
        if now >= self._review_due:
            self._review_due = round(now + _REVIEW_INTERVAL, 9)
            self._review_ways(now)
        if now >= self._lanes_due:
            self._lanes_due = round(now + _LANE_INTERVAL, 9)
            self._share_corners(now)

    def stop(self) -> None:
        """All go back to the shortest way."""
        self._crowd.route["berth"], self._crowd.route["detour"] = 0.0, False

    def _share_corners(self, now: float) -> None:
        crowd = self._crowd
        for shut, own in self._navigator.beliefs_of(crowd.inside):
            layout, rows = self._world.layout(shut), crowd.inside[own]
            corners, walls, turners = (
                layout.corners,
                layout.walls("lanes", _CLEARANCE),
                np.empty(len(rows), TURNER),
            )
            turners = turners[: list_turners(rows, crowd.route, crowd.state, now, corners, walls, turners)]
            turners = turners.take(turners["bend"].argsort(kind="stable"))
            share_corners(turners, crowd.route, corners, walls, self._manner)

    def _review_ways(self, now: float) -> None:
        crowd, grid, self._reviews = self._crowd, self._world.sight, self._reviews + 1
        rows = crowd.inside[crowd.inside % _SHIFTS == self._reviews % _SHIFTS]
        count_slow(crowd.inside, crowd.state, now, grid, self._slow, 1)
        for router, own in self._navigator.routers_of(rows[crowd.start_time[rows] <= now]):
            people = own, crowd.route, crowd.desired_speed
            ways = router.graph, router.walls, router.cost, router.onward, router.destination
            _review_ways(thread_count(self._threads, len(own)), len(own), *people, *ways, grid, self._slow)
        count_slow(crowd.inside, crowd.state, now, grid, self._slow, -1)
