"""The Decide part of a step: each class's behaviours, then the agents that have a ``step`` of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import mesa
import numpy as np

from mesa_evac.behaviours import Behaviour
from mesa_evac.continuous.people import People
from mesa_evac.continuous.traits import RuleError
from mesa_evac.errors import InputError, shorten
from mesa_evac.kernels.bodies import INSIDE
from mesa_evac.kernels.bookkeeping import add_weighted, set_directions

if TYPE_CHECKING:
    from mesa_evac.continuous.agents import Pedestrian
    from mesa_evac.continuous.model import ContinuousModel


def decide(model: ContinuousModel) -> None:
    crowd = model._crowd
    kinds = [(kind, rows) for kind, rows in _rows_by_kind(model) if len(rows)]
    for kind, rows in kinds:
        if kind.behaviours:
            _apply_behaviours(model, kind, rows)
    stepping = [rows for kind, rows in kinds if kind.step is not mesa.Agent.step]
    if stepping:
        for row in model.stream("order of agents").permutation(np.concatenate(stepping)).tolist():
            if crowd.status[row] == INSIDE:  # an earlier agent may have removed this one
                model._agents_by_row[row].step()


def _rows_by_kind(model: ContinuousModel) -> list[tuple[type[Pedestrian], np.ndarray]]:
    inside = model._crowd.inside
    if len(model._kinds) == 1:
        return [(model._kinds[0], inside)]
    kind_of = model._crowd.kind[inside]
    return [(kind, inside[kind_of == number]) for number, kind in enumerate(model._kinds)]


def _apply_behaviours(model: ContinuousModel, kind: type[Pedestrian], rows: np.ndarray) -> None:
    people, total = People(model, rows), np.zeros((len(rows), 2))
    for behaviour in kind.behaviours:
        people._rule = type(behaviour).__name__
        try:
            vectors = behaviour.apply(people)
            if vectors is not None:
                _add(total, vectors, behaviour, people)
            people._store()
        except RuleError as error:
            raise InputError(f"the behaviour {people._rule} of {kind.__name__}: {error}.") from None
    people._store_states()
    set_directions(model._crowd.direction, rows, total)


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
