"""Random numbers that are a function of the run, the update, the decision and the person.

They hold no state. So a draw does not depend on the order of people, on how updates are grouped into
calls, or on which other decisions are made. The mixing function is that of SplitMix64.
"""

import numpy as np

from mesa_evac.kernels.jit import formula

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_DECISIONS = 8


@formula
def _mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@formula
def decision_seed(key: int, update: int, decision: int) -> np.uint64:
    """The seed of one of up to eight decisions in one update of the run with this key."""
    return _mix(np.uint64(key) + _GAMMA * np.uint64(update * _DECISIONS + decision))


@formula
def uniform(seed: np.uint64, person: int) -> np.float64:
    """This person's number for a decision: uniform on [0, 1), with 48 bits."""
    return np.int64(_mix(seed + _GAMMA * np.uint64(person)) >> np.uint64(16)) * 2.0**-48


@formula
def uniform_single(seed: np.uint64, person: int) -> np.float32:
    """The first 24 bits of :func:`uniform`, in single precision."""
    return np.float32(np.int32(_mix(seed + _GAMMA * np.uint64(person)) >> np.uint64(40))) * np.float32(
        2.0**-24
    )
