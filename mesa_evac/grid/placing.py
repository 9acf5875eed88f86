"""Where and when the people of each group appear on the cells."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
import shapely

from mesa_evac.errors import InputError
from mesa_evac.geometry.raster import Raster
from mesa_evac.geometry.shapes import place
from mesa_evac.grid.board import Board
from mesa_evac.groups import Group

GROUP_KEYS = {"count", "name", "area", "positions", "arrival_time", "start_delay", "agent_class"}


def warn_of_idle_keys(groups: Sequence[Group], model: str) -> None:
    idle = sorted(
        {key for group in groups for key in group.model_fields_set - group.states.keys()} - GROUP_KEYS
    )
    if idle:
        warnings.warn(
            f"the {model} model ignores these group keys, which have no meaning on cells: {', '.join(idle)}.",
            stacklevel=4,
        )


def check_exits(raster: Raster) -> None:
    """Refuse a plan whose exits all fall between cells, and warn if some do."""
    found = set(np.unique(raster.exit_at[raster.doors > 0]).tolist())
    lost = ", ".join(repr(name) for index, name in enumerate(raster.plan.exit_names) if index not in found)
    if lost:
        message = (
            f"cell_size = {raster.cell_size:g} closes exit {lost}: no line between two cells crosses it. "
            "Use smaller cells, or widen the exit."
        )
        if not found - {-1}:
            raise InputError(message)
        warnings.warn(message, stacklevel=4)


class Arrivals:
    """The people who have yet to appear, and the cells on which they may.

    Args:
        raster: The cells.
        groups: Their people get consecutive ids.
        due: The update after which each person appears.
        allowed: The cells on which people without a position of their own may be put.
        exclusive: Whether a cell holds one person only.
    """

    def __init__(
        self, raster: Raster, groups: Sequence[Group], due: np.ndarray, allowed: np.ndarray, exclusive: bool
    ) -> None:
        self.group_of = np.repeat(np.arange(len(groups)), [group.count for group in groups])
        self.waiting = np.argsort(due, kind="stable")
        self._due = due
        self._exclusive = exclusive
        self._labels = [group.label(index) for index, group in enumerate(groups)]
        self._own_cell = np.full(len(due), -1)
        self._areas: dict[int, np.ndarray] = {}
        taken: set[int] = set()
        for index, (group, label) in enumerate(zip(groups, self._labels, strict=True)):
            if group.positions is not None:
                for row, point in zip(np.flatnonzero(self.group_of == index), group.positions, strict=True):
                    at_start = exclusive and due[row] == 0
                    self._own_cell[row] = cell = _cell_at(raster, point, label, taken if at_start else set())
                    taken.update([cell] if at_start else [])
            elif group.count:
                self._areas[index] = _cells_of_area(raster, group, label, allowed)

    def next_due(self) -> float:
        return self._due[self.waiting[0]] if len(self.waiting) else np.inf

    def admit(self, board: Board, now: int, rng: np.random.Generator) -> np.ndarray:
        """Put those who are due on cells, and return their ids. Who finds no room waits, but at the start."""
        due = self.waiting[: np.searchsorted(self._due[self.waiting], now, side="right")]
        count = board.count.reshape(-1)
        fixed = due[self._own_cell[due] >= 0]
        if self._exclusive:
            fixed = fixed[np.unique(self._own_cell[fixed], return_index=True)[1]]
            fixed = fixed[count[self._own_cell[fixed]] == 0]
        board.put(fixed, self._own_cell[fixed])
        present = [index for index in np.unique(self.group_of[due]).tolist() if index in self._areas]
        for index in sorted(present, key=lambda index: len(self._areas[index])):  # small areas fill first
            rows, cells = due[self.group_of[due] == index], self._areas[index]
            if self._exclusive:
                cells = cells[count[cells] == 0]
                if len(rows) > len(cells) and now == 0:
                    raise InputError(
                        f"{self._labels[index]} has {len(rows):,} people for {len(cells):,} free cells. "
                        "Lower the count, enlarge the area, or spread arrival_time."
                    )
                rows = rows[: len(cells)]
            board.put(rows, rng.choice(cells, len(rows), replace=not self._exclusive))
        placed = board.cell[due] >= 0
        self.waiting = np.concatenate([due[~placed], self.waiting[len(due) :]])
        return np.sort(due[placed])


def free_cell(board: Board, group: Group, allowed: np.ndarray, rng: np.random.Generator) -> int:
    """A cell for the one person of a group."""
    label, taken = "the new person", board.count.reshape(-1) > 0
    if group.positions is not None:
        return _cell_at(board.raster, group.positions[0], label, set(np.flatnonzero(taken).tolist()))
    return int(rng.choice(_cells_of_area(board.raster, group, label, allowed & (board.count == 0))))


def _cells_of_area(raster: Raster, group: Group, label: str, allowed: np.ndarray) -> np.ndarray:
    inside = raster.floor if group.area is None else raster.within(group.area)
    if (shut := np.flatnonzero(inside & raster.shut_in)).size:
        raise _closed_door(raster, int(shut[len(shut) // 2]), label)
    cells = np.flatnonzero(inside & raster.reachable & allowed)
    if not cells.size:
        where = "the plan" if group.area is None else f"its area at {place(group.area.centroid)}"
        raise InputError(
            f"{label}: {where} holds no free cell of {raster.cell_size:g} m from which an exit can be "
            "reached. Move or enlarge the area, or use a smaller cell_size."
        )
    return cells


def _cell_at(raster: Raster, point: tuple[float, float], label: str, taken: set[int]) -> int:
    """The nearest cell in sight of a start position that is not taken."""
    if not shapely.intersects_xy(raster.plan.walkable, *point):
        raise InputError(f"{label}: the position {place(point)} is off the floor. Move it onto the floor.")
    free = [cell for cell in raster.cells_near(point).tolist() if cell not in taken]
    if not free:
        raise InputError(
            f"{label}: there is no free cell at or next to the position {place(point)}. Move it away from "
            "other people and out of exit areas, or use a smaller cell_size."
        )
    if raster.shut_in.flat[free[0]]:
        raise _closed_door(raster, free[0], label)
    if not raster.reachable.flat[free[0]]:
        raise InputError(f"{label}: no exit can be reached from {place(point)}. Move it, or add an exit.")
    return free[0]


def _closed_door(raster: Raster, cell: int, label: str) -> InputError:
    return InputError(
        f"{label}: cell_size = {raster.cell_size:g} closes the only door of the room at "
        f"{place(raster.centres(np.array([cell])))}. Use cells narrower than that door, or give the group "
        "an area elsewhere."
    )
