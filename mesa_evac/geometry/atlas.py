"""Lay a building's storeys and flights out in one plane, where the kernels work.

See ``kernels.geometry.tiles``.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.openings import open_walls
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import parts, place
from mesa_evac.geometry.stairs import Flight, Storey
from mesa_evac.kernels.geometry.tiles import Tiles

MARGIN = 3
"""Metres of empty plane on each side of a tile."""


class Atlas:
    """The tiles are the floors, then the flights. Points are *laid* in the atlas, or *true*.

    Attributes:
        plan: All tiles as one plan, with its walls open at the seams.
        pieces: Each tile as a plan. Exits keep the numbers that they have in the whole.
        storey_of: For each tile, the storey that it counts to. That of a flight is at its foot.
        twin: For each seam, the same one on the other tile.
    """

    def __init__(self, floors: Sequence[Storey], flights: Sequence[Flight]) -> None:
        self.floors, self.flights = list(floors), list(flights)
        self.storeys = [floor.name for floor in floors if floor.part_of is None]
        bases = [*floors, *(flight.bottom for flight in flights)]
        self.storey_of = np.array([self.storeys.index(base.part_of or base.name) for base in bases])
        self.names = np.array([floor.name for floor in floors] + [flight.name for flight in flights], object)
        self.low = np.array([base.elevation for base in bases])
        self.rise = np.array([0.0] * len(floors) + [flight.rise for flight in flights])
        self.run = np.array([(0.0, 0.0)] * len(floors) + [flight.run for flight in flights])
        self.slope = self.rise / np.hypot(*self.run.T).clip(1e-9)
        plans = [floor.plan for floor in floors] + [FloorPlan(flight.outline) for flight in flights]
        self.shapes = [plan.walkable for plan in plans]
        lefts = np.floor([plan.bounds[0] for plan in plans]) - MARGIN
        widths = (np.ceil([plan.bounds[2] for plan in plans]) + MARGIN - lefts).astype(int)
        self.borders = lefts[0] + np.append(0, np.cumsum(widths))
        self.shift = self.borders[:-1] - lefts
        self.tiles = self._join(np.repeat(np.arange(len(plans), dtype=np.int32), widths))
        first_exits = np.cumsum([0] + [len(plan.exits) for plan in plans])
        self.pieces = [self._piece(tile, plan, first_exits[tile]) for tile, plan in enumerate(plans)]
        self.plan = FloorPlan.of_parts(self.pieces)
        self.plan.atlas = self
        _, bottom, _, top = self.plan.bounds
        fences = [(x, bottom - MARGIN, x, top + MARGIN) for x in self.borders[1:-1]]
        self.plan.screens = np.vstack([self.tiles.seams, np.reshape(fences, (-1, 4))])

    def tile_at(self, points: np.ndarray) -> np.ndarray:
        metres = (points[..., 0] - self.tiles.left).astype(int)
        return self.tiles.of_metre.take(metres, mode="clip")

    def true(self, laid: np.ndarray) -> np.ndarray:
        """Points or segments."""
        true = np.array(laid, float)
        true[..., ::2] -= self.shift[self.tile_at(np.nan_to_num(true))][..., None]
        return true

    def height(self, laid: np.ndarray) -> np.ndarray:
        tile, seams = self.tile_at(laid), self.tiles.seams
        z, on = self.low[tile], np.flatnonzero(self.rise[tile])
        foot = self.tiles.first_seam[tile[on]]
        up, down = (np.maximum(_to_the_left(laid[on], seams[end]), 0) for end in (foot, foot + 1))
        z[on] += self.rise[tile[on]] * up / (up + down)
        return z

    def storey_at(self, laid: np.ndarray) -> np.ndarray:
        return np.array(self.storeys, object)[self.storey_of[self.tile_at(laid)]]

    def stair_at(self, laid: np.ndarray) -> np.ndarray:
        """The name of the flight or the landing; None on a storey's own floor."""
        return np.where(np.isin(self.names, self.storeys), None, self.names)[self.tile_at(laid)]  # type: ignore[call-overload]

    def floors_named(self, names: Any) -> list[int]:
        """The tiles of one name or several. That of a repeated storey stands for all its copies."""
        found: list[int] = []
        for name in names if isinstance(names, list | tuple) else [names]:
            own = [
                k for k, floor in enumerate(self.floors) if name in (floor.name, floor.family or floor.name)
            ]
            if not own:
                raise InputError(f"there is no storey {shorten(name)}. {suggestion(name, self.storeys)}")
            found += own
        return sorted(set(found))

    def tile_of(self, shape: BaseGeometry, storey: Any, reach: float = 0.0, near: int | None = None) -> int:
        """The tile that a true shape is meant to be on.

        Without a storey, it is that of the tile ``near`` if the shape is there, or else the only one that
        fits.
        """
        fitting = np.flatnonzero(shapely.dwithin(self.shapes, shape, reach))
        if storey is not None:
            if len(named := self.floors_named(storey)) > 1:
                raise InputError(
                    f"{shorten(storey)} is several storeys. Name one, such as {self.names[named[0]]!r}."
                )
            near = named[0]
        elif near is None and len(floors := fitting[np.isin(self.names[fitting], self.storeys)]):
            fitting = floors
        own = fitting[self.storey_of[fitting] == self.storey_of[near]] if near is not None else fitting[:0]
        if len(own):
            return near if near is not None and near in own else int(own[0])
        if storey is not None or not len(fitting):
            of = "every storey" if storey is None else f"storey {self.names[near]!r}"
            raise InputError(f"{place(shape.centroid)} is off the floor of {of}. Move it.")
        if len(fitting) > 1:
            one, other = self.names[fitting[:2]]
            raise InputError(f"{place(shape.centroid)} could be on {one!r} or on {other!r}. Give its storey.")
        return int(fitting[0])

    def lay(self, shape: BaseGeometry, tile: int) -> BaseGeometry:
        """What would reach into another tile's strip is cut off."""
        laid = translate(shape, self.shift[tile])
        if shapely.get_dimensions(laid) < 2:
            return laid
        strip = shapely.box(self.borders[tile] + 1, -1e9, self.borders[tile + 1] - 1, 1e9)
        return shapely.MultiPolygon(list(parts(laid.intersection(strip), "Polygon")))

    def _join(self, of_metre: np.ndarray) -> Tiles:
        number = {floor.name: tile for tile, floor in enumerate(self.floors)}
        ends = []
        for tile, flight in enumerate(self.flights, len(self.floors)):
            for storey, end in ((flight.bottom, flight.foot), (flight.top, flight.head)):
                ends += [(number[storey.name], tile, *end), (tile, number[storey.name], *end[[2, 3, 0, 1]])]
        table = np.reshape(ends, (-1, 6))
        order = np.argsort(table[:, 0], kind="stable")
        self.twin = np.argsort(order)[order ^ 1]
        (own, beyond), seams = table[order, :2].T.astype(np.int32), table[order, 2:].copy()
        seams[:, ::2] += self.shift[own, None]
        first = np.searchsorted(own, np.arange(len(self.shift) + 1))
        next_to = [beyond[first[tile] : first[tile + 1]].tolist() for tile in range(len(self.shift))]
        around = [
            sorted({k, *near, *(far for t in near for far in next_to[t])}) for k, near in enumerate(next_to)
        ]
        return Tiles(
            float(self.borders[0]),
            of_metre,
            self.shift,
            len(self.floors),
            seams,
            first,
            np.ascontiguousarray(beyond),
            np.concatenate(around),
            np.cumsum([0, *map(len, around)]),
        )

    def _piece(self, tile: int, plan: FloorPlan, first_exit: int) -> FloorPlan:
        piece = plan.moved(self.shift[tile], 0)
        piece.walls = open_walls(
            piece.walls, self.tiles.seams[slice(*self.tiles.first_seam[tile : tile + 2])]
        )
        piece.exits = {name: self.lay(shape, tile) for name, shape in plan.exits.items()}
        piece.exit_of_segment = plan.exit_of_segment + first_exit
        return piece


def places(laid: np.ndarray, atlas: Atlas | None) -> dict[str, np.ndarray]:
    """The columns that say where these points are."""
    if atlas is None:
        return {"x": laid[:, 0], "y": laid[:, 1]}
    x, y = atlas.true(laid).T
    return {
        "x": x,
        "y": y,
        "z": atlas.height(laid),
        "storey": atlas.storey_at(laid),
        "stair": atlas.stair_at(laid),
    }


def where(plan: FloorPlan, laid: Any) -> str:
    """A point of the plan that the kernels work on, as messages give it."""
    if plan.atlas is None:
        return place(laid)
    point = np.asarray(getattr(laid, "coords", laid), float).ravel()[:2]
    return f"{place(plan.atlas.true(point))} on {plan.atlas.names[plan.atlas.tile_at(point)]!r}"


def storeys_with_no_way_out(atlas: Atlas, reachable: BaseGeometry) -> list[str]:
    reached = atlas.names[atlas.tile_at(shapely.get_coordinates(reachable))]
    return [name for name in atlas.storeys if name not in set(reached)]


def refuse_storey(storey: Any) -> None:
    if storey is not None:
        raise InputError(f"storey = {shorten(storey)}, but the plan has no storeys. Leave it out.")


def _to_the_left(points: np.ndarray, lines: np.ndarray) -> np.ndarray:
    along, offset = lines[:, 2:] - lines[:, :2], points - lines[:, :2]
    return (along[:, 0] * offset[:, 1] - along[:, 1] * offset[:, 0]) / np.hypot(*along.T)
