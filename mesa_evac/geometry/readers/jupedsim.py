"""The export of JuPedSim's web editor: geometry.wkt with config.json, in a folder or a ZIP file."""

from __future__ import annotations

import io
import math
import posixpath
import re
import zipfile
import zlib
from typing import Any

import shapely

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers import wkt
from mesa_evac.geometry.readers.files import Files, about, check_size
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.sketch import Sketch, Start, with_caveats
from mesa_evac.geometry.readers.text import decode, parse_json, unicode_encoding
from mesa_evac.geometry.shapes import as_shape

_CONFIG, _GEOMETRY = "config.json", "geometry.wkt"
_FULL_COVER = 0.5
"""The share of a start area that bodies cover when it is to be filled."""


class _Settings:
    """A table of the export that remembers which of its keys were asked for."""

    def __init__(self, values: Any) -> None:
        self.values, self._asked = dict(values or {}), set[str]()

    def get(self, *keys: str, default: Any = None) -> Any:
        self._asked.update(keys)
        value = next((self.values[key] for key in keys if self.values.get(key) is not None), default)
        is_quoted = isinstance(value, str) and re.fullmatch(r"true|false|-?\d+(\.\d+)?", value)
        return parse_json(value) if is_quoted else value

    def unused(self) -> list[str]:
        """The keys never asked for, but for those that are empty or switched off."""
        return [key for key, value in self.values.items() if key not in self._asked and value]


def is_config(data: bytes) -> bool:
    text = data.decode(unicode_encoding(data), errors="ignore")
    return bool(re.search(r'"(exits|distributions)"\s*:\s*\{', text)) and '"features"' not in text


def is_geometry(name: str, files: Files) -> bool:
    """Whether this WKT file is one half of an export."""
    beside = files.beside(name)
    return name.lower().endswith(_GEOMETRY) and beside.exists(_CONFIG) and is_config(beside.read(_CONFIG))


def read(name: str, data: bytes, files: Files, keys: PlanKeys) -> Sketch:
    notes: list[str] = []
    config, geometry = (decode(part, notes, keys.code_page) for part in _both_files(name, data, files))
    with about(_GEOMETRY):
        sketch = wkt.read(geometry, PlanKeys())
    sketch.notes[:0] = notes
    with with_caveats(notes), about(_CONFIG):
        try:
            _read_config(_Settings(parse_json(config)), sketch)
        except InputError:
            raise
        except (TypeError, ValueError, KeyError, AttributeError, ArithmeticError) as error:
            raise InputError(
                f"this is not as the web editor writes it ({error!r}). Export it again."
            ) from None
    return sketch


def _both_files(name: str, data: bytes, files: Files) -> tuple[bytes, bytes]:
    if data.startswith(b"PK"):
        return _unzip(data)
    if files.is_folder(name):
        if not files.exists(f"{name}/{_CONFIG}"):
            raise InputError(
                f"this is a folder, and holds no {_CONFIG} of JuPedSim's web editor. Name a file."
            )
        return files.read(f"{name}/{_CONFIG}"), files.read(f"{name}/{_GEOMETRY}")
    beside = files.beside(name)
    return (data, beside.read(_GEOMETRY)) if is_config(data) else (beside.read(_CONFIG), data)


def _unzip(data: bytes) -> tuple[bytes, bytes]:
    def member(archive: zipfile.ZipFile, usual: str) -> bytes:
        names = {entry: posixpath.basename(entry.filename).lower() for entry in archive.infolist()}
        fitting = [e for e, name in names.items() if name.endswith(usual[-4:]) and not name.startswith(".")]
        fitting = [entry for entry in fitting if names[entry] == usual] or fitting
        if len(fitting) != 1:
            raise InputError(f"the ZIP file must hold one {usual}, as JuPedSim's web editor exports it.")
        check_size(fitting[0].file_size)
        with archive.open(fitting[0]) as stream:
            return stream.read(fitting[0].file_size)

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return member(archive, _CONFIG), member(archive, _GEOMETRY)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        raise InputError(
            f"the ZIP file cannot be opened ({error}). Unpack it, and name the folder."
        ) from None


def _read_config(config: _Settings, sketch: Sketch) -> None:
    unused: list[str] = []
    config.get("project_version", "transitions")
    exits = config.get("exits", default={})
    if exits:
        sketch.exits = []
    for name, values in exits.items():
        entry = _Settings(values)
        sketch.exits.append((name, _shape(name, entry)))
        unused += entry.unused()
    for name, values in config.get("obstacles", default={}).items():
        sketch.walls.append(_shape(name, _Settings(values)))
    journeys = [*config.get("journeys", default=[]), *config.get("journeys_v2", default=[])]
    if distributions := config.get("distributions", default={}):
        sketch.starts = []
    for name, values in distributions.items():
        entry = _Settings(values)
        given = entry.get("parameters")
        people = _Settings(parse_json(given) if isinstance(given, str) else given)
        with about(shorten(name)):
            sketch.starts += _starts(
                name, entry, people, _exits_of(name, entry, journeys, exits), sketch.notes
            )
        unused += entry.unused() + people.unused()
    if journeys:
        sketch.notes.append("people take the nearest exit of their journeys; stages and shares are not used.")
    settings = _Settings(_Settings(config.get("config")).get("simulation_settings"))
    model = _Settings(settings.get("simulationParams"))
    _read_time_limit(model.get("max_simulation_time"), sketch)
    unused += config.unused() + settings.unused() + model.unused()
    if unused:
        sketch.notes.append(f"these settings are not used: {', '.join(dict.fromkeys(unused))[:2000]}.")


def _shape(name: str, entry: _Settings) -> shapely.Geometry:
    entry.get("type")
    points = [(float(x), float(y)) for x, y, *_ in entry.get("coordinates")]
    return as_shape(shapely.Polygon(points) if len(points) > 2 else shapely.LineString(points), shorten(name))


def _exits_of(name: str, entry: _Settings, journeys: list[Any], exits: dict[str, Any]) -> list[str]:
    """The exits on the journeys that start in this area."""
    chosen = [row["journey_id"] for row in entry.get("journey_weights", default=[]) if row.get("weight", 1)]
    stages = [
        stage
        for journey in journeys
        if journey.get("id") in chosen or name in journey.get("stages", ())
        for stage in journey.get("sequence") or journey.get("stages", ())
    ]
    return [exit_name for exit_name in exits if exit_name in stages]


def _starts(
    name: str, entry: _Settings, people: _Settings, exits: list[str], notes: list[str]
) -> list[Start]:
    """One group for those who are there at the start, and one for each window of arrivals."""
    area = _shape(name, entry)
    traits = {
        "desired_speed": _spread(people, "v0", "desired_speed"),
        "radius": _spread(people, "radius"),
        "start_delay": _premovement(people, notes) if people.get("use_premovement") else None,
        "known_exits": exits or None,
    }
    count, mode = people.get("number"), people.get("distribution_mode", default="by_number")
    if mode in ("by_percentage", "fill_area", "until_full"):
        share = people.get("percentage", default=50 if mode == "by_percentage" else 100) / 100
        count = max(
            1, int(share * _FULL_COVER * area.area / (math.pi * people.get("radius", default=0.2) ** 2))
        )
        notes.append(f"took {name!r}, {share:.0%} full, as {count:,} people.")
    windows = [_Settings(window) for window in people.get("flow_schedule", default=[])]
    waves: list[tuple[Any, Any]]
    if windows:
        waves = [(people.get("initial_number", default=0), None)]
        waves += [(window.get("number", "sim_count"), _arrivals(window)) for window in windows]
        waves = [wave for wave in waves if wave[0]]
    else:
        arrivals = _arrivals(people)
        waves = [(count, arrivals if people.get("use_flow_spawning") else None)]
    if not people.get("use_premovement"):
        people.get(*(key for key in people.values if key.startswith("premovement")))
    groups = ({**traits, "count": number, "arrival_time": times} for number, times in waves)
    return [Start(name, area, {k: v for k, v in group.items() if v is not None}) for group in groups]


def _spread(people: _Settings, *names: str) -> Any:
    """A number, or a normal distribution around it."""
    mean, sd = people.get(*names), people.get(*(f"{name}_std" for name in names))
    kind = people.get(*(f"{name}_distribution" for name in names), default="constant")
    if kind not in ("constant", "gaussian", "normal"):
        raise InputError(f"{names[0]}_distribution is {shorten(kind)}. Make it constant or gaussian.")
    return {"distribution": "normal", "mean": mean, "sd": sd} if kind != "constant" and sd else mean


def _arrivals(window: _Settings) -> dict[str, Any]:
    low = window.get("flow_start_time", "start_time_s", default=0)
    return {
        "distribution": "uniform",
        "low": low,
        "high": window.get("flow_end_time", "end_time_s", default=low),
    }


def _premovement(people: _Settings, notes: list[str]) -> Any:
    kind = people.get("premovement_distribution")
    a, b = people.get("premovement_param_a"), people.get("premovement_param_b")
    if a is None or (b is None and kind != "constant"):
        raise InputError("premovement is on, but lacks premovement_param_a or premovement_param_b. Set both.")
    if kind == "constant":
        return a
    if kind == "uniform":
        return {"distribution": "uniform", "low": a, "high": b}
    if kind == "lognormal":  # a and b are the mean and deviation of the logarithm
        mean = math.exp(a + b**2 / 2)
        sd = mean * math.sqrt(math.expm1(b**2))
    elif kind == "gamma":  # shape and scale
        mean, sd = a * b, math.sqrt(a) * b
    elif kind == "weibull":  # scale and shape
        mean = a * math.gamma(1 + 1 / b)
        sd = math.sqrt(a**2 * math.gamma(1 + 2 / b) - mean**2)
    else:
        raise InputError(f"premovement_distribution is {shorten(kind)}. Choose one that the editor offers.")
    if kind != "lognormal":
        notes.append(f"the {kind} premovement became a lognormal start delay of the same mean and deviation.")
    return {"distribution": "lognormal", "mean": mean, "sd": sd}


def _read_time_limit(limit: float | None, sketch: Sketch) -> None:
    last = max((start.settings.get("arrival_time", {}).get("high", 0) for start in sketch.starts), default=0)
    if limit and limit > last:
        sketch.parameters["time_limit"] = limit
    elif limit:
        sketch.notes.append(f"max_simulation_time = {limit:g} is not used: people arrive until {last:g} s.")
