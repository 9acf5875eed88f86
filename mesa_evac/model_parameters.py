"""The parameters that every model has."""

from __future__ import annotations

from typing import Any

from pydantic import field_validator, model_validator

from mesa_evac.behaviours.library import listed_rules
from mesa_evac.groups import MAX_PEOPLE
from mesa_evac.parameters import parameter
from mesa_evac.seeds import refuse_other_seed_names
from mesa_evac.world.building import BuildingParameters


class ModelParameters(BuildingParameters):
    people: int = parameter(
        100, "Number of people, where no groups are given.", symbol="N", low=0, high=MAX_PEOPLE
    )
    time_limit: float = parameter(
        3600.0, "The run ends at this time at the latest.", unit="s", low=0, high=1e12
    )
    agent_class: type | None = parameter(None, "Agent class of all whose group names none, from Python.")
    social_rules: Any = parameter(
        (), "Rules that everyone has: stay_together, starting, exit_logit, fear, or a Behaviour from Python."
    )

    @field_validator("social_rules")
    @classmethod
    def _list_rules(cls, rules: Any) -> Any:
        return listed_rules(rules)

    @model_validator(mode="before")
    @classmethod
    def _no_other_seed(cls, values: Any) -> Any:
        refuse_other_seed_names(values.keys() - cls.model_fields.keys())
        return values
