"""The widget behind the app, the notebook view and the SolaraViz component.

The browser keeps the clock: it asks for the next frame when it has the last. So frames never pile up, no
thread runs the models, and a tab that is closed or hidden costs nothing.
"""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.errors import InputError
from mesa_evac.grid.model import GridModel
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import colouring, playback, series
from mesa_evac.viz.compiling import compile_progress
from mesa_evac.viz.pane import Look, Pane
from mesa_evac.viz.record import ROUNDING
from mesa_evac.viz.script import with_its_line

_CHART_INTERVAL = 0.25
_SPEEDS = {"s": [0.25, 0.5, 1, 2, 5, 10, 25, 100], "updates": [10, 100, 1_000, 10_000, 100_000]}
_log = logging.getLogger("mesa_evac")


def static(*names: str) -> str:
    """The scripts or styles of these names, as one text."""
    return "\n".join((files("mesa_evac.viz") / "static" / name).read_text(encoding="utf-8") for name in names)


def explain(error: Exception) -> str:
    """An error as the page shows it. Any but bad input also goes to the log, with its traceback."""
    if text := with_its_line(error):
        return text
    if isinstance(error, InputError):
        return str(error)
    _log.error("The viewer met an error.", exc_info=error)
    return f"{type(error).__name__}: {error}"


class Stage(anywidget.AnyWidget):
    """Panes side by side, with a toolbar and plots. The hooks are None where there is nothing to do."""

    _esm = static(
        "dom.js", "floor.js", "crowd.js", "pane.js", "chart.js", "toolbar.js", "timeline.js", "stage.js"
    )
    _css = static("stage.css")

    _scene = traitlets.Dict().tag(sync=True)
    _frame = traitlets.Dict().tag(sync=True)
    _busy = traitlets.Unicode().tag(sync=True)

    def __init__(self, *, height: str, player: bool = True, plots: bool = True) -> None:
        super().__init__()
        self._options = {"height": height, "player": player, "plots": plots}
        self._panes: list[Pane] = []
        self._look = Look()
        self._colouring = colouring.Colouring()
        self._on_reset: Callable[[], object] | None = None
        self._on_pause: Callable[[], object] | None = None
        self._on_door: Callable[[int, str], object] | None = None
        self._runs = self._subjects = self._frames = 0
        self._charted = self._speed = 0.0
        self._cursor = math.inf
        """The time on screen, while that is in the past."""
        self._error = ""
        self.on_msg(self._receive)

    @property
    def models(self) -> list[EvacuationModel]:
        """The models on screen."""
        return [pane.model for pane in self._panes if pane.model is not None]

    def refresh(self) -> None:
        """Draw the models as they are now."""
        self._error, self._cursor = "", math.inf
        self._draw(charts=True)

    @property
    def _latest(self) -> float:
        return max((model.elapsed for model in self.models), default=0.0)

    def _show(self, panes: Sequence[Pane], look: Look | None = None, speed: float = 0.0) -> None:
        """A ``look`` marks a new subject, which starts paused. Without one, the viewer's choices stay."""
        self._panes, self._colouring = list(panes), colouring.Colouring()
        self._runs += 1
        if look is not None:
            self._look, self._speed = look, speed
            self._subjects += 1
        with self.hold_sync():
            self._scene = {
                **self._options,
                **self._abilities(),
                "run": self._runs,
                "subject": self._subjects,
                "reset": self._on_reset is not None,
                "doors": self._on_door is not None,
                "panes": [pane.scene() for pane in self._panes],
            }
            self.refresh()

    def _abilities(self) -> dict[str, Any]:
        """What the toolbar offers for these models."""
        if not self.models:
            return {"colours": [], "fields": [], "maps": [], "overlays": [], "speeds": []}
        model, look, each = self.models[0], self._look, list(map(colouring.choices, self.models))
        colours = [name for name in each[0] if all(name in choices for choices in each)]
        fields = [name for name in model.fields if name != "floor"] if isinstance(model, GridModel) else []
        if look.colour_by not in colours:
            look.colour_by = first if (first := colouring.first_choice(model)) in colours else "group"
        walks = model.time_unit == "s"
        maps = ["density", "queues"] if walks else ["density"]
        look.field, look.map = look.field * (look.field in fields), look.map * (look.map in maps)
        overlays = ["arches", "links"][bool(model.plan.atlas) :] if isinstance(model, ContinuousModel) else []
        return {
            "colours": colours,
            "fields": fields,
            "maps": maps,
            "overlays": ["trails"] * walks + overlays,
            "look": dict(vars(look)),
            "unit": model.time_unit,
            "step": min(map(playback.shortest_step, self.models)),
            "speeds": _SPEEDS[model.time_unit],
            "speed": self._speed or (1 if walks else 100),
        }

    def _draw(self, *, charts: bool, reply: bool = False) -> None:
        self._frames += 1
        for pane in self._panes:
            pane.note()
        self._colouring.fit_maps(
            [found for pane in self._panes if (found := pane.map(self._look, self._cursor))]
        )
        goes_on = any(model.running for model in self.models) and not self._error
        frame = {
            "number": self._frames,
            "run": self._runs,
            "reply": reply,
            "running": goes_on or self._cursor < math.inf,
            "error": self._error,
            "now": min(self._cursor, self._latest),
            "latest": self._latest,
            "panes": [pane.frame(self._look, self._colouring, self._cursor) for pane in self._panes],
        }
        if charts or not frame["running"] or time.monotonic() > self._charted + _CHART_INTERVAL:
            self._charted = time.monotonic()
            frame["charts"] = series.charts(self.models) if self.models and self._options["plots"] else []
        self._frame = frame

    def _compiling(self) -> Any:
        def report(text: str) -> None:
            self._busy = text

        return compile_progress(report)

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        """Every request gets one reply, for which the browser waits before it sends the next."""
        try:
            with self._compiling():
                self._obey(message)
                self._draw(charts=message["type"] != "advance", reply=True)
        except Exception as error:
            self._error = explain(error)
            self._frames += 1
            failure = {"number": self._frames, "reply": True, "running": False, "error": self._error}
            self._frame = {**self._frame, **failure}

    def _obey(self, message: dict[str, Any]) -> None:
        kind = message["type"]
        if kind == "reset" and self._on_reset:
            self._on_reset()
        elif message.get("run") != self._runs:  # meant for models that have since been replaced
            return
        elif kind in ("advance", "step") and self._cursor < math.inf:
            self._seek(self._cursor + float(message["by"]) if kind == "advance" else self._neighbour(+1))
        elif kind in ("advance", "step") and not self._error:
            play(self._panes, float(message.get("by", 0)))
        elif kind in ("seek", "back"):
            self._seek(float(message["time"]) if kind == "seek" else self._neighbour(-1))
        elif kind == "pause" and self._on_pause:
            self._on_pause()
        elif kind == "look":
            self._look = Look(**message["look"])
        elif kind == "select":
            self._click(message)

    def _seek(self, time: float) -> None:
        self._cursor = max(time, 0.0) if time < self._latest - ROUNDING else math.inf

    def _neighbour(self, way: int) -> float:
        """The time of the recorded moment before or after the one on screen."""
        record = max((pane.record for pane in self._panes if pane.model), key=lambda r: r.moments[-1].time)
        return record.moments[min(max(record.place(self._cursor) + way, 0), len(record.moments) - 1)].time

    def _click(self, message: dict[str, Any]) -> None:
        pane = self._panes[message["pane"]]
        door = pane.door_at(message["at"], float(message["reach"])) if "at" in message else None
        if door is not None and self._on_door:
            self._on_door(message["pane"], door)
        else:
            pane.selected = message["id"]


def play(panes: Sequence[Pane], duration: float, **budget: float) -> None:
    """Move the panes' models on, and record them as they go."""
    by_model = {pane.model: pane for pane in panes if pane.model is not None}
    playback.advance(list(by_model), duration, **budget, on_step=lambda m: by_model[m].note(only_if_due=True))
