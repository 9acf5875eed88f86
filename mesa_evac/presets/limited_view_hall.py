"""Xue, Jia, Jiang and Shan: evacuation with limited view and hearing, communication and memory."""

from __future__ import annotations

from typing import Any

import shapely

from mesa_evac.continuous.social_force import HELBING, SocialForceModel, SocialForceParameters
from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.groups import Group
from mesa_evac.parameters import parameter, with_defaults

_Paper = with_defaults(
    SocialForceParameters,
    **HELBING,
    people=80,
    search="walls",
    informed_share=0.1,
    desired_speed=2.0,
    max_speed=3.0,
    radius=0.25,
    mass=80.0,
    start_velocity=1.0,
    visual_field_only=True,
    time_limit=600.0,
    route_clearance=0.0,
    exit_inset=100.0,
)


class LimitedViewParameters(_Paper):  # type: ignore[valid-type, misc]
    hall_size: float = parameter(20.0, "Side of the square hall.", unit="m", low=5, high=1000, source="Xue")
    exit_width: float = parameter(2.0, "Width of each exit.", unit="m", low=0.8, high=5, source="Xue")
    emergency_exit: bool = parameter(False, "Add exit B in the left wall, opposite exit A.", source="Xue")
    emergency_informed_share: float = parameter(
        0.0, "Share of people who know exit B, and only that.", low=0, high=1, source="Xue"
    )


class LimitedViewHall(SocialForceModel):
    """A dark hall in which few know the exit. The others follow walls, ask, remember and go with the herd.

    ``informed_share`` of the people know exit ``A``, in the middle of the right wall, and only that.
    """

    Parameters = LimitedViewParameters
    name = "limited-view"

    def __init__(self, **kwargs: Any) -> None:
        parameters = self._read_parameters(kwargs)
        size, half = parameters.hall_size, parameters.exit_width / 2
        walls = {"A": size, "B": 0.0} if parameters.emergency_exit else {"A": size}
        exits = {
            name: shapely.LineString([(x, size / 2 - half), (x, size / 2 + half)])
            for name, x in walls.items()
        }
        super().__init__(FloorPlan(shapely.box(0, 0, size, size), exits), _groups(parameters), **kwargs)


def _groups(parameters: LimitedViewParameters) -> list[Group]:
    main, emergency, people = (
        parameters.informed_share,
        parameters.emergency_informed_share,
        parameters.people,
    )
    if emergency and not parameters.emergency_exit:
        raise InputError(
            f"emergency_informed_share = {emergency:g}, but there is no exit B. Set emergency_exit = true."
        )
    if main + emergency > 1 + 1e-9:
        raise InputError(
            f"informed_share = {main:g} and emergency_informed_share = {emergency:g} add up to more than 1."
        )
    know_a = int(main * people + 0.5)
    know_b = min(int(emergency * people + 0.5), people - know_a)
    groups = [
        Group(
            name="main",
            count=people - know_b,
            informed_share=know_a / max(people - know_b, 1),
            known_exits=("A",),
        )
    ]
    return groups + [Group(name="emergency", count=know_b, informed_share=1, known_exits=("B",))] * bool(
        know_b
    )
