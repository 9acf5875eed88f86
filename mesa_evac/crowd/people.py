"""What a ``Behaviour`` works on: a group of people as arrays."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

import numpy as np
import shapely

from mesa_evac.crowd.crowd import WAIT
from mesa_evac.crowd.knowledge import INFORMED, SAW_EXIT
from mesa_evac.crowd.people_arrays import PeopleArrays
from mesa_evac.errors import RuleError
from mesa_evac.geometry.outlines import WallOutlines
from mesa_evac.geometry.shapes import place
from mesa_evac.kernels.routes.ways import ways_to_spots


class People(PeopleArrays):
    """The people of one agent class during one step. Every array has one row a person.

    Traits such as ``desired_speed``, and declared states, may be changed in place or by assignment.
    ``position``, ``velocity``, ``direction`` and ``pressure`` are read only. Other people are given as rows
    of ``everyone``, exits as places in ``plan.exit_names``, and -1 stands for none. ``where`` is a mask
    that limits a call to some of the people.
    """

    @cached_property
    def everyone(self) -> People:
        """All who are inside, read only, as they were when first asked for in this step."""
        return People(self.model, self._crowd.inside, read_only=True)

    def is_a(self, agent_class: type) -> np.ndarray:
        """Whether each person is of this class or a subclass."""
        return np.array([issubclass(kind, agent_class) for kind in self._crowd.kinds])[
            self._crowd.kind[self._rows]
        ]

    @property
    def speed(self) -> np.ndarray:
        return np.sqrt(self.velocity[:, 0] ** 2 + self.velocity[:, 1] ** 2)

    @property
    def under_way(self) -> np.ndarray:
        """Whether each person's start delay is over, and they do not wait."""
        return (self._crowd.start_time[self._rows] <= self.time) & (self._crowd.intent[self._rows] != WAIT)

    @property
    def time_under_way(self) -> np.ndarray:
        """Seconds since each person set off; negative during their start delay."""
        return self.time - self._crowd.start_time[self._rows]

    @property
    def facing(self) -> np.ndarray:
        """The unit vector in the middle of each visual field."""
        return self._scene.perception.facing.take(self.places, 0)

    @property
    def smoke(self) -> np.ndarray:
        """The extinction coefficient where each person is, in 1/m."""
        return self._scene.perception.extinction[self.places]

    @property
    def sight(self) -> np.ndarray:
        """How far each person sees: their perception radius, or less in the smoke where they are."""
        return self._scene.perception.near_senses.sight[self.places]

    @property
    def has_stairs(self) -> bool:
        """Whether the plan is a ``Building`` with any."""
        return bool(self._scene.world.atlas and self._scene.world.atlas.flights)

    @property
    def storey(self) -> np.ndarray:
        """The name of each person's storey; on stairs, that of the one below. None without storeys."""
        atlas = self._scene.world.atlas
        return atlas.storey_at(self._crowd.position[self._rows]) if atlas else np.full(len(self), None)

    # Other people

    @property
    def neighbors(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs ``i, j``: person ``i`` hears or sees row ``j`` of ``everyone``."""
        return self._pairs(by_ear=True)

    def neighbors_of(self, where: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for some of the people, which is quicker."""
        return self._pairs(by_ear=True, where=where)

    @property
    def visible_neighbors(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs ``i, j``: person ``i`` sees row ``j`` of ``everyone``."""
        return self._pairs(by_ear=False)

    def within(self, metres: float, visible: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Pairs ``i, j``: row ``j`` of ``everyone`` is this near to person ``i``.

        The nearest come first.
        """
        start, found = self._scene.perception.within(self.places, float(metres), bool(visible))
        return np.repeat(np.arange(len(self)), np.diff(start)), found

    @cached_property
    def places(self) -> np.ndarray:
        """Each person's row in ``everyone``."""
        return self._scene.perception.places[self._rows]

    def among(self, others: np.ndarray) -> np.ndarray:
        """Rows of ``everyone`` as rows of these people; -1 for those of other classes."""
        rows = np.full(len(self._crowd.inside), -1)
        rows[self.places] = np.arange(len(self))
        return rows[others]

    def nearest(self, among: np.ndarray, where: np.ndarray | None = None) -> np.ndarray:
        """The nearest neighbour for whom ``among``, a mask over ``everyone``, is true."""
        who, candidates = (
            self._who(where),
            np.flatnonzero(self._checked("among", among, len(self._crowd.inside))),
        )
        return self.spread(who, self._scene.perception.nearest(self.places[who], candidates), -1)

    def mean_seen(self, vectors: np.ndarray, where: np.ndarray | None = None) -> np.ndarray:
        """The mean over visible neighbours of ``vectors``, one for each of ``everyone``; zero if alone."""
        who, vectors = self._who(where), self._checked("vectors", vectors, len(self._crowd.inside), 2)
        return self.spread(
            who, self._scene.perception.mean_seen(self.places[who], vectors.astype(float, copy=False)), 0.0
        )

    # Exits

    @property
    def knows_exit(self) -> np.ndarray:
        """Whether each person knows the way to an exit."""
        return self._known >= 0

    @property
    def informed(self) -> np.ndarray:
        """Whether each person knew it from the start."""
        return self._crowd.knowledge[self._rows] == INFORMED

    def known_exit(self, where: np.ndarray | None = None) -> np.ndarray:
        """The nearest exit that each person knows."""
        who = self._who(where)
        who = who[self._known[who] >= 0]
        return self.spread(who, self._scene.navigator.nearest_known(self._rows[who]).astype(int), -1)

    @property
    def exit_positions(self) -> np.ndarray:
        """The middle of each exit."""
        return self._scene.world.true(self._scene.world.exit_positions)

    @property
    def last_route(self) -> tuple[np.ndarray, np.ndarray]:
        """The exit to which each person was last routed, and the metres that were left."""
        return self._crowd.route["exit"][self._rows].astype(int).clip(-1), self._crowd.route["length"][
            self._rows
        ]

    def distance_to_exit(self, exit: int, where: np.ndarray | None = None) -> np.ndarray:
        """The walking distance to one exit; infinity for those who do not know it or have no way to it."""
        who = self._who(where)
        return self.spread(who, self._scene.navigator.distances(self._rows[who], exit), np.inf)

    def queue_at(self, exit: int, where: np.ndarray | None = None) -> np.ndarray:
        """How many of one exit's queue each person sees ahead of them."""
        who = self._who(where)
        return self.spread(who, self._scene.queries.queues(self.places[who], exit), 0)

    def forgot(self, exits: np.ndarray) -> np.ndarray:
        """Whether each person has just forgotten this exit, so that a rule can drop its own note of it."""
        forgotten = self._scene.knowledge.just_forgotten
        pairs = zip(self._rows.tolist(), exits.tolist(), strict=True)
        return np.array([pair in forgotten for pair in pairs]) if forgotten else np.zeros(len(self), bool)

    def exit_in_sight(self, where: np.ndarray | None = None) -> np.ndarray:
        """The nearest exit in each visual field."""
        who = self._who(where)
        return self.spread(who, self._scene.perception.exit_in_sight(self.places[who]), -1)

    def heading_to_exit(self, exits: np.ndarray | None = None) -> np.ndarray:
        """The unit vector along the shortest way to the given exits.

        Default: the chosen or the nearest known.
        """
        sets = self._scene.navigator.aims(self._rows) if exits is None else self._exits(exits)
        if self._scene.intentions.in_use:  # a second route would undo that of an intention
            sets = np.where(self._crowd.intent[self._rows] >= WAIT, -1, sets)
        if len(sets) and sets[sets.argmin()] >= 0:
            return self._scene.navigator.ways(self._rows, sets)
        who = (sets >= 0).nonzero()[0]
        return self.spread(who, self._scene.navigator.ways(self._rows[who], sets[who]), 0.0)

    def heading_to(
        self, points: np.ndarray, where: np.ndarray | None = None, storey: str | None = None
    ) -> np.ndarray:
        """The unit vector along the shortest way to a point of the floor each; zero where there is none."""
        who = self._who(where)
        points = self._checked("points", points, len(self), 2)[who].astype(float)
        if not np.isfinite(points).all():
            raise RuleError("heading_to needs finite points")
        if self._scene.world.atlas or storey is not None:
            points[:] = np.reshape(
                [
                    self._scene.lay(row, x, y, storey)
                    for row, (x, y) in zip(self._rows[who], points, strict=True)
                ],
                (-1, 2),
            )
        return self._heading_to(who, points)

    def heading_to_unseen(self, room_cost: float, where: np.ndarray, looking: np.ndarray) -> np.ndarray:
        """The same for the nearest point beyond what each has ever seen.

        Those who are ``looking`` choose it anew.

        A point in a room counts as ``room_cost`` metres further than one in a corridor.
        """
        scene, spots = self._scene, self._crowd.column("unseen_spot", (np.nan, np.nan))
        who, due = self._who(where), self._who(where & looking)
        tiles = scene.tile_of(self._rows[due])
        for tile in np.unique(tiles).tolist():
            own = due[tiles == tile]
            found = scene.exploration(tile).next_points(
                self._rows[own], self.sight[own], room_cost, self.rng, self.time
            )
            spots[self._rows[own]] = found
        return self._heading_to(who, spots[self._rows[who]])

    def heading_to_stairs(self, where: np.ndarray, looking: np.ndarray) -> np.ndarray:
        """The same for the flight that each searcher takes. Those who are ``looking`` may choose one."""
        who, scene = self._who(where), self._scene
        if not (self.has_stairs and len(who)):
            return np.zeros((len(self), 2))
        rows, perception = self._rows[who], cast("Any", scene.perception)
        points = scene.stair_search.next_points(rows, looking[who], perception, self.time)
        heading = self._heading_to(who, points)
        scene.stair_search.give_up(
            rows[~np.isnan(points[:, 0]) & np.isinf(self._crowd.route["length"][rows])]
        )
        return heading

    def _heading_to(self, who: np.ndarray, laid: np.ndarray) -> np.ndarray:
        free = (self._crowd.intent[self._rows[who]] < WAIT) & ~np.isnan(laid[:, 0])
        rows = self._rows[who[free]]
        headings = self._scene.navigator.ways_to_points(rows, laid[free], laid[free])
        self._crowd.route["exit"][rows] = -1
        return self.spread(who[free], headings)

    def way_to_spot(self, exits: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """From each person to a spot near an exit, in metres; along the route while walls are in between."""
        exits, spots = (
            self._exits(exits),
            self._checked("spots", spots, len(self), 2).astype(float, copy=False),
        )
        way, crowd = np.empty((len(self), 2)), self._crowd
        fresh = (
            self._routed & (crowd.route["exit"][self._rows] == exits) if self._routed.any() else self._routed
        )
        who = ((exits >= 0) & ~fresh).nonzero()[0]
        self._scene.navigator.ways(self._rows[who], exits[who])
        self._routed[who] = True
        if atlas := self._scene.world.atlas:
            spots = spots + np.outer(atlas.shift[self._scene.tile_of(self._rows)], (1, 0))
        ways_to_spots(self._rows, exits, crowd.route, crowd.position, crowd.target, spots, way)
        return way

    def learn(self, exits: np.ndarray) -> None:
        """Let each person know their exit, by sight, if they have a way to it."""
        exits = self._exits(exits)
        who = (exits >= 0).nonzero()[0]
        if len(who):
            who = who[self._scene.navigator.have_ways(self._rows[who], exits[who])]
            for exit in np.unique(exits[who]).tolist():
                self._scene.knowledge.learn(self._rows[who[exits[who] == exit]], exit, SAW_EXIT, self.time)
            vars(self).pop("_known", None)

    def hear_of(self, exits: np.ndarray, sources: np.ndarray) -> None:
        """Record that each person was told of an exit by a row of ``everyone``."""
        who = (self._exits(exits) >= 0).nonzero()[0]
        self._scene.knowledge.hear_of(
            self._rows[who], exits[who], self._crowd.inside[sources[who]], self.time
        )

    # Intentions

    def wait(self, where: np.ndarray | None = None) -> None:
        self._scene.intentions.wait(self._rows[self._who(where)])

    def leave(self, exits: np.ndarray | None = None, where: np.ndarray | None = None) -> None:
        """By the given exits. Default: as their behaviours say."""
        who = self._who(where)
        self._scene.intentions.leave(self._rows[who], -1 if exits is None else self._exits(exits)[who])

    def follow(self, others: np.ndarray, where: np.ndarray | None = None) -> None:
        """Each follows a row of ``everyone``. Those with -1 go on as they were."""
        who = self._who(where)
        who = who[self._checked("others", others, len(self))[who] >= 0]
        leaders = self._crowd.inside[np.asarray(others)[who]]
        if (leaders == self._rows[who]).any():
            raise RuleError("nobody can follow themselves")
        self._scene.intentions.follow(self._rows[who], leaders)

    def go_to(self, points: np.ndarray, where: np.ndarray | None = None, storey: str | None = None) -> None:
        """To one point for all, or to one each. By default it is on each person's own storey."""
        who, points = self._who(where), np.asarray(points, float)
        points = self._checked(
            "points", np.tile(points, (len(self), 1)) if points.ndim == 1 else points, len(self), 2
        )[who]
        if (off := ~shapely.intersects_xy(self.model.plan.walkable, *points.T)).any():
            raise RuleError(f"the target {place(points[off][0])} is off the walkable area")
        for row, (x, y) in zip(self._rows[who].tolist(), points.tolist(), strict=True):
            self._scene.intentions.go_to(row, (self._scene.lay(row, x, y, storey),))

    @property
    def arrived(self) -> np.ndarray:
        return self._crowd.arrived[self._rows]

    def scale_speed(self, factors: Any) -> None:
        """Multiply the desired speeds for this step only, so that several rules can do so."""
        factors = np.asarray(factors, float)
        if factors.shape not in ((), (len(self),)) or not ((factors >= 0) & (factors <= 10)).all():
            raise RuleError("scale_speed needs one factor a person, each from 0 to 10")
        self._crowd.scale_speed(self._rows, factors)

    # Walls

    @property
    def nearest_wall(self) -> np.ndarray:
        """The nearest point of a wall within each perception radius; NaN for none."""
        return self._scene.world.true(self._scene.perception.nearest_walls.take(self.places, 0))

    @property
    def outlines(self) -> WallOutlines:
        """The closed lines along which people can follow walls. A *wall* below is one segment of them."""
        return self._scene.perception.outlines

    def wall_in_sight(
        self, where: np.ndarray | None = None, ignoring: np.ndarray | None = None
    ) -> np.ndarray:
        """The nearest wall in each visual field, ``ignoring`` outlines up to a size for each person."""
        who = self._who(where)
        ignored = (
            np.zeros(len(who)) if ignoring is None else self._checked("ignoring", ignoring, len(self))[who]
        )
        return self.spread(who, self._scene.perception.wall_in_sight(self.places[who], ignored), -1)

    def along_wall(self, who: np.ndarray, wall: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, ...]:
        """Look along the walls of the people numbered ``who``. Side 1 has the wall on the right; -1, left.

        Returns for each the farthest wall that follows on in sight, the vector to where the edge of sight
        meets it, its tangent, and the distance to it (infinity where one cannot walk along the tangent).
        """
        wall, side = self._checked("wall", wall, len(who)), self._checked("side", side, len(who))
        if len(who) and not 0 <= wall.min() <= wall.max() < len(self.outlines.size):
            raise RuleError("along_wall needs walls from wall_in_sight, and none of them -1")
        return self._scene.perception.along_wall(self.places[who], wall, side)

    def choose(self, exits: np.ndarray) -> None:
        """Let each person make for this exit in place of the nearest that they know; -1 for the nearest."""
        self._crowd.chosen[self._rows] = self._exits(exits)

    @cached_property
    def _routed(self) -> np.ndarray:
        """Whose route ``way_to_spot`` has already brought up to date in this step."""
        return np.zeros(len(self), bool)

    @cached_property
    def _known(self) -> np.ndarray:
        return self._crowd.known[self._rows]

    def _pairs(self, *, by_ear: bool, where: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        who = self._who(where)
        start, found = self._scene.perception.perceived(self.places[who], by_ear=by_ear)
        return np.repeat(who, np.diff(start)), found
