"""The parameters that both models in continuous space have."""

from __future__ import annotations

from typing import Any

from pydantic import field_validator

from mesa_evac.behaviours.parameters import RuleParameters
from mesa_evac.geometry.shapes import as_area
from mesa_evac.groups import Traits
from mesa_evac.kernels.manner import Manner
from mesa_evac.model_parameters import ModelParameters
from mesa_evac.parameters import parameter


class ContinuousParameters(RuleParameters, Traits, ModelParameters):
    step_length: float = parameter(0.1, "Model time in one Mesa step.", unit="s", low=0.001, high=1)
    relaxation_time: float = parameter(
        0.5,
        "Time to reach the desired velocity.",
        unit="s",
        symbol="tau",
        low=0.05,
        high=10,
        source="Helbing",
    )
    steering: bool = parameter(
        True,
        "People walk as in everyday crowds: they keep lanes, avoid queues and hold their ground. If not, all "
        "take the shortest way and only forces part them, as in panic.",
    )
    max_speed: float = parameter(
        10.0, "Nobody moves faster than this.", unit="m/s", symbol="vmax", low=0.1, high=20
    )
    start_velocity: float = parameter(
        0.0, "Standard deviation of each component of the first velocity.", unit="m/s", low=0, high=5
    )
    stop_after: int | None = parameter(None, "The run is complete at this many passages.", low=1, high=1e9)
    stall_time: float = parameter(
        60.0, "The run has stalled when nobody gets anywhere for this long.", unit="s", low=1, high=1e9
    )
    exit_runout: float = parameter(
        0.0, "How far people walk on past an exit, still pushing.", unit="m", low=0, high=10
    )
    route_clearance: float | None = parameter(
        None,
        "Room that routes keep from corners. Default: 1 to 3 cm over the radius.",
        unit="m",
        low=0,
        high=2,
    )
    exit_inset: float | None = parameter(
        None,
        "How far from its posts an exit is aimed at. Default: the route's clearance.",
        unit="m",
        low=0,
        high=100,
    )
    reentry: bool = parameter(
        False, "Who leaves comes in again where there is free room, for a steady state."
    )
    reentry_area: Any = parameter(
        None, "Where they come in again, as WKT or shapely. Default: their group's area."
    )
    threads: int | None = parameter(
        None,
        "Threads; they never change the result. Default: one for every 8,000 people, up to the cores.",
        low=1,
        high=64,
    )

    def manner(self) -> Manner:
        """The constants of everyday walking."""
        return Manner()

    @field_validator("reentry_area")
    @classmethod
    def _read_area(cls, area: Any) -> Any:
        return None if area is None else as_area(area, "the area")
