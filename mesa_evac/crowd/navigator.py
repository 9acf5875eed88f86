"""Routes for a whole crowd, with one router for each size of body and each belief about the doors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from mesa_evac.crowd.crowd import LEAVE_BY, WAIT, Crowd
from mesa_evac.geometry.routing import Router, clearance_for, size_classes
from mesa_evac.kernels.routes.points import head_straight
from mesa_evac.kernels.routes.ways import STAYS, follow_routes
from mesa_evac.kernels.threads import shared_out, thread_count
from mesa_evac.world.world import World

_follow_routes = shared_out(follow_routes)


class Navigator:
    """Sets of exits go by number. Number ``e`` is exit ``e`` alone."""

    def __init__(
        self,
        world: World,
        crowd: Crowd,
        *,
        clearance: float | None,
        inset: float | None,
        threads: int | None,
    ) -> None:
        self.exit_sets: list[tuple[int, ...]] = [(index,) for index in range(len(world.plan.exits))]
        self.plan, self._world, self._crowd = world.drawn, world, crowd
        self._clearance, self._inset, self._threads = clearance, inset, threads
        self._routers: list[Router] = []
        self._goals: list[np.ndarray] = []
        """For each router, its goal for each set of exits; -1 until someone heads for it."""
        self._made_for: list[tuple[float, frozenset[int]]] = []
        """For each router, its clearance and the openings that are shut on its plan."""
        crowd.column("router", np.int16(0))

    def set_number(self, exits: Iterable[int]) -> int:
        key = tuple(sorted(set(exits)))
        if key not in self.exit_sets:
            self.exit_sets.append(key)
            self._goals = [np.append(goals, -1) for goals in self._goals]
        return self.exit_sets.index(key)

    def router_for(self, radius: float) -> Router:
        return self._routers[self._router_number(self._clearance_of(radius), frozenset())]

    def router_of(self, row: int) -> Router:
        return self._routers[self._crowd.column("router", 0)[row]]

    def fit_routers(self, rows: np.ndarray) -> None:
        """Give these rows the routers for their radii. Someone new believes that everything is open."""
        sizes, before = size_classes(self._crowd.radius[rows]), self._crowd.column("router", 0)[rows]
        for size in np.unique(sizes).tolist():
            for number in np.unique(before[sizes == size]).tolist():
                shut = self._made_for[number][1] if self._made_for else frozenset()
                self._give_router(rows[(sizes == size) & (before == number)], self._clearance_of(size), shut)

    def believe(self, rows: np.ndarray, opening: int, is_shut: bool) -> None:
        """Route these rows from now on as if the opening were so."""
        before = self._crowd.column("router", 0)[rows]
        for number in np.unique(before).tolist():
            clearance, shut = self._made_for[number]
            self._give_router(
                rows[before == number], clearance, shut | {opening} if is_shut else shut - {opening}
            )

    def beliefs_of(self, rows: np.ndarray) -> Iterator[tuple[frozenset[int], np.ndarray]]:
        """Each set of openings that some of the rows believe to be shut, with a mask of those."""
        if not self._world.history:
            yield frozenset(), np.ones(len(rows), bool)
            return
        numbers = self._crowd.column("router", 0)[rows]
        for shut in dict.fromkeys(self._made_for[number][1] for number in np.unique(numbers).tolist()):
            yield shut, np.array([own == shut for _, own in self._made_for])[numbers]

    def are_cut_off(self, rows: np.ndarray) -> np.ndarray:
        """Whether each has no way to any open exit, whatever they believe."""
        cut_off = np.zeros(len(rows), bool)
        for number, part in self._by_router(rows):
            router = self._routers[self._router_number(self._made_for[number][0], self._world.shut)]
            cut_off[part] = np.isinf(router.walks(self._crowd.position[rows[part]], router.goal()))
        return cut_off

    def ways(self, rows: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """For each row, the unit heading to the nearest exit of its set; zero where there is no way."""
        headings = np.empty((len(rows), 2))
        for number, part in self._by_router(rows) if len(rows) else ():
            found = self._follow(self._routers[number], rows[part], self._goals_of(number, sets[part]))
            if isinstance(part, slice):
                return found
            headings[part] = found
        return headings

    def ways_to_points(self, rows: np.ndarray, points: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """The same for a point each.

        While it is hidden, the way leads to a spot near it that seldom moves.
        """
        crowd, headings = self._crowd, np.empty((len(rows), 2))
        for number, part in self._by_router(rows):
            router, own = self._routers[number], rows[part]
            found, hidden = np.empty((len(own), 2)), np.empty(len(own), bool)
            arrays = crowd.position, crowd.route, crowd.target, found, hidden
            head_straight(own, points[part], router.walls, router.graph.clearance, *arrays)
            if hidden.any():
                ends, end_of = np.unique(spots[part][hidden] @ (1, 1j), return_inverse=True)
                goals = np.array(
                    [router.point_goal((end.real, end.imag), len(ends)) for end in ends.tolist()]
                )
                found[hidden] = self._follow(router, own[hidden], goals[end_of])
                crowd.route["exit"][own] = STAYS
            headings[part] = found
        return headings

    def aims(self, rows: np.ndarray) -> np.ndarray:
        """The set of exits that each makes for: the one that they have chosen, or else all that they know."""
        chosen = self._crowd.chosen[rows]
        return np.where(chosen >= 0, chosen, self._crowd.known[rows])

    def walks_to_exit(self, rows: np.ndarray, exit: int) -> np.ndarray:
        """The walk from each row, whether they know the exit or not. Routes are left as they are."""
        lengths = np.empty(len(rows))
        for number, part in self._by_router(rows):
            router = self._routers[number]
            lengths[part] = router.walks(self._crowd.position[rows[part]], router.goal([exit]))
        return lengths

    def walk_to_exit(self, row: int, exit: int) -> float:
        router = self.router_of(row)
        return router.walks(self._crowd.position[row : row + 1], router.goal([exit])).item()

    def walk_to_point(self, row: int, point: np.ndarray) -> float:
        return self.router_of(row).walk_to_point(self._crowd.position[row], point)

    def have_ways(self, rows: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Whether each row can walk to an exit of its set."""
        self.ways(rows, sets)
        return np.isfinite(self._crowd.route["length"][rows])

    def distances(self, rows: np.ndarray, exit: int) -> np.ndarray:
        """The walk from each row to an exit that it knows; else infinity. Routes are left as they are."""
        known, lengths = self._crowd.known[rows], np.full(len(rows), np.inf)
        knowing = np.flatnonzero(np.array([exit in exits for exits in self.exit_sets] + [False])[known])
        for number, part in self._by_router(rows[knowing]):
            points = self._crowd.position[rows[knowing[part]]]
            lengths[knowing[part]] = self._routers[number].distance(points, [exit])
        return lengths

    def nearest_known(self, rows: np.ndarray) -> np.ndarray:
        """The nearest known exit of rows that know one, unless they chose another; -1 for no way."""
        crowd = self._crowd
        busy = rows[(crowd.intent[rows] >= WAIT) | (crowd.by_hand[rows] > 0)]
        kept = (crowd.route[busy], crowd.target[busy]) if len(busy) else None
        self.ways(rows, self.aims(rows))
        exits = crowd.route["exit"][rows]
        if kept:  # asking must not change where they are going
            crowd.route[busy], crowd.target[busy] = kept
            exits = np.where(crowd.intent[rows] == LEAVE_BY, crowd.aim[rows], exits)
        return exits

    def routers_of(self, rows: np.ndarray) -> Iterator[tuple[Router, np.ndarray]]:
        """Each router with those of the rows that use it."""
        return ((self._routers[number], rows[part]) for number, part in self._by_router(rows))

    def _follow(self, router: Router, rows: np.ndarray, goals: np.ndarray) -> np.ndarray:
        crowd, headings = self._crowd, np.empty((len(rows), 2))
        ways = router.graph, router.walls, router.cost, router.onward, router.destination, router.corners
        people = crowd.position, crowd.route, crowd.target, headings
        _follow_routes(thread_count(self._threads, len(rows)), len(rows), rows, goals, *ways, *people)
        return headings

    def _clearance_of(self, radius: float) -> float:
        return clearance_for(radius) if self._clearance is None else self._clearance

    def _give_router(self, rows: np.ndarray, clearance: float, shut: frozenset[int]) -> None:
        number, numbers = self._router_number(clearance, shut), self._crowd.column("router", 0)
        changed, route = rows[numbers[rows] != number], self._crowd.route
        numbers[changed], route["goal"][changed], route["corner"][changed] = number, -1, -1

    def _router_number(self, clearance: float, shut: frozenset[int]) -> int:
        if (clearance, shut) not in self._made_for:
            layout = self._world.layout(shut)
            self._routers.append(Router(layout.plan, clearance, self._inset, layout.corners))
            self._goals.append(np.full(len(self.exit_sets), -1))
            self._made_for.append((clearance, shut))
        return self._made_for.index((clearance, shut))

    def _by_router(self, rows: np.ndarray) -> Iterator[tuple[int, np.ndarray | slice]]:
        if len(self._routers) == 1:
            yield 0, slice(None)
            return
        numbers = self._crowd.column("router", 0)[rows]
        for number in np.unique(numbers).tolist():
            yield number, np.flatnonzero(numbers == number)

    def _goals_of(self, number: int, sets: np.ndarray) -> np.ndarray:
        table = self._goals[number]
        goals = table[sets]
        if goals[goals.argmin()] < 0:
            for missing in np.unique(sets[goals < 0]).tolist():
                table[missing] = self._routers[number].goal(self.exit_sets[missing])
            goals = table[sets]
        return goals
