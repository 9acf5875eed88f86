"""The changes that can be made to a drawing. Each returns a new one."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.building import StoreyKeys
from mesa_evac.scenario.groups import rescaled
from mesa_evac.viz.app.draw.drawing import Drawing
from mesa_evac.viz.app.draw.seating import along_wall, carried, lies_on_wall
from mesa_evac.viz.app.draw.things import STRUCTURE, Kind, Thing, outline_of

_WIDTHS = {"exit": 1.2, "doorway": 1.0, "stairs": 2.6}
_RISE = 3.0
_PEOPLE_A_SQUARE_METRE, _MOST_AT_FIRST = 1.5, 60


def add(drawing: Drawing, kind: Kind, storey: str, form: str, paths: Any, reach: float = 0.0) -> Drawing:
    """A door or a stairwell that is given as one point takes a stretch of the wall there."""
    place = {"form": form, "paths": paths}
    if kind in _WIDTHS and len(paths[0]) == 1:
        place = _seat(drawing, kind, storey, np.array(paths[0][0], float), reach)
    name = _free_name(drawing, "group" if kind == "people" else "room" if kind == "floor" else kind)
    thing = Thing(
        id=_free_id(drawing), kind=kind, name=name, storey=None if kind == "stairs" else storey, **place
    )
    thing = thing.replace(keys=_first_keys(drawing, thing))
    if kind == "stairs" and len(drawing.levels) == 1:
        drawing = add_storey(drawing)
        thing = thing.replace(id=_free_id(drawing))
    last_floor = max((place for place, each in enumerate(drawing.things) if each.kind == "floor"), default=-1)
    at = last_floor + 1 if kind == "floor" else len(drawing.things)
    return drawing.replace(things=(*drawing.things[:at], thing, *drawing.things[at:]))


def reshape(drawing: Drawing, id: int, paths: Any, reach: float = 0.0) -> Drawing:
    """Doors go along with their wall. With a ``reach``, a door that was moved settles on the nearest wall."""
    before = _find(drawing, id)
    after = before.replace(paths=paths)
    if reach and before.kind in _WIDTHS and before.form == "line" and len(paths) == 1:
        floor = _floor_for(drawing, before.kind, _storey_of(drawing, before))
        seat = along_wall(floor, np.mean(paths[0], axis=0), after.shape.length, reach)
        if seat is not None and lies_on_wall(floor, before.shape):
            after = after.replace(**_as_door(seat, before.kind, np.diff(before.paths[0], axis=0).sum(axis=0)))
    is_wall = before.kind in ("floor", "pillar", "wall") and before.form != "disc"
    is_wall &= list(map(len, before.paths)) == list(map(len, after.paths))

    def changed(thing: Thing) -> Thing:
        hangs = thing.kind in (*_WIDTHS, "sign") and len(thing.paths) == 1 and thing.form != "area"
        if is_wall and hangs and _storey_of(drawing, thing) == before.storey:
            return carried(thing, before, after)
        return after if thing is before else thing

    return _each(drawing, changed)


def set_key(drawing: Drawing, id: int, key: str, value: Any) -> Drawing:
    """An empty text takes the key away."""
    thing = _find(drawing, id)
    keys = {name: each for name, each in thing.keys.items() if name != key}
    if value != "":
        keys[key] = _number(key, value) if isinstance(value, str) and key != "exit" else value
    return _each(drawing, lambda each: thing.replace(keys=keys) if each is thing else each)


def rename(drawing: Drawing, id: int, name: str) -> Drawing:
    thing, name = _find(drawing, id), name.strip()
    if not name or len(name) > 200 or any(each.name == name and each is not thing for each in drawing.things):
        raise InputError(
            f"name = {shorten(name)}: it must have 1 to 200 letters, and no other thing may have it."
        )

    def changed(each: Thing) -> Thing:
        if thing.kind == "exit" and each.keys.get("exit") == thing.name:
            return each.replace(keys=each.keys | {"exit": name})
        if thing.kind == "exit" and thing.name in each.keys.get("known_exits", ()):
            return _knowing(
                each, [name if known == thing.name else known for known in each.keys["known_exits"]]
            )
        return each.replace(name=name) if each is thing else each

    return _each(drawing, changed)


def let_know(drawing: Drawing, id: int, exit: str, knows: bool) -> Drawing:
    """Whether the informed of a group know an exit."""
    group = _find(drawing, id)
    names = group.keys.get("known_exits", [thing.name for thing in drawing.of_kind("exit")])
    names = [name for name in names if name != exit] + [exit] * knows
    return _each(drawing, lambda each: _knowing(group, names) if each is group else each)


def delete(drawing: Drawing, id: int) -> Drawing:
    thing = _find(drawing, id)
    for group in drawing.of_kind("people") if thing.kind == "exit" else ():
        if thing.name in group.keys.get("known_exits", ()):
            drawing = let_know(drawing, group.id, thing.name, False)
    return drawing.replace(things=[each for each in drawing.things if each.id != id])


def add_storey(drawing: Drawing) -> Drawing:
    """On top, with the rooms and walls of the one below."""
    top, taken = drawing.levels[-1], [storey.name for storey in drawing.storeys]
    name = next(name for number in itertools.count(1) if (name := f"floor {number}") not in taken)
    rise = top.elevation - drawing.levels[-2].elevation if len(drawing.levels) > 1 else _RISE
    copies = [
        thing.replace(
            id=id, storey=name, name=f"{thing.name}, {name}" if thing.kind == "doorway" else thing.name
        )
        for id, thing in enumerate(drawing.of_kind(*STRUCTURE), _free_id(drawing))
        if thing.storey == top.name
    ]
    storey = StoreyKeys(name=name, elevation=top.elevation + (rise or _RISE))
    return Drawing(storeys=(*drawing.storeys, storey), things=(*drawing.things, *copies))


def delete_storey(drawing: Drawing, storey: str) -> Drawing:
    """With all that is on it alone. The last storey but one takes the stairs with it."""
    gone = {each.name for each in drawing.storeys if storey in (each.name, each.part_of)}
    storeys, things = [each for each in drawing.storeys if each.name not in gone], []
    left = {name for each in storeys for name in (each.name, each.family)}
    for thing in drawing.things:
        names = [thing.storey] if isinstance(thing.storey, str) else thing.storey or ()
        kept = tuple(name for name in names if name in left)
        is_cut = (thing.kind == "flight" and len(kept) < 2) or (thing.kind == "stairs" and len(storeys) < 2)
        if not is_cut and (kept or not names):
            things.append(thing if len(kept) == len(names) else thing.replace(storey=kept))
    return Drawing(storeys=tuple(storeys), things=tuple(things))


def following(drawing: Drawing, name: str, value: Any) -> Drawing:
    """After a setting for everyone: ``people`` rescales the groups, and any other replaces their own."""
    people = drawing.of_kind("people")
    if name == "people":
        counts = [group.count for group in rescaled(drawing.groups(), value)] if people else []
        keys = {thing.id: thing.keys | {"count": count} for thing, count in zip(people, counts, strict=True)}
    else:
        keys = {thing.id: {key: each for key, each in thing.keys.items() if key != name} for thing in people}
    return _each(drawing, lambda thing: thing.replace(keys=keys[thing.id]) if thing.id in keys else thing)


EDITS: dict[str, Callable[..., Drawing]] = {
    edit.__name__: edit
    for edit in (add, reshape, set_key, rename, let_know, delete, add_storey, delete_storey)
}


def _seat(drawing: Drawing, kind: str, storey: str, spot: np.ndarray, reach: float) -> dict[str, Any]:
    floor, point = _floor_for(drawing, kind, storey), shapely.Point(spot)
    if (seat := along_wall(floor, spot, _WIDTHS[kind], reach)) is not None:
        return _as_door(seat, kind, np.zeros(2))
    if kind == "exit" and floor.contains(point):
        return outline_of(point.buffer(_WIDTHS[kind] / 2, cap_style="square"))
    raise InputError("there is no wall at that spot. Click on a wall.")


def _as_door(seat: Any, kind: str, direction: np.ndarray) -> dict[str, Any]:
    """Only an exit can follow a curve. The line keeps its direction, which says where a stairwell goes up."""
    points = shapely.get_coordinates(seat).round(9)
    points = points[::-1] if (points[-1] - points[0]) @ direction < 0 else points
    return {"form": "line", "paths": [(points if kind == "exit" else points[[0, -1]]).tolist()]}


def _floor_for(drawing: Drawing, kind: str, storey: str) -> Any:
    return drawing.floor(storey) if kind == "doorway" else drawing.as_far_as_it_goes(storey)


def _storey_of(drawing: Drawing, thing: Thing) -> str:
    return thing.storey if isinstance(thing.storey, str) else (thing.storey or [drawing.levels[0].name])[0]


def _first_keys(drawing: Drawing, thing: Thing) -> dict[str, Any]:
    if thing.kind == "people":
        return {"count": int(np.clip(_PEOPLE_A_SQUARE_METRE * thing.shape.area, 1, _MOST_AT_FIRST))}
    if thing.kind == "sign":
        if not (exits := drawing.of_kind("exit")):
            raise InputError("a sign points to an exit. Draw one first.")
        spot = shapely.Point(thing.paths[0][0])
        return {"exit": min(exits, key=lambda exit: exit.shape.distance(spot)).name}
    if thing.kind == "smoke" and drawing.of_kind("smoke"):
        raise InputError("a run has one smoke. Move the one that there is, or delete it.")
    return {"extinction": 1.0, "spread_speed": 0.5} if thing.kind == "smoke" else {}


def _knowing(group: Thing, names: Iterable[str]) -> Thing:
    return group.replace(keys=group.keys | {"known_exits": list(names)})


def _number(key: str, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{key} = {shorten(text)}: it must be a number, like 2 or 1.5.")
    return int(number) if number.is_integer() else number


def _find(drawing: Drawing, id: int) -> Thing:
    for thing in drawing.things:
        if thing.id == id:
            return thing
    raise InputError("that is no longer in the drawing.")


def _each(drawing: Drawing, change: Callable[[Thing], Thing]) -> Drawing:
    return drawing.replace(things=list(map(change, drawing.things)))


def _free_id(drawing: Drawing) -> int:
    return max((thing.id for thing in drawing.things), default=0) + 1


def _free_name(drawing: Drawing, stem: str) -> str:
    taken = {thing.name for thing in drawing.things}
    return next(name for number in itertools.count(1) if (name := f"{stem} {number}") not in taken)
