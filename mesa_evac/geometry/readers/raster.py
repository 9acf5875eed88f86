"""Turn a grid of cells or pixels into shapes. The first row is the top; the origin is the bottom left."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import check_exit_count
from mesa_evac.geometry.readers.repairs import only_areas
from mesa_evac.geometry.readers.sketch import Sketch, Start
from mesa_evac.geometry.shapes import MAX_VERTICES, check_extent, parts

WALL, FLOOR, EXIT, START, PERSON = range(5)
CODES = {"wall": WALL, "floor": FLOOR, "exit": EXIT, "start": START, "person": PERSON}
TOUCHING = np.ones((3, 3), bool)
"""Neighbours along an edge or at a corner."""

_STRAY = 0.03
"""Metres by which a straightened wall may stray from its pixels, but about one to two pixels."""
_SMALLEST_ROOM = 1.0
"""Square metres. A smaller enclosed patch beside an exit does not make the other side the outdoors."""


def sketch_of(cells: np.ndarray, scale: float, notes: list[str], *, smooth: bool = False) -> Sketch:
    """``smooth`` straightens the steps of slanted walls."""
    from scipy import ndimage

    check_extent((0, 0, cells.shape[1] * scale, cells.shape[0] * scale))
    cells = _without_outdoors(cells[::-1], scale, notes)
    if not np.isin(cells, (FLOOR, START, PERSON)).any():
        raise InputError("there is no floor. Say which colours or symbols stand for it.")

    def shape(mask: np.ndarray, corner: tuple[int, int] = (0, 0)) -> BaseGeometry:
        area = trace(mask)
        area = _straightened(area, np.clip(_STRAY / scale, 0.95, 2)) if smooth else area
        return shapely.transform(area, lambda points: ((points + corner) * scale).round(6))

    def patches(code: int) -> list[BaseGeometry]:
        """Each patch of one kind, from the top left on."""
        labels, count = ndimage.label(cells == code, TOUCHING)
        check_exit_count(count if code == EXIT else 0)
        boxes = enumerate(ndimage.find_objects(labels), 1)
        found = [shape(labels[box] == label, (box[1].start, box[0].start)) for label, box in boxes]
        return sorted(found, key=lambda patch: (-patch.bounds[3], patch.bounds[0]))

    sketch = Sketch([shape(cells != WALL)], notes=notes, clean=True)
    sketch.exits = [("", patch) for patch in patches(EXIT)]
    sketch.starts = [Start("", patch) for patch in patches(START)]
    if (cells == PERSON).any():
        centres = (np.argwhere(cells == PERSON)[:, ::-1] + 0.5) * scale
        sketch.starts.append(Start("people", shapely.MultiPoint(centres.round(6))))
    return sketch


def trace(mask: np.ndarray) -> BaseGeometry:
    """The area of the true cells, each a unit square, with rows along y.

    >>> trace(np.array([[True, True], [True, False]])).area
    3.0
    """
    padded = np.pad(mask, 1).astype(np.int8)
    lying, upright = _edges(padded), _edges(padded.T)[..., ::-1]
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(np.vstack([lying, upright]))))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    return only_areas(shapely.MultiPolygon(list(faces[mask[y, x]])))


def _straightened(area: BaseGeometry, tolerance: float) -> BaseGeometry:
    """Slanted walls as straight lines. Routing pays for every corner, and staircases have thousands."""
    outlines = ([_without_steps(ring) for ring in shapely.get_rings(polygon)] for polygon in parts(area))
    smooth = shapely.MultiPolygon([(rings[0], rings[1:]) for rings in outlines])
    return only_areas(shapely.simplify(smooth if smooth.is_valid else area, tolerance))


def _without_steps(ring: BaseGeometry) -> np.ndarray:
    """Put its middle in place of each step of one cell. The end of a thin wall turns back, and stays."""
    corners = shapely.get_coordinates(ring)[:-1]
    edges = np.roll(corners, -1, axis=0) - corners
    goes_on = (np.roll(edges, 1, axis=0) * np.roll(edges, -1, axis=0)).sum(axis=1) > 0
    is_step = goes_on & (np.abs(edges).sum(axis=1) == 1)
    points = np.where(is_step[:, None], corners + edges / 2, corners)[is_step | ~np.roll(is_step, 1)]
    return points if len(points) > 3 else corners


def _edges(padded: np.ndarray) -> np.ndarray:
    """The unbroken stretches of border between one row and the next, as pairs of points."""
    side = np.diff(padded, axis=0)
    turns = side[:, 1:] != side[:, :-1]
    if np.count_nonzero(turns) > 2 * MAX_VERTICES:
        raise InputError(
            f"the outlines have more than {2 * MAX_VERTICES:,} corners, which is the limit. "
            "Remove hatching, text and noise, or use fewer pixels."
        )
    y, first = np.nonzero(turns & (side[:, 1:] != 0))
    _, last = np.nonzero(turns & (side[:, :-1] != 0))
    return np.column_stack([first, y, last, y]).reshape(-1, 2, 2).astype(float)


def _without_outdoors(cells: np.ndarray, scale: float, notes: list[str]) -> np.ndarray:
    """Drop the margin around a building, where people would else start on the wrong side of its exits."""
    from scipy import ndimage

    labels, count = ndimage.label((cells != WALL) & (cells != EXIT))
    sizes = np.bincount(labels.ravel(), minlength=count + 1) * scale**2
    at_edge = np.zeros(count + 1, bool)
    at_edge[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = True
    at_edge[labels[cells >= START]] = at_edge[0] = False
    beside_exit = np.unique(labels[ndimage.binary_dilation(cells == EXIT)])
    rooms = [
        label for label in beside_exit if label and not at_edge[label] and sizes[label] >= _SMALLEST_ROOM
    ]
    if not (cells == EXIT).any():  # the exits are yet to come: only a margin all around is plainly outdoors
        corners = labels[[0, 0, -1, -1], [0, -1, 0, -1]]
        framed = len(set(corners)) == 1 and sizes[1:][~at_edge[1:]].sum() > sizes[at_edge].sum()
        rooms = [1] if framed else []
    if not rooms or not at_edge.any():
        return cells
    notes.append(f"took {sizes[at_edge].sum():,.1f} m2 between the walls and the edge as outdoors.")
    return np.where(at_edge[labels], WALL, cells)
