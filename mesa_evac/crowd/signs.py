"""Reading signs."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.knowledge import TOLD, Knowledge
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.perception import Perception
from mesa_evac.kernels.senses.haze import SHINES, SHOWS
from mesa_evac.world.world import World


class Signs:
    """Each person has one chance to notice each sign: the first time that they could read it."""

    def __init__(self, crowd: Crowd, world: World, navigator: Navigator, knowledge: Knowledge) -> None:
        self._crowd, self._navigator, self._knowledge = crowd, navigator, knowledge
        self._signs = np.array(
            [
                (*spot, *s.normal, s.reach, SHINES if s.lit else SHOWS)
                for s, spot in zip(world.signs, world.sign_positions, strict=True)
            ]
        )
        self._exits = np.array([world.drawn.exit_index(sign.exit) for sign in world.signs])
        self._noticed = np.array([sign.noticed for sign in world.signs])

    def read(self, perception: Perception, rng: np.random.Generator, now: float) -> None:
        unmet = self._crowd.column("unmet_signs", np.ones(len(self._signs), bool))
        places, signs = perception.legible(self._signs, unmet[perception.rows]).nonzero()
        if not len(places):
            return
        rows = perception.rows[places]
        unmet[rows, signs] = False
        notices = rng.random(len(rows)) < self._noticed[signs]
        for exit in np.unique(self._exits[signs[notices]]).tolist():
            readers = np.unique(rows[notices & (self._exits[signs] == exit)])
            readers = readers[np.isfinite(self._navigator.walks_to_exit(readers, exit))]
            self._knowledge.learn(readers, exit, TOLD, now, how="sign")
