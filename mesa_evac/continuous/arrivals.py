"""Bring people into a run: at the start, later on, from a user's code, and again after they have left."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from mesa_evac.continuous.seating import seat
from mesa_evac.continuous.starts import (
    Party,
    check_positions,
    reentry_parties,
    start_parties,
    warn_of_unusable_exits,
)
from mesa_evac.continuous.storeys import check_storeys, laid_group
from mesa_evac.crowd.enrolment import enrol, group_of_one, label_of
from mesa_evac.crowd.person import Person
from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError
from mesa_evac.geometry.placement import Region
from mesa_evac.groups import Group
from mesa_evac.kernels.bodies.packing import INSIDE, WAITING
from mesa_evac.kernels.geometry.darts import throw_darts

_TRIES = 12
"""Spots that a waiting person is offered in one step."""


class Arrivals:
    """``on_entry`` is given the rows of those who come in, so that the model can make their agents."""

    def __init__(self, scene: Scene, on_entry: Callable[[np.ndarray], None]) -> None:
        self._scene, self._on_entry = scene, on_entry
        self._regions: list[Region] = []
        """Where people appear. The column ``region`` has each person's number, or -1 for a given spot."""
        self._waiting = np.empty(0, int)

    def populate(self, groups: Sequence[Group]) -> None:
        """Give every group its rows and traits, and bring in those who are there from the start."""
        scene, crowd = self._scene, self._scene.crowd
        members = [enrol(scene, group, number) for number, group in enumerate(groups)]
        check_storeys(scene, groups)
        groups = [
            laid_group(group, group.label(number), scene.world.atlas) for number, group in enumerate(groups)
        ]
        by_need = sorted(range(len(members)), key=lambda number: _freedom(groups[number]))
        self._position([(groups[number], number, members[number]) for number in by_need])
        self._waiting = np.flatnonzero(crowd.status == WAITING)
        warn_of_unusable_exits(scene)
        self._enter(crowd.inside)

    def wait_to_reenter(self, rows: np.ndarray) -> None:
        self._scene.crowd.set_status(rows, WAITING)
        self._waiting = np.concatenate([self._waiting, rows])

    def admit(self) -> None:
        """Bring in those whose time has come, in order, as far as there is free room."""
        if not len(self._waiting):
            return
        scene, crowd = self._scene, self._scene.crowd
        due = self._waiting[crowd.arrival_time[self._waiting] <= scene.clock.now + 1e-9]
        if not len(due):
            return
        due = due[np.argsort(crowd.arrival_time[due], kind="stable")]
        regions = self._region_numbers()[due, (crowd.exit[due] >= 0).astype(int)]
        for row in due[regions < 0]:
            self._offer(np.array([row]), crowd.position[[row]])
        for number in np.unique(regions[regions >= 0]).tolist():
            rows = due[regions == number]
            self._offer(
                rows, self._regions[number].sample(_TRIES * min(len(rows), 200), scene.stream("arrivals"))
            )
        self._waiting = self._waiting[crowd.status[self._waiting] == WAITING]

    @property
    def next_time(self) -> float:
        """When the last of those who wait is due."""
        return float(self._scene.crowd.arrival_time[self._waiting].max(initial=0))

    def _position(self, groups: Sequence[tuple[Group, int, np.ndarray]]) -> None:
        """Check that each group has a way out, and find spots for those who are there from the start."""
        scene, crowd, parties = self._scene, self._scene.crowd, []
        rows = np.concatenate([np.empty(0, int), *(own for _, _, own in groups)])
        present, given = crowd.arrival_time <= scene.clock.now, [crowd.bodies]
        for group, number, own in (entry for entry in groups if len(entry[2])):
            label = label_of(group, number)
            if group.positions is not None:
                crowd.position[own] = group.positions
                check_positions(scene, group, own, label)
                given.append(own[present[own]])
            else:
                parties += self._keep(start_parties(scene, group, own, label), (0, 1))
            if (
                group.positions is not None
                and scene.parameters.reentry
                and scene.parameters.reentry_area is None
            ):
                self._keep(start_parties(scene, group, own, label), (1,))
        if scene.parameters.reentry_area is not None:
            self._keep(reentry_parties(scene, rows), (1,))
        here = [party._replace(rows=party.rows[present[party.rows]]) for party in parties]
        radii, rng = scene.bodies.footprint(np.arange(crowd.count)), scene.stream("placement")
        seat([party for party in here if len(party.rows)], crowd.position, radii, np.concatenate(given), rng)
        crowd.set_status(rows, WAITING)
        crowd.set_status(rows[present[rows]], INSIDE)

    def _region_numbers(self) -> np.ndarray:
        """For each row, the region in which they first come in, and that in which they come in again."""
        return self._scene.crowd.column("region", np.full(2, -1, np.int32))

    def _keep(self, parties: list[Party], times: tuple[int, ...]) -> list[Party]:
        for party in parties:
            self._region_numbers()[party.rows[:, None], times] = len(self._regions)
            self._regions.append(party.region)
        return parties

    def add_one(self, kind: type[Person], position: Any, traits: Mapping[str, Any]) -> int:
        scene = self._scene
        if isinstance(position, list | tuple) and len(position) == 3 and isinstance(position[2], str):
            position, traits = position[:2], {**traits, "storey": position[2]}
        group = laid_group(group_of_one(kind, position, traits), "the new person", scene.world.atlas)
        count = scene.crowd.count
        try:
            rows = enrol(scene, group, -1)
            self._position([(group, -1, rows)])
        except InputError:
            scene.crowd.take_back(count)
            scene.knowledge.take_back(count)
            raise
        scene.crowd.appear(rows, scene.clock.now)
        return int(rows[0])

    def _offer(self, rows: np.ndarray, spots: np.ndarray) -> None:
        """Bring in as many of these rows as find one of the spots free."""
        scene, crowd = self._scene, self._scene.crowd
        others = crowd.bodies
        everyone = np.concatenate([others, rows])
        position = crowd.position[everyone]
        placed = throw_darts(spots, position, scene.bodies.footprint(everyone), len(others))
        if placed > len(others):
            rows = everyone[len(others) : placed]
            crowd.position[rows], crowd.velocity[rows] = position[len(others) : placed], 0.0
            crowd.route["goal"][rows] = -1
            crowd.set_status(rows, INSIDE)
            self._enter(rows)

    def _enter(self, rows: np.ndarray) -> None:
        self._scene.crowd.appear(rows, self._scene.clock.now)
        self._on_entry(rows)


def _freedom(group: Group) -> float:
    """The room that each of a group has. Those with the least are placed first."""
    if group.positions is not None:
        return -1.0
    return np.inf if group.area is None else group.area.area / max(group.count, 1)
