"""What a rule is."""

from __future__ import annotations

from typing import Any

import numpy as np

from mesa_evac.crowd.people import People
from mesa_evac.declared import Parameter, declarations_of
from mesa_evac.errors import InputError, suggestion


class Behaviour:
    """A rule, written in NumPy over all people of one agent class.

    An agent class lists its rules in ``behaviours``. They run in that order at the start of each step.
    A person then heads along the weighted sum of the directions that the rules gave, or keeps their
    direction if that is zero. One instance serves every model, so keep what a person
    has in a ``State``, and what a user sets in a ``Parameter``.

    Args:
        weight: Multiplies this rule's directions. Default: ``default_weight``.
        **defaults: Other defaults for the rule's ``Parameter``s. A keyword of the model still overrides them.
    """

    weight: float | None = None
    searches = False
    """Whether it looks for an exit.

    A class with no such rule gets the built-in ones when it loses all exits.
    """

    def __init__(self, weight: float | None = None, **defaults: Any) -> None:
        if weight is not None:
            self.weight = weight
        known = [item.name for item in declarations_of(type(self)) if isinstance(item, Parameter)]
        for name, value in defaults.items():
            if name not in known:
                raise InputError(
                    f"{type(self).__name__} has no Parameter {name!r}. {suggestion(name, known)}"
                )
            setattr(self, name, value)

    def __repr__(self) -> str:
        numbers = (
            f"{name}={value!r}" for name, value in vars(self).items() if isinstance(value, int | float | str)
        )
        return f"{type(self).__name__}({', '.join(numbers)})"

    def default_weight(self, people: People) -> float | np.ndarray:
        """One, unless a rule takes its weight from the model's parameters."""
        return 1.0

    def apply(self, people: People) -> np.ndarray | None:
        """Read and change ``people``. Return one vector a person, zero for no opinion, or None."""
        raise NotImplementedError(f"{type(self).__name__} must define apply(self, people).")
