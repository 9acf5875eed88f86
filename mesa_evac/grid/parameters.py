"""The parameters of the grid models."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import shapely
from pydantic import field_validator

from mesa_evac.behaviours.parameters import RuleParameters
from mesa_evac.geometry.shapes import as_shape
from mesa_evac.groups import Traits
from mesa_evac.model_parameters import ModelParameters
from mesa_evac.parameters import PerPerson, parameter

MAX_WEIGHT = 1e6


class GridParameters(ModelParameters):
    cell_size: float = parameter(0.4, "Side of a cell.", unit="m", low=0.01, high=100, source="Zhao")
    updates_per_step: int | None = parameter(
        None, "Updates in one Mesa step. Default: enough to reach the time limit in 1,000 steps.",
        low=1, high=1e12,
    )  # fmt: skip
    start_delay: PerPerson = parameter(
        0.0, "Time from appearing to setting off.", unit="s", low=0, high=100_000
    )


def _weight(default: float, description: str, symbol: str) -> Any:
    return parameter(default, description, symbol=symbol, low=-MAX_WEIGHT, high=MAX_WEIGHT)


def _radius(default: float, description: str, symbol: str = "") -> Any:
    return parameter(default, description, unit="cells", symbol=symbol, low=0, high=50)


class FloorFieldParameters(GridParameters):
    walking_speed: float = parameter(
        0.8, "An update lasts cell_size / walking_speed.", unit="m/s", low=0.01, high=10, source="Zhao"
    )
    neighborhood: Literal["von_neumann", "moore"] = parameter(
        "von_neumann", "Steps go in four directions or in eight.", source="Zhao"
    )
    static_field: Literal["walking", "straight", "barriers"] = parameter(
        "walking",
        "Distance behind S: the shortest walk, the straight line (Eq. 3), or the paper's sum for barriers.",
    )
    static_weight: float = _weight(1.6, "Pull towards the exits.", "kS")
    fire_weight: float = _weight(2.0, "Push away from fire.", "kF")
    repulsion_weight: float = _weight(0.0, "Push away from other people.", "kR")
    attraction_weight: float = _weight(0.0, "Pull towards other people.", "kA")
    herding_weight: float = _weight(0.0, "Pull in the direction in which others move.", "kD")
    trace_weight: float = _weight(0.0, "Pull towards where others have walked. At 0 no trace is kept.", "kT")
    fire_radius: float = _radius(5.0, "How far fire repels.", "rF")
    repulsion_radius: float = _radius(1.0, "How far people repel.", "r1")
    attraction_radius: float = _radius(3.0, "How far people attract.", "r2")
    herding_radius: float = _radius(3.0, "How far the motion of others counts.", "r3")
    trace_diffusion: float = parameter(0.3, "Share of the trace that spreads in an update.", low=0, high=1)
    trace_decay: float = parameter(0.3, "Share of the trace that fades in an update.", low=0, high=1)
    hesitation: float = parameter(
        0.05, "Chance that a person who could move stays.", low=0, high=1, source="Zhao"
    )
    friction: float = parameter(0.0, "Chance that nobody wins a contested cell.", symbol="mu", low=0, high=1)
    fire: Any = parameter(None, "What burns: WKT, or a list of WKT and [x, y] points.", unit="m")
    fire_blocks: bool = parameter(True, "Whether burning cells are closed, and routes go round them.")

    @field_validator("fire")
    @classmethod
    def _read_fire(cls, fire: Any) -> Any:
        items = list(fire) if isinstance(fire, list | tuple) else [] if fire is None else [fire]
        shapes = [as_shape(_as_point(item), "the fire") for item in ([items] if _is_point(items) else items)]
        return shapely.GeometryCollection(shapes) if len(shapes) > 1 else next(iter(shapes), None)


class PedestrianParameters(RuleParameters):
    """What a floor field also takes if its people are ``Pedestrian``s."""

    informed_share: float = Traits.model_fields["informed_share"]  # type: ignore[assignment]
    perception_radius: PerPerson = Traits.model_fields["perception_radius"]  # type: ignore[assignment]
    hearing_radius: PerPerson | None = Traits.model_fields["hearing_radius"]  # type: ignore[assignment]
    desired_speed: PerPerson | None = parameter(
        None, "Speed when nothing is in the way. Default and most: walking_speed.", unit="m/s", low=0, high=10
    )

    @property
    def step_length(self) -> float:
        """The seconds of one update, which is one step."""
        return vars(self)["cell_size"] / vars(self)["walking_speed"]


def _is_point(value: Any) -> bool:
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    return is_pair and all(isinstance(x, int | float | np.number) and not isinstance(x, bool) for x in value)


def _as_point(value: Any) -> Any:
    return shapely.Point(value) if _is_point(value) else value


class LatticeParameters(GridParameters):
    time_limit: float = parameter(
        1e6, "The run ends after this many updates at the latest.", unit="updates", low=0, high=1e12
    )
    start_delay: PerPerson = parameter(
        0.0, "Time from appearing to setting off.", unit="updates", low=0, high=100_000
    )
    threshold: int = parameter(
        0, "A site attracts by its people up to this many.", symbol="T", low=0, high=1e7, source="Cirillo"
    )
    quantum: float = parameter(
        1.0, "Weight of an empty or overfull site.", symbol="Q", low=0, high=MAX_WEIGHT, source="Cirillo"
    )
    wall_attraction: float = parameter(
        0.0, "Extra weight for keeping to a wall.", symbol="W", low=0, high=MAX_WEIGHT, source="Cirillo"
    )
    rest: float = parameter(
        1.0, "Factor on the weight of staying.", symbol="R", low=0, high=1, source="Cirillo"
    )
    reentry: bool = parameter(False, "Whether those who leave come back on a uniformly drawn site.")
    warm_up: int | None = parameter(
        None, "Updates before statistics start. Default: a tenth of the time limit, at most 100,000.",
        unit="updates", low=0, high=1e12,
    )  # fmt: skip
    sample_interval: int = parameter(
        100, "Updates between two samples of all sites.", unit="updates", low=1, high=1e9, source="Cirillo"
    )
    max_lag: int = parameter(300, "Longest lag of the autocorrelation.", unit="updates", low=1, high=100_000)
