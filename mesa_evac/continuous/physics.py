"""What moves any kind of body through a step."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from mesa_evac.continuous.neighbour_lists import NeighbourLists
from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.scene import Bodies
from mesa_evac.kernels.bodies.motion import Exits
from mesa_evac.kernels.threads import thread_count
from mesa_evac.seeds import RandomStreams
from mesa_evac.world.world import World


class Physics(Bodies):
    """A kind of body implements ``configure`` and ``_advance``."""

    Parameters: ClassVar[Any]
    _neighbours: NeighbourLists

    def __init__(self, crowd: Crowd, world: World, stream: RandomStreams, parameters: Any) -> None:
        super().__init__(crowd)
        self._world, self._stream = world, stream
        self.configure(parameters)

    def configure(self, parameters: Any) -> None:
        """Take these parameters from now on."""
        self._parameters = parameters

    def move(self, now: float, until: float) -> bool:
        """Returns whether anyone's status changed."""
        crowd, parameters, changed = self._crowd, self._parameters, False
        threads = thread_count(parameters.threads, len(crowd.bodies))
        exits = self._neighbours.exits(parameters.exit_runout, orderly=parameters.steering)
        while now < until and len(crowd.bodies):
            now = self._advance(threads, exits, now, until)
            changed |= self._neighbours.store(threads)
        return changed

    def _advance(self, threads: int, exits: Exits, now: float, until: float) -> float:
        """Build the neighbour lists and move the packed bodies while those hold. Returns the time reached."""
        raise NotImplementedError


def for_threads(advance: Callable[..., float], threads: int) -> Callable[..., float]:
    """With several threads, the loop over sub-steps runs in Python, which shares out its phases."""
    return advance if threads == 1 else getattr(advance, "py_func", advance)
