"""Who believes which doors and exits to be shut. People find out by sight, or from each other."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import LEAVE_BY, Crowd
from mesa_evac.crowd.intentions import Intentions
from mesa_evac.crowd.knowledge import Knowledge
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.perception import Perception
from mesa_evac.world.world import World


class News:
    """Each belief has the time at which it was seen to be true.

    Of two, the later wins, though it may be outdated.
    """

    def __init__(
        self, crowd: Crowd, world: World, navigator: Navigator, knowledge: Knowledge, intentions: Intentions
    ) -> None:
        self._crowd, self._world, self._navigator = crowd, world, navigator
        self._knowledge, self._intentions = knowledge, intentions

    def announce(self, opening: int, now: float) -> None:
        """To all who are inside."""
        rows = self._crowd.inside
        self._believe(
            opening, rows, np.full(len(rows), opening in self._world.shut), now, "announcement", -1, now
        )

    def spread(self, perception: Perception, chance: float, rng: np.random.Generator, now: float) -> None:
        """Those who see an opening know how it is.

        Each other person asks their neighbours with this chance.
        """
        rows = perception.rows
        for opening in sorted({opening for _, opening, _ in self._world.history}):
            shut, as_of = self._columns(opening)
            truth = opening in self._world.shut
            if (shut[rows] == truth).all():
                continue
            seeing = rows[perception.see_door(self._world.lines(opening))]
            self._believe(opening, seeing, np.full(len(seeing), truth), now, "sight", -1, now)
            if chance and shut[rows].any() and not shut[rows].all():
                asking = np.flatnonzero(rng.random(len(rows)) < chance)
                start, found = perception.perceived(asking, by_ear=True)
                listeners, tellers = np.repeat(rows[asking], np.diff(start)), rows[found]
                newest = np.lexsort((-as_of[tellers], listeners))[start[:-1][np.diff(start) > 0]]
                newest = newest[as_of[tellers[newest]] > as_of[listeners[newest]]]
                listeners, tellers = listeners[newest], tellers[newest]
                self._believe(opening, listeners, shut[tellers], as_of[tellers], "told", tellers, now)

    def _columns(self, opening: int) -> tuple[np.ndarray, np.ndarray]:
        return self._crowd.column(f"shut_{opening}", False), self._crowd.column(f"as_of_{opening}", -np.inf)

    def _believe(
        self,
        opening: int,
        rows: np.ndarray,
        shut: np.ndarray,
        time: np.ndarray | float,
        how: str,
        tellers: np.ndarray | int,
        now: float,
    ) -> None:
        crowd, (believed, as_of) = self._crowd, self._columns(opening)
        new = believed[rows] != shut
        believed[rows], as_of[rows] = shut, time
        for state in (True, False):
            if len(own := rows[new & (shut == state)]):
                sources = np.broadcast_to(tellers, rows.shape)[new & (shut == state)]
                self._knowledge.record(own, opening, now, how, sources, "shut" if state else "open")
                self._navigator.believe(own, opening, state)
                self._knowledge.review(own)
                crowd.no_way[own] = False
                if state and len(bound := own[(crowd.intent[own] == LEAVE_BY) & (crowd.aim[own] == opening)]):
                    self._intentions.leave(bound)
