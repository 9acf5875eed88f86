"""The view for notebooks."""

from __future__ import annotations

import copy
import pickle
from collections.abc import Sequence

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import colouring
from mesa_evac.viz.pane import Look, Pane
from mesa_evac.viz.stage import Stage

_MOST_MODELS = 4


class CrowdView(Stage):
    """A player for a model in a notebook, or for several side by side. Leave it last in a cell.

    Playing steps the models themselves. Reset puts copies of them, as they were when the view was made,
    in ``view.models``. After stepping a model from Python, call ``view.refresh()``.

    Args:
        *models: One to four models of the same kind.
        labels: A heading for each.
        colour_by: ``knowledge``, ``speed``, ``pressure`` or ``exit`` in continuous space; ``group``,
            ``class``, or a declared state.
        height: In pixels.
    """

    def __init__(
        self,
        *models: EvacuationModel,
        labels: Sequence[str] | None = None,
        colour_by: str | None = None,
        height: int = 560,
    ) -> None:
        look = first_look(models, colour_by)
        labels = [""] * len(models) if labels is None else labels
        if isinstance(labels, str) or len(labels) != len(models):
            raise InputError(f"labels = {shorten(labels)}: give a list with one for each model.")
        super().__init__(height=css_height(height))
        self._labels = [
            f"{chr(65 + index)}: {label}".removesuffix(": ") if len(models) > 1 else str(label)
            for index, label in enumerate(labels)
        ]
        try:
            start = copy.deepcopy(models)
            self._on_reset = lambda: self._show(self._panes_of(copy.deepcopy(start)))
        except (TypeError, pickle.PicklingError):  # a subclass holds something like an open file
            self._on_reset = None
        self._show(self._panes_of(models), look)

    def _panes_of(self, models: Sequence[EvacuationModel]) -> list[Pane]:
        return [Pane(model.plan, model, label) for model, label in zip(models, self._labels, strict=True)]


def first_look(models: Sequence[EvacuationModel], colour_by: str | None) -> Look:
    """How these models are first shown. Refuses what cannot be shown."""
    if not 1 <= len(models) <= _MOST_MODELS:
        raise InputError(f"a view shows 1 to {_MOST_MODELS} models, not {len(models)}.")
    for model in models:
        if not isinstance(model, EvacuationModel):
            raise InputError(f"cannot show {shorten(model)}. Give a model, such as evac.TwoDoorRoom().")
    choices = colouring.choices(models[0])
    if any(colouring.choices(model) != choices for model in models):
        raise InputError("models side by side must be of one kind. Give each kind a view of its own.")
    if colour_by is not None and colour_by not in choices:
        raise InputError(f"colour_by = {shorten(colour_by)} does not suit. {suggestion(colour_by, choices)}")
    colour_by = colour_by or colouring.first_choice(models[0])
    return Look(colour_by, links=colour_by == "knowledge")


def css_height(height: int) -> str:
    if not isinstance(height, int) or not 200 <= height <= 4000:
        raise InputError(f"height = {shorten(height)}: it must be a number of pixels from 200 to 4,000.")
    return f"{height}px"
