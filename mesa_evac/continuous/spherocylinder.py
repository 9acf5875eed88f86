"""The spherocylinder model: bodies with shoulders, which press, rub and turn."""

from __future__ import annotations

import math
from typing import Any, ClassVar

import numpy as np

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.continuous.neighbour_lists import neighbour_lists
from mesa_evac.continuous.parameters import ContinuousParameters
from mesa_evac.continuous.physics import Physics, for_threads
from mesa_evac.kernels.bodies.motion import Exits
from mesa_evac.kernels.spherocylinders.capsules import Material
from mesa_evac.kernels.spherocylinders.state import LANES, MOST_WALLS, PAIRS, ROD, Laws, Work, fit_rods
from mesa_evac.kernels.spherocylinders.stepping import LONGEST_STAGE, advance, stable_step
from mesa_evac.kernels.threads import BLOCK
from mesa_evac.parameters import Distribution, PerPerson, parameter, with_defaults

_NOISE_UNIT = 114 * 10 * 0.5
"""m g L in N m, for the heaviest and longest body of Hidalgo et al."""
_NO_ROD = np.zeros((), ROD)

_Bodies = with_defaults(
    ContinuousParameters,
    radius=Distribution(distribution="uniform", low=0.12, high=0.165),
    mass=Distribution(distribution="normal", mean=67, sd=10, low=45, high=114),
)


class SpherocylinderParameters(_Bodies):  # type: ignore[valid-type, misc]
    body_length: PerPerson = parameter(
        Distribution(distribution="uniform", low=0.35, high=0.5),
        "From shoulder to shoulder, caps included. A body is never shorter than twice its radius.",
        unit="m",
        symbol="L",
        low=0.1,
        high=1,
        source="Hidalgo",
    )
    body_stiffness: float = parameter(
        2.2e6,
        "Normal force for each metre of overlap.",
        unit="N/m",
        symbol="kn",
        low=1e3,
        high=1e8,
        source="Hidalgo",
    )
    shear_ratio: float = parameter(
        0.04,
        "Stiffness of the tangential spring over that of the normal one.",
        low=0.001,
        high=1,
        source="Hidalgo",
    )
    restitution: float = parameter(
        0.2, "Sets the contacts' damping. 1: none.", symbol="en", low=0.01, high=1, source="Hidalgo"
    )
    friction_coefficient: float = parameter(
        0.5,
        "Most tangential force for each newton of normal force.",
        symbol="mu",
        low=0,
        high=2,
        source="Hidalgo",
    )
    alignment_strength: float = parameter(
        20.0,
        "Torque for each radian that a body is turned away from its heading.",
        unit="N m",
        symbol="SD",
        low=0,
        high=1000,
        source="Hidalgo",
    )
    noise_amplitude: float = parameter(
        0.3, "Torque of the wriggling, in units of 570 N m.", symbol="eta", low=0, high=5, source="Hidalgo"
    )
    noise_period: float = parameter(
        1.0, "Period of the wriggling.", unit="s", symbol="T", low=0.1, high=100, source="Hidalgo"
    )
    always_wriggle: bool = parameter(
        False, "People wriggle all the time. If not, only while they are jammed."
    )
    time_step: float = parameter(
        0.001,
        "Longest sub-step of the physics. Shorter ones are taken where stability needs them.",
        unit="s",
        symbol="dt",
        low=1e-6,
        high=LONGEST_STAGE,
    )


class Rods(Physics):
    Parameters = SpherocylinderParameters

    def configure(self, parameters: Any) -> None:
        super().configure(parameters)
        self._laws = _laws(parameters)
        self._neighbours = neighbour_lists(self._crowd, self._world, 0.0, 0.0)
        self._tiles = np.zeros((0, 0), PAIRS)

    @property
    def _rods(self) -> np.ndarray:
        return self._crowd.column("rod", _NO_ROD).view(ROD)

    def shape(self, rows: np.ndarray) -> None:
        rods = self._rods
        rods["length"][rows] = self._parameters.draw("body_length", len(rows), self._stream("body_length"))
        rods["phase"][rows] = self._stream("noise phase").uniform(0, 2 * np.pi, len(rows))
        rods["headway"][rows] = 1.0

    def footprint(self, rows: np.ndarray) -> np.ndarray:
        return np.maximum(self._rods["length"][rows] / 2, self._crowd.radius[rows])

    def orientation(self, rows: np.ndarray) -> np.ndarray:
        ux, uy = self._rods["ux"][rows], self._rods["uy"][rows]
        return np.where((ux == 0) & (uy == 0), super().orientation(rows), np.arctan2(-ux, uy))

    def move(self, now: float, until: float) -> bool:
        crowd, reach = self._crowd, self._crowd.column("reach", 0.0)
        lightest = fit_rods(self._rods, crowd.bodies, crowd.radius, crowd.mass, reach)
        self._step = min(self._parameters.time_step, stable_step(self._laws.material, lightest))
        return super().move(now, until)

    def _advance(self, threads: int, exits: Exits, now: float, until: float) -> float:
        crowd, neighbours = self._crowd, self._neighbours
        neighbours.build(threads, until - now, crowd.state._replace(radius=crowd.column("reach", 0.0)))
        physics = neighbours.lists, self._work_for(threads), self._laws, neighbours.walls, exits
        run = for_threads(advance, threads)
        return run(threads, neighbours.count, *physics, now, until, self._step, neighbours.leeway)

    def _work_for(self, threads: int) -> Work:
        lists = self._neighbours.lists
        shape = len(lists.discs) // BLOCK, lists.neighbours_a_block // LANES + 1
        if self._tiles.shape != shape:
            self._tiles = np.zeros(shape, PAIRS)
        return Work(self._rods, self._tiles, np.zeros(shape[0], int), np.empty((threads, MOST_WALLS, 5)))


class SpherocylinderModel(ContinuousModel):
    """Bodies that are wider than deep, which press, rub and turn, on any floor plan.

    m dv/dt = m (v0 e - v) / tau + sum F,    I dw/dt = -S dtheta - 4.5 sqrt(S) w + R(t) + sum r x F

    where each contact F is a spring and a dashpot along the normal and another pair, within the Coulomb
    limit, along the tangent (Hidalgo, Parisi and Zuriguel, 2017). ``radius`` is half the depth of a body.

    >>> from mesa_evac import FloorPlan
    >>> plan = FloorPlan("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", {"east": "LINESTRING (8 2, 8 3)"})
    >>> SpherocylinderModel(plan, people=10, run_seed=1).run().summary["exits"]
    {'east': 10}
    """

    Parameters: ClassVar[type[SpherocylinderParameters]] = SpherocylinderParameters
    name = "spherocylinder"
    _Physics = Rods

    def _snapshot_columns(self) -> dict[str, np.ndarray]:
        return {**super()._snapshot_columns(), "length": 2 * self._physics.footprint(self._crowd.inside)}


def _laws(parameters: SpherocylinderParameters) -> Laws:
    return Laws(
        material=Material.of(
            parameters.body_stiffness,
            parameters.shear_ratio,
            parameters.restitution,
            parameters.friction_coefficient,
        ),
        relaxation_time=parameters.relaxation_time,
        max_speed=parameters.max_speed,
        alignment_strength=parameters.alignment_strength,
        alignment_damping=4.5 * math.sqrt(parameters.alignment_strength),
        noise_torque=parameters.noise_amplitude * _NOISE_UNIT,
        noise_period=parameters.noise_period,
        always_wriggle=parameters.always_wriggle,
        orderly=parameters.steering,
    )
