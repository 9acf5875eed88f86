"""What a spherocylinder has beyond a disc, and the arrays in which its contacts are worked out."""

from typing import NamedTuple

import numpy as np

from mesa_evac.kernels.jit import formula, kernel
from mesa_evac.kernels.records import record
from mesa_evac.kernels.spherocylinders.capsules import Material

MOST_PARTNERS, MOST_WALLS = 12, 6
"""The most people whose contact history a body keeps, and the most walls that push it at once."""
LANES = 32

ROD = record(
    f8="ux uy spin deviation length phase headway urge",
    f4="torque noise wish_x wish_y arm radius inverse_mass inverse_inertia",
    i4="partners walls",
    **{f"{MOST_PARTNERS}i4": "partner", f"{MOST_PARTNERS}f4": "stretch"},
    **{f"{MOST_WALLS}f4": "wall_nx wall_ny wall_stretch"},
)
"""One a row of the crowd, so it outlasts the neighbour lists.

The spine runs ``arm`` each way along the unit vector (ux, uy), which points to the person's left and is zero
until they first move. ``deviation`` is the angle from where they want to face. ``headway`` is their recent
share of the desired velocity, and ``urge`` the share of the noise that acts. Tangential springs are kept by
the ``partner``'s row, and for walls by their normal, so that a spring follows a wall over its joints.
"""

_LASTING = "arm other_arm radius other_radius damping shear_damping stretch"
_MOTION, _FORCE = "dx dy vx vy ux uy wx wy spin other_spin", "fx fy normal torque other_torque"
PAIRS = record(**{f"{LANES}u4": "i j row other_row", f"{LANES}f4": f"{_LASTING} {_MOTION} {_FORCE}"})
"""A tile of pairs: who they are, what lasts while they are listed, their motion, and the force on ``i``."""


class Laws(NamedTuple):
    material: Material
    relaxation_time: float
    max_speed: float
    alignment_strength: float
    alignment_damping: float
    noise_torque: float
    noise_period: float
    always_wriggle: bool
    orderly: bool


class Work(NamedTuple):
    """Each block of bodies owns a line of ``tiles``, and has ``pairs[block]`` pairs in it."""

    rods: np.ndarray
    tiles: np.ndarray
    pairs: np.ndarray
    found: np.ndarray
    """For each thread, the normal, overlap, place on the spine and stretch of one body's wall contacts."""


@formula
def moment_of_inertia(mass: float, length: float, radius: float) -> float:
    """I = m (L^2 + W^2) / 12."""
    return mass * (length * length + 4 * radius * radius) / 12


@kernel
def fit_rods(
    rods: np.ndarray, rows: np.ndarray, radius: np.ndarray, mass: np.ndarray, reach: np.ndarray
) -> float:
    """Bring the rods, and the ``reach`` of each from its centre, up to date. Returns the least mass."""
    lightest = np.inf
    for row in rows:
        rod = rods[row]
        reach[row] = max(rod.length / 2, radius[row])
        rod.radius, rod.arm, rod.inverse_mass = radius[row], reach[row] - radius[row], 1 / mass[row]
        rod.inverse_inertia = 1 / moment_of_inertia(mass[row], 2 * reach[row], radius[row])
        lightest = min(lightest, mass[row])
    return lightest
