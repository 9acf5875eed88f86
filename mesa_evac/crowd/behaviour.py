"""What a rule is."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.people import People


class Behaviour:
    """A rule, written in NumPy over all people of one agent class.

    An agent class lists its rules in ``behaviours``. They run in that order at the start of each step.
    A person then heads along the weighted sum of the directions that the rules gave, or keeps their
    direction if that is zero. One instance serves every model, so keep state in ``people.state``.

    Args:
        weight: Multiplies this rule's directions. Default: ``default_weight``.
    """

    weight: float | None = None

    def __init__(self, weight: float | None = None) -> None:
        if weight is not None:
            self.weight = weight

    def default_weight(self, people: People) -> float | np.ndarray:
        """One, unless a rule takes its weight from the model's parameters."""
        return 1.0

    def apply(self, people: People) -> np.ndarray | None:
        """Read and change ``people``. Return one vector a person, zero for no opinion, or None."""
        raise NotImplementedError(f"{type(self).__name__} must define apply(self, people).")
