"""An extinction field on an even grid."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mesa_evac.errors import InputError

MAX_VALUES = 100_000_000
KEYS = ("time", "x", "y", "extinction")


@dataclass(frozen=True, eq=False)
class SmokeField:
    """``values[t, x, y]`` is K in the cell that begins at ``origin + (x, y) * cell``; NaN for unknown."""

    name: str
    times: np.ndarray
    origin: tuple[float, float]
    cell: tuple[float, float]
    values: np.ndarray

    def __repr__(self) -> str:
        return self.name

    def __deepcopy__(self, memo: Any) -> SmokeField:
        return self

    @cached_property
    def digest(self) -> str:
        parts = self.times, np.array([*self.origin, *self.cell, *self.values.shape]), self.values
        return hashlib.sha256(b"".join(np.ascontiguousarray(part).tobytes() for part in parts)).hexdigest()


def check_values(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(
            f"the smoke has {count:,} values; the limit is {MAX_VALUES:,}. Use fewer frames or cells."
        )


def field_of_arrays(arrays: Mapping[str, Any], name: str) -> SmokeField:
    for key in (key for key in KEYS if key not in arrays):
        raise InputError(f"the smoke lacks {key!r}. It needs time, x, y and extinction[time, x, y].")
    try:
        times, x, y = (np.asarray(arrays[key], float) for key in KEYS[:3])
        check_values(times.size * x.size * y.size)
        values = np.array(arrays["extinction"], np.float32, order="C")
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("the smoke's time, x, y and extinction must be arrays of numbers.") from None
    for key, axis in zip(KEYS, (times, x, y), strict=False):
        if (
            axis.ndim != 1
            or len(axis) < 1 + (key != "time")
            or not np.isfinite(axis).all()
            or (np.diff(axis) <= 0).any()
        ):
            raise InputError(f"the smoke's {key} must be a list of rising numbers.")
        if key != "time" and np.ptp(np.diff(axis)) > 1e-3 * np.diff(axis).mean():
            raise InputError(f"the smoke's {key} must be evenly spaced: they are the centres of its cells.")
    if values.shape != (len(times), len(x), len(y)):
        raise InputError(
            f"the smoke's extinction has the shape {values.shape}; by time, x and y it must be "
            f"{len(times), len(x), len(y)}."
        )
    if (values < 0).any() or np.isinf(values).any():
        raise InputError(
            "the smoke's extinction must be finite and not negative, or NaN where it is unknown."
        )
    cell = float(np.diff(x).mean()), float(np.diff(y).mean())
    return SmokeField(name, times, (x[0] - cell[0] / 2, y[0] - cell[1] / 2), cell, values)
