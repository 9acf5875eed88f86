"""Turn intentions into directions, once all rules of a step have run."""

from __future__ import annotations

import numpy as np

from mesa_evac.crowd.crowd import FOLLOW, GO_TO, LEAVE, LEAVE_BY, WAIT
from mesa_evac.crowd.scene import Scene
from mesa_evac.kernels.bodies.packing import INSIDE
from mesa_evac.kernels.routes.ways import STAYS

_PASSING = 0.5
"""Metres within which a point of a tour counts as passed."""
_BLOCKED, _A_PERSON = 0.9, 0.6
"""Who does not get nearer than the first, plus the second times the root of those there, has arrived."""
_BEHIND = 0.8
"""Metres that a follower leaves between their own centre and the leader's."""
_AHEAD = 1.5
_RESIGHT = 0.5
"""Metres that a leader moves before the way round walls to them is found anew."""
_SLOWEST = 0.3


def carry_out(scene: Scene, advised: np.ndarray) -> None:
    """``advised`` says for each row whether its rules gave a direction in this step."""
    crowd = scene.crowd
    rows = crowd.inside[(crowd.intent[crowd.inside] > 0) & (crowd.by_hand[crowd.inside] == 0)]
    _see_leaders_out(scene, rows[crowd.intent[rows] == FOLLOW])
    intent, stands = crowd.intent[rows], crowd.no_way[rows] | crowd.arrived[rows]
    _stand(scene, rows[(intent == WAIT) | stands])
    _leave(scene, rows[(intent == LEAVE) & ~advised[rows]])
    for kind, move in ((LEAVE_BY, _leave_by), (GO_TO, _go_to), (FOLLOW, _follow)):
        if len(own := rows[(intent == kind) & ~stands]):
            move(scene, own)
            for row in own[np.isinf(crowd.route["length"][own])].tolist():
                scene.intentions.report_no_way(row)


def _stand(scene: Scene, rows: np.ndarray) -> None:
    crowd = scene.crowd
    crowd.direction[rows] = 0.0
    crowd.route["exit"][rows], crowd.route["goal"][rows], crowd.route["corner"][rows] = STAYS, -1, -1


def _see_leaders_out(scene: Scene, rows: np.ndarray) -> None:
    """Followers take the exit that their leader took, or their own if the leader was removed."""
    crowd = scene.crowd
    left = rows[crowd.status[crowd.aim[rows]] != INSIDE]
    if len(left):
        scene.intentions.leave(left, crowd.exit[crowd.aim[left]])


def _leave(scene: Scene, rows: np.ndarray) -> None:
    """Those who know no exit and stand set off at random, as at the start of a run."""
    if not len(rows):
        return
    crowd, aims = scene.crowd, scene.navigator.aims(rows)
    crowd.direction[rows[aims >= 0]] = scene.navigator.ways(rows[aims >= 0], aims[aims >= 0])
    lost = rows[(aims < 0) & ~crowd.direction[rows].any(axis=1)]
    angle = scene.stream("setting off").uniform(0, 2 * np.pi, len(lost))
    crowd.direction[lost], crowd.route["exit"][lost] = np.column_stack([np.cos(angle), np.sin(angle)]), -1


def _leave_by(scene: Scene, rows: np.ndarray) -> None:
    scene.crowd.direction[rows] = scene.navigator.ways(rows, scene.crowd.aim[rows])


def _go_to(scene: Scene, rows: np.ndarray) -> None:
    crowd, tours, now = scene.crowd, scene.intentions.tours, scene.clock.now
    crowd.direction[rows] = scene.navigator.ways_to_points(rows, crowd.spot[rows], crowd.spot[rows])
    way, speed = crowd.route["length"][rows], np.maximum(crowd.desired_speed[rows], 1e-9)
    last = crowd.leg[rows] == np.array([len(tours[row]) - 1 for row in rows.tolist()])
    room = _BLOCKED + _A_PERSON * np.sqrt(_arrived_at(scene, crowd.spot[rows]))
    crowd.near_since[rows] = np.where(way < room, np.minimum(crowd.near_since[rows], now), np.inf)
    near = way < np.maximum(scene.bodies.precision, np.where(last, 0, _PASSING))
    done = near | (now - crowd.near_since[rows] > 1 + 2 * room / speed)
    crowd.scale_speed(rows, np.where(last, np.clip(way / (0.7 * speed), _SLOWEST, 1), 1))
    crowd.arrived[rows[done & last]] = True
    _stand(scene, rows[done & last])
    for row in rows[done & ~last].tolist():
        scene.intentions.begin_leg(row, crowd.leg[row] + 1)


def _arrived_at(scene: Scene, spots: np.ndarray) -> np.ndarray:
    """How many have arrived at each of these spots."""
    crowd = scene.crowd
    taken = np.sort(crowd.spot[crowd.inside[crowd.arrived[crowd.inside]]] @ (1, 1j))
    return taken.searchsorted(spots @ (1, 1j), "right") - taken.searchsorted(spots @ (1, 1j))


def _follow(scene: Scene, rows: np.ndarray) -> None:
    """A follower stands only behind their leader. One whom the leader comes towards goes on ahead."""
    crowd = scene.crowd
    leaders = crowd.aim[rows]
    there, coming = crowd.position[leaders], crowd.direction[leaders]
    moved = np.hypot(*(there - crowd.spot[rows]).T)
    anew = (moved > _RESIGHT) | (crowd.route["length"][rows] < 2 * _RESIGHT)
    crowd.spot[rows[anew]] = there[anew]
    crowd.direction[rows] = heading = scene.navigator.ways_to_points(rows, there, crowd.spot[rows])
    way = crowd.route["length"][rows]
    ahead = ((heading * coming).sum(axis=1) < -0.5) & (way < _AHEAD)
    crowd.scale_speed(rows, np.where(ahead, 1, np.clip((way - _BEHIND) / _RESIGHT, _SLOWEST, 1)))
    crowd.direction[rows[way < _BEHIND]] = 0.0
    crowd.direction[rows[ahead]] = coming[ahead]
    leading_out = crowd.route["exit"][leaders] >= 0
    crowd.route["exit"][rows[leading_out]] = crowd.route["exit"][leaders[leading_out]]
