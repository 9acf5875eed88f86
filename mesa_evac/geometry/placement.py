"""Place people at random without overlap, also more densely than chance alone can."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.shapes import parts
from mesa_evac.kernels.geometry.darts import throw_darts

_DENSEST = np.pi / np.sqrt(12)
_DENSEST_BY_CHANCE = 0.5


class Region:
    """An area in which the centres of bodies may lie."""

    def __init__(self, area: BaseGeometry) -> None:
        polygons = list(parts(area, "Polygon"))
        self.area = shapely.MultiPolygon(polygons)
        self._polygons = np.array(polygons, dtype=object)
        self._boxes = shapely.bounds(self._polygons).reshape(-1, 2, 2)

    def contains(self, points: np.ndarray) -> np.ndarray:
        shapely.prepare(self.area)
        return shapely.contains_xy(self.area, *points.T)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Points drawn uniformly."""
        shapely.prepare(self._polygons)
        sizes = self._boxes[:, 1] - self._boxes[:, 0]
        weights = sizes.prod(axis=1)
        tries = min(int(1.1 * count * weights.sum() / self.area.area) + 8, 2_000_000)
        points = np.empty((0, 2))
        while len(points) < count:
            part = rng.choice(len(weights), tries, p=weights / weights.sum())
            drawn = self._boxes[part, 0] + rng.random((tries, 2)) * sizes[part]
            points = np.vstack([points, drawn[shapely.contains_xy(self._polygons[part], *drawn.T)]])
        return points[:count]

    def honeycomb(self, spacing: float, upright: bool) -> np.ndarray:
        """The points of a triangular lattice, with its rows along x or along y."""
        found = [np.empty((0, 2))]
        axes = slice(None, None, -1 if upright else 1)
        for low, high in self._boxes[:, :, axes]:
            along = np.arange(low[0] + 1e-6, high[0], spacing)
            for number, height in enumerate(np.arange(low[1] + 1e-6, high[1], spacing * np.sqrt(0.75))):
                row = np.column_stack([along + number % 2 * spacing / 2, np.full(len(along), height)])
                found.append(row[:, axes][self.contains(row[:, axes])])
        return np.vstack(found)


def has_room(region: Region, radii: np.ndarray, cover: float = _DENSEST) -> bool:
    """Whether these bodies cover no more than a share of the region, with its rim."""
    area, widest = region.area, radii.max()
    return np.pi * (radii**2).sum() <= cover * (
        area.area + area.length * widest + np.pi * widest**2 * len(area.geoms)
    )


def place(
    region: Region, radii: np.ndarray, others: np.ndarray, other_radii: np.ndarray, rng: np.random.Generator
) -> np.ndarray | None:
    """Centres for bodies of these radii, clear of each other and of ``others``; None if they do not fit."""
    if not has_room(region, radii):
        return None
    radius = np.concatenate([other_radii, radii])
    position = np.vstack([others, np.empty((len(radii), 2))])
    fixed = len(others)
    if has_room(region, radii, _DENSEST_BY_CHANCE) and _scatter(region, position, radius, fixed, rng):
        return position[fixed:]
    if _on_honeycomb(region, position, radius, fixed, rng) or jostle(
        [(region, len(radii))], position, radius, rng
    ):
        return position[fixed:]
    return None


def _scatter(
    region: Region, position: np.ndarray, radius: np.ndarray, placed: int, rng: np.random.Generator
) -> bool:
    """Try random spots for as long as some of them are free."""
    for _ in range(30):
        before, missing = placed, len(position) - placed
        placed = throw_darts(region.sample(2 * missing + 500, rng), position, radius, placed)
        if placed in (len(position), before):
            break
    return placed == len(position)


def _on_honeycomb(
    region: Region, position: np.ndarray, radius: np.ndarray, fixed: int, rng: np.random.Generator
) -> bool:
    """Use the widest lattice that has enough free points, each shifted at random as far as it leaves room."""
    tightest = 2 * radius[fixed:].max() + 1e-6
    widest = max(1.1 * np.sqrt(region.area.area / (len(position) - fixed) / np.sqrt(0.75)), tightest)
    for spacing in np.geomspace(widest, tightest, 8):
        spots = max((region.honeycomb(spacing, upright) for upright in (False, True)), key=len)
        shifted = spots + (spacing - tightest) * rng.uniform(-0.35, 0.35, spots.shape)
        spots = np.where(region.contains(shifted)[:, None], shifted, spots)
        placed = throw_darts(rng.permutation(spots), position, radius, fixed)
        if placed == len(position):
            return True
    return _scatter(region, position, radius, placed, rng)


def jostle(
    regions: Sequence[tuple[Region, int]], position: np.ndarray, radius: np.ndarray, rng: np.random.Generator
) -> bool:
    """Start with overlaps and push them apart. This packs bodies of mixed sizes, and awkward areas.

    The last rows of ``position`` are filled, with so many in each of the regions.
    """
    from scipy.spatial import KDTree

    ends = np.cumsum([count for _, count in regions])
    fixed = len(position) - ends[-1]
    position[fixed:] = np.vstack([region.sample(count, rng) for region, count in regions])
    push, worst = np.zeros_like(position), np.inf
    for attempt in range(1, 3000):
        pairs = KDTree(position).query_pairs(2 * radius.max() + 0.01, output_type="ndarray")
        i, j = pairs[pairs[:, 1] >= fixed].T
        apart = position[i] - position[j]
        distance = np.hypot(*apart.T)
        overlap = radius[i] + radius[j] - distance
        if not (overlap > 0).any():
            return True
        if attempt % 100 == 0:
            if overlap.clip(0).sum() > 0.9 * worst:
                break
            worst = overlap.clip(0).sum()
        shove = apart * (0.4 * (overlap + 0.002).clip(0) / distance.clip(1e-9))[:, None]
        push *= 0.8
        np.add.at(push, i, shove)
        np.subtract.at(push, j, shove)
        moved = position[fixed:] + push[fixed:]
        for (region, _), own in zip(regions, np.split(moved, ends[:-1]), strict=True):
            outside = np.flatnonzero(~region.contains(own))
            back = shapely.shortest_line(shapely.points(own[outside]), region.area)
            own[outside] = shapely.get_coordinates(back)[1::2]
        push[fixed:], position[fixed:] = moved - position[fixed:], moved
    return False
