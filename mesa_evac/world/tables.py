"""The doors, signs and smoke of a run as tables, from which pictures are drawn."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
import shapely

from mesa_evac.kernels.senses.haze import extinction_at
from mesa_evac.world.world import World

_CELLS, _FRAMES = 2_000, 25


def building_tables(world: World, until: float) -> dict[str, pd.DataFrame]:
    """Only those that the building has a use for."""
    doors = [(0.0, opening, False) for opening in range(len(world.drawn.exits), len(world.names))]
    lines = [
        (time, world.names[k], not shut, *line)
        for time, k, shut in doors + world.history
        for line in world.lines(k)
    ]
    signs = [(*sign.position, *sign.normal, sign.exit) for sign in world.signs]
    tables = {}
    if lines:
        tables["doors"] = pd.DataFrame(lines, columns=["time", "name", "open", "x1", "y1", "x2", "y2"])
    if signs:
        tables["signs"] = pd.DataFrame(signs, columns=["x", "y", "facing_x", "facing_y", "exit"])
    return tables | ({"smoke": _smoke(world, until)} if world.smokes else {})


def picture_cells(world: World, most: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The x and the y of the centres of square cells over the plan, by y and x, and their size."""
    left, bottom, right, top = world.drawn.bounds
    size = math.sqrt((right - left) * (top - bottom) / most)
    x, y = np.meshgrid(
        np.arange(left + size / 2, right + size, size), np.arange(bottom + size / 2, top + size, size)
    )
    return x, y, size


def _smoke(world: World, until: float) -> pd.DataFrame:
    """A coarse sample. A frame that equals the one before is left out."""
    x, y, size = picture_cells(world, _CELLS)
    spots = np.column_stack([x.ravel(), y.ravel()])
    shapely.prepare(world.drawn.walkable)
    spots = spots[shapely.dwithin(world.drawn.walkable, shapely.points(spots), size)]
    frames: dict[float, np.ndarray] = {}
    for time in np.linspace(0, until, _FRAMES).tolist():
        values = extinction_at(world.haze(time), spots).round(4)
        if not frames or (values != frames[max(frames)]).any():
            frames[time] = values
    x, y = np.tile(spots, (len(frames), 1)).T
    times, values = np.repeat(list(frames), len(spots)), np.concatenate(list(frames.values()))
    return pd.DataFrame({"time": times, "x": x, "y": y, "extinction": values})
