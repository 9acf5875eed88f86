"""The social force model: discs that want, repel, press and rub."""

from __future__ import annotations

from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.continuous.neighbour_lists import neighbour_lists
from mesa_evac.continuous.parameters import ContinuousParameters
from mesa_evac.continuous.physics import Physics, for_threads
from mesa_evac.continuous.steering import Steering
from mesa_evac.crowd.crowd import Crowd
from mesa_evac.kernels.bodies.motion import Exits
from mesa_evac.kernels.discs.force_laws import Repulsion
from mesa_evac.kernels.discs.forces import CONTACT, LOAD, Laws, Work
from mesa_evac.kernels.discs.stepping import advance
from mesa_evac.kernels.manner import Manner
from mesa_evac.parameters import parameter
from mesa_evac.seeds import RandomStreams
from mesa_evac.world.world import World

HELBING: dict[str, Any] = {
    "repulsion_strength": 2000.0,
    "repulsion_range": 0.08,
    "wall_strength": 2000.0,
    "wall_range": 0.08,
    "body_stiffness": 1.2e5,
    "sliding_friction": 2.4e5,
    "relaxation_time": 0.5,
    "wall_compression": 0.75,
    "walls_hold_back": True,
    "steering": False,
    "time_step": 0.02,
}
"""The physics of escape panic (Helbing, Farkas and Vicsek, 2000), which the presets start from."""


_EVERYDAY_GAP, _EVERYDAY_TREAD = 0.18, 0.21
"""Seconds that the everyday public adds to the time gap, and the tread with which a stair passes as many."""


class SocialForceParameters(ContinuousParameters):
    population: Literal["volunteers", "everyday"] = parameter(
        "volunteers",
        "Young volunteers pass doors briskly. The everyday public keeps more distance, as in drills.",
    )
    time_gap: float = parameter(
        0.181,
        "Time gap that people in a crush keep to the one ahead.",
        unit="s",
        symbol="T0",
        low=0.05,
        high=5,
    )
    time_gap_growth: float = parameter(
        1.33, "What a metre of room ahead adds to it, in the long run.", unit="s/m", symbol="k", low=0, high=5
    )
    relaxation_time: float = parameter(
        0.42, "Time to reach the desired velocity.", unit="s", symbol="tau", low=0.05, high=10
    )
    repulsion_strength: float = parameter(
        200.0, "Repulsion between two people who just touch.", unit="N", symbol="A", low=0, high=1e5
    )
    repulsion_range: float = parameter(
        0.08, "Distance over which it falls by e.", unit="m", symbol="B", low=0.01, high=1
    )
    wall_strength: float = parameter(
        100.0, "Repulsion from a wall that one just touches.", unit="N", symbol="Aw", low=0, high=1e5
    )
    wall_range: float = parameter(
        0.016, "Distance over which it falls by e.", unit="m", symbol="Bw", low=0.01, high=1
    )
    body_stiffness: float = parameter(
        3e4,
        "Body force for each metre of overlap. 0: no body force.",
        unit="N/m",
        symbol="K",
        low=0,
        high=1e7,
    )
    sliding_friction: float = parameter(
        0.0,
        "Friction for each metre of overlap and m/s of sliding.",
        unit="kg/(m s)",
        symbol="kappa",
        low=0,
        high=1e7,
    )
    visual_field_only: bool = parameter(
        False, "Only people and walls in the visual field repel.", source="Xue"
    )
    wall_compression: float = parameter(
        0.0, "Share of its radius by which a body can be pressed against a wall.", low=0, high=0.9
    )
    walls_hold_back: bool = parameter(
        False, "A wall's repulsion also brakes. If not, it only steers, and nobody balks at a narrow gap."
    )
    time_step: float = parameter(
        0.025,
        "Longest sub-step of the physics. Shorter ones are taken where stability needs them.",
        unit="s",
        symbol="dt",
        low=1e-5,
        high=0.1,
    )

    def manner(self) -> Manner:
        manner = super().manner()._replace(time_gap=self.time_gap, time_gap_growth=self.time_gap_growth)
        if self.population == "everyday":
            return manner._replace(time_gap=self.time_gap + _EVERYDAY_GAP, tread=_EVERYDAY_TREAD)
        return manner

    @model_validator(mode="after")
    def _keeps_distance(self) -> Self:
        if self.population == "everyday" and not self.steering:
            raise ValueError('population = "everyday" is a way of steering. Set steering = true too')
        return self


class Discs(Physics):
    Parameters = SocialForceParameters

    def __init__(self, crowd: Crowd, world: World, stream: RandomStreams, parameters: Any) -> None:
        self._steering = Steering(crowd, world, parameters.manner(), stream("right of way"))
        self._work: tuple[tuple[int, ...], Work] | None = None
        super().__init__(crowd, world, stream, parameters)

    def configure(self, parameters: Any) -> None:
        super().configure(parameters)
        self._laws = laws = _laws(parameters)
        self._steering.manner = parameters.manner()
        if not parameters.steering:
            self._crowd.pace[:], self._crowd.swerve[:], self._crowd.slimness[:] = 1.0, 0.0, 1.0
        margin = float(laws.wall_margin)
        self._neighbours = neighbour_lists(
            self._crowd, self._world, laws.people.reach, laws.walls.reach + margin
        )
        self._softness = min(parameters.repulsion_range, parameters.wall_range + margin)

    def _advance(self, threads: int, exits: Exits, now: float, until: float) -> float:
        parameters, neighbours = self._parameters, self._neighbours
        stop = min(until, self._steering.update(threads, now)) if parameters.steering else until
        neighbours.build(threads, stop - now)
        longest_move = min(self._softness, neighbours.longest_move)
        limits = parameters.time_step, longest_move, neighbours.fastest, neighbours.leeway
        physics = neighbours.lists, self._work_for(threads), self._laws, neighbours.walls, exits
        return for_threads(advance, threads)(threads, neighbours.count, *physics, now, stop, *limits)

    def _work_for(self, threads: int) -> Work:
        lists = self._neighbours.lists
        sizes = threads, len(lists.discs), lists.neighbours_a_block, lists.walls_a_block
        if self._work is None or self._work[0] != sizes:
            scratch = np.empty((threads, 7, max(sizes[2:]) + 1), np.float32)
            contacts, loads = np.empty(len(lists.neighbours), CONTACT), np.empty(sizes[1], LOAD)
            self._work = sizes, Work(scratch, contacts, loads, np.empty((2, sizes[1], 2), np.float32))
        return self._work[1]


class SocialForceModel(ContinuousModel):
    """Discs under desire, social, body and friction forces, on any floor plan.

    m dv/dt = m (v0 e - v) / tau + sum (A exp(h / B) + K max(h, 0)) n + kappa max(h, 0) (dv . t) t

    where h is the overlap with another person or a wall, n the normal and t the tangent. The defaults
    describe ordinary walking: with ``steering``, people lower v0 and turn e to suit those ahead of them.

    >>> from mesa_evac import FloorPlan
    >>> plan = FloorPlan("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", {"east": "LINESTRING (8 2, 8 3)"})
    >>> SocialForceModel(plan, people=10, run_seed=1).run().summary["exits"]
    {'east': 10}
    """

    Parameters: ClassVar[type[SocialForceParameters]] = SocialForceParameters
    name = "social_force"
    _Physics = Discs


def _laws(parameters: SocialForceParameters) -> Laws:
    return Laws(
        people=Repulsion.of(parameters.repulsion_strength, parameters.repulsion_range),
        walls=Repulsion.of(parameters.wall_strength, parameters.wall_range),
        stiffness=np.float32(parameters.body_stiffness),
        friction=np.float32(parameters.sliding_friction),
        relaxation_time=parameters.relaxation_time,
        max_speed=parameters.max_speed,
        wall_core=1 - parameters.wall_compression,
        visual_field_only=parameters.visual_field_only,
        walls_hold_back=parameters.walls_hold_back,
        wall_margin=np.float32(parameters.manner().wall_margin * parameters.steering),
        orderly=parameters.steering,
    )
