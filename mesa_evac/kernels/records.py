"""Record types for kernels."""

import numpy as np


def record(**fields: str) -> np.dtype:
    """A record type from the names of its fields, by their type."""
    layout = [(name, kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype((np.record, np.dtype(layout, align=True)))
