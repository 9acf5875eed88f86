"""Setups as text, for the page's address and the tab's storage.

The text is data alone. It can name a scenario of the gallery, and set what the page has a control for. Any
other scenario goes in as a file that is read like an upload, so that it can name no file of the server.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.building import StoreyKeys
from mesa_evac.parameters import Parameters, plain
from mesa_evac.presets.registry import MODELS
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app import gallery
from mesa_evac.viz.app.draw.drawing import Drawing
from mesa_evac.viz.app.draw.things import Thing
from mesa_evac.viz.app.gallery import Exhibit
from mesa_evac.viz.app.knobs import knobs
from mesa_evac.viz.app.setup import Setup
from mesa_evac.viz.app.transfer import MAX_UPLOAD_BYTES
from mesa_evac.viz.script import ScriptScenario
from mesa_evac.world.building import Event

_MARK = "v1."
_DAMAGED = "this link is damaged or cut short. Copy the whole of it again."


class _Carried(Parameters):
    """One setup. An event that is a number is the scenario's own, in that place."""

    scenario: str
    file: str | None = None
    seed: int
    model: str | None = None
    settings: dict[str, Any] = {}  # noqa: RUF012
    drawn_from: dict[str, Any] = {}  # noqa: RUF012
    drawing: dict[str, list[dict[str, Any]]] | None = None
    events: tuple[int | dict[str, Any], ...] = ()
    variant: tuple[str, Any] | None = None


def packed(setups: Sequence[Setup], exhibits: Sequence[Exhibit]) -> str:
    """``exhibits`` are those that every visitor of the server has."""
    text = json.dumps([_carried(setup, exhibits) for setup in setups], separators=(",", ":"))
    return _MARK + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


def unpacked(text: str, exhibits: Sequence[Exhibit], most: int) -> list[Setup]:
    if not text.startswith(_MARK):
        raise InputError(f"{shorten(text, 30)} is no link of this version of the app.")
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.urlsafe_b64decode(text[len(_MARK) :] + "=="), MAX_UPLOAD_BYTES)
        rows = json.loads(data) if unpacker.eof else None
    except (ValueError, zlib.error, RecursionError):
        raise InputError(_DAMAGED) from None
    if len(data) >= MAX_UPLOAD_BYTES:
        raise InputError(f"this link holds more than {MAX_UPLOAD_BYTES / 1e6:g} MB, which is the limit.")
    if (
        not isinstance(rows, list)
        or not 0 < len(rows) <= most
        or not all(isinstance(row, dict) for row in rows)
    ):
        raise InputError(_DAMAGED)
    uploaded: dict[tuple[str, str], Exhibit] = {}
    return [_setup(_Carried(**row), exhibits, uploaded) for row in rows]


def _carried(setup: Setup, exhibits: Sequence[Exhibit]) -> dict[str, Any]:
    exhibit, own = setup.exhibit, Setup.first(setup.exhibit).events
    is_known = any(each is exhibit for each in exhibits)
    row = {
        "scenario": exhibit.title,
        "file": None if is_known else exhibit.file,
        "model": setup.model,
        "settings": plain(setup.settings),
        "drawn_from": plain(setup.drawn_from),
        "drawing": setup.drawing and setup.drawing.model_dump(exclude_defaults=True),
        "events": [own.index(event) if event in own else event.plain() for event in setup.events],
        "variant": plain(setup.variant),
    }
    return {key: value for key, value in row.items() if value} | {"seed": setup.seed}


def _setup(row: _Carried, exhibits: Sequence[Exhibit], uploaded: dict[tuple[str, str], Exhibit]) -> Setup:
    exhibit = _exhibit(row, exhibits, uploaded)
    if row.model not in (None, *MODELS) or not 0 <= row.seed < 10**18:
        raise InputError(_DAMAGED)
    setup = Setup.first(exhibit)
    _check_names(row.drawn_from, setup.knobs[0])
    if (row.drawing is not None or row.model) and isinstance(exhibit.scenario, ScriptScenario):
        raise InputError(f"this link changes the plan or the model, which come from {exhibit.title}.")
    drawing = row.drawing and Drawing(
        storeys=tuple(StoreyKeys(**storey) for storey in row.drawing.get("storeys", ())),
        things=tuple(Thing(**thing) for thing in row.drawing.get("things", ())),
    )
    events = tuple(_event(event, setup.events) for event in row.events)
    new = [event for event in events if event not in setup.events]
    setup = setup.replace(seed=row.seed, model=row.model, drawing=drawing or None, drawn_from=row.drawn_from)
    for names in (row.settings, *(event.set for event in new), dict([row.variant] if row.variant else [])):
        _check_names(names, knobs(setup.base, setup.base))
    setup = setup.replace(settings=row.settings, events=events, variant=row.variant)
    setup.knobs_at(float("inf"))
    return setup


def _exhibit(row: _Carried, exhibits: Sequence[Exhibit], uploaded: dict[tuple[str, str], Exhibit]) -> Exhibit:
    if row.file is None:
        for exhibit in (exhibit for exhibit in exhibits if exhibit.title == row.scenario):
            return exhibit
        raise InputError(f"this link is for {shorten(row.scenario)}, which this server does not have.")
    if (key := (row.scenario, row.file)) not in uploaded:
        scenario = Scenario.read("link.toml", {"link.toml": row.file})
        uploaded[key] = gallery.of_scenario(scenario, row.scenario[:200])
    return uploaded[key]


def _event(event: int | dict[str, Any], own: Sequence[Event]) -> Event:
    if isinstance(event, dict):
        return Event(**event)
    if not 0 <= event < len(own):
        raise InputError("this link is for another version of the scenario, with other events.")
    return own[event]


def _check_names(given: Mapping[str, Any], allowed: Mapping[str, Any]) -> None:
    for name in (name for name in given if name not in allowed):
        raise InputError(f"this link sets {shorten(name)}, for which the page has no control.")
