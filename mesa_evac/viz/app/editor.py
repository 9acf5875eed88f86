"""The widget of the Draw tab. The browser sends edits, and gets the whole drawing back."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import anywidget
import traitlets

from mesa_evac.errors import InputError
from mesa_evac.geometry.shapes import rings
from mesa_evac.viz.app.draw import faults
from mesa_evac.viz.app.draw.drawing import Drawing
from mesa_evac.viz.app.draw.things import FIELDS, Thing
from mesa_evac.viz.app.setup import Setup
from mesa_evac.viz.stage import static

# Konva looks for a module system to register with, and would else take the page's own.
_KONVA = f"""const Konva = ((module) => {{ const exports = module.exports;
{static("vendor/konva.min.js")}
return module.exports; }})({{ exports: {{}} }});
"""


class Editor(anywidget.AnyWidget):
    _esm = _KONVA + static(
        "dom.js", *(f"draw/{name}.js" for name in ("paths", "looks", "board", "form", "editor"))
    )
    _css = static("stage.css", "draw/editor.css")
    _state = traitlets.Dict().tag(sync=True)

    def __init__(self, on_message: Callable[[dict[str, Any]], object]) -> None:
        super().__init__()
        self.on_msg(lambda _widget, message, _buffers: on_message(message))

    def show(self, **state: Any) -> None:
        """Each state has a new number, so that the browser also hears of an edit that was refused."""
        self._state = state | {"number": self._state.get("number", 0) + 1}


def drawn(setup: Setup, error: Exception | None) -> dict[str, Any]:
    """What the editor shows of a setup, with the marks for the error that it has."""
    drawing = setup.sketch
    outlines: dict[str, list[Any]] = {level.name: [] for level in drawing.levels}
    for storey in drawing.storeys:
        with suppress(InputError):
            shape = drawing.as_far_as_it_goes(storey.name)
            outlines.setdefault(storey.part_of or storey.name, []).extend(
                [] if shape.is_empty else rings(shape)
            )
    marks: dict[str, Any] = faults.named_in(error, drawing) | {"cut_off": [], "gaps": []}
    with suppress(InputError):
        scenario = setup.planned
        marks |= faults.hindrances(scenario, drawing.levels[0].name)
        for flight in scenario.plan.atlas.flights if scenario.plan and scenario.plan.atlas else ():
            for name in {end.part_of or end.name for end in (flight.bottom, flight.top)}:
                outlines[name] += rings(flight.outline)
    return {
        "storeys": list(outlines),
        "outlines": {name: [ring.tolist() for ring in own] for name, own in outlines.items()},
        "things": [thing.plain() | {"on": _shown_on(thing, drawing)} for thing in drawing.things],
        "fields": {kind: [field._asdict() for field in fields] for kind, fields in FIELDS.items()},
        "faults": marks,
    }


def _shown_on(thing: Thing, drawing: Drawing) -> list[str]:
    names = {thing.storey} if isinstance(thing.storey, str) else set(thing.storey or ())
    return [
        each.part_of or each.name for each in drawing.storeys if not names or names & {each.name, each.family}
    ]
