"""Pedestrians: ordinary Mesa agents that are thin views of their rows in the crowd's arrays."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
import shapely

from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.crowd.crowd import LEAVE_BY, ROUTED, TURNED, WAIT
from mesa_evac.crowd.knowledge import LEVELS, TOLD
from mesa_evac.crowd.member import Member
from mesa_evac.crowd.scene import Scene
from mesa_evac.crowd.traits import CHANGEABLE
from mesa_evac.crowd.views import Computed, Trait, Vector
from mesa_evac.declared import adopt_defaults
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.shapes import place
from mesa_evac.kernels.geometry.segments import unit_vector

_NUMBER = (float, int, np.number)
_VECTORS = ("position", "velocity", "direction")


class Person(Member):
    """The view of one row. ``Pedestrian`` adds the default rule.

    A *target* is another person, a point or the name of an exit. A point is ``(x, y)`` or ``(x, y, storey)``.
    """

    behaviours: ClassVar[Sequence[Behaviour]] = ()
    starts_informed: ClassVar[bool] = True
    """Whether one that is created in mid-run knows exits. In a group, ``informed_share`` decides."""
    _scene: Scene
    _row: int
    _settable = (*_VECTORS, *CHANGEABLE, "behaviours", "starts_informed")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        adopt_defaults(cls, Trait)
        for name, value in vars(cls).items():
            if isinstance(vars(Person).get(name), property) and not hasattr(value, "__get__"):
                mend = "Set it in step(), or give yours another name"
                mend = {"speed": "Set desired_speed", "known_exits": "Give it in the group"}.get(name, mend)
                warnings.warn(f"{cls.__name__}.{name} hides the person's own {name}. {mend}.", stacklevel=2)

    def __init__(self, model: Any, position: Sequence[float] | None = None, **traits: Any) -> None:
        internals = model.internals
        if internals.scene is None:
            raise InputError(
                f"{type(self).__name__} cannot join a grid of GridPedestrians. Give a floor field "
                "agent_class=Pedestrian, or derive the class from GridPedestrian."
            )
        if added := (row := internals.roster.take_reserved()) is None:
            with internals.joining():
                row = internals.add_person(type(self), position, traits)
        self.__dict__.update(_scene=internals.scene, _row=row, internals=(internals.roster, row))
        internals.roster.agents[row] = self
        super().__init__(model)
        self.unique_id = row + internals.roster.first_id
        if not added and (traits or position is not None):
            self._take({**traits, **({} if position is None else {"position": position})})

    def _take(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if name not in (*_VECTORS, *CHANGEABLE, "pos", *self._scene.crowd.states_of(self._row)):
                raise InputError(f"{type(self).__name__}: set {name} in the group, not in the constructor.")
            setattr(self, name, value)

    desired_speed = Trait("desired_speed")
    stair_speed_up = Trait("stair_speed_up")
    stair_speed_down = Trait("stair_speed_down")
    radius = Trait("radius")
    mass = Trait("mass")
    perception_radius = Trait("perception_radius")
    hearing_radius = Trait("hearing_radius")
    start_delay = Trait("start_delay")

    @property
    def position(self) -> np.ndarray:
        """The centre, in metres."""
        return Vector.of(
            self._scene.world.true(self._scene.crowd.position[self._row]), partial(setattr, self, "position")
        )

    @position.setter
    def position(self, value: Any) -> None:
        self._scene.put(self._row, *self._on_floor("position", *self._laid("position", value)))

    @property
    def velocity(self) -> np.ndarray:
        """In m/s."""
        return self._vector("velocity")

    @velocity.setter
    def velocity(self, value: Any) -> None:
        self._scene.bodies.require("velocity")
        self._scene.crowd.velocity[self._row] = self._pair("velocity", value)

    @property
    def direction(self) -> np.ndarray:
        """The unit vector along which the person wants to go. Zero: stand still."""
        return self._vector("direction")

    @direction.setter
    def direction(self, value: Any) -> None:
        self._turn(unit_vector(*self._pair("direction", value)), TURNED)

    @property
    def pos(self) -> tuple[float, float]:
        """Mesa's name for the position."""
        return tuple(self._scene.world.true(self._scene.crowd.position[self._row]).tolist())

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
        self._scene.bodies.require("pressure")
        return self._scene.crowd.pressure.item(self._row)

    @property
    def inside(self) -> bool:
        """False once the person has left or been removed."""
        return self._scene.crowd.is_inside(self._row)

    @property
    def group(self) -> str | int | None:
        """The name of the person's group, or its place in the list; None for someone added in mid-run."""
        number = self._scene.crowd.group.item(self._row)
        return None if number < 0 else self.model.groups[number].name or number

    @property
    def neighbors(self) -> list[Person]:
        """Everyone whom the person hears or sees."""
        return self._scene.queries.perceived(self._row, by_ear=True)

    @property
    def visible_neighbors(self) -> list[Person]:
        """Everyone in the half-disc ahead who is not behind a wall.

        Someone who stands and waits looks all round.
        """
        return self._scene.queries.perceived(self._row, by_ear=False)

    @property
    def nearest_wall(self) -> np.ndarray | None:
        """The nearest point of a wall within the perception radius."""
        perception = self._scene.perception
        point = perception.nearest_walls[perception.places[self._row]].copy() if self.inside else None
        return None if point is None or math.isnan(point[0]) else self._scene.world.true(point)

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
        """The nearest of those, or the one that the person has chosen; else None."""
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
        return default if values is None else copy.copy(values[self._row])

    @Computed
    def arrived(self) -> bool:
        """Whether the person has reached the last point of their ``go_to``."""
        return self._scene.crowd.arrived.item(self._row)

    @Computed
    def under_way(self) -> bool:
        """Whether the start delay is over, and the person does not ``wait``."""
        crowd, row = self._scene.crowd, self._row
        return crowd.start_time.item(row) <= self._scene.clock.now and crowd.intent.item(row) != WAIT

    @Computed
    def storey(self) -> str | None:
        """The name of the person's storey; on stairs, that of the one below. None without storeys."""
        atlas = self._scene.world.atlas
        return atlas.storey_at(self._scene.crowd.position[self._row]) if atlas else None

    @Computed
    def smoke(self) -> float:
        """The extinction coefficient where the person is, in 1/m."""
        perception = self._scene.perception
        return perception.extinction.item(perception.places[self._row]) if self._is_inside else 0.0

    def within(self, metres: float, visible: bool = False) -> list[Person]:
        """The others within this distance, nearest first: behind walls too, or only those in sight."""
        if not (isinstance(metres, _NUMBER) and metres >= 0):
            raise self._error(f"within() needs a distance in metres, not {shorten(metres)}")
        return self._scene.queries.within(self._row, float(metres), bool(visible))

    def distance_to(self, target: str | Person | Sequence[float]) -> float:
        """The metres to walk to a target. Infinity if there is no way, or the other person has left."""
        if isinstance(target, str):
            return self._scene.queries.walk_to_exit(self._row, self.model.plan.exit_index(target))
        if isinstance(target, Person) and not target.inside:
            return math.inf
        return self._scene.navigator.walk_to_point(self._row, np.array(self._point(target)))

    def sees(self, target: str | Person | Sequence[float]) -> bool:
        """Whether a target is in the visual field, within the perception radius and behind no wall."""
        perception = self._scene.perception
        if isinstance(target, str):
            exit = self.model.plan.exit_index(target)
            return self._is_inside and bool(perception.exits_in_sight[perception.places[self._row], exit])
        present = self._is_inside and (not isinstance(target, Person) or target.inside)
        return present and perception.sees(perception.places.item(self._row), *self._point(target))

    def queue_at(self, exit: str) -> int:
        """How many the person can see who are held up on their way to this exit, and nearer to it."""
        return self._scene.queries.queue_at(self._row, self.model.plan.exit_index(exit))

    def go_to(self, points: Any, storey: str | None = None) -> None:
        """Walk to a point, or to several in turn, and stand there. ``storey`` is for those that name none."""
        several = isinstance(points, list | tuple | np.ndarray) and len(points) > 0 and np.ndim(points[0]) > 0
        tour = tuple(self._laid("the target", point, storey) for point in (points if several else [points]))
        if tour != self._scene.intentions.tours.get(self._row):
            for point in tour:
                self._on_floor("the target", *point)
        self._scene.intentions.go_to(self._row, tour)

    def follow(self, person: Person) -> None:
        """Walk to another person and stay with them, out through the exit that they take."""
        if person is self:
            raise self._error("nobody can follow themselves")
        self._scene.intentions.follow(self._row, self._row_of(person, "follow"))

    def wait(self) -> None:
        """Stand still."""
        self._scene.intentions.wait(self._row)

    def leave(self, exit: str | None = None) -> None:
        """Make for this exit, known or not. Without one, do as the class's behaviours say."""
        self._scene.intentions.leave(self._row, -1 if exit is None else self.model.plan.exit_index(exit))

    def head_for(self, target: str | Person | Sequence[float]) -> None:
        """Turn, for this step, along the shortest way to a target."""
        crowd, navigator = self._scene.crowd, self._scene.navigator
        if isinstance(target, str):
            exit = self.model.plan.exit_index(target)
            return self._turn(navigator.ways(np.array([self._row]), np.array([exit]))[0], ROUTED)
        point = self._point(target)
        if not isinstance(target, Person) and not shapely.intersects_xy(
            self._scene.world.drawn.walkable, *point
        ):
            warnings.warn(
                f"{type(self).__name__} heads for {place(point)}, which is off the floor.", stacklevel=2
            )
        self._turn(navigator.router_of(self._row).towards(crowd.position[self._row], np.array(point)), TURNED)

    def forget(self, exit: str) -> None:
        """No longer know an exit, nor make for it."""
        scene, number = self._scene, self.model.plan.exit_index(exit)
        scene.crowd.note_goals(np.array([self._row]))
        scene.knowledge.forget(self._row, number, scene.clock.now)
        if (scene.crowd.intent[self._row], scene.crowd.aim[self._row]) == (LEAVE_BY, number):
            scene.intentions.leave(self._row)

    def learn(self, exit: str) -> None:
        """Know an exit from now on, as from a sign."""
        self._scene.knowledge.learn(
            np.array([self._row]), self.model.plan.exit_index(exit), TOLD, self.model.elapsed
        )

    def tell(self, other: Person, exit: str | None = None) -> None:
        """Let another person know the way to an exit. Default: ``known_exit``, if there is one."""
        listener = np.array([self._row_of(other, "tell")])
        exit = self.known_exit if exit is None else exit
        if exit is not None and exit not in other.known_exits:
            self._scene.knowledge.learn(
                listener, self.model.plan.exit_index(exit), TOLD, self.model.elapsed, self._row
            )

    def remove(self) -> None:
        """Take the person out of the run. They count neither as evacuated nor as remaining."""
        self.model.internals.remove_person(self._row)
        super().remove()

    @property
    def _is_inside(self) -> bool:
        return self._scene.crowd.is_inside(self._row)

    def _vector(self, name: str) -> np.ndarray:
        return Vector.of(getattr(self._scene.crowd, name)[self._row], partial(setattr, self, name))

    def _turn(self, direction: np.ndarray, how: int) -> None:
        crowd, row = self._scene.crowd, self._row
        crowd.direction[row], crowd.by_hand[row], crowd.has_turned[row] = direction, how, True
        self._scene.look_again()

    def _row_of(self, other: Any, verb: str) -> int:
        if not isinstance(other, Person) or other.model is not self.model:
            raise self._error(f"{verb}() needs another person of this model, not {shorten(other)}")
        return other.internals[1]

    def _point(self, target: Any) -> tuple[float, float]:
        if isinstance(target, Person):
            return tuple(self._scene.crowd.position[self._row_of(target, "a question")].tolist())
        return self._laid("the target", target)

    def _laid(self, name: str, value: Any, storey: str | None = None) -> tuple[float, float]:
        if isinstance(value, list | tuple) and len(value) == 3 and isinstance(value[2], str):
            *value, storey = value
        x, y = self._pair(name, value)
        try:
            return self._scene.lay(self._row, x, y, storey)
        except InputError as error:
            raise self._error(f"{name}: {str(error).rstrip('.')}") from None

    def _on_floor(self, name: str, x: float, y: float) -> tuple[float, float]:
        test = shapely.contains_xy if name == "position" else shapely.intersects_xy
        if not test(self._scene.world.drawn.walkable, x, y):
            raise self._error(f"{name} = ({x:g}, {y:g}) is off the walkable area")
        return x, y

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
