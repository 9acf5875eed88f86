"""The view as a component of Mesa's SolaraViz."""

from __future__ import annotations

from typing import Any

import solara
from mesa.visualization.utils import update_counter

from mesa_evac.model import EvacuationModel
from mesa_evac.viz.pane import Pane
from mesa_evac.viz.stage import Stage
from mesa_evac.viz.view import css_height, first_look


@solara.component
def CrowdComponent(model: EvacuationModel, colour_by: str | None = None, height: int = 390) -> Any:
    """The crowd, for ``SolaraViz(model, components=[CrowdComponent])``. Mesa's buttons drive it.

    The default ``height``, in pixels, fits the tile that SolaraViz starts with.
    """
    stage = solara.use_memo(lambda: Stage(height=css_height(height), player=False, plots=False), [height])
    look = first_look([model], colour_by)

    def draw() -> None:
        if stage.models == [model]:
            stage.refresh()
        else:
            stage._show([Pane(model.plan, model)], None if stage.models else look)

    solara.use_effect(draw, [stage, model, update_counter.value])
    solara.use_effect(lambda: stage.close, [stage])
    return solara.Column(children=[stage], style={"width": "100%"})
