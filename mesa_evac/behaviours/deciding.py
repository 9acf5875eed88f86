"""The Decide part of a step: each class's behaviours, then the agents that have a ``step`` of their own."""

from __future__ import annotations

from typing import Any

import mesa
import numpy as np

from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.people import People
from mesa_evac.crowd.traits import RuleError
from mesa_evac.errors import InputError, shorten
from mesa_evac.kernels.bodies.bookkeeping import add_weighted, set_directions
from mesa_evac.kernels.bodies.packing import INSIDE


def decide(model: Any) -> None:
    scene = model.internals.scene
    scene.deciding = True
    try:
        _run_rules(model, scene.crowd)
    finally:
        scene.deciding = False
        scene.look_again()


def _run_rules(model: Any, crowd: Crowd) -> None:
    kinds = [(kind, rows) for kind, rows in _rows_by_kind(crowd) if len(rows)]
    for kind, rows in kinds:
        if kind.behaviours:
            set_directions(crowd.direction, rows, _advice(People(model, rows), kind))
    stepping = [rows for kind, rows in kinds if kind.step is not mesa.Agent.step]
    if stepping:
        for row in model.stream("order of agents").permutation(np.concatenate(stepping)).tolist():
            if crowd.status[row] == INSIDE:  # an earlier agent may have removed this one
                crowd.agents[row].step()


def _rows_by_kind(crowd: Crowd) -> list[tuple[Any, np.ndarray]]:
    inside = crowd.inside
    if len(crowd.kinds) == 1:
        return [(crowd.kinds[0], inside)]
    kind_of = crowd.kind[inside]
    return [(kind, inside[kind_of == number]) for number, kind in enumerate(crowd.kinds)]


def _advice(people: People, kind: Any) -> np.ndarray:
    """The weighted sum of the directions that a class's rules give."""
    total = np.zeros((len(people), 2))
    for behaviour in kind.behaviours:
        try:
            if (vectors := people.consult(behaviour)) is not None:
                _add(total, vectors, behaviour, people)
        except RuleError as error:
            raise InputError(
                f"the behaviour {type(behaviour).__name__} of {kind.__name__}: {error}."
            ) from None
    people.store_states()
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
