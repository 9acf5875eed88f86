"""From what a user gives as a seed to the random streams of a run."""

from __future__ import annotations

import zlib
from collections.abc import Collection
from typing import Any

import numpy as np

from mesa_evac.errors import InputError, shorten

_SEEDS = 2**63
_OTHER_NAMES = ("seed", "random_seed", "random_state")


def refuse_other_seed_names(unknown: Collection[str]) -> None:
    """Point to ``run_seed`` if one of these unknown keywords is what other libraries call it."""
    for name in _OTHER_NAMES:
        if name in unknown:
            raise InputError(f"{name!r} is not a known name. The seed of a run is called run_seed.")


def named_stream(run_seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng([run_seed, 1, zlib.crc32(name.encode())])


class RandomStreams:
    """One stream a decision, by name. Drawing from one leaves all others alone."""

    def __init__(self, run_seed: int) -> None:
        self._run_seed = run_seed
        self._streams: dict[str, np.random.Generator] = {}

    def restart(self, run_seed: int, step: int) -> None:
        """New draws from here on, also for the seed that the run began with."""
        self._run_seed = resolve_seed(run_seed, step) if step else run_seed
        self._streams.clear()

    def __call__(self, name: str) -> np.random.Generator:
        if name not in self._streams:
            self._streams[name] = named_stream(self._run_seed, name)
        return self._streams[name]


def resolve_seed(run_seed: Any, rng: Any) -> int:
    """The one that is given, a mix of both, or a fresh one."""

    def checked(name: str, seed: Any) -> int:
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not 0 <= seed < _SEEDS:
            raise InputError(f"{name} = {shorten(seed)}: it must be a whole number from 0 to 2**63 - 1.")
        return int(seed)

    if rng is None or isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        if rng is None and run_seed is not None:
            return checked("run_seed", run_seed)
        rng = np.random.default_rng(rng).integers(2**53)  # floats and JSON readers hold it exactly
    if run_seed is None:
        return checked("rng", rng)
    return int(np.random.default_rng([checked("run_seed", run_seed), checked("rng", rng)]).integers(2**53))
