"""Which stairs a searcher takes."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.storey_perception import StoreyPerception
from mesa_evac.geometry.atlas import Atlas

_AGAIN, _AWAY = 20.0, 120.0
"""Seconds of searching a floor before taking a flight again, and one that leads away from the exits."""
_PAST_THE_END = 0.35


class StairSearch:
    """Everyone is taken to know on which levels there are exits, as they have come in by one."""

    def __init__(self, crowd: Crowd, atlas: Atlas) -> None:
        self._crowd, self._atlas, tiles = crowd, atlas, atlas.tiles
        seams, self._count = tiles.seams, tiles.first_seam[tiles.first_flight]
        self._middles, along = (seams[:, :2] + seams[:, 2:]) / 2, seams[:, 2:] - seams[:, :2]
        inward = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
        self._spots = (self._middles + _PAST_THE_END * inward)[atlas.twin]
        floors, flights = tiles.beyond[atlas.twin[: self._count]], tiles.beyond[: self._count]
        self._flight = flights - tiles.first_flight
        far_end = 2 * tiles.first_seam[flights] + 1 - atlas.twin[: self._count]
        levels = [floor.elevation for floor in atlas.floors if floor.plan.exits]
        self._to_exits = np.abs(atlas.low[:, None] - levels).min(axis=1)
        on_landing = np.array([floor.part_of is not None for floor in atlas.floors])[floors]
        self._leads_out = self._to_exits[tiles.beyond[far_end]] < self._to_exits[floors]
        self._wait = np.where(self._leads_out | on_landing, 0.0, _AWAY)

    def next_points(
        self, rows: np.ndarray, looking: np.ndarray, perception: StoreyPerception, now: float
    ) -> np.ndarray:
        """A point past the end of the flight that each is on or makes for; NaN for none."""
        crowd, tile = self._crowd, self._atlas.tile_at(self._crowd.position[rows])
        goal, since, last = (
            crowd.column("seam", -1),
            crowd.column("on_tile_since", 0.0),
            crowd.column("tile", -1),
        )
        moved = tile != last[rows]
        for row, flight in zip(rows[moved].tolist(), tile[moved].tolist(), strict=True):
            goal[row], since[row] = self._way_on(row, flight, goal[row]), now
        last[rows] = tile
        if len(own := rows[looking & (goal[rows] < 0) & (tile < self._atlas.tiles.first_flight)]):
            seen = perception.see_points(perception.places[own], self._middles[: self._count], all_round=True)
            seen &= self._atlas.tile_at(self._middles[: self._count]) == last[own, None]
            wait = self._wait + self._uses[own][:, self._flight] * np.maximum(self._wait, _AGAIN)
            due = seen & (wait <= now - since[own, None])
            distance = np.abs(
                self._middles[: self._count] @ (1, 1j) - (crowd.position[own] @ (1, 1j))[:, None]
            )
            best = np.where(due, wait + distance / 100 - self._leads_out, np.inf).argmin(axis=1)
            goal[own] = np.where(due.any(axis=1), best, -1)
        return np.where(goal[rows, None] >= 0, self._spots[goal[rows]], np.nan)

    def give_up(self, rows: np.ndarray) -> None:
        """They have no way to their point."""
        goal = self._crowd.column("seam", -1)
        on_floor = rows[goal[rows] < self._count]
        self._uses[on_floor, self._flight[goal[on_floor]]] += 1
        goal[rows] = np.where(goal[rows] < self._count, -1, self._count + ((goal[rows] - self._count) ^ 1))

    @property
    def _uses(self) -> np.ndarray:
        return self._crowd.column("flights_taken", np.zeros(len(self._atlas.flights), np.int16))

    def _way_on(self, row: int, tile: int, seam: int) -> int:
        """On a flight, its far end for those who made for this seam; else that nearer the exits' level."""
        tiles, twin = self._atlas.tiles, self._atlas.twin
        if tile < tiles.first_flight:
            return -1
        ends = (tiles.first_seam[tile] + np.arange(2)).tolist()
        if seam < 0 or twin[seam] not in ends:
            return min(ends, key=lambda end: self._to_exits[tiles.beyond[end]])
        self._uses[row, tile - tiles.first_flight] += 1
        return int(sum(ends) - twin[seam])
