"""Where a drawing is faulty: the things and spots that an error names, and floor that leads nowhere."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from mesa_evac.geometry.shapes import parts, rings
from mesa_evac.geometry.survey import survey
from mesa_evac.parameters import Distribution
from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.draw.drawing import Drawing, Fault

_SPOT = re.compile(r"\((-?\d+\.\d\d), (-?\d+\.\d\d)\)")
_MOST_MARKS = 200


def named_in(error: Exception | None, drawing: Drawing) -> dict[str, Any]:
    """The ids of the things, and the spots."""
    message = str(error or "")
    things = [error.thing] if isinstance(error, Fault) else list(_mentioned(message, drawing))
    return {"things": things, "spots": [list(map(float, spot)) for spot in _SPOT.findall(message)]}


def _mentioned(message: str, drawing: Drawing) -> Iterator[int]:
    for kind, word in (("people", "group"), ("sign", "sign")):
        for number, thing in enumerate(drawing.of_kind(kind), 1):
            if re.search(rf"(?<!')\b{word} {number}\b", message):
                yield thing.id
    for thing in drawing.things:
        if (thing.name and f"'{thing.name}'" in message) or (thing.kind == "smoke" and "smoke" in message):
            yield thing.id


def hindrances(scenario: Scenario, ground: str) -> dict[str, list[tuple[str, Any]]]:
    """With their storeys: the areas from which no exit can be reached, and the gaps that are too narrow."""
    plan, radius = scenario.plan, getattr(scenario.parameters, "radius", None)
    if plan is None or not plan.exits or radius is None:
        return {"cut_off": [], "gaps": []}
    found = survey(plan, radius.middle if isinstance(radius, Distribution) else float(np.mean(radius)))

    def placed(shape: Any, points: list[np.ndarray]) -> tuple[str, Any]:
        if not plan.atlas:
            return ground, [each.tolist() for each in points]
        inside = shapely.get_coordinates(shape.point_on_surface())
        move = plan.atlas.true(inside) - inside
        return plan.atlas.storey_at(inside)[0], [(each + move).tolist() for each in points]

    return {
        "cut_off": [placed(area, rings(area)) for area in parts(found.unreachable, "Polygon")][:_MOST_MARKS],
        "gaps": [placed(gap, [shapely.get_coordinates(gap.centroid)]) for gap in found.gaps[:_MOST_MARKS]],
    }
