"""Move one model, or several in step with each other, through time."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from mesa_evac.grid.model import GridModel
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import insight
from mesa_evac.viz.record import ROUNDING

_BUDGET = 0.02
"""Seconds of computing after which a frame is due, however far behind the models are."""
_MOVES_A_STEP = 1_000_000


def shortest_step(model: EvacuationModel) -> float:
    """The least model time by which ``advance`` can move the model."""
    if not isinstance(model, GridModel):
        return model.parameters.step_length
    updates = 1 if insight.steps_are_only_updates(model) else model.updates_per_step
    return updates * insight.update_duration(model)


def advance(
    models: Sequence[EvacuationModel],
    duration: float,
    budget: float = _BUDGET,
    on_step: Callable[[EvacuationModel], object] = bool,
) -> None:
    """Run on for ``duration`` of model time, or as far as ``budget`` allows, but at least one step."""
    deadline = time.perf_counter() + budget
    running = [model for model in models if model.running]
    target = min((model.elapsed for model in running), default=0.0) + max(duration, 2 * ROUNDING)
    while behind := [model for model in running if model.running and model.elapsed < target - ROUNDING]:
        step_towards(last := min(behind, key=lambda model: model.elapsed), target)
        on_step(last)
        if time.perf_counter() > deadline:
            target, deadline = min(target, max(model.elapsed for model in running)), float("inf")


def step_towards(model: EvacuationModel, target: float) -> None:
    """One Mesa step. On a grid it is cut to the updates that can be watched, which changes no move."""
    if not isinstance(model, GridModel) or not insight.steps_are_only_updates(model):
        model.step()
        return
    usual, most = model.updates_per_step, _MOVES_A_STEP // max(model.remaining, 100)
    wanted = 1 if model.time_unit == "s" else round(target - model.elapsed)
    model.updates_per_step = max(1, min(wanted, most))
    try:
        model.step()
    finally:
        model.updates_per_step = usual
