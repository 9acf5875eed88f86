"""Bring people into a run: at the start, later on, from a user's code, and again after they have left."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mesa_evac.continuous.agents import Pedestrian
from mesa_evac.continuous.enrolment import enrol, label_of
from mesa_evac.continuous.starts import check_positions, freedom, reentry_region, scatter, start_region
from mesa_evac.errors import InputError
from mesa_evac.geometry.placement import Region
from mesa_evac.groups import Group
from mesa_evac.kernels.bodies import INSIDE, WAITING
from mesa_evac.kernels.darts import throw_darts

if TYPE_CHECKING:
    from mesa_evac.continuous.model import ContinuousModel

_TRIES = 12
"""Spots that a waiting person is offered in one step."""


class Arrivals:
    def __init__(self, model: ContinuousModel) -> None:
        self._model = model
        self._regions: dict[int, Region] = {}
        """Where each group's people appear; at -1, those added from code."""
        self._reentry_region: Region | None = None
        self._waiting = np.empty(0, int)
        self._reserved: int | None = None

    def populate(self) -> None:
        """Give every group its rows and traits, and bring in those who are there from the start."""
        model, crowd = self._model, self._model._crowd
        members = [enrol(model, group, number) for number, group in enumerate(model.groups)]
        by_need = sorted(range(len(members)), key=lambda number: freedom(model.groups[number]))
        for number in by_need:
            self._position(model.groups[number], number, members[number])
        self._waiting = np.flatnonzero(crowd.status == WAITING)
        self._reentry_region = reentry_region(model)
        self._enter(crowd.inside)

    def claim_row(
        self, agent: Pedestrian, position: Sequence[float] | None, traits: Mapping[str, Any]
    ) -> int:
        """The row of an agent under construction: the one reserved for it, or a new one."""
        model = self._model
        if self._reserved is None:
            row = self._add_one(type(agent), position, traits)
        else:
            row, self._reserved = self._reserved, None
            agent.model, agent._row = model, row
            for name, value in {**traits, **({} if position is None else {"position": position})}.items():
                if not isinstance(getattr(Pedestrian, name, None), property):
                    raise InputError(
                        f"{type(agent).__name__}: set {name} in the group, not in the constructor."
                    )
                setattr(agent, name, value)
        model._agents_by_row[row] = agent
        return row

    def wait_to_reenter(self, rows: np.ndarray) -> None:
        self._model._crowd.set_status(rows, WAITING)
        self._waiting = np.concatenate([self._waiting, rows])

    def admit(self) -> None:
        """Bring in those whose time has come, in order, as far as there is free room."""
        if not len(self._waiting):
            return
        model, crowd = self._model, self._model._crowd
        due = self._waiting[crowd.arrival_time[self._waiting] <= model.elapsed + 1e-9]
        if not len(due):
            return
        due = due[np.argsort(crowd.arrival_time[due], kind="stable")]
        for number in np.unique(crowd.group[due]).tolist():
            rows = due[crowd.group[due] == number]
            fixed = (
                crowd.exit[rows] < 0
                if number >= 0 and model.groups[number].positions
                else np.zeros(len(rows), bool)
            )
            for row in rows[fixed]:
                self._offer(np.array([row]), crowd.position[[row]])
            back = crowd.exit[rows] >= 0
            for part, region in ((rows[~fixed & ~back], None), (rows[back], self._reentry_region)):
                if len(part):
                    spots = (region or self._regions[number]).sample(
                        _TRIES * min(len(part), 200), model.stream("arrivals")
                    )
                    self._offer(part, spots)
        self._waiting = self._waiting[crowd.status[self._waiting] == WAITING]

    @property
    def next_time(self) -> float:
        """When the last of those who wait is due."""
        return float(self._model._crowd.arrival_time[self._waiting].max(initial=0))

    def _position(self, group: Group, number: int, rows: np.ndarray) -> None:
        """Check that the group has a way out, and find spots for those who are there from the start."""
        if not len(rows):
            return
        model, crowd, label = self._model, self._model._crowd, label_of(group, number)
        present = rows[crowd.arrival_time[rows] <= model.elapsed]
        if group.positions is None or (model.parameters.reentry and number not in self._regions):
            self._regions[number] = start_region(model, group, rows, label)
        if group.positions is not None:
            crowd.position[rows] = group.positions
            check_positions(model, group, rows, label)
        elif len(present):
            crowd.position[present] = scatter(model, self._regions[number], present, label)
        crowd.set_status(rows, WAITING)
        crowd.set_status(present, INSIDE)

    def _add_one(
        self, kind: type[Pedestrian], position: Sequence[float] | None, traits: Mapping[str, Any]
    ) -> int:
        model = self._model
        informed = kind.starts_informed or "known_exits" in traits
        values: dict[str, Any] = {"informed_share": float(informed), **traits}
        values["positions"] = None if position is None else [position]
        group = Group(count=1, agent_class=kind, **values)
        if group.arrival_time:
            raise InputError(
                f"{kind.__name__}: arrival_time is for groups. Create the person when they arrive."
            )
        count = model._crowd.count
        try:
            rows = enrol(model, group, -1)
            self._position(group, -1, rows)
        except InputError:
            model._crowd.take_back(count)
            model._knowledge.take_back(count)
            del model._agents_by_row[count:]
            raise
        model._remaining += 1
        model._crowd.start_time[rows] = model.elapsed + model._crowd.start_delay[rows]
        return int(rows[0])

    def _offer(self, rows: np.ndarray, spots: np.ndarray) -> None:
        """Bring in as many of these rows as find one of the spots free."""
        model, crowd = self._model, self._model._crowd
        others = crowd.bodies
        everyone = np.concatenate([others, rows])
        position = crowd.position[everyone]
        placed = throw_darts(spots, position, model._footprint(everyone), len(others))
        if placed > len(others):
            rows = everyone[len(others) : placed]
            crowd.position[rows], crowd.velocity[rows] = position[len(others) : placed], 0.0
            crowd.route["goal"][rows] = -1
            crowd.set_status(rows, INSIDE)
            self._enter(rows)

    def _enter(self, rows: np.ndarray) -> None:
        """Make the agents of these rows, or register again those who have been here before."""
        model, crowd = self._model, self._model._crowd
        crowd.start_time[rows] = model.elapsed + np.where(crowd.exit[rows] < 0, crowd.start_delay[rows], 0)
        for row, kind in zip(rows.tolist(), crowd.kind[rows].tolist(), strict=True):
            agent = model._agents_by_row[row]
            if agent is None:
                self._reserved = row
                model._kinds[kind](model)
            else:
                model.register_agent(agent)
                agent.unique_id = row + 1
