"""The settings that a search tries next, by Optuna's tree-structured Parzen estimator."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from mesa_evac.studies.ranges import Choices, Interval, Ranges


class Proposals:
    """They depend on the seed and on the scores told so far, and on nothing else.

    A search so needs no record of its own to resume: the stored runs lead it along the same path.
    """

    def __init__(self, ranges: Ranges, seed: int, maximize: bool) -> None:
        import optuna

        self._ranges, self._sign = ranges, -1 if maximize else 1
        self._laws = {name: _law(item) for name, item in ranges.items()}
        self._open: list[Any] = []
        small_seed = int(np.random.SeedSequence(seed).generate_state(1)[0])
        with _quiet():
            self._study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=small_seed))

    def ask(self, count: int) -> list[dict[str, Any]]:
        with _quiet():
            self._open = [self._study.ask(self._laws) for _ in range(count)]
        return [
            {name: _value(item, trial.params[name]) for name, item in self._ranges.items()}
            for trial in self._open
        ]

    def tell(self, scores: Sequence[float]) -> None:
        """A setting without a score counts as the worst, so that the search keeps away from it."""
        with _quiet():
            for trial, score in zip(self._open, scores, strict=True):
                self._study.tell(trial, math.inf if math.isnan(score) else self._sign * score)


def _law(item: Interval | Choices) -> Any:
    from optuna import distributions

    if isinstance(item, Interval):
        return distributions.FloatDistribution(item.low, item.high)
    if item.ordered:
        return distributions.IntDistribution(0, len(item.values) - 1)
    return distributions.CategoricalDistribution(range(len(item.values)))


def _value(item: Interval | Choices, drawn: Any) -> Any:
    return float(drawn) if isinstance(item, Interval) else item.values[drawn]


@contextmanager
def _quiet() -> Iterator[None]:
    from optuna import logging

    before = logging.get_verbosity()
    logging.set_verbosity(logging.WARNING)
    try:
        yield
    finally:
        logging.set_verbosity(before)
