"""Rows of x and y."""

import numpy as np

from mesa_evac.kernels.bodies.bookkeeping import normalise


def normalised(vectors: np.ndarray) -> np.ndarray:
    """Each row at length one; zero stays zero."""
    units = np.array(vectors, dtype=float, order="C")
    normalise(units)
    return units
