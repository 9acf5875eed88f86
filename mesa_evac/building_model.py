"""A model's doors, events and smoke."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from mesa_evac.changing import ChangingModel
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import about
from mesa_evac.world.building import BUILDING_KEYS, Event, Smoke
from mesa_evac.world.world import World


class BuildingModel(ChangingModel):
    """A subclass implements ``_after_door``, and calls ``_start_building`` once its people are placed."""

    _kept_apart = (*BUILDING_KEYS, "population", "search")

    def close(self, name: str, announce: bool = False) -> None:
        """Shut an exit or an inner door. People find out by sight or from others, unless it is announced."""
        self._shut(name, True, announce)

    def open(self, name: str, announce: bool = False) -> None:
        """Open an exit or an inner door again."""
        self._shut(name, False, announce)

    def is_open(self, name: str) -> bool:
        return self._world.number(name) not in self._world.shut

    @classmethod
    def _is_meant(cls, name: str, value: Any) -> bool:
        """Common words stay free for a user's own values, unless one is plainly meant for the parameter."""
        if name not in cls._kept_apart or name not in cls.Parameters.model_fields:
            return True
        first = value[0] if isinstance(value, list | tuple) and value else value
        if name not in BUILDING_KEYS:
            return isinstance(value, str) and value in cls.Parameters.declaration(name).choices
        keys = Smoke.model_fields if name == "smoke" else ("wkt", "close", "open", "set", "noticed", "exit")
        return isinstance(first, Mapping) and any(key in first for key in keys)

    def _make_world(self, plan: FloorPlan) -> None:
        self._world = World(plan, self._parameters)

    def _start_building(self) -> None:
        given = self._parameters
        for name in given.closed_exits:
            self._world.drawn.exit_index(name)
        for name in (*given.closed_exits, *(door.name for door in given.inner_doors if door.closed)):
            self._shut(name, True, False)
        for number, event in enumerate(given.events, 1):
            with about(f"event {number}"):
                self._expect(event)

    def _expect(self, event: Event) -> None:
        for name in (*event.close, *event.open):
            self._check_door(name)
        self._checked_change(event.set)
        self._timeline.schedule(event.time, partial(BuildingModel._happen, event=event))

    def _happen(self, event: Event) -> None:
        for names, shut in ((event.close, True), (event.open, False)):
            for name in names:
                self._shut(name, shut, event.announce)
        if event.set:
            self._set(event.set)

    def _check_door(self, name: str) -> int:
        return self._world.number(name)

    def _shut(self, name: str, shut: bool, announce: bool) -> None:
        opening = self._check_door(name)
        if shut != (opening in self._world.shut):
            self._world.set_shut(opening, shut, self._timeline.now)
            self._after_door(opening, shut)
        if (scene := self._scene_or_none()) is not None:
            scene.building_changed()
            if announce:
                scene.news.announce(opening, self._timeline.now)

    def _after_door(self, opening: int, shut: bool) -> None:
        raise NotImplementedError

    def _scene_or_none(self) -> Any:
        raise NotImplementedError

    def _changeable(self) -> Any:
        return super()._changeable() | {"smoke"}

    def _follow(self, parameters: Any, names: list[str]) -> None:
        if "smoke" in names:
            self._world.set_smoke(parameters.smoke, self._timeline.now)
