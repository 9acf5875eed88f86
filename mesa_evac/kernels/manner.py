"""The constants of everyday walking. docs/walking.md gives the equations, and docs/validation.md the fit."""

from typing import NamedTuple


class Manner(NamedTuple):
    """SI units. The four parts set the speed, the heading, giving way and the lanes."""

    time_gap: float = 0.181
    """T0, the time gap that is kept in a crush."""
    time_gap_growth: float = 1.33
    """k, what a metre of room adds to it."""
    free_gap: float = 0.375
    """g_f, the gap from which more room adds nothing."""
    habit_time: float = 6.0
    """t_T, the time in which the time gap follows the room."""
    standing_room: float = 0.097
    """s, the room that is left to the one ahead at a standstill."""
    sideways: float = 0.315
    """L, how much less someone counts who is a body's width to the side."""
    anticipation: float = 0.07
    """t_a, how far ahead a closing gap is foreseen."""
    shuffle: float = 0.115
    """The speed at which people press on with no gap at all."""
    tread: float = 0.30
    """The mean room that is added to s on stairs."""

    trust: float = 0.46
    """The share of another's speed ahead that one counts on."""
    turn_cost: float = 0.38
    """The metres of free way that a turn of one radian must gain."""
    sidestep: float = 0.5
    """The largest turn, in radians, that makes room for the oncoming."""
    keep_right: float = 0.25
    """Someone oncoming is passed on the right unless they are further to that side than this slope."""
    elbow_room: float = 0.18
    """The distance within which another is in the way."""
    wall_margin: float = 0.174
    """The distance within which a wall pushes as if it were touched."""

    patience: float = 1.0
    """The seconds of being held up before one has turned one's shoulders and claims the way."""
    slimmest: float = 0.55
    """The share of the radius that is left of turned shoulders."""

    lane_width: float = 1.2
    """The width in which a stream of one person a second rounds a corner."""
    lane_power: float = 0.75
    """The power of the flow by which that width grows."""
