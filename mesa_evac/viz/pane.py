"""One plan and its model, as the messages that the canvas draws.

Coordinates go out as float32, counted from the plan's lower left corner so that they keep their precision.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mesa_evac.analysis import blocking_structures
from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.crowd.knowledge import TOLD
from mesa_evac.geometry.drawing import colour
from mesa_evac.geometry.panels import as_drawn, panels_of, side_by_side
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.shapes import rings
from mesa_evac.grid.model import GridModel
from mesa_evac.kernels.senses.haze import Haze, extinction_at
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import insight, person
from mesa_evac.viz.colouring import Colouring, ramp
from mesa_evac.world.tables import picture_cells

_ARCH_REACH = 4.0
_FIELD_PIXELS, _SMOKE_PIXELS = 400, 10_000


@dataclass
class Look:
    """What the viewer has chosen to see."""

    colour_by: str = ""
    field: str = ""
    arches: bool = False
    links: bool = False


@dataclass
class Pane:
    """Without a model, the plan is shown empty."""

    plan: FloorPlan
    model: EvacuationModel | None = None
    label: str = ""
    selected: int | None = None
    _tellers: insight.Tellers | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self._panels = panels_of(self.plan) if self.plan.atlas else None
        self.origin = np.array(as_drawn(self.plan).bounds[:2])
        if isinstance(self.model, ContinuousModel):
            self._tellers = insight.Tellers(self.model)

    def scene(self) -> dict[str, Any]:
        """What lasts for the whole run."""
        plan, panels = as_drawn(self.plan), self._panels
        world = self.model.internals.world if self.model else None
        exits = [
            {
                "name": name[:30],
                "colour": colour(index),
                "lines": self._shifted(plan.exit_segments[plan.exit_of_segment == index]).ravel().tolist(),
            }
            for index, name in enumerate(plan.exit_names)
        ]
        outlines = rings(plan.walkable)
        return {
            "label": self.label,
            "size": (plan.bounds[2:] - self.origin).tolist(),
            "floor": _floats(self._shifted(np.vstack(outlines))),
            "rings": [len(ring) for ring in outlines],
            "walls": _floats(self._shifted(plan.walls)),
            "exits": exits,
            "signs": [
                {
                    "at": self._shifted(self._drawn(spot))[0].tolist(),
                    "facing": sign.normal,
                    "colour": colour(plan.exit_index(sign.exit)),
                }
                for sign, spot in (zip(world.signs, world.sign_positions, strict=True) if world else ())
            ],
            "steps": _floats(self._shifted(panels.steps if panels else np.empty(0))),
            "titles": [(name[:30], *((x, y) - self.origin).tolist()) for name, x, y in panels.titles]
            if panels
            else [],
            "cell": self.model.cell_size if isinstance(self.model, GridModel) else 0,
        }

    def frame(self, look: Look, colouring: Colouring) -> dict[str, Any] | None:
        """The people and the overlays at this moment."""
        model = self.model
        if model is None:
            return None
        snapshot = side_by_side(model.snapshot(), self.plan)
        ids = snapshot["id"].to_numpy()
        shading = colouring.people(look.colour_by, model, snapshot)
        frame = {
            "time": model.elapsed,
            "status": _status(model, len(ids)),
            "ending": model.reason,
            "ids": ids.astype(np.int32).tobytes(),
            "bodies": _floats(self._bodies(snapshot)),
            "shades": shading.shades.tobytes(),
            "legend": shading.legend,
            "person": self._person(snapshot, ids),
        }
        if look.links and self._tellers:
            relying = insight.knowledge(model, ids) == TOLD
            frame["links"] = _links(ids, self._tellers.of(ids) * relying).astype(np.int32).tobytes()
        if look.arches and isinstance(model, ContinuousModel) and not self._panels:
            found = blocking_structures(snapshot=snapshot, plan=self.plan, reach=_ARCH_REACH)
            arches: dict[str, list[int]] = {}
            for name, place in zip(found["exit"], ids.searchsorted(found["id"]).tolist(), strict=True):
                arches.setdefault(name, []).append(place)
            frame["arches"] = list(arches.values())
        world = model.internals.world
        frame["doors"] = [
            {
                "shut": opening in world.shut,
                "lines": self._shifted(self._drawn(world.lines(opening))).ravel().tolist(),
            }
            for opening in sorted({*world.shut, *range(len(self.plan.exits), len(world.names))})
        ]
        if world.smokes:
            frame["field"] = self._smoke(world.haze(model.elapsed), colouring)
        if isinstance(model, GridModel) and look.field in model.fields:
            frame["field"] = _field(model, look.field)
        return frame

    def _drawn(self, laid: np.ndarray) -> np.ndarray:
        return self._panels.of_laid(laid) if self._panels else laid

    @cached_property
    def _smoke_cells(self) -> tuple[np.ndarray, tuple[int, ...], float]:
        x, y, cell = picture_cells(as_drawn(self.plan), _SMOKE_PIXELS * (4 if self._panels else 1))
        spots = np.column_stack([x.ravel(), y.ravel()])
        return self._panels.to_laid(spots) if self._panels else spots, x.shape, cell

    def _smoke(self, haze: Haze, colouring: Colouring) -> dict[str, Any]:
        spots, shape, cell = self._smoke_cells
        shading = colouring.smoke(extinction_at(haze, spots))
        return {"shape": shape, "cell": cell, "shades": shading.shades.tobytes(), "legend": shading.legend}

    def _shifted(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates.reshape(-1, 2) - self.origin

    def _bodies(self, snapshot: pd.DataFrame) -> np.ndarray:
        """Rows of x, y, orientation, radius, and half the spine that lies across the orientation."""
        bodies = np.zeros((len(snapshot), 5))
        for place, name in enumerate(("x", "y", "orientation")):
            bodies[:, place] = snapshot[name].to_numpy()
        bodies[:, :2] -= self.origin
        on_cells = isinstance(self.model, GridModel)
        bodies[:, 3] = 0.45 * self.model.cell_size if on_cells else snapshot["radius"].to_numpy()  # type: ignore[union-attr]
        if "length" in snapshot:
            bodies[:, 4] = np.maximum(snapshot["length"].to_numpy() / 2 - bodies[:, 3], 0)
        return bodies

    def _person(self, snapshot: pd.DataFrame, ids: np.ndarray) -> dict[str, Any] | None:
        if self.selected is None:
            return None
        card: dict[str, Any] = {"id": self.selected, "rows": [("Status", "is no longer inside")]}
        body = snapshot[ids == self.selected]
        if len(body) and isinstance(self.model, ContinuousModel) and self._tellers:
            mind = insight.read_mind(self.model, self.selected)
            teller = int(self._tellers.of(np.array([self.selected]))[0])
            card["rows"] = person.card_in_space(mind, body.iloc[0], teller, self.model.elapsed)
            card["marks"] = person.marks_in_space(mind, self.origin)
            if self._panels:  # the remembered spot may be on any storey
                card["marks"]["spot"] = None
                card["rows"].insert(1, ("Storey", body["storey"].iloc[0]))
        elif len(body):
            card["rows"] = person.card_on_grid(self.model, body)
        return card


def _status(model: EvacuationModel, inside: int) -> str:
    clock = f"{model.elapsed:,.1f} s" if model.time_unit == "s" else f"{model.elapsed:,.0f} {model.time_unit}"
    return f"{clock} · {model.evacuated:,} out · {inside:,} inside"


def _links(ids: np.ndarray, tellers: np.ndarray) -> np.ndarray:
    """Rows of the teller's and the listener's place in ``ids``, where both are inside."""
    listeners = np.flatnonzero(np.isin(tellers, ids) & (tellers > 0))
    return np.column_stack([ids.searchsorted(tellers[listeners]), listeners])


def _field(model: GridModel, name: str) -> dict[str, Any]:
    """A picture of a field, row by row from the bottom. 255 is off the floor. Large grids are thinned out."""
    stride = math.ceil(max(model.fields[name].shape) / _FIELD_PIXELS)
    values, floor = (model.fields[key][::stride, ::stride].T for key in (name, "floor"))
    values = values.astype(float)
    known = values[floor & np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    shading = ramp(values, low, high, f"Field {name}", "Oranges")
    return {
        "shape": values.shape,
        "cell": model.cell_size * stride,
        "shades": np.where(floor, shading.shades, 255).astype(np.uint8).tobytes(),
        "legend": shading.legend,
    }


def _floats(values: np.ndarray) -> bytes:
    return values.astype(np.float32).tobytes()
