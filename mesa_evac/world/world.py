"""The building as it is now: what is shut, its signs and its smoke."""

from __future__ import annotations

import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.atlas import refuse_storey
from mesa_evac.geometry.openings import SNAP_DISTANCE
from mesa_evac.geometry.outlines import WallOutlines
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import about
from mesa_evac.geometry.shapes import place
from mesa_evac.kernels.geometry.segment_index import SegmentIndex
from mesa_evac.kernels.senses.haze import CLEAR, Haze
from mesa_evac.world.building import Door, Sign, Smoke
from mesa_evac.world.doors import ShutPlan, clear_of_seams, fit_door
from mesa_evac.world.smoke import SmokeOverTime
from mesa_evac.world.storey_smoke import smoke_over_time
from mesa_evac.world.surroundings import Surroundings


class World:
    """*Openings* go by number: the exits, then the inner doors.

    Attributes:
        atlas: How the storeys are laid out; None for one floor. Everything here is in its coordinates.
        drawn: The plan with everything open.
        names, lines: Of each opening.
        shut: The openings that are shut now.
        history: The time, the opening and whether it was shut, for each change.
        smokes: Each smoke that the run has had, with the time from which it held.
    """

    def __init__(self, plan: FloorPlan, parameters: Any) -> None:
        self.atlas = plan.atlas
        self.drawn = plan = plan.atlas.plan if plan.atlas else plan
        self.signs = parameters.signs
        self.names = [*plan.exit_names, *(door.name for door in parameters.inner_doors)]
        for name in (name for name in self.names[len(plan.exits) :] if self.names.count(name) > 1):
            raise InputError(f"two doors or exits are named {shorten(name)}. Give each its own name.")
        self._doors = [self._fit(door) for door in parameters.inner_doors]
        self.shut: frozenset[int] = frozenset()
        self.history: list[tuple[float, int, bool]] = []
        self.smokes: list[tuple[float, SmokeOverTime | None]] = []
        self.outlines = WallOutlines()
        self.now = Surroundings(plan)
        self._layouts = {self.shut: self.now}
        self.sign_positions = np.reshape(
            [self._hang(n, sign) for n, sign in enumerate(self.signs, 1)], (-1, 2)
        )
        self.set_smoke(parameters.smoke, 0.0)

    @property
    def plan(self) -> FloorPlan:
        """As it is now."""
        return self.now.plan

    @property
    def sight(self) -> SegmentIndex:
        return self.now.sight

    def walls(self, purpose: str, reach: float) -> SegmentIndex:
        return self.now.walls(purpose, reach)

    def exits(self, purpose: str, reach: float) -> SegmentIndex:
        return self.now.exits(purpose, reach)

    def outline_index(self, reach: float) -> SegmentIndex:
        segments = self.outlines.lines.segments
        return self.layout(frozenset()).index(("outlines", len(segments)), segments, reach)

    @cached_property
    def exit_positions(self) -> np.ndarray:
        """The spot that stands for each exit: the middle of its longest line."""
        lines, exits = self.drawn.exit_segments, self.drawn.exit_of_segment
        order = np.lexsort((-np.hypot(*(lines[:, 2:] - lines[:, :2]).T), exits))
        longest = lines[order[np.searchsorted(exits[order], np.arange(len(self.drawn.exits)))]]
        return (longest[:, :2] + longest[:, 2:]) / 2

    def true(self, laid: np.ndarray) -> np.ndarray:
        """Points or segments as users know them."""
        return self.atlas.true(laid) if self.atlas else laid

    def lay(
        self, shape: BaseGeometry, storey: Any, reach: float = 0.0, near: int | None = None
    ) -> BaseGeometry:
        """A user's shape in the atlas. The arguments are those of ``Atlas.tile_of``."""
        if self.atlas is None:
            refuse_storey(storey)
            return shape
        return self.atlas.lay(shape, self.atlas.tile_of(shape, storey, reach, near))

    def number(self, name: str) -> int:
        if not isinstance(name, str) or name not in self.names:
            raise InputError(f"there is no door or exit {shorten(name)}. {suggestion(name, self.names)}")
        return self.names.index(name)

    def lines(self, opening: int) -> np.ndarray:
        plan = self.drawn
        is_exit = opening < len(plan.exits)
        return (
            plan.exit_segments[plan.exit_of_segment == opening]
            if is_exit
            else self._doors[opening - len(plan.exits)]
        )

    def layout(self, shut: frozenset[int]) -> Surroundings:
        """The building with these openings shut: as it is, or as somebody believes it to be."""
        if shut not in self._layouts:
            exits = sorted(opening for opening in shut if opening < len(self.drawn.exits))
            doors = [self.lines(opening) for opening in sorted(shut) if opening not in exits]
            self._layouts[shut] = Surroundings(ShutPlan(self.drawn, exits, doors))
        return self._layouts[shut]

    def set_shut(self, opening: int, shut: bool, time: float) -> None:
        self.shut = self.shut | {opening} if shut else self.shut - {opening}
        self.now = self.layout(self.shut)
        self.history.append((time, opening, shut))

    def set_smoke(self, smoke: Smoke | None, time: float) -> None:
        if smoke is not None or self.smokes:
            self.smokes.append((time, None if smoke is None else smoke_over_time(smoke, self.drawn)))
        self._warned = False

    def haze(self, time: float) -> Haze:
        smoke = next((smoke for since, smoke in reversed(self.smokes) if since <= time + 1e-9), None)
        return CLEAR if smoke is None else smoke.at(time)

    def past_the_smoke(self, time: float) -> str:
        """A remark, and the first time a warning, if the run has outlasted a smoke field."""
        end = smoke.end if self.smokes and (smoke := self.smokes[-1][1]) else math.inf
        if time <= end + 1e-6:
            return ""
        remark = (
            f"the smoke field ends at {end:g} s and does not cover the time after, so its last frame is held"
        )
        if not self._warned:
            self._warned = True
            warnings.warn(f"{remark}. Simulate the fire for longer, or lower time_limit.", stacklevel=2)
        return f"; {remark}"

    def _fit(self, door: Door) -> np.ndarray:
        with about(f"door {door.name!r}"):
            line = self.lay(door.wkt, door.storey, SNAP_DISTANCE)
            line = clear_of_seams(line, self.atlas) if self.atlas else line
        return fit_door(door.name, line, self.drawn)

    def _hang(self, number: int, sign: Sign) -> tuple[float, float]:
        with about(f"sign {number}"):
            self.drawn.exit_index(sign.exit)
            spot = self.lay(shapely.Point(sign.position), sign.storey, 0.01)
            if not shapely.dwithin(self.drawn.walkable, spot, 0.01):
                raise InputError(
                    f"{place(sign.position)} is off the floor. Hang it on the floor or on a wall's face."
                )
        return spot.x, spot.y
