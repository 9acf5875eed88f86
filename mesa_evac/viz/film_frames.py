"""The pictures of a film. The plan is drawn once; each frame adds the people and the clock."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mesa_evac.errors import InputError, shorten, suggestion
from mesa_evac.geometry.drawing import draw_plan, literal
from mesa_evac.geometry.panels import as_drawn, side_by_side
from mesa_evac.parameters import Distribution
from mesa_evac.results.fittings import Fittings
from mesa_evac.results.record import tracks_of
from mesa_evac.results.result import Result
from mesa_evac.viz.colouring import GREY, KNOWLEDGE, Shading, StateScale, by_exit, ramp, round_up

if TYPE_CHECKING:
    from PIL.Image import Image

_WIDTH, _DPI = 8, 100
_HOW = {"told": 1, "sign": 1, "sight": 2, "start": 3}
_HALF_TURN = np.exp(1j * np.linspace(0, np.pi, 9))


class FilmFrames:
    def __init__(self, result: Result, colour_by: str) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.collections import PolyCollection
        from matplotlib.figure import Figure

        self._result, self._fps = result, result.fps or 1.0
        self._rows = rows = side_by_side(result.trajectories, result.plan)
        self.first, self.last = int(rows["frame"].iloc[0]), int(rows["frame"].iloc[-1])
        self._outline = _outline(result)
        self._shading = _shading(result, colour_by)
        left, bottom, right, top = as_drawn(result.plan).bounds
        height = np.clip(round(2 * (7 * (top - bottom) / (right - left) + 1.5)) / 2, 3, 7)
        figure = Figure(figsize=(_WIDTH, height), dpi=_DPI, layout="constrained")
        self._canvas: Any = FigureCanvasAgg(figure)
        self._axes = axes = figure.subplots()
        draw_plan(axes, result.plan)
        self._fittings = Fittings(axes, result.plan, result.tables)
        _draw_legend(axes, self._shading.legend)
        self._bodies = PolyCollection([], animated=True, linewidths=0)
        axes.add_collection(self._bodies, autolim=False)
        self._title = axes.set_title(" ", loc="left", fontsize=11)
        self._canvas.draw()
        self._empty = self._canvas.copy_from_bbox(figure.bbox)

    def draw(self, number: int) -> Image:
        from PIL import Image

        shown = slice(*self._rows["frame"].searchsorted([number, number + 1]))
        x, y, orientation = (self._rows[name].to_numpy()[shown, None] for name in ("x", "y", "orientation"))
        corners = x + 1j * y + np.exp(1j * orientation) * self._outline
        self._bodies.set_verts(np.stack([corners.real, corners.imag], axis=-1))  # type: ignore[arg-type]
        self._bodies.set_facecolor(
            np.take([*self._shading.legend["colours"], GREY], self._shading.shades[shown]).tolist()
        )
        time, unit = number / self._fps, self._result.time_unit
        out = self._result.passages["time"].searchsorted(time, side="right")
        self._title.set_text(f"{time:,.{int(unit == 's')}f} {unit}, {out:,} out")
        self._canvas.restore_region(self._empty)
        for artist in self._fittings.draw(time):
            self._axes.draw_artist(artist)
            artist.remove()
        self._axes.draw_artist(self._bodies)
        self._axes.draw_artist(self._title)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


def _outline(result: Result) -> np.ndarray:
    """The corners of a typical body that faces along x, as complex numbers. Trajectories hold no sizes."""
    parameters = result.parameters
    if "cell_size" in parameters:
        radius = 0.45 * parameters["cell_size"]
    else:
        radii = [_typical(group.get("radius", parameters["radius"])) for group in result.groups]
        radius = np.average(radii, weights=[group["count"] + 1e-9 for group in result.groups])
    half = max(_typical(parameters.get("body_length", 0)) / 2 - radius, 0)
    shoulder = 1j * half + radius * _HALF_TURN
    return np.concatenate([shoulder, -shoulder])


def _typical(value: Any) -> float:
    if isinstance(value, dict):
        return Distribution(**value).middle
    return float(np.mean(value)) if np.size(value) else 0.0


def _shading(result: Result, colour_by: str) -> Shading:
    """A shade for every row of the trajectories."""
    ways: dict[str, Any] = {"exit": _by_exit_taken, "knowledge": _by_knowledge, "speed": _by_speed}
    if "knowledge" not in result.tables:
        del ways["knowledge"]
    ways |= {name: partial(_by_state, name=name) for name in list(result.tables.get("states", ()))[2:]}
    if not colour_by:
        learned = (result.knowledge["how"] != "start").any()
        on_cells = "cell_size" in result.parameters
        colour_by = "knowledge" if learned else "exit" if len(result.plan.exits) > 1 or on_cells else "speed"
    if colour_by not in ways:
        raise InputError(f"colour_by = {shorten(colour_by)} does not suit. {suggestion(colour_by, ways)}")
    return ways[colour_by](result)


def _by_exit_taken(result: Result) -> Shading:
    names = result.plan.exit_names
    rows = result.trajectories
    taken = result.passages["exit"].map(names.index).set_axis(tracks_of(result).ended)
    exits = rows.get("track", rows["id"]).map(taken).fillna(-1).to_numpy(int)
    return by_exit(exits, names, "Leaves by")


def _by_knowledge(result: Result) -> Shading:
    rows, events = result.trajectories, result.knowledge
    events = events[events["news"] == "exit"] if "news" in events else events
    levels = np.zeros(len(rows), np.uint8)
    for how, level in _HOW.items():
        since = rows["id"].map(events[events["how"] == how].groupby("id")["time"].min())
        levels[(since <= rows["frame"] / result.fps + 1e-9).to_numpy()] = level
    labels, colours = zip(*KNOWLEDGE.values(), strict=True)
    return Shading(levels, {"title": "", "colours": colours, "labels": labels})


def _by_state(result: Result, name: str) -> Shading:
    rows = result.trajectories
    moments = pd.DataFrame({"id": rows["id"].astype("int64"), "time": rows["frame"] / result.fps + 1e-9})
    log = result.tables["states"][["id", "time", name]]
    return StateScale(name).shade(pd.merge_asof(moments, log, on="time", by="id")[name])


def _by_speed(result: Result) -> Shading:
    rows = result.trajectories
    moves: pd.DataFrame = rows.groupby("track" if "track" in rows else "id")[["x", "y"]].diff().fillna(0)
    speeds = np.hypot(moves["x"], moves["y"]).to_numpy() * result.fps
    unit = "m/s" if result.time_unit == "s" else "m an update"
    return ramp(speeds, 0, round_up(np.quantile(speeds, 0.98)) or 1, f"Speed ({unit})", "plasma_r")


def _draw_legend(axes: Any, legend: dict[str, Any]) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize
    from matplotlib.lines import Line2D

    if "range" in legend:
        scale = ScalarMappable(Normalize(*legend["range"]), ListedColormap(legend["colours"]))
        axes.figure.colorbar(scale, ax=axes, label=legend["title"], shrink=0.6)
        return
    labels = [literal(label[:20]) for label in legend["labels"]]
    dots = [Line2D([], [], marker="o", ls="", color=colour) for colour in legend["colours"][: len(labels)]]
    axes.figure.legend(
        dots, labels, title=legend["title"], loc="outside lower center", ncols=5, frameon=False
    )
