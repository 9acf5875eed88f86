"""A level slice of the extinction coefficient from FDS, by the .smv file and the .sf files that it lists.

Only those are opened, and only for reading. fdsreader would load or write a pickle beside them.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.files import Files, about
from mesa_evac.geometry.readers.smoke.field import SmokeField, check_values

_HEADER = 3 * (30 + 8) + 24 + 8
"""Bytes of three labels and six indexes, each a Fortran record between two lengths."""
_SAME_LEVEL = 0.25


class _Slice(NamedTuple):
    file: str
    quantity: str
    faces: list[np.ndarray]
    """For each axis, the borders between the stretches that its values stand for."""
    skipped: list[int]
    """For each axis, how many values come before those: a slice of cells begins with a ghost."""


def read_fds(name: str, files: Files, height: float) -> SmokeField:
    try:
        slices = _list_slices(files.read(name).decode("latin-1").splitlines())
    except InputError:
        raise
    except (ValueError, IndexError):
        raise InputError("it is damaged, or no .smv file of FDS.") from None
    pieces = _at_height(slices, height)
    borders = [np.concatenate([piece.faces[axis] for piece in pieces]) for axis in (0, 1)]
    cell = [min(np.median(np.diff(piece.faces[axis])) for piece in pieces) for axis in (0, 1)]
    shape = [max(round(np.ptp(borders[axis]) / cell[axis]), 1) for axis in (0, 1)]
    check_values(shape[0] * shape[1])
    centres = [borders[axis].min() + (np.arange(shape[axis]) + 0.5) * cell[axis] for axis in (0, 1)]
    times, values = np.empty(0), np.empty(0, np.float32)
    for piece in reversed(pieces):  # where meshes overlap, FDS lets the first count
        with about(piece.file):
            own_times, frames = _read_frames(files.beside(name).read(piece.file), piece, height)
        if not len(times):
            check_values(len(own_times) * shape[0] * shape[1])
            times, values = own_times, np.full((len(own_times), *shape), np.nan, np.float32)
        times, values = times[: len(own_times)], values[: len(own_times)]
        if not np.allclose(times, own_times[: len(times)], atol=0.5):
            raise InputError(f"the frames of {piece.file} are at other times than those of the other meshes.")
        index = [np.searchsorted(piece.faces[axis], centres[axis]) - 1 for axis in (0, 1)]
        x, y = (
            np.flatnonzero((index[axis] >= 0) & (index[axis] < frames.shape[axis + 1])) for axis in (0, 1)
        )
        values[:, x[:, None], y] = frames[: len(times), index[0][x][:, None], index[1][y]]
    origin = float(borders[0].min()), float(borders[1].min())
    return SmokeField(
        files.locate(name), times, origin, (float(cell[0]), float(cell[1])), np.maximum(values, 0)
    )


def _list_slices(lines: list[str]) -> list[_Slice]:
    meshes: list[list[np.ndarray]] = []
    slices, cells = [], [0, 0, 0]
    for number, line in enumerate(lines):
        word = line[:4]
        if word == "GRID":
            cells = [int(count) for count in lines[number + 1].split()[:3]]
            meshes.append([])
        elif word in ("TRNX", "TRNY", "TRNZ"):
            first = number + 2 + int(lines[number + 1])
            rows = lines[first : first + cells["XYZ".index(word[3])] + 1]
            meshes[-1].append(np.array([float(row.split()[1]) for row in rows]))
        elif word in ("SLCF", "SLCC"):
            bounds = [int(index) for index in re.findall(r"-?\d+", line.rpartition("&")[2])[:6]]
            nodes, centred = meshes[int(line.split()[1]) - 1], word == "SLCC"
            faces = [
                _faces(nodes[axis], bounds[2 * axis], bounds[2 * axis + 1], centred) for axis in range(3)
            ]
            skipped = [int(centred and bounds[2 * axis] < bounds[2 * axis + 1]) for axis in range(3)]
            slices.append(_Slice(lines[number + 1].strip(), lines[number + 2].strip(), faces, skipped))
    if not meshes:
        raise ValueError
    return slices


def _faces(nodes: np.ndarray, first: int, last: int, centred: bool) -> np.ndarray:
    """Value i of a slice of cells lies between nodes i - 1 and i.

    One of nodes stands for the stretch around it.
    """
    if centred:
        return nodes[first : last + 1] if first < last else nodes[max(first, 1) - 1 : max(first, 1) + 1]
    own = nodes[first : last + 1]
    return np.concatenate([own[:1], (own[1:] + own[:-1]) / 2, own[-1:]])


def _at_height(slices: list[_Slice], height: float) -> list[_Slice]:
    level = [s for s in slices if "EXTINCTION" in s.quantity.upper() and min(map(len, s.faces[:2])) > 2]
    if not level:
        have = ", ".join(sorted({piece.quantity for piece in slices})) or "none"
        raise InputError(
            f"the case has no level slice of the extinction coefficient; its slices are: {have}. Add "
            f"&SLCF QUANTITY='EXTINCTION COEFFICIENT', PBZ={height:g} / and run FDS again."
        )
    off = [max(piece.faces[2][0] - height, height - piece.faces[2][-1], 0) for piece in level]
    if min(off) > 1:
        heights = ", ".join(sorted({f"{piece.faces[2].mean():.1f}" for piece in level}))
        raise InputError(
            f"no slice of extinction is within 1 m of height = {height:g}. They are at {heights} m."
        )
    nearest = level[int(np.argmin(off))].faces[2]
    chosen = np.clip(height, nearest[0], nearest[-1])
    fitting = [
        (own, s)
        for own, s in zip(off, level, strict=True)
        if s.faces[2][0] - _SAME_LEVEL <= chosen <= s.faces[2][-1] + _SAME_LEVEL
    ]
    return [piece for _, piece in sorted(fitting, key=lambda pair: pair[0])]


def _read_frames(data: bytes, piece: _Slice, height: float) -> tuple[np.ndarray, np.ndarray]:
    """The times, and the values by time, x and y. A last frame that FDS is still writing is left out."""
    x, y, z = (len(faces) - 1 + skipped for faces, skipped in zip(piece.faces, piece.skipped, strict=True))
    frame = np.dtype(
        [
            ("", "<i4"),
            ("time", "<f4"),
            ("", "<i4"),
            ("size", "<i4"),
            ("values", "<f4", (z, y, x)),
            ("", "<i4"),
        ]
    )
    count = max(len(data) - _HEADER, 0) // frame.itemsize
    frames = np.frombuffer(data, frame, count, min(_HEADER, len(data)))
    if not count or (frames["size"] != 4 * x * y * z).any() or not (np.diff(frames["time"]) > 0).all():
        raise InputError("it is empty or damaged, or not the slice that the .smv file describes.")
    layer = (
        np.clip(np.searchsorted(piece.faces[2], height) - 1, 0, len(piece.faces[2]) - 2) + piece.skipped[2]
    )
    values = frames["values"][:, layer, piece.skipped[1] :, piece.skipped[0] :]
    return frames["time"].astype(float), values.transpose(0, 2, 1)
