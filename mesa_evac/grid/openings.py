"""Doors and smoke on cells."""

from __future__ import annotations

import numpy as np

from mesa_evac.geometry.raster import Raster
from mesa_evac.grid.board import Board
from mesa_evac.kernels.senses.haze import extinction_at
from mesa_evac.world.smoke import speed_factor
from mesa_evac.world.world import World


def shut_raster(raster: Raster, world: World, shut: frozenset[int]) -> Raster:
    """The same cells, linked as they are with these openings shut."""
    return raster.with_walls([world.lines(opening) for opening in sorted(shut)], sorted(shut))


def slowed_by_smoke(board: Board, world: World, ids: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Who sits out this update. Adds it to everyone's exposure."""
    haze = world.haze(board.updates * board.update_duration)
    extinction = extinction_at(haze, board.raster.centres(board.cell[ids]))
    board.roster.column("exposure", 0.0)[ids] += extinction * board.update_duration
    return rng.random(len(ids)) >= speed_factor(extinction)
