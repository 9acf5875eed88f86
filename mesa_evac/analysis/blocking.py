"""Clusters of people in contact, and the chains of them that block a door (Sticco et al., section 2.2)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, get_args
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from mesa_evac.analysis.bodies import (
    Bodies,
    distances,
    from_segment,
    near_pairs,
    one_moment,
    read_bodies,
    segment_ends,
    touching,
)
from mesa_evac.analysis.doors import find_openings
from mesa_evac.analysis.tables import floor_plan, positive
from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.plan import FloorPlan

if TYPE_CHECKING:
    import networkx as nx

Anchor = Literal["walls", "posts", "flat"]
REACH = 10.0
_AT_POST = 1e-6
_START, _END = -1, -2
_finders: WeakKeyDictionary[FloorPlan, dict[float, ArchFinder]] = WeakKeyDictionary()


def contact_graph(*, snapshot: pd.DataFrame) -> nx.Graph:
    """A node for each id, with ``x`` and ``y``; an edge, with its ``overlap`` in metres, for each contact."""
    import networkx as nx

    ids, bodies = one_moment(snapshot), read_bodies(snapshot)
    first, second, overlap, _ = near_pairs(bodies)
    graph = nx.Graph()
    places = ({"x": centre.real, "y": centre.imag} for centre in bodies.centre.tolist())
    graph.add_nodes_from(zip(ids.tolist(), places, strict=True))
    edges = zip(ids[first].tolist(), ids[second].tolist(), overlap.tolist(), strict=True)
    graph.add_weighted_edges_from(edges, weight="overlap")
    return graph


def contact_clusters(*, snapshot: pd.DataFrame) -> pd.DataFrame:
    """The snapshot with each person's ``contacts``, ``cluster`` (0 is the largest) and ``cluster_size``."""
    import networkx as nx

    graph = contact_graph(snapshot=snapshot)
    clusters = sorted(nx.connected_components(graph), key=len, reverse=True)
    number = {person: index for index, cluster in enumerate(clusters) for person in cluster}
    rows = [(contacts, number[person], len(clusters[number[person]])) for person, contacts in graph.degree]
    contacts, cluster, size = np.array(rows, dtype=int).reshape(-1, 3).T
    return snapshot.assign(contacts=contacts, cluster=cluster, cluster_size=size)


def blocking_structures(
    *,
    snapshot: pd.DataFrame,
    plan: FloorPlan,
    exits: str | Sequence[str] | None = None,
    reach: float = REACH,
    anchor: Anchor = "walls",
) -> pd.DataFrame:
    """``exit, blocking, id, x, y``: the people of each blocking structure, in order from wall to wall.

    A ``single`` structure is the chain of fewest people in contact that links the walls on the two sides of
    a door. A ``spanning`` one, at ``"a + b"``, is the shortest that links the outer walls of two doors side
    by side, if it does not touch the wall between them.

    Args:
        snapshot: ``id, x, y, radius`` at one moment.
        plan: Where the walls and exits are.
        exits: Default: all that have a wall at both ends.
        reach: How far from the door, in metres, walls and people count.
        anchor: Who may end a chain, of those who touch a side. ``"walls"``: anyone. ``"posts"``: only
            someone who is nearer to the door post than everybody else, touching or not. ``"flat"``: those who
            lean on the wall rather than on a post, and are nearer to this post than to any other.
    """
    finder = arch_finder(plan, reach)
    ids, bodies = one_moment(snapshot), read_bodies(snapshot)
    arches = finder.arches(bodies, finder.select(exits), checked_anchor(anchor))
    names = [names for names, arch in arches.items() for _ in arch]
    rows = np.array([row for arch in arches.values() for row in arch], dtype=int)
    return pd.DataFrame(
        {
            "exit": np.array([" + ".join(pair) for pair in names], dtype=str),
            "blocking": np.array(["single" if len(pair) == 1 else "spanning" for pair in names], dtype=str),
            "id": ids[rows],
            "x": bodies.centre.real[rows],
            "y": bodies.centre.imag[rows],
        }
    )


def checked_anchor(anchor: Anchor) -> Anchor:
    if not isinstance(anchor, str) or anchor not in get_args(Anchor):
        raise InputError(f"there is no anchor {shorten(anchor)}. {suggestion(str(anchor), get_args(Anchor))}")
    return anchor


def arch_finder(plan: FloorPlan, reach: float) -> ArchFinder:
    """The plan's finder, which is made once and lives as long as the plan."""
    finders, reach = _finders.setdefault(floor_plan(plan), {}), positive("reach", reach)
    if reach not in finders:
        finders[reach] = ArchFinder(plan, reach)
    return finders[reach]


class ArchFinder:
    """The walls beside a plan's doors, laid out for a quick search."""

    def __init__(self, plan: FloorPlan, reach: float) -> None:
        self.exit_names = plan.exit_names
        self.openings = find_openings(plan, reach)
        sides = [side for opening in self.openings.values() for side in opening[:3]]
        walls, rows = np.unique(np.vstack([np.empty((0, 4)), *sides]), axis=0, return_inverse=True)
        self._walls = segment_ends(walls)
        split = np.split(rows.ravel(), np.cumsum([len(side) for side in sides]))
        self._sides = {names: split[3 * index : 3 * index + 3] for index, names in enumerate(self.openings)}
        self._doors = segment_ends(plan.exit_segments)
        self._posts = np.array([post for opening in self.openings.values() for post in opening.posts])
        self._reach = reach

    def select(self, exits: str | Sequence[str] | None) -> list[tuple[str, ...]]:
        """The openings among these exits."""
        if exits is None:
            return list(self.openings)
        chosen = list(exits) if isinstance(exits, list | tuple) else [exits]
        for name in chosen:
            if name not in self.exit_names:
                raise InputError(
                    f"the plan has no exit {shorten(name)}. {suggestion(str(name), self.exit_names)}"
                )
            if (name,) not in self.openings:
                raise InputError(
                    f"exit {name!r} does not have a wall at both ends, so no arch can block it. Pass "
                    "plan.with_exits(...) with a line from one door post to the other."
                )
        return [names for names in self.openings if all(name in chosen for name in names)]

    def arches(
        self, bodies: Bodies, openings: list[tuple[str, ...]], anchor: Anchor
    ) -> dict[tuple[str, ...], list[int]]:
        """For each opening, the rows of its blocking structure; none if it is free."""
        found: dict[tuple[str, ...], list[int]] = {names: [] for names in openings}
        near = np.flatnonzero(distances(bodies.centre, *self._doors) <= self._reach)
        bodies = bodies.take(near)
        touches, graph = touching(bodies, *self._walls), None
        for names in openings:
            *sides, between = self._sides[names]
            one, other = (
                self._ends(bodies, np.flatnonzero(touches[:, side].any(axis=1)), side, post, anchor).tolist()
                for side, post in zip(sides, self.openings[names].posts, strict=True)
            )
            middle = np.flatnonzero(touches[:, between].any(axis=1)).tolist()
            if one and other:
                graph = _graph(bodies) if graph is None else graph
                found[names] = near[_shortest_chain(graph, one, other, middle)].tolist()
        return found

    def _ends(
        self, bodies: Bodies, rows: np.ndarray, side: np.ndarray, post: complex, anchor: Anchor
    ) -> np.ndarray:
        """Of the rows that touch a side, those on which a chain may end."""
        if anchor == "walls" or not len(rows):
            return rows
        if anchor == "posts":
            return rows[rows == np.abs(bodies.centre - post).argmin()]
        centre = bodies.centre[rows]
        offsets = from_segment(centre[:, None], self._walls[0][side], self._walls[1][side])
        foot = centre - offsets[np.arange(len(rows)), np.abs(offsets).argmin(axis=1)]
        own, nearest = np.abs(foot - post), np.abs(foot[:, None] - self._posts).min(axis=1)
        return rows[(own > _AT_POST) & (own <= nearest + _AT_POST)]


def _graph(bodies: Bodies) -> nx.Graph:
    import networkx as nx

    pairs, graph = near_pairs(bodies), nx.Graph()
    graph.add_edges_from(zip(pairs.first.tolist(), pairs.second.tolist(), strict=True))
    return graph


def _shortest_chain(graph: nx.Graph, starts: list[int], ends: list[int], barred: list[int]) -> list[int]:
    """A path of fewest nodes from any start to any end; none if all such paths hold a barred node."""
    import networkx as nx

    graph.add_edges_from([*((_START, row) for row in starts), *((row, _END) for row in ends)])
    try:
        path = nx.bidirectional_shortest_path(graph, _START, _END)
        if not set(barred).isdisjoint(path):
            clear = nx.bidirectional_shortest_path(nx.restricted_view(graph, barred, []), _START, _END)
            path = clear if len(clear) == len(path) else []
    except nx.NetworkXNoPath:
        path = []
    graph.remove_nodes_from([_START, _END])
    return path[1:-1]
