"""Find the wall on each side of a door, and the doors that stand side by side.

A side starts at a door post and follows the outline of the floor, round corners. It ends at the next
door, at ``reach``, or a third of the way round to the other post, so that two sides never meet.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from mesa_evac.analysis.bodies import from_segment, segment_ends
from mesa_evac.geometry.openings import SNAP_DISTANCE
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import line_segments, rings

_TOUCHING = 1e-3
_IN_LINE = np.cos(np.radians(25))


class Opening(NamedTuple):
    """One door, or two side by side. Walls are rows of ``x1, y1, x2, y2``."""

    one_side: np.ndarray
    other_side: np.ndarray
    middle: np.ndarray
    """The wall between two doors; no rows for one door."""
    posts: tuple[complex, complex]
    """Where the two sides start."""


class _Post(NamedTuple):
    point: complex
    ring: int
    along: float


def find_openings(plan: FloorPlan, reach: float) -> dict[tuple[str, ...], Opening]:
    """Each exit that has a wall at both ends, then each pair of them that stand side by side."""
    outline = _Outline(plan, reach)
    found: dict[tuple[str, ...], Opening] = {}
    for name, (one, other) in outline.doors.items():
        sides = outline.flank(name, one, other), outline.flank(name, other, one)
        found[name,] = Opening(*sides, np.empty((0, 4)), (one.point, other.point))
    for (name, door), (other_name, other_door) in itertools.combinations(outline.doors.items(), 2):
        for (outer, inner), (other_inner, other_outer) in itertools.product(
            (door, door[::-1]), (other_door, other_door[::-1])
        ):
            if _in_line(outer, inner, other_inner, other_outer) and outline.adjacent(inner, other_inner):
                sides = outline.side(outer, other_outer), outline.side(other_outer, outer)
                middle = np.vstack([outline.side(inner, outer), outline.side(other_inner, other_outer)])
                found[name, other_name] = Opening(*sides, middle, (outer.point, other_outer.point))
    return found


class _Outline:
    def __init__(self, plan: FloorPlan, reach: float) -> None:
        points = rings(plan.walkable)
        self.reach = reach
        self.walls = segment_ends(plan.walls)
        self.rings = [shapely.LineString(ring) for ring in points]
        self.doors: dict[str, tuple[_Post, _Post]] = {}
        self.posts: list[_Post] = []
        self.corners: dict[str, list[_Post]] = {}
        for index, name in enumerate(plan.exit_names):
            posts = self._posts(plan.exit_segments[plan.exit_of_segment == index])
            pairs = itertools.combinations(posts, 2)
            if widest := max(pairs, key=lambda pair: abs(pair[0].point - pair[1].point), default=None):
                self.doors[name] = widest
            self.posts += widest or posts
            self.corners[name] = posts if plan.exits[name].area > 0 else []

    def flank(self, name: str, post: _Post, opposite: _Post) -> np.ndarray:
        """One side of an exit. An area opens the wall under it, and the side goes on beyond that."""

        def apart(one: _Post, other: _Post) -> float:
            return min(self._round(one, other, 1), self._round(one, other, -1))

        beyond = [c for c in self.corners[name] if c != post and apart(c, post) < apart(c, opposite)]
        return np.vstack([self.side(start, opposite) for start in (post, *beyond)])

    def side(self, post: _Post, opposite: _Post) -> np.ndarray:
        """The wall that leads away from a post: one way for a door in it, both ways for a line up to it."""
        ring = self.rings[post.ring]
        twice = shapely.LineString([*ring.coords, *ring.coords[1:]])
        pieces = [np.array([[post.point.real, post.point.imag] * 2])]
        for way in (1, -1):
            ahead = [self._round(post, other, way) for other in self.posts]
            length = min(
                self.reach, self._round(post, opposite, way) / 3, *(a for a in ahead if a > _TOUCHING)
            )
            length = min(length, ring.length)
            start = post.along + (ring.length if way < 0 else 0)
            first = twice.interpolate(start + way * min(length / 2, 10 * _TOUCHING))
            if self._from_walls(complex(first.x, first.y)) < _TOUCHING:  # else it lies under the door
                pieces.append(line_segments(substring(twice, start, start + way * length)))
        return np.vstack(pieces[1:] or pieces)

    def adjacent(self, post: _Post, other: _Post) -> bool:
        """Whether one wall joins two posts, with no other post on it."""
        way = min((1, -1), key=lambda way: self._round(post, other, way))
        length = self._round(post, other, way)
        passed = any(_TOUCHING < self._round(post, third, way) < length - _TOUCHING for third in self.posts)
        return post.ring == other.ring and not passed

    def _round(self, post: _Post, other: _Post, way: int) -> float:
        """The distance from one post to another along their outline; infinite if they share none."""
        if post.ring != other.ring:
            return np.inf
        return (way * (other.along - post.along)) % self.rings[post.ring].length

    def _from_walls(self, point: complex) -> float:
        return np.abs(from_segment(np.array(point), *self.walls)).min(initial=np.inf)

    def _posts(self, exit_segments: np.ndarray) -> list[_Post]:
        """Where an exit meets walls. A line that is drawn a little short meets the nearest wall."""
        ends = np.unique(np.concatenate(segment_ends(exit_segments)).round(6))
        distance = np.array([self._from_walls(end) for end in ends])
        meeting = distance < _TOUCHING
        posts = []
        for end in ends[meeting if meeting.sum() >= 2 else distance <= SNAP_DISTANCE]:
            offsets = from_segment(end, *self.walls)
            point = complex(end - offsets[np.abs(offsets).argmin()])
            place = shapely.Point(point.real, point.imag)
            ring = int(np.argmin(shapely.distance(self.rings, place)))
            posts.append(_Post(point, ring, self.rings[ring].project(place)))
        # Both ends of a line that runs beside a wall are near that wall, but it closes no opening.
        if (
            meeting.sum() < 2
            and posts
            and self._from_walls(sum(p.point for p in posts) / len(posts)) < _TOUCHING
        ):
            return posts[:1]
        return posts


def _in_line(outer: _Post, inner: _Post, other_inner: _Post, other_outer: _Post) -> bool:
    """Whether two doors follow each other, in this order of their posts, along a nearly straight line."""
    whole = other_outer.point - outer.point
    doors = inner.point - outer.point, other_outer.point - other_inner.point
    aligned = all((door * whole.conjugate()).real > _IN_LINE * abs(door) * abs(whole) for door in doors)
    return aligned and ((other_inner.point - inner.point) * whole.conjugate()).real > -_TOUCHING
