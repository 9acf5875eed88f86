"""The doors, signs and smoke of a run as tables, from which pictures are drawn."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from mesa_evac.geometry.plan import FloorPlan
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
    signs = [
        (*spot, *sign.normal, sign.exit) for sign, spot in zip(world.signs, world.sign_positions, strict=True)
    ]
    tables = {}
    if lines:
        tables["doors"] = pd.DataFrame(lines, columns=["time", "name", "open", "x1", "y1", "x2", "y2"])
    if signs:
        tables["signs"] = pd.DataFrame(signs, columns=["x", "y", "facing_x", "facing_y", "exit"])
    tables |= {"smoke": _smoke(world, until)} if world.smokes else {}
    return (
        {name: _on_storeys(table, world.atlas) for name, table in tables.items()} if world.atlas else tables
    )


def _on_storeys(table: pd.DataFrame, atlas: Any) -> pd.DataFrame:
    columns = ["x", "y"] if "x" in table else ["x1", "y1", "x2", "y2"]
    laid = table[columns].to_numpy()
    return table.assign(**dict(zip(columns, atlas.true(laid).T, strict=True)), storey=atlas.storey_at(laid))


def picture_cells(plan: FloorPlan, most: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The x and the y of the centres of square cells over the plan, by y and x, and their size."""
    left, bottom, right, top = plan.bounds
    size = math.sqrt((right - left) * (top - bottom) / most)
    x, y = np.meshgrid(
        np.arange(left + size / 2, right + size, size), np.arange(bottom + size / 2, top + size, size)
    )
    return x, y, size


def _smoke(world: World, until: float) -> pd.DataFrame:
    """A coarse sample. A frame that equals the one before is left out."""
    x, y, size = picture_cells(world.drawn, _CELLS * (8 if world.atlas else 1))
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
    return pd.DataFrame({"time": times, "x": x, "y": y, "size": size, "extinction": values})
