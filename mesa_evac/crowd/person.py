"""Pedestrians: ordinary Mesa agents that are thin views of their rows in the crowd's arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import mesa
import numpy as np
import shapely

from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.crowd.knowledge import LEVELS, TOLD
from mesa_evac.crowd.scene import Scene
from mesa_evac.crowd.traits import DECLARED, RuleError, set_trait
from mesa_evac.errors import InputError, shorten
from mesa_evac.kernels.bodies.packing import INSIDE
from mesa_evac.kernels.geometry.segments import unit_vector


class _Vector(np.ndarray):
    """A copy of an agent's vector that writes changes to its items back.

    A view would change under a DataCollector or a user who keeps it, and would bypass the checks.
    """

    write: Callable[[np.ndarray], None] | None = None

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value)
        if self.write is not None:
            self.write(self)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array.view(np.ndarray)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _vector(name: str, doc: str) -> Any:
    def read(agent: Person) -> np.ndarray:
        vector = getattr(agent._scene.crowd, name)[agent._row].view(_Vector).copy()
        vector.write = partial(setattr, agent, name)
        return vector

    def write(agent: Person, value: Any) -> None:
        x, y = agent._pair(name, value)
        if name == "position":
            if not shapely.contains_xy(agent.model.plan.walkable, x, y):
                raise agent._error(f"position = ({x:g}, {y:g}) is off the walkable area")
            agent._scene.put(agent._row, x, y)
            return
        getattr(agent._scene.crowd, name)[agent._row] = unit_vector(x, y) if name == "direction" else (x, y)

    return property(read, write, doc=doc)


def _trait(name: str) -> Any:
    declared: Any = DECLARED[name]

    def read(agent: Person) -> float:
        value = getattr(agent._scene.crowd, name).item(agent._row)
        return (
            agent.perception_radius if math.isnan(value) else value
        )  # hearing follows sight until it is set

    def write(agent: Person, value: float) -> None:
        if name != "radius" and isinstance(value, float | int) and declared.low <= value <= declared.high:
            getattr(agent._scene.crowd, name)[agent._row] = value
            return
        try:
            set_trait(agent._scene, name, np.array([agent._row]), value)
        except RuleError as error:
            raise agent._error(str(error)) from None

    return property(read, write, doc=f"{declared.description} In {declared.unit}.")


class Person(mesa.Agent):
    """The view of one row. ``Pedestrian`` adds the default rule."""

    behaviours: ClassVar[Sequence[Behaviour]] = ()
    starts_informed: ClassVar[bool] = True
    """Whether one that is created in mid-run knows exits. In a group, ``informed_share`` decides."""

    model: Any

    def __init__(self, model: Any, position: Sequence[float] | None = None, **traits: Any) -> None:
        self.model, internals = model, model.internals
        self._scene: Scene = internals.scene
        if (row := internals.roster.take_reserved()) is None:
            with internals.joining():
                self._row = internals.add_person(type(self), position, traits)
        else:
            self._row = row
            self._take({**traits, **({} if position is None else {"position": position})})
        internals.roster.agents[self._row] = self
        super().__init__(model)
        self.unique_id = self._row + internals.roster.first_id

    def _take(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if not isinstance(getattr(Person, name, None), property):
                raise InputError(f"{type(self).__name__}: set {name} in the group, not in the constructor.")
            setattr(self, name, value)

    position = _vector("position", "The centre, in metres.")
    velocity = _vector("velocity", "In m/s.")
    direction = _vector("direction", "The unit vector along which the person wants to go. Zero: stand still.")
    desired_speed = _trait("desired_speed")
    radius = _trait("radius")
    mass = _trait("mass")
    perception_radius = _trait("perception_radius")
    hearing_radius = _trait("hearing_radius")

    @property
    def pos(self) -> tuple[float, float]:
        """Mesa's name for the position."""
        return tuple(self._scene.crowd.position[self._row].tolist())

    @pos.setter
    def pos(self, value: Sequence[float] | None) -> None:
        if value is not None:  # Mesa's constructor sets None
            self.position = value

    @property
    def speed(self) -> float:
        return math.hypot(*self._scene.crowd.velocity[self._row].tolist())

    @property
    def orientation(self) -> float:
        """The angle in radians from the x axis to where the body faces. A disc faces its ``direction``."""
        return self._scene.bodies.orientation(np.array([self._row])).item()

    @property
    def pressure(self) -> float:
        """The normal forces from other people over the body's perimeter, in N/m."""
        return self._scene.crowd.pressure.item(self._row)

    @property
    def inside(self) -> bool:
        """False once the person has left or been removed."""
        return self._scene.crowd.status.item(self._row) == INSIDE

    @property
    def group(self) -> str | int | None:
        """The name of the person's group, or its place in the list; None for someone added in mid-run."""
        number = self._scene.crowd.group.item(self._row)
        return None if number < 0 else self.model.groups[number].name or number

    @property
    def neighbors(self) -> list[Person]:
        """Everyone whom the person hears or sees."""
        return self._perceived(by_ear=True)

    @property
    def visible_neighbors(self) -> list[Person]:
        """Everyone in the half-disc ahead who is not behind a wall."""
        return self._perceived(by_ear=False)

    @property
    def nearest_wall(self) -> np.ndarray | None:
        """The nearest point of a wall within the perception radius."""
        perception = self._scene.perception
        point = perception.nearest_walls[perception.places[self._row]].copy() if self.inside else None
        return None if point is None or math.isnan(point[0]) else point

    @property
    def visible_exits(self) -> list[str]:
        perception = self._scene.perception
        seen = perception.exits_in_sight[perception.places[self._row]].nonzero()[0] if self.inside else ()
        return [self.model.plan.exit_names[exit] for exit in seen]

    @property
    def knowledge(self) -> str:
        """``informed`` (from the start), ``saw_exit``, ``told`` or ``uninformed``."""
        return LEVELS[self._scene.crowd.knowledge[self._row]]

    @property
    def known_exits(self) -> list[str]:
        """The exits that the person knows the way to."""
        number = self._scene.crowd.known[self._row]
        return [self.model.plan.exit_names[e] for e in self._scene.navigator.exit_sets[number] if number >= 0]

    @property
    def known_exit(self) -> str | None:
        """The nearest of those, or the one that the person has chosen as the quickest; else None."""
        if self._scene.crowd.known[self._row] < 0:
            return None
        (exit,) = self._scene.navigator.nearest_known(np.array([self._row]))
        return self.model.plan.exit_names[exit] if exit >= 0 else None

    @property
    def remembered_spot(self) -> np.ndarray | None:
        """Where the person was told that an exit is, while they remember it."""
        remembers = self.state("remembered_exit", -1) >= 0
        return self.state("remembered_spot", (0.0, 0.0)) if remembers else None

    def state(self, name: str, default: Any = 0.0) -> Any:
        """This person's value in an array that a behaviour keeps with ``people.state``."""
        values = getattr(self._scene.crowd, f"state_{name}", None)
        return default if values is None else values[self._row].copy()

    def head_for(self, target: str | Person | Sequence[float]) -> None:
        """Turn, for this step, along the shortest way to a named exit, another person or a point."""
        crowd, navigator = self._scene.crowd, self._scene.navigator
        if isinstance(target, str):
            heading = navigator.ways(np.array([self._row]), np.array([self.model.plan.exit_index(target)]))[0]
        else:
            point = np.array(target.pos if isinstance(target, Person) else self._pair("the target", target))
            heading = navigator.router_of(self._row).towards(crowd.position[self._row], point)
        crowd.direction[self._row] = heading

    def learn(self, exit: str) -> None:
        """Know an exit from now on, as from a sign."""
        self._scene.knowledge.learn(
            np.array([self._row]), self.model.plan.exit_index(exit), TOLD, self.model.elapsed
        )

    def tell(self, other: Person, exit: str | None = None) -> None:
        """Let another person know the way to an exit. Default: ``known_exit``, if there is one."""
        if not isinstance(other, Person):
            raise self._error(f"tell() needs another person, not {shorten(other)}")
        exit = self.known_exit if exit is None else exit
        if exit is not None and exit not in other.known_exits:
            place = self.model.plan.exit_index(exit)
            self._scene.knowledge.learn(np.array([other._row]), place, TOLD, self.model.elapsed, self._row)

    def remove(self) -> None:
        """Take the person out of the run. They count neither as evacuated nor as remaining."""
        self.model.internals.remove_person(self._row)
        super().remove()

    def _perceived(self, *, by_ear: bool) -> list[Person]:
        agents = self._scene.crowd.agents
        return [agents[row] for row in self._scene.perception.rows_perceived_by(self._row, by_ear=by_ear)]

    def _pair(self, name: str, value: Any) -> tuple[float, float]:
        try:
            x, y = map(float, value.tolist() if isinstance(value, np.ndarray) else value)
        except (TypeError, ValueError):
            raise self._error(f"{name} must be two numbers, x and y, not {shorten(value)}") from None
        if not max(abs(x), abs(y)) < 1e9 or math.isnan(x + y):
            raise self._error(f"{name} must be finite, not ({x:g}, {y:g})")
        return x, y

    def _error(self, message: str) -> InputError:
        return InputError(f"{type(self).__name__} {self._row + self._scene.crowd.first_id}: {message}.")
