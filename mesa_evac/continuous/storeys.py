"""What storeys add to a model in continuous space: where groups start, and the pace on stairs."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from mesa_evac.crowd.crowd import Crowd
from mesa_evac.crowd.scene import Scene
from mesa_evac.errors import InputError
from mesa_evac.geometry.atlas import MARGIN, Atlas, refuse_storey, storeys_with_no_way_out
from mesa_evac.geometry.readers.files import about
from mesa_evac.groups import STAIR_SPEEDS, Group


def laid_group(group: Group, label: str, atlas: Atlas | None) -> Group:
    """The group with its area or its positions in the atlas.

    Nobody starts on stairs but at given positions.
    """
    with about(label):
        if atlas is None:
            refuse_storey(group.storey)
            return group
        if group.positions is not None:
            points = shapely.points(np.reshape(group.positions, (-1, 2)))
            storeys = group.storey if isinstance(group.storey, tuple) else (group.storey,) * group.count
            if len(storeys) != group.count:
                raise InputError(
                    f"storey lists {len(storeys)} names for {group.count} positions. Give one, or one each."
                )
            laid = [
                atlas.lay(p, atlas.tile_of(p, name)).coords[0]
                for p, name in zip(points, storeys, strict=True)
            ]
            return group.model_copy(update={"positions": tuple(laid)})
        if isinstance(group.storey, tuple) and len(set(group.storey)) < len(group.storey):
            raise InputError(
                "a storey for each person needs positions too. Add them, or make a group a storey."
            )
        if group.storey is not None:
            tiles = atlas.floors_named(group.storey)
        elif group.area is None:
            tiles = atlas.floors_named(atlas.storeys)
        else:
            tiles = [atlas.tile_of(group.area.buffer(-1e-6), None)]
        for tile in tiles if group.area is not None else ():
            if not atlas.shapes[tile].intersects(group.area):
                raise InputError(f"its area is off the floor of storey {atlas.names[tile]!r}. Move it.")
        areas = [atlas.lay(group.area or atlas.shapes[tile], tile) for tile in tiles]
        return group.model_copy(update={"area": shapely.multipolygons(shapely.get_parts(areas))})


def check_storeys(scene: Scene, groups: Sequence[Group]) -> None:
    """Nobody is placed on a storey with no way out, so that it would pass for one that has emptied."""
    atlas, given = scene.world.atlas, scene.parameters
    if atlas is None:
        for name in STAIR_SPEEDS:
            if any(name in source.model_fields_set for source in (given, *groups)):
                warnings.warn(f"{name} has no effect: the plan has no stairs.", stacklevel=4)
        return
    if not scene.crowd.count:
        return
    radius = float(scene.crowd.radius[: scene.crowd.count].min())
    dead_ends = storeys_with_no_way_out(atlas, scene.navigator.router_for(radius).reachable_area())
    for number, group in enumerate(groups):
        anywhere = group.storey is None and group.area is None and group.positions is None
        meant = atlas.storeys if anywhere else atlas.names[atlas.floors_named(group.storey or ())]
        for name in (name for name in dead_ends if name in meant and group.count):
            raise InputError(
                f"{group.label(number)}: storey {name!r} has no way out. Join it by stairs that are wide "
                "enough, "
                "or give the group other storeys."
            )


def check_runout(parameters: Any, atlas: Atlas | None) -> None:
    if atlas and parameters.exit_runout > MARGIN - 1:
        raise InputError(
            f"exit_runout = {parameters.exit_runout:g}: with storeys it is at most {MARGIN - 1} m."
        )


def pace_stairs(crowd: Crowd, atlas: Atlas) -> None:
    """Put the stair speed, as it is seen from above, in place of the desired one.

    Nobody runs on to a flight.
    """
    tiles = atlas.tile_at(crowd.position.take(crowd.inside, 0))
    sloping, was_on_stairs = atlas.slope[tiles] > 0, crowd.column("on_stairs", False)
    rows, tiles = crowd.inside[sloping], tiles[sloping]
    climb = (
        (crowd.direction[rows] * atlas.run[tiles]).sum(axis=1) * atlas.slope[tiles] ** 2 / atlas.rise[tiles]
    )
    speed = np.where(climb > 0, crowd.stair_speed_up[rows], crowd.stair_speed_down[rows]) / np.hypot(1, climb)
    crowd.scale_speed(rows, speed / np.maximum(crowd.desired_speed[rows], 1e-9))
    new = ~was_on_stairs[rows]
    crowd.velocity[rows[new]] *= np.minimum(
        speed[new] / np.hypot(*crowd.velocity[rows[new]].T).clip(1e-9), 1
    )[:, None]
    was_on_stairs[:] = False
    was_on_stairs[rows] = True
