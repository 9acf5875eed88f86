"""``mesa-evac check``: show a plan as it is understood, and whether it can be run."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli.options import Settings, Target, resolve_target
from mesa_evac.cli.terminal import compile_notice, show
from mesa_evac.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mesa_evac.geometry.survey import Survey
    from mesa_evac.groups import Group

_MAKER = "mesa-evac check"
_SIGNED = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
"""The formats, and the field in which each names the program that made it."""
_MOST_LISTED = 12


def check(
    target: Target = None,
    settings: Settings = None,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .png, .svg or .pdf file. Default: NAME-check.png.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a file that check did not draw.")
    ] = False,
) -> None:
    """Draw a plan as it is understood, and say whether it can be run."""
    name = Path(target).resolve().name if target else "office.toml"
    picture = picture or Path(f"{Path(name).stem}-check.png")
    _check_picture(picture, overwrite)
    scenario = resolve_target(target, settings)

    from mesa_evac.cli.survey import draw_survey
    from mesa_evac.geometry.survey import survey
    from mesa_evac.groups import Group
    from mesa_evac.world.world import World

    with compile_notice():
        model = scenario() if scenario.plan is None else None
        plan = scenario.plan or model.plan  # type: ignore[union-attr]
        groups = (
            model.groups if model else scenario.model_groups() or [Group(count=scenario.parameters.people)]
        )
        found = survey(plan, _largest_radius(groups, scenario.parameters))
        world = World(plan, scenario.parameters)
        show(_describe(found, groups) + _describe_building(world, scenario.parameters))
        _save(draw_survey(found, groups, name, _at_the_start(world, scenario.parameters)), picture)
        show(f"Picture: {picture}")
        if model is None:
            scenario()  # placing the people shows the faults that remain
    show("Ready to run.")


def _check_picture(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in _SIGNED:
        raise InputError(f"--picture {path}: the name must end in one of {', '.join(_SIGNED)}.")
    try:
        foreign = path.exists() and not (path.is_file() and _MAKER.encode() in path.read_bytes())
    except OSError:
        foreign = True
    if foreign and not overwrite:
        raise InputError(
            f"{path} exists, and check did not draw it. Choose another name, or add --overwrite."
        )


def _save(figure: Figure, path: Path) -> None:
    suffix, drawn = path.suffix.lower(), io.BytesIO()
    figure.savefig(drawn, format=suffix[1:], metadata={_SIGNED[suffix]: _MAKER})
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(drawn.getvalue())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another with --picture.") from None


def _largest_radius(groups: Sequence[Group], defaults: Any) -> float:
    """Of a distribution: its upper end, or else two standard deviations above its mean."""
    if hasattr(defaults, "cell_size"):  # on a grid, people pass wherever a cell does
        return 0.4 * defaults.cell_size
    radii: list[float] = []
    for group in groups:
        radius = group.source_of("radius", defaults).radius
        if hasattr(radius, "distribution"):
            radius = radius.high or radius.middle + 2 * (radius.sd or 0)
        radii += radius if isinstance(radius, tuple) else [radius]
    return max(radii, default=0.2)


def _describe(found: Survey, groups: Sequence[Group]) -> str:
    import numpy as np

    from mesa_evac.geometry.atlas import where
    from mesa_evac.geometry.shapes import parts, place

    plan = found.plan
    laid = plan.atlas.plan if plan.atlas else plan
    left, bottom, right, top = plan.bounds
    lines = [f"Floor: {laid.walkable.area:,.1f} m2, from {place((left, bottom))} to {place((right, top))}"]
    lines += _describe_storeys(found) if plan.atlas else []
    lines += _section(
        f"Exits: {len(plan.exits)}",
        [
            f"{name}: {plan.exit_width(name):.2f} m wide at {where(laid, s.centroid)}"
            for name, s in laid.exits.items()
        ],
    )
    lines += _section(
        f"People: {sum(group.count for group in groups):,}",
        [
            f"{group.label(index)}: {group.count:,} {_start(group)}"
            for index, group in enumerate(groups)
            if group.count
        ],
    )
    if np.isfinite(distance := found.distances()).any():
        lines.append(f"Longest walk to the nearest exit: {np.nanmax(distance):,.1f} m")
    if not found.unreachable.is_empty:
        rooms = sorted(parts(found.unreachable, "Polygon"), key=lambda room: -room.area)
        lines += _section(
            f"No way to an exit: {found.unreachable.area:,.1f} m2",
            [f"{room.area:,.1f} m2 at {where(laid, room.point_on_surface())}" for room in rooms],
        )
    if found.gaps:
        lines += _section(
            f"Gaps too narrow for a body {2 * found.radius:.2f} m wide: {len(found.gaps)}",
            [f"{gap.length:.2f} m at {where(laid, gap.centroid)}" for gap in found.gaps],
        )
    return "\n".join(lines)


def _describe_storeys(found: Survey) -> list[str]:
    atlas = found.plan.atlas
    storeys = [
        f"{f.name}: {f.plan.walkable.area:,.1f} m2 at {f.elevation:g} m"
        for f in atlas.floors
        if not f.part_of
    ]
    flights = [
        f"{f.name}: {f.width:.2f} m wide, rising {f.rise:.2f} m at {f.angle:.0f} degrees"
        for f in atlas.flights
    ]
    dead_ends = (
        _section(f"Storeys with no way out: {len(found.dead_ends)}", found.dead_ends)
        if found.dead_ends
        else []
    )
    return (
        _section(f"Storeys: {len(storeys)}", storeys)
        + _section(f"Flights: {len(flights)}", flights)
        + dead_ends
    )


def _describe_building(world: Any, given: Any) -> str:
    from mesa_evac.geometry.shapes import place

    doors = [
        f"{door.name} at {place(door.wkt.centroid)}{', shut' * door.closed}" for door in given.inner_doors
    ]
    events = [", ".join(f"{key} {value}" for key, value in event.plain().items()) for event in given.events]
    signs = [
        f"to {sign.exit} at {place(sign.position)}, noticed by {sign.noticed:.0%}" for sign in given.signs
    ]
    smoke = [f"{key}: {value}"[:100] for key, value in given.smoke.plain().items()] if given.smoke else []
    sections = {
        "Doors": doors,
        "Exits shut at the start": list(given.closed_exits),
        "Events": events,
        "Signs": signs,
    }
    lines = [
        line
        for title, items in sections.items()
        if items
        for line in _section(f"{title}: {len(items)}", items)
    ]
    return "".join(
        f"\n{line}"
        for line in lines
        + (_section(f"Smoke, drawn at {_smoke_time(world, given):g} s", smoke) if smoke else [])
    )


def _smoke_time(world: Any, given: Any) -> float:
    return min(given.smoke.start + 60, world.smokes[0][1].end, given.time_limit) if given.smoke else 0.0


def _at_the_start(world: Any, given: Any) -> dict[str, Any]:
    """The doors as they start, the signs, and the smoke after a minute."""
    from mesa_evac.world.tables import building_tables

    for name in (*given.closed_exits, *(door.name for door in given.inner_doors if door.closed)):
        world.set_shut(world.number(name), True, 0.0)
    return building_tables(world, _smoke_time(world, given))


def _start(group: Group) -> str:
    where = "at given positions" if group.positions else "anywhere"
    where = where if group.area is None else f"in {group.area.area:,.1f} m2"
    where += (
        f" on {group.storey if isinstance(group.storey, str) else ', '.join(group.storey)}"
        if group.storey
        else ""
    )
    arriving = "" if group.arrival_time == 0 else ", arriving over time"
    return where + arriving + (f", leaving by {', '.join(group.known_exits)}" if group.known_exits else "")


def _section(heading: str, items: list[str]) -> list[str]:
    more = [f"and {len(items) - _MOST_LISTED} more"] if len(items) > _MOST_LISTED else []
    return [heading, *(f"  {item}" for item in items[:_MOST_LISTED] + more)]
