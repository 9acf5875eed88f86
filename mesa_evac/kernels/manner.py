"""The constants of everyday walking. docs/walking.md gives the equations, and docs/validation.md the fit."""

from typing import NamedTuple


class Manner(NamedTuple):
    """SI units."""

    time_gap: float = 0.26
    time_gap_growth: float = 0.75
    free_gap: float = 0.65
    habit_time: float = 6.0
    standing_room: float = 0.025
    sideways: float = 0.22
    anticipation: float = 0.18
    shuffle: float = 0.14

    trust: float = 0.7
    turn_cost: float = 0.15
    keep_right: float = 0.2
    elbow_room: float = 0.3
    sidestep: float = 0.5
    slimmest: float = 0.55

    wall_margin: float = 0.1
    patience: float = 1.0

    lane_width: float = 1.2
    lane_power: float = 0.75
