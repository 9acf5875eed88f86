"""Every read of a model's internals. Nothing here changes how the run goes on."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.crowd.roster import has_own_step
from mesa_evac.grid.model import GridModel
from mesa_evac.model import EvacuationModel


class Mind(NamedTuple):
    """What one person perceives, remembers and aims for. People go by id, exits by name."""

    kind: str
    group: str | int | None
    knowledge: int
    desired_speed: float
    waits_until: float
    sight: float
    hearing: float
    facing: np.ndarray
    sees: np.ndarray
    hears: np.ndarray
    exit_in_sight: str | None
    known_exits: list[str]
    remembered: tuple[str, np.ndarray] | None
    follows_wall: bool
    direction: np.ndarray
    exit: str | None


def knowledge(model: ContinuousModel, ids: np.ndarray) -> np.ndarray:
    """Each person's place in ``LEVELS``."""
    return model.internals.scene.crowd.knowledge[ids - 1]


def exits_aimed_at(model: ContinuousModel, ids: np.ndarray) -> np.ndarray:
    """Where each route ended when it was last planned; -1 for those who know no exit or have not set off."""
    crowd = model.internals.scene.crowd
    return np.where(crowd.known[ids - 1] >= 0, crowd.route["exit"][ids - 1], -1)


def read_mind(model: ContinuousModel, person: int) -> Mind:
    crowd, row, names = model.internals.scene.crowd, person - 1, model.plan.exit_names
    agent = crowd.agents[row]
    perception = model.internals.scene.perceive()
    place = perception.places[[row]]
    sees, hears = (perception.rows[perception.perceived(place, by_ear=ear)[1]] + 1 for ear in (False, True))
    seen, aim = perception.exit_in_sight(place)[0], exits_aimed_at(model, np.array([person]))[0]

    def state(name: str) -> Any:
        return getattr(crowd, f"state_{name}")[row] if hasattr(crowd, f"state_{name}") else -1

    remembered = state("remembered_exit")
    return Mind(
        kind=type(agent).__name__,
        group=agent.group,
        knowledge=int(crowd.knowledge[row]),
        desired_speed=agent.desired_speed,
        waits_until=float(crowd.start_time[row]),
        sight=agent.perception_radius,
        hearing=agent.hearing_radius,
        facing=perception.senses.facing[place[0]],
        sees=sees,
        hears=np.setdiff1d(hears, sees),
        exit_in_sight=names[seen] if seen >= 0 else None,
        known_exits=agent.known_exits,
        remembered=(names[remembered], state("remembered_spot")) if remembered >= 0 else None,
        follows_wall=bool(state("wall") >= 0),
        direction=crowd.direction[row],
        exit=names[aim] if aim >= 0 else None,
    )


class Tellers:
    """Who last told each person of an exit, kept up to date from the model's record."""

    def __init__(self, model: ContinuousModel) -> None:
        scene = model.internals.scene
        self._crowd, self._knowledge, self._read = scene.crowd, scene.knowledge, 0
        self._teller = np.zeros(1, int)

    def of(self, ids: np.ndarray) -> np.ndarray:
        """The teller's id for each person; 0 for none."""
        tellings, self._read = self._knowledge.tellings(self._read)
        self._teller = np.pad(self._teller, (0, self._crowd.count + 1 - len(self._teller)))
        for listeners, tellers in tellings:
            self._teller[listeners + 1] = tellers + 1
        return self._teller[ids]


def update_duration(model: GridModel) -> float:
    return model.internals.board.update_duration


def steps_are_only_updates(model: GridModel) -> bool:
    """Whether no Python of the user's runs once a step, so that the length of a step changes nothing."""
    stepping = model.internals.scene or any(map(has_own_step, model.internals.roster.kinds))
    return not stepping and type(model).step is EvacuationModel.step
