"""One plan and its model, as the messages that the canvas draws."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from mesa_evac.analysis import blocking_structures
from mesa_evac.continuous.model import ContinuousModel
from mesa_evac.crowd.knowledge import TOLD
from mesa_evac.geometry.drawing import colour
from mesa_evac.geometry.panels import side_by_side
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.grid.model import GridModel
from mesa_evac.kernels.senses.haze import extinction_at
from mesa_evac.model import EvacuationModel
from mesa_evac.viz import colouring, insight, person, traces
from mesa_evac.viz.colouring import GREY, Colouring, Shading, ramp
from mesa_evac.viz.record import Moment, Record
from mesa_evac.viz.scenery import Scenery, floats
from mesa_evac.world.tables import picture_cells

_ARCH_REACH = 4.0
_FIELD_PIXELS, _SMOKE_PIXELS = 400, 10_000
_TRAIL_SECONDS, _TRAIL_POINTS = 4.0, 12
_MOST_COUNTS = 12


@dataclass
class Look:
    """What the viewer has chosen to see."""

    colour_by: str = ""
    field: str = ""
    arches: bool = False
    links: bool = False
    trails: bool = False
    map: str = ""


class Pane:
    """Without a model, the plan is shown empty."""

    def __init__(self, plan: FloorPlan, model: EvacuationModel | None = None, label: str = "") -> None:
        self.plan, self.model, self.label = plan, model, label
        self.selected: int | None = None
        self.scenery, self.record = Scenery(plan), Record()
        self._cell = model.cell_size if isinstance(model, GridModel) else 0
        self._maps = traces.Maps(self.scenery.plan, self._cell)
        self._tellers = insight.Tellers(model) if isinstance(model, ContinuousModel) else None

    def scene(self) -> dict[str, Any]:
        """What lasts for the whole run."""
        world = self.model.internals.world if self.model else None
        return {"label": self.label, "cell": self._cell, **self.scenery.message(world)}

    def note(self, *, only_if_due: bool = False) -> None:
        """Put the model's present into the record."""
        model = self.model
        if model is None or (only_if_due and not self.record.is_due(model.elapsed)):
            return
        snapshot = side_by_side(model.snapshot(), self.plan)
        spots = tuple(snapshot[name].to_numpy() for name in ("id", "x", "y"))
        values, links = colouring.values(model, snapshot), np.empty((0, 2), int)
        if self._tellers and (relying := values["knowledge"] == TOLD).any():
            links = _links(spots[0], self._tellers.of(spots[0]) * relying)
        if isinstance(model, ContinuousModel):
            queueing = insight.queueing(model, spots[0], values["speed"])
        else:
            queueing = self._have_not_moved(model, spots)
        shut, out = model.internals.world.shut, insight.out_by_exit(model)
        self.record.add(Moment(model.elapsed, snapshot, spots, values, queueing, links, shut, out))

    def frame(self, look: Look, colours: Colouring, time: float = math.inf) -> dict[str, Any] | None:
        """The people and the overlays at this time."""
        model = self.model
        if model is None:
            return None
        past = self.record.moments[: self.record.place(time) + 1]
        moment, is_latest = past[-1], len(past) == len(self.record.moments)
        is_over = is_latest and not model.running
        shading = colours.people(look.colour_by, model, moment.values[look.colour_by])
        frame = {
            "time": moment.time,
            "status": _status(model, moment),
            "ending": model.reason if is_latest else "",
            "ids": moment.spots[0].astype(np.int32).tobytes(),
            "bodies": floats(self._bodies(moment.snapshot)),
            "shades": shading.shades.tobytes(),
            "legend": shading.legend,
            "counts": self._counts(moment, is_over),
            "person": self._person(model, moment, is_latest),
            "doors": [
                {"shut": opening in moment.shut, "lines": self._lines(opening).ravel().tolist()}
                for opening in range(len(model.internals.world.names))
            ],
            "field": self._ground(model, look, colours, past, is_latest),
        }
        if look.links and self._tellers:
            frame["links"] = moment.links.astype(np.int32).tobytes()
        if look.arches and self._tellers and not self.plan.atlas:
            frame["arches"] = self._arches(moment)
        if model.time_unit == "s" and (look.trails or is_over):
            frame["trails"] = self._trails(model, past, is_over)
        return frame

    def map(self, look: Look, time: float) -> tuple[str, np.ndarray] | None:
        """The name and the values of the map. If none is chosen, a finished run shows its queues."""
        if self.model is None:
            return None
        past = self.record.moments[: self.record.place(time) + 1]
        is_over = len(past) == len(self.record.moments) and not self.model.running
        if name := look.map or ("queues" if is_over and self.model.time_unit == "s" else ""):
            return name, self._maps.queues(past) if name == "queues" else self._maps.density(past)
        return None

    def door_at(self, spot: Any, reach: float) -> str | None:
        """The name of the door or exit within reach of a point of the canvas."""
        names = self.model.internals.world.names if self.model else []
        doors = [shapely.multilinestrings(self._lines(k).reshape(-1, 2, 2)) for k in range(len(names))]
        distances = shapely.distance(doors, shapely.Point(spot))
        return names[distances.argmin()] if names and distances.min() <= reach else None

    def _lines(self, opening: int) -> np.ndarray:
        return self.scenery.drawn(self.model.internals.world.lines(opening))  # type: ignore[union-attr]

    def _have_not_moved(self, model: EvacuationModel, spots: tuple[np.ndarray, ...]) -> np.ndarray:
        """Who queues on a grid: those who want to walk, and are on the cell of the moment before."""
        still = np.zeros(len(spots[0]), bool)
        earlier = [moment for moment in self.record.moments[-2:] if moment.time < model.elapsed]
        if earlier and model.time_unit == "s":
            before = earlier[-1].spots
            _, now, then = np.intersect1d(spots[0], before[0], return_indices=True)
            still[now] = (spots[1][now] == before[1][then]) & (spots[2][now] == before[2][then])
        return still & insight.want_to_walk(model, spots[0])

    def _counts(self, moment: Moment, is_over: bool) -> list[tuple[str, str]]:
        """The colour and the words for each exit, or for the most used."""
        names = self.plan.exit_names if is_over or len(moment.out) > 1 else ()
        shown = sorted(sorted(range(len(names)), key=lambda k: -moment.out[k])[:_MOST_COUNTS])
        counts = [(colour(k), f"{names[k][:30]}: {moment.out[k]:,}") for k in shown]
        rest = sum(moment.out) - sum(moment.out[k] for k in shown)
        return counts + [(GREY, f"other exits: {rest:,}")] * (len(names) > len(shown))

    def _ground(
        self, model: EvacuationModel, look: Look, colours: Colouring, past: list[Moment], is_latest: bool
    ) -> dict[str, Any] | None:
        """The one picture under the people. A grid's fields are not recorded."""
        world = model.internals.world
        if found := self.map(look, past[-1].time):
            return _picture(colours.map(*found), self._maps.shape, self._maps.cell)
        if isinstance(model, GridModel) and look.field in model.fields and is_latest:
            return _field(model, look.field)
        if world.smokes:
            spots, shape, cell = self._smoke_cells
            return _picture(colours.smoke(extinction_at(world.haze(past[-1].time), spots)), shape, cell)
        return None

    @cached_property
    def _smoke_cells(self) -> tuple[np.ndarray, tuple[int, ...], float]:
        panels = self.scenery.panels
        x, y, cell = picture_cells(self.scenery.plan, _SMOKE_PIXELS * (4 if panels else 1))
        spots = np.column_stack([x.ravel(), y.ravel()])
        return panels.to_laid(spots) if panels else spots, x.shape, cell

    def _trails(self, model: EvacuationModel, past: list[Moment], whole: bool) -> list[dict[str, Any]]:
        """Of the last seconds in grey, or of the whole run in the colour of the exit that each took."""
        if not whole:
            recent = past[self.record.place(past[-1].time - _TRAIL_SECONDS) :]
            past = [*recent[: -1 : math.ceil(len(recent) / _TRAIL_POINTS)], recent[-1]]
        every = math.ceil(max(model.people, 1) / traces.MOST_FOLLOWED)
        ids, segments = traces.trails(past, self.scenery.plan, every)
        exits = insight.exits_taken(model, ids) if whole else np.full(len(ids), -1)
        return [
            {
                "colour": "#59636e" if k < 0 else colour(k),
                "lines": floats(self.scenery.shifted(segments[exits == k])),
            }
            for k in np.unique(exits).tolist()
        ]

    def _arches(self, moment: Moment) -> list[list[int]]:
        found = blocking_structures(snapshot=moment.snapshot, plan=self.plan, reach=_ARCH_REACH)
        arches: dict[str, list[int]] = {}
        for name, place in zip(
            found["exit"], moment.spots[0].searchsorted(found["id"]).tolist(), strict=True
        ):
            arches.setdefault(name, []).append(place)
        return list(arches.values())

    def _bodies(self, snapshot: pd.DataFrame) -> np.ndarray:
        """Rows of x, y, orientation, radius, and half the spine that lies across the orientation."""
        bodies = np.zeros((len(snapshot), 5))
        for place, name in enumerate(("x", "y", "orientation")):
            bodies[:, place] = snapshot[name].to_numpy()
        bodies[:, :2] -= self.scenery.origin
        bodies[:, 3] = 0.45 * self._cell if self._cell else snapshot["radius"].to_numpy()
        if "length" in snapshot:
            bodies[:, 4] = np.maximum(snapshot["length"].to_numpy() / 2 - bodies[:, 3], 0)
        return bodies

    def _person(self, model: EvacuationModel, moment: Moment, is_latest: bool) -> dict[str, Any] | None:
        if self.selected is None:
            return None
        places = np.flatnonzero(moment.spots[0] == self.selected)
        if not len(places):
            return {
                "id": self.selected,
                "rows": [("Status", "is no longer inside" if is_latest else "is not inside")],
            }
        body = moment.snapshot.iloc[places]
        own = {name: np.asarray(values)[places[0]] for name, values in moment.values.items()}
        card: dict[str, Any] = {"id": self.selected}
        if not is_latest:
            rows = [("Mind", "is shown at the latest moment only")]
        elif isinstance(model, ContinuousModel) and self._tellers:
            mind = insight.read_mind(model, self.selected)
            teller = int(self._tellers.of(np.array([self.selected]))[0])
            rows = person.card_in_space(mind, body.iloc[0], teller, model.elapsed)
            card["marks"] = person.marks_in_space(mind, self.scenery.origin)
            if self.plan.atlas:  # the remembered spot may be on any storey
                card["marks"]["spot"] = None
                rows.insert(0, ("Storey", body["storey"].iloc[0]))
        else:
            rows = person.card_on_grid(model, body)
        return card | {"rows": [*person.recorded(model, own), *rows]}


def _status(model: EvacuationModel, moment: Moment) -> str:
    clock = f"{moment.time:,.1f} s" if model.time_unit == "s" else f"{moment.time:,.0f} {model.time_unit}"
    return f"{clock} · {sum(moment.out):,} out · {len(moment.spots[0]):,} inside"


def _links(ids: np.ndarray, tellers: np.ndarray) -> np.ndarray:
    """Rows of the teller's and the listener's place in ``ids``, where both are inside."""
    listeners = np.flatnonzero(np.isin(tellers, ids) & (tellers > 0))
    return np.column_stack([ids.searchsorted(tellers[listeners]), listeners])


def _picture(shading: Shading, shape: tuple[int, ...], cell: float) -> dict[str, Any]:
    """Row by row from the bottom. The shade 255 is left clear."""
    return {"shape": shape, "cell": cell, "shades": shading.shades.tobytes(), "legend": shading.legend}


def _field(model: GridModel, name: str) -> dict[str, Any]:
    """Large grids are thinned out."""
    stride = math.ceil(max(model.fields[name].shape) / _FIELD_PIXELS)
    values, floor = (model.fields[key][::stride, ::stride].T for key in (name, "floor"))
    values = values.astype(float)
    known = values[floor & np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    shades, legend = ramp(values, low, high, f"Field {name}", "Oranges")
    shading = Shading(np.where(floor, shades, 255).astype(np.uint8), legend)
    return _picture(shading, values.shape, model.cell_size * stride)
