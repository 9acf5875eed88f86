"""All that rules can ask about and act on, whatever the bodies that then move."""

from __future__ import annotations

from typing import Any

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.knowledge import Knowledge
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.perception import Perception
from mesa_evac.seeds import RandomStreams
from mesa_evac.world.clock import Clock
from mesa_evac.world.world import World


class Bodies:
    """What rules need to know of a body model. These answers are those of a disc."""

    def __init__(self, crowd: Crowd) -> None:
        self._crowd = crowd

    def shape(self, rows: np.ndarray) -> None:
        """Give new rows whatever their bodies have beyond a radius and a mass."""

    def footprint(self, rows: np.ndarray) -> np.ndarray:
        """The radius of the disc that must be free where each of these people appears."""
        return self._crowd.radius[rows]

    def orientation(self, rows: np.ndarray) -> np.ndarray:
        direction = self._crowd.direction.take(rows, 0)
        return np.arctan2(direction[:, 1], direction[:, 0])

    def put(self, row: int, x: float, y: float) -> None:
        """Move someone to a point of the floor."""
        self._crowd.position[row] = x, y


class Scene:
    """The people in their building.

    Attributes:
        parameters: The model's, as they are now.
        deciding: Whether rules are running. All of them perceive the crowd as it was before the first.
    """

    def __init__(
        self,
        crowd: Crowd,
        world: World,
        bodies: Bodies,
        navigator: Navigator,
        clock: Clock,
        stream: RandomStreams,
        parameters: Any,
    ) -> None:
        self.crowd, self.world, self.bodies, self.navigator = crowd, world, bodies, navigator
        self.clock, self.stream, self.parameters = clock, stream, parameters
        self.knowledge = Knowledge(crowd, navigator)
        self.deciding = False
        self._perceived: Perception | None = None

    @property
    def perception(self) -> Perception:
        if self._perceived is None or self._perceived.changes != self.crowd.changes:
            self._perceived = self.perceive()
        return self._perceived

    def perceive(self) -> Perception:
        """A look that is not kept, for those who only watch the run."""
        return Perception(self.crowd, self.world, walls_block_hearing=self.parameters.walls_block_hearing)

    def look_again(self) -> None:
        """Drop what was perceived, unless rules are running."""
        if not self.deciding:
            self._perceived = None

    def put(self, row: int, x: float, y: float) -> None:
        self.bodies.put(row, x, y)
        self.crowd.route["goal"][row] = -1
        self.look_again()
