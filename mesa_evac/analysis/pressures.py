"""The pressure on each person, after Sticco, Frank, Cerrotta and Dorso, and what one person goes through."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mesa_evac.analysis.bodies import Bodies, centres, near_pairs, one_moment, read_bodies
from mesa_evac.analysis.tables import moments, numbers, positive, require, whole
from mesa_evac.errors import InputError, shorten

_SOCIAL_STRENGTH = 2000.0
_SPHEROCYLINDER_STIFFNESS = 2.2e6
_RANGES = 14
"""At this many ranges, the social force is less than a millionth of its strength."""
_JUMP_SPEED = 30.0
"""Nobody walks this fast: a person who seems to has re-entered."""
_UNSEEN_SPEED = 5.0
"""The same, for the mean speed over frames in which the person is missing."""


def pressure(
    *,
    snapshots: pd.DataFrame,
    repulsion_strength: float | None = None,
    repulsion_range: float = 0.08,
    stiffness: float | None = None,
    kinetic: bool = True,
) -> pd.DataFrame:
    """The table with ``pressure`` and ``virial_pressure``, in N/m, computed from the positions.

    Two people at an overlap ``s`` push with ``f = A exp(s / B) + k max(s, 0)``. Walls do not count::

        pressure        = sum(f) / perimeter                        Eq. 4
        virial_pressure = (m v**2 + sum(r_ij . f) / 2) / (2 area)    Eq. A.2

    Args:
        snapshots: ``id, x, y, radius`` for one moment, or for several told apart by ``frame``.
        repulsion_strength: A, in N. Default: 2000 for discs, 0 for spherocylinders.
        repulsion_range: B, in m.
        stiffness: k, in N/m. Default: 0 for discs, 2.2e6 for spherocylinders.
        kinetic: Whether ``m v**2`` counts, where the table has ``mass``, ``vx`` and ``vy``.
    """
    bodies, rods = read_bodies(snapshots), "length" in snapshots.columns
    if repulsion_strength is None:
        repulsion_strength = 0.0 if rods else _SOCIAL_STRENGTH
    if stiffness is None:
        stiffness = _SPHEROCYLINDER_STIFFNESS if rods else 0.0
    law = (
        positive("repulsion_strength", repulsion_strength, or_zero=True),
        positive("repulsion_range", repulsion_range),
        positive("stiffness", stiffness, or_zero=True),
    )
    force, virial = np.zeros((2, len(snapshots)))
    for rows in moments(snapshots):
        one_moment(snapshots.iloc[rows])
        force[rows], virial[rows] = _pushes(bodies.take(rows), *law)
    if kinetic and {"mass", "vx", "vy"} <= set(snapshots.columns):
        virial += numbers(snapshots, "the snapshot", "mass") * _speed(snapshots) ** 2
    radius, spine = bodies.radius, 2 * np.abs(bodies.arm)
    perimeter, area = 2 * np.pi * radius + 2 * spine, np.pi * radius**2 + 2 * radius * spine
    return snapshots.assign(pressure=force / perimeter, virial_pressure=virial / (2 * area))


def velocities(*, trajectories: pd.DataFrame, fps: float, frames: int = 1) -> pd.DataFrame:
    """Trajectories (``id, frame, x, y``) with ``time``, ``vx`` and ``vy``, so that they serve as snapshots.

    A velocity is the move from ``frames`` rows before to as many after, or to the end of the path if that
    is nearer. It is NaN for a path of one row, and across a re-entry: where the column ``track``
    changes, or a move is too fast for walking.
    """
    require(trajectories, "trajectories", "id", "frame", "x", "y")
    time = numbers(trajectories, "trajectories", "frame") / positive("fps", fps)
    frames = whole("frames", frames, 1, 10**6)
    keys = ["run", "id"] if "run" in trajectories.columns else ["id"]
    if trajectories.duplicated([*keys, "frame"]).any():
        raise InputError("trajectories holds an id twice in a frame. Tell runs apart by a column 'run'.")
    path = trajectories.groupby(keys, observed=True, dropna=False).ngroup().to_numpy()
    order = np.lexsort((time, path))
    path, row = path[order], np.arange(len(order))
    before = order[np.maximum(row - frames, np.searchsorted(path, path))]
    after = order[np.minimum(row + frames, np.searchsorted(path, path, side="right") - 1)]
    position, span = centres(trajectories), time[after] - time[before]
    move, velocity = position[after] - position[before], np.full(len(order), complex(np.nan, np.nan))
    stretch = np.empty(len(order), int)
    stretch[order] = _jumps(trajectories, order, path, time).cumsum()
    known = (span > 0) & (stretch[before] == stretch[after])
    velocity[order[known]] = move[known] / span[known]
    return trajectories.assign(time=time, vx=velocity.real, vy=velocity.imag)


def person_history(*, snapshots: pd.DataFrame, person: object) -> pd.DataFrame:
    """``time, x, y, speed, pressure`` of the person with this id, from snapshots with a ``time``."""
    require(snapshots, "snapshots", "id", "time", "vx", "vy")
    times = snapshots.loc[snapshots["id"] == person, "time"]
    if times.empty:
        raise InputError(f"person = {shorten(person)}: the snapshots hold no such id.")
    if times.duplicated().any():
        raise InputError(f"person = {shorten(person)} is there twice at one time. Pass a single run.")
    if "pressure" not in snapshots.columns:
        snapshots = pressure(snapshots=snapshots[snapshots["time"].isin(times)])
    own = snapshots[snapshots["id"] == person].sort_values("time", ignore_index=True)
    return own.assign(speed=_speed(own))[["time", "x", "y", "speed", "pressure"]]


def _jumps(trajectories: pd.DataFrame, order: np.ndarray, path: np.ndarray, time: np.ndarray) -> np.ndarray:
    """For the rows in this order, whether the person got there from the row before by other than walking."""
    position, time = centres(trajectories)[order], time[order]
    move, span = np.abs(np.diff(position, prepend=0)), np.diff(time, prepend=0)
    usual = span[np.diff(path, prepend=-1) == 0].min(initial=np.inf)
    jumps = move >= np.where(span > 1.5 * usual, _UNSEEN_SPEED, _JUMP_SPEED) * span
    if "track" in trajectories.columns:
        jumps |= np.diff(pd.factorize(trajectories["track"])[0][order], prepend=0) != 0
    return jumps


def _pushes(bodies: Bodies, strength: float, reach: float, stiffness: float) -> tuple[np.ndarray, np.ndarray]:
    """For each body, ``sum(f)`` and ``sum(r_ij . f) / 2``."""
    i, j, overlap, apart = near_pairs(bodies, _RANGES * reach if strength else 0.0)
    force = stiffness * np.maximum(overlap, 0) + (strength * np.exp(overlap / reach) if strength else 0)
    normal = apart / np.maximum(np.abs(apart), 1e-300)
    lever = ((bodies.centre[i] - bodies.centre[j]) * normal.conj()).real
    both, count = np.concatenate([i, j]), len(bodies.centre)
    return np.bincount(both, np.tile(force, 2), count), np.bincount(
        both, np.tile(force * lever / 2, 2), count
    )


def _speed(snapshots: pd.DataFrame) -> np.ndarray:
    return np.hypot(*(numbers(snapshots, "the snapshot", name, holes=True) for name in ("vx", "vy")))
