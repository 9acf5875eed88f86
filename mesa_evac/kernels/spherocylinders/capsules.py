"""Two spherocylinders in contact, one function an equation (Hidalgo, Parisi and Zuriguel, Appendix).

A body is all points within its radius of a *spine*. A wall is a spine without a radius. SI units. The
functions have no loops and keep the precision of their arguments, so a loop over pairs vectorises.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import float32 as f4

from mesa_evac.kernels.jit import formula

Real = Any
"""A number in single or double precision."""

_PARALLEL = f4(1e-4)
"""Spines at a smaller angle than this are parallel."""
_CROSSING = f4(1e-5)
"""Spines that are nearer than this cross, and their closest points give no normal."""


class Material(NamedTuple):
    stiffness: np.float32
    shear_stiffness: np.float32
    damping: np.float32
    """gamma over the root of the reduced mass."""
    friction: np.float32

    @classmethod
    def of(cls, stiffness: float, shear_ratio: float, restitution: float, friction: float) -> "Material":
        """gamma = sqrt(4 k m / ((pi / ln(1 / e))^2 + 1)), for the reduced mass m."""
        loss = math.log(restitution) ** 2
        damping = math.sqrt(4 * stiffness * loss / (math.pi**2 + loss))
        return cls(*map(f4, (stiffness, shear_ratio * stiffness, damping, friction)))


@formula
def clamp(value: Real, limit: Real) -> Real:
    return min(max(value, -limit), limit)


@formula
def closest_points(
    dx: Real, dy: Real, ux: Real, uy: Real, arm: Real, wx: Real, wy: Real, other_arm: Real
) -> tuple[Real, Real]:
    """The s and t for which d + s u is nearest to t w, with |s| <= arm and |t| <= other_arm.

    u and w are unit vectors along two spines, and d leads from the second's centre to the first's.
    Parallel spines meet in the middle of the stretch along which they face each other.
    """
    cos, sin = ux * wx + uy * wy, ux * wy - uy * wx
    along_u, along_w = dx * ux + dy * uy, dx * wx + dy * wy
    middle = f4(0.5) * (clamp(-along_u - other_arm, arm) + clamp(-along_u + other_arm, arm))
    askew = abs(sin) > _PARALLEL
    meeting = (dy * wx - dx * wy) / (sin if askew else f4(1))
    s = clamp(meeting, arm) if askew else middle
    t = clamp(along_w + s * cos, other_arm)
    return clamp(t * cos - along_u, arm), t


@formula
def contact_normal(gap_x: Real, gap_y: Real, dx: Real, dy: Real) -> tuple[Real, Real, Real]:
    """The unit vector along the gap between two spines, and the gap's length.

    Spines that cross part along d, the line between their centres, or along a fixed line if that is zero.
    """
    distance = np.sqrt(gap_x * gap_x + gap_y * gap_y)
    apart, off_centre = distance > _CROSSING, abs(dx) + abs(dy) > _CROSSING
    x = gap_x if apart else dx if off_centre else f4(0.8)
    y = gap_y if apart else dy if off_centre else f4(0.6)
    inverse = f4(1) / np.sqrt(x * x + y * y)
    return x * inverse, y * inverse, distance


@formula
def normal_force(overlap: Real, parting: Real, damping: Real, material: Material) -> Real:
    """F_n = k_n delta - gamma v_n while the bodies overlap. A contact never pulls."""
    force = max(material.stiffness * overlap - damping * parting, f4(0))
    return force if overlap > 0 else f4(0)


@formula
def tangential_force(
    stretch: Real, sliding: Real, normal: Real, damping: Real, material: Material, step: Real
) -> tuple[Real, Real]:
    """F_t = -k_t xi - gamma v_t within the Coulomb limit mu F_n, and the spring's new stretch xi.

    d xi / dt = v_t, but the spring slips rather than hold more than the limit. So it is slack once the
    bodies part.
    """
    limit = material.friction * normal
    stretch = clamp(stretch + sliding * step, limit / material.shear_stiffness)
    return clamp(-material.shear_stiffness * stretch - damping * sliding, limit), stretch


@formula
def levers(along: Real, ux: Real, uy: Real, depth: Real, nx: Real, ny: Real) -> tuple[Real, Real]:
    """r x n and r x t, for the contact at r = along u + depth n and the tangent t = (-ny, nx).

    They turn a force along n or t into a torque, and a spin into the contact's speed along n or t.
    """
    return along * (ux * ny - uy * nx), along * (ux * nx + uy * ny) + depth
