"""Pedestrians: ordinary Mesa agents that are thin views of their rows in the crowd's arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import mesa
import numpy as np
import shapely

from mesa_evac.behaviours import (
    Behaviour,
    Communication,
    ExitSeeking,
    ExitSighting,
    Herding,
    Memory,
    WallFollowing,
)
from mesa_evac.continuous.knowledge import LEVELS, TOLD
from mesa_evac.continuous.traits import DECLARED, RuleError, set_trait
from mesa_evac.errors import InputError, shorten
from mesa_evac.kernels.bodies import GONE, INSIDE
from mesa_evac.kernels.segments import unit_vector

if TYPE_CHECKING:
    from mesa_evac.continuous.model import ContinuousModel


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
    def read(agent: Pedestrian) -> np.ndarray:
        vector = getattr(agent.model._crowd, name)[agent._row].view(_Vector).copy()
        vector.write = partial(setattr, agent, name)
        return vector

    def write(agent: Pedestrian, value: Any) -> None:
        x, y = agent._pair(name, value)
        if name == "position":
            if not shapely.contains_xy(agent.model.plan.walkable, x, y):
                raise agent._error(f"position = ({x:g}, {y:g}) is off the walkable area")
            agent.model._note_move(agent._row)
        getattr(agent.model._crowd, name)[agent._row] = unit_vector(x, y) if name == "direction" else (x, y)

    return property(read, write, doc=doc)


def _trait(name: str) -> Any:
    declared: Any = DECLARED[name]

    def read(agent: Pedestrian) -> float:
        value = getattr(agent.model._crowd, name).item(agent._row)
        return (
            agent.perception_radius if math.isnan(value) else value
        )  # hearing follows sight until it is set

    def write(agent: Pedestrian, value: float) -> None:
        if name != "radius" and isinstance(value, float | int) and declared.low <= value <= declared.high:
            getattr(agent.model._crowd, name)[agent._row] = value
            return
        try:
            set_trait(agent.model, name, np.array([agent._row]), value)
        except RuleError as error:
            raise agent._error(str(error)) from None

    return property(read, write, doc=f"{declared.description} In {declared.unit}.")


class Pedestrian(mesa.Agent):
    """A person who takes the shortest way to the nearest exit that they know.

    Subclass it and list other ``behaviours``, or write ``step()``, which runs after them. Create one in
    mid-run as any Mesa agent: ``Pedestrian(model, position=(2, 3), desired_speed=1.0)``.

    Args:
        model: The model to join.
        position: Where. Default: any free spot from which an exit can be reached.
        **traits: Any other key of a ``Group``, such as ``radius`` or ``known_exits``.
    """

    behaviours: ClassVar[Sequence[Behaviour]] = (ExitSeeking(),)
    starts_informed: ClassVar[bool] = True
    """Whether one that is created in mid-run knows exits. In a group, ``informed_share`` decides."""

    _is_person = True
    model: ContinuousModel

    def __init__(
        self, model: ContinuousModel, position: Sequence[float] | None = None, **traits: Any
    ) -> None:
        with model._joining():
            self._row = model._arrivals.claim_row(self, position, traits)
        super().__init__(model)
        self.unique_id = self._row + 1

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
        return tuple(self.model._crowd.position[self._row].tolist())

    @pos.setter
    def pos(self, value: Sequence[float] | None) -> None:
        if value is not None:  # Mesa's constructor sets None
            self.position = value

    @property
    def speed(self) -> float:
        return math.hypot(*self.model._crowd.velocity[self._row].tolist())

    @property
    def orientation(self) -> float:
        """The angle in radians from the x axis to where the body faces. A disc faces its ``direction``."""
        return self.model._orientation(np.array([self._row])).item()

    @property
    def pressure(self) -> float:
        """The normal forces from other people over the body's perimeter, in N/m."""
        return self.model._crowd.pressure.item(self._row)

    @property
    def inside(self) -> bool:
        """False once the person has left or been removed."""
        return self.model._crowd.status.item(self._row) == INSIDE

    @property
    def group(self) -> str | int | None:
        """The name of the person's group, or its place in the list; None for someone added in mid-run."""
        number = self.model._crowd.group.item(self._row)
        return None if number < 0 else self.model.groups[number].name or number

    @property
    def neighbors(self) -> list[Pedestrian]:
        """Everyone whom the person hears or sees."""
        return self._perceived(by_ear=True)

    @property
    def visible_neighbors(self) -> list[Pedestrian]:
        """Everyone in the half-disc ahead who is not behind a wall."""
        return self._perceived(by_ear=False)

    @property
    def nearest_wall(self) -> np.ndarray | None:
        """The nearest point of a wall within the perception radius."""
        perception = self.model._perception
        point = perception.nearest_walls[perception.places[self._row]].copy() if self.inside else None
        return None if point is None or math.isnan(point[0]) else point

    @property
    def visible_exits(self) -> list[str]:
        perception = self.model._perception
        seen = perception.exits_in_sight[perception.places[self._row]].nonzero()[0] if self.inside else ()
        return [self.model.plan.exit_names[exit] for exit in seen]

    @property
    def knowledge(self) -> str:
        """``informed`` (from the start), ``saw_exit``, ``told`` or ``uninformed``."""
        return LEVELS[self.model._crowd.knowledge[self._row]]

    @property
    def known_exits(self) -> list[str]:
        """The exits that the person knows the way to."""
        number = self.model._crowd.known[self._row]
        return [self.model.plan.exit_names[e] for e in self.model._navigator.exit_sets[number] if number >= 0]

    @property
    def known_exit(self) -> str | None:
        """The nearest of those, or the one that the person has chosen as the quickest; else None."""
        if self.model._crowd.known[self._row] < 0:
            return None
        (exit,) = self.model._navigator.nearest_known(np.array([self._row]))
        return self.model.plan.exit_names[exit] if exit >= 0 else None

    @property
    def remembered_spot(self) -> np.ndarray | None:
        """Where the person was told that an exit is, while they remember it."""
        remembers = self.state("remembered_exit", -1) >= 0
        return self.state("remembered_spot", (0.0, 0.0)) if remembers else None

    def state(self, name: str, default: Any = 0.0) -> Any:
        """This person's value in an array that a behaviour keeps with ``people.state``."""
        values = getattr(self.model._crowd, f"state_{name}", None)
        return default if values is None else values[self._row].copy()

    def head_for(self, target: str | Pedestrian | Sequence[float]) -> None:
        """Turn, for this step, along the shortest way to a named exit, another person or a point."""
        crowd, navigator = self.model._crowd, self.model._navigator
        if isinstance(target, str):
            heading = navigator.ways(np.array([self._row]), np.array([self.model.plan.exit_index(target)]))[0]
        else:
            point = np.array(
                target.pos if isinstance(target, Pedestrian) else self._pair("the target", target)
            )
            heading = navigator.router_of(self._row).towards(crowd.position[self._row], point)
        crowd.direction[self._row] = heading

    def learn(self, exit: str) -> None:
        """Know an exit from now on, as from a sign."""
        self.model._knowledge.learn(
            np.array([self._row]), self.model.plan.exit_index(exit), TOLD, self.model.elapsed
        )

    def tell(self, other: Pedestrian, exit: str | None = None) -> None:
        """Let another person know the way to an exit. Default: ``known_exit``, if there is one."""
        if not isinstance(other, Pedestrian):
            raise self._error(f"tell() needs another person, not {shorten(other)}")
        exit = self.known_exit if exit is None else exit
        if exit is not None and exit not in other.known_exits:
            place = self.model.plan.exit_index(exit)
            self.model._knowledge.learn(np.array([other._row]), place, TOLD, self.model.elapsed, self._row)

    def remove(self) -> None:
        """Take the person out of the run. They count neither as evacuated nor as remaining."""
        if self.inside:
            self.model._crowd.set_status(self._row, GONE)
            self.model._remaining -= 1
        super().remove()

    def _perceived(self, *, by_ear: bool) -> list[Pedestrian]:
        agents = self.model._agents_by_row
        return [agents[row] for row in self.model._perception.rows_perceived_by(self._row, by_ear=by_ear)]

    def _pair(self, name: str, value: Any) -> tuple[float, float]:
        try:
            x, y = map(float, value.tolist() if isinstance(value, np.ndarray) else value)
        except (TypeError, ValueError):
            raise self._error(f"{name} must be two numbers, x and y, not {shorten(value)}") from None
        if not max(abs(x), abs(y)) < 1e9 or math.isnan(x + y):
            raise self._error(f"{name} must be finite, not ({x:g}, {y:g})")
        return x, y

    def _error(self, message: str) -> InputError:
        return InputError(f"{type(self).__name__} {self._row + 1}: {message}.")


class InformedPedestrian(Pedestrian):
    """Knows an exit from the start, heads for it, and answers those who ask."""


class UninformedPedestrian(Pedestrian):
    """Searches for an exit as in Xue et al., and acts as an informed person once they have seen one."""

    behaviours = (ExitSighting(), Communication(), Memory(), WallFollowing(), Herding(), ExitSeeking())
    starts_informed = False
