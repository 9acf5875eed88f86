"""Read floor plans from the files that people have."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from shapely.geometry.base import BaseGeometry

from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.readers.sketch import Reading
from mesa_evac.geometry.readers.text import decode


def read_file(name: str, files: Files, keys: PlanKeys, exits: Mapping[str, BaseGeometry]) -> Reading:
    with about(name):
        return read_text(decode(files.read(name), []), keys, exits)


def read_text(text: str, keys: PlanKeys, exits: Mapping[str, Any]) -> Reading:
    return Reading(FloorPlan(text, exits), [], {}, [])


@lru_cache(maxsize=256)
def tell(note: str) -> None:
    """Log a note, once only: a batch reads the same file for every run."""
    logging.getLogger("mesa_evac").warning("%s", note)
