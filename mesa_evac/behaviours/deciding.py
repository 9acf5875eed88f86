"""The Decide part of a step: each class's behaviours, then the agents that have a ``step`` of their own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from mesa_evac.behaviours.pedestrians import UninformedPedestrian
from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.crowd.carrying_out import carry_out
from mesa_evac.crowd.crowd import WAIT, Crowd
from mesa_evac.crowd.people import People
from mesa_evac.crowd.roster import has_own_step
from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError, RuleError, shorten
from mesa_evac.kernels.bodies.bookkeeping import add_weighted, set_directions
from mesa_evac.kernels.bodies.packing import INSIDE


def decide(model: Any) -> None:
    scene = model.internals.scene
    scene.deciding = True
    try:
        _run_rules(model, scene)
    finally:
        scene.deciding = False
        scene.look_again()


def _run_rules(model: Any, scene: Scene) -> None:
    crowd = scene.crowd
    crowd.begin_step()
    scene.take_in_building()
    kinds = [(kind, rows) for kind, rows in _rows_by_kind(crowd) if len(rows)]
    advised = _follow_advice(model, scene, kinds)
    scene.knowledge.just_forgotten.clear()
    stepping = [rows for kind, rows in kinds if has_own_step(kind)]
    if stepping:
        for row in model.stream("order of agents").permutation(np.concatenate(stepping)).tolist():
            if crowd.status.item(row) == INSIDE:  # an earlier agent may have removed this one
                crowd.agents[row].step()
    if scene.intentions.in_use:
        mask = np.zeros(crowd.count, bool)
        for rows, total in advised:
            mask[rows] = total.any(axis=1)
        carry_out(scene, mask)


def _follow_advice(
    model: Any, scene: Scene, kinds: list[tuple[Any, np.ndarray]]
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Run the model's social rules on everyone, then each class's own. Returns the rows and the sums."""
    crowd, inside, advised = scene.crowd, scene.crowd.inside, []
    social = _advice(People(model, inside), crowd.rules, "social_rules") if crowd.rules and kinds else None
    for kind, rows in kinds:
        if kind.behaviours or social is not None:
            total = _advice(People(model, rows), kind.behaviours, kind.__name__)
            if kind.behaviours and scene.knowledge.anyone_stranded:
                _search_if_stranded(model, crowd, kind, rows, total)
            if social is not None:
                total += social[inside.searchsorted(rows)]
            if scene.intentions.in_use:
                total[crowd.intent[rows] >= WAIT] = 0.0
            set_directions(crowd.direction, rows, total)
            advised.append((rows, total))
    return advised


def _search_if_stranded(model: Any, crowd: Crowd, kind: Any, rows: np.ndarray, total: np.ndarray) -> None:
    """Someone who has lost every exit searches as the uninformed do, unless their class has its own way."""
    lost = crowd.stranded[rows] & (crowd.known[rows] < 0)
    if lost.any() and not any(rule.searches for rule in kind.behaviours):
        people = People(model, rows[lost])
        total[lost] += _advice(people, UninformedPedestrian.behaviours, kind.__name__)
        standing = rows[lost & ~total.any(axis=1) & ~crowd.direction[rows].any(axis=1)]
        total[np.isin(rows, standing)] = model.stream("setting off").normal(size=(len(standing), 2))


def _rows_by_kind(crowd: Crowd) -> list[tuple[Any, np.ndarray]]:
    inside = crowd.inside
    if len(crowd.kinds) == 1:
        return [(crowd.kinds[0], inside)]
    kind_of = crowd.kind[inside]
    return [(kind, inside[kind_of == number]) for number, kind in enumerate(crowd.kinds)]


def _advice(people: People, rules: Sequence[Behaviour], owner: str) -> np.ndarray:
    """The weighted sum of the directions that the rules give."""
    total = np.zeros((len(people), 2))
    for behaviour in rules:
        try:
            if (vectors := people.consult(behaviour)) is not None:
                _add(total, vectors, behaviour, people)
        except RuleError as error:
            raise InputError(f"the behaviour {type(behaviour).__name__} of {owner}: {error}.") from None
    try:
        people.store_states()
    except RuleError as error:
        raise InputError(f"a behaviour of {owner}: {error}.") from None
    return total


def _add(total: np.ndarray, vectors: np.ndarray, behaviour: Behaviour, people: People) -> None:
    weight = behaviour.default_weight(people) if behaviour.weight is None else behaviour.weight
    try:
        vectors, weights = np.ascontiguousarray(vectors, dtype=float), np.array(weight, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise RuleError(f"apply() must return an array of numbers or None, not {shorten(vectors)}") from None
    if vectors.shape != total.shape or weights.shape not in ((1,), (len(total),)):
        raise RuleError(
            f"apply() returned the shape {vectors.shape}, with weights of the shape {weights.shape}, for the "
            f"{len(people)} people from person {people.ids[0]} on. Return one row of x and y a person"
        )
    wrong = add_weighted(total, vectors if vectors.flags.writeable else vectors.copy(), weights)
    if wrong >= 0:
        raise RuleError(
            f"the weighted direction of person {people.ids[wrong]} is {total[wrong].tolist()}. Return finite "
            "numbers, and zero for no opinion"
        )
