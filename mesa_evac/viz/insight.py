"""Every read of a model's internals. Nothing here changes how the run goes on."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.crowd.roster import has_own_step
from mesa_evac.grid.model import GridModel
from mesa_evac.model import EvacuationModel

_SETTING_OFF = 0.5
_QUEUEING = 0.3
"""Below this many m/s, and half their desired speed, someone who wants to walk is in a queue."""


class Mind(NamedTuple):
    """What one person perceives, remembers and aims for. People go by id, exits by name."""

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


def groups_and_classes(model: EvacuationModel, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each person's place in the model's groups and in the roster's classes; -1 for none."""
    roster = model.internals.roster
    rows = ids - roster.first_id
    if rows.max(initial=-1) >= roster.count:  # a model may keep no roster
        return np.full(len(ids), -1), np.full(len(ids), -1)
    return roster.group[rows], roster.kind[rows]


def want_to_walk(model: EvacuationModel, ids: np.ndarray) -> np.ndarray:
    """False for those who have yet to get going, or wait on purpose."""
    if (scene := model.internals.scene) is None:
        return np.ones(len(ids), bool)
    crowd, rows = scene.crowd, ids - scene.crowd.first_id
    waiting = np.isin(rows, crowd.inside[scene.is_waiting_on_purpose()])
    return (crowd.start_time[rows] + _SETTING_OFF < model.elapsed) & ~waiting


def queueing(model: ContinuousModel, ids: np.ndarray, speed: np.ndarray) -> np.ndarray:
    slow = np.minimum(_QUEUEING, model.internals.scene.crowd.desired_speed[ids - 1] / 2)
    return (speed < slow) & want_to_walk(model, ids)


def out_by_exit(model: EvacuationModel) -> list[int]:
    return list(model._out_by_exit)


def exits_taken(model: EvacuationModel, ids: np.ndarray) -> np.ndarray:
    """The last that each person passed; -1 for none."""
    taken = {person: exit for person, exit, _ in model._passages}
    people, places = np.unique(ids, return_inverse=True)
    return np.array([taken.get(person, -1) for person in people.tolist()], int)[places]


def changes(model: EvacuationModel) -> list[tuple[float, str]]:
    """The time of each change to a parameter or a door, and a few words on it."""
    world = model.internals.world
    doors = [(time, f"{world.names[k]} {'shut' if shut else 'open'}") for time, k, shut in world.history]
    return sorted([*doors, *((time, name.replace("_", " ")) for time, name, _, _ in model._changes)])


def can_change(model: EvacuationModel, name: str) -> bool:
    """Whether a parameter can change in mid-run."""
    return name in model._changeable_now()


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
