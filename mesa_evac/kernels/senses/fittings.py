"""Who sees a door, and who can read a sign."""

import numpy as np

from mesa_evac.kernels.geometry.segment_index import SegmentIndex, is_clear
from mesa_evac.kernels.geometry.segments import length, offset_to_segment
from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.senses.haze import SHOWS, shows
from mesa_evac.kernels.senses.people import Senses

_WITHIN_REACH = 0.8
"""Metres within which one finds out about a door by touch."""


@formula
def _nothing_before(walls: SegmentIndex, x: float, y: float, dx: float, dy: float) -> bool:
    """What is looked at may itself be a wall."""
    share = max(1 - 0.05 / max(length(dx, dy), 1e-9), 0.0)
    return is_clear(walls, x, y, share * dx, share * dy, 0.0)


@formula
def _makes_out(senses: Senses, walls: SegmentIndex, i: int, dx: float, dy: float) -> bool:
    x, y, distance = senses.position[i, 0], senses.position[i, 1], length(dx, dy)
    in_view = distance <= senses.sight[i] and dx * senses.facing[i, 0] + dy * senses.facing[i, 1] >= 0
    noticed = distance < _WITHIN_REACH or (in_view and shows(senses.haze, x, y, dx, dy, SHOWS))
    return noticed and _nothing_before(walls, x, y, dx, dy)


@kernel
def see_door(senses: Senses, walls: SegmentIndex, lines: np.ndarray, seen: np.ndarray) -> None:
    """Whether each person makes out the nearest point, or the middle, of one of these lines."""
    for i in range(len(seen)):
        x, y, seen[i] = senses.position[i, 0], senses.position[i, 1], False
        for k in range(len(lines)):
            dx, dy = offset_to_segment(x, y, lines, k)
            if length(dx, dy) <= max(senses.sight[i], _WITHIN_REACH):
                mid_x, mid_y = (lines[k, 0] + lines[k, 2]) / 2 - x, (lines[k, 1] + lines[k, 3]) / 2 - y
                seen[i] |= _makes_out(senses, walls, i, dx, dy) or _makes_out(senses, walls, i, mid_x, mid_y)


@kernel
def read_signs(senses: Senses, walls: SegmentIndex, signs: np.ndarray, chance: np.ndarray) -> None:
    """Clear the ``chance[person, sign]`` of those who cannot read it now.

    A sign is a row of x, y, the unit vector that it faces or zero, its reach, and the most smoke it shows
    through. At an angle a to its face it is legible from the reach times cos a.
    """
    for i in range(len(chance)):
        x, y = senses.position[i, 0], senses.position[i, 1]
        for k in range(len(signs)):
            dx, dy, nx, ny = signs[k, 0] - x, signs[k, 1] - y, signs[k, 2], signs[k, 3]
            before = -(dx * nx + dy * ny) if nx != 0 or ny != 0 else length(dx, dy)
            chance[i, k] = (
                chance[i, k]
                and dx * dx + dy * dy <= signs[k, 4] * before
                and dx * senses.facing[i, 0] + dy * senses.facing[i, 1] >= 0
                and _nothing_before(walls, x, y, dx, dy)
                and shows(senses.haze, x, y, dx, dy, signs[k, 5])
            )
