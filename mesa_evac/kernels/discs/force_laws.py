"""The forces of the social force model, one function an equation. SI units, single precision."""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32 as f4

from mesa_evac.kernels.jit import formula

WEAKEST_FORCE = 1.0
"""Repulsion below this many newtons is left out. That gives it a finite range."""
STRONGEST_FORCE = 1e6
"""Repulsion grows no further than this, even for two people on one spot."""


class Repulsion(NamedTuple):
    """A exp(overlap / B), with the range of exponents in which it acts and grows."""

    strength: np.float32
    inverse_range: np.float32
    least_exponent: np.float32
    most_exponent: np.float32

    @classmethod
    def of(cls, strength: float, decay_length: float) -> "Repulsion":
        scale = max(strength, WEAKEST_FORCE)
        limits = math.log(WEAKEST_FORCE / scale), math.log(STRONGEST_FORCE / scale)
        return cls(*map(f4, (strength, 1 / decay_length, *limits)))

    @property
    def reach(self) -> float:
        """The widest gap across which it acts."""
        return float(-self.least_exponent / self.inverse_range)


@formula
def exponential(x: np.float32) -> np.float32:
    """exp(x) within 0.03 % for |x| < 14, as (Taylor series at x / 32) ** 32. Unlike exp, it vectorises."""
    y = x * f4(1 / 32)
    y = f4(1) + y * (f4(1) + y * (f4(1 / 2) + y * (f4(1 / 6) + y * (f4(1 / 24) + y * f4(1 / 120)))))
    for _ in range(5):
        y = y * y
    return y


@formula
def social_force(overlap: np.float32, law: Repulsion) -> np.float32:
    """f = A exp((r_ij - d_ij) / B), along the normal."""
    exponent = overlap * law.inverse_range
    force = law.strength * exponential(max(min(exponent, law.most_exponent), law.least_exponent))
    return force if exponent > law.least_exponent else f4(0)


@formula
def body_force(overlap: np.float32, stiffness: np.float32) -> np.float32:
    """f = K g(r_ij - d_ij), along the normal."""
    return stiffness * max(overlap, f4(0))


@formula
def friction_coefficient(overlap: np.float32, friction: np.float32) -> np.float32:
    """kappa g(r_ij - d_ij): the force along the tangent for each m/s of sliding, which it opposes."""
    return friction * max(overlap, f4(0))


@formula
def in_visual_field(nx: float, ny: float, distance: float, vx: float, vy: float, sight: float) -> bool:
    """z(cos phi) z(Rp - d), where the normal n points from what is seen to who sees it."""
    return (nx * vx + ny * vy <= 0) & (distance <= sight)
