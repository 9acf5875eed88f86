"""Smoke over time, from FDS output or from arrays."""

from __future__ import annotations

import io
import zipfile
import zlib

import numpy as np

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.files import Files
from mesa_evac.geometry.readers.smoke.fds import read_fds
from mesa_evac.geometry.readers.smoke.field import KEYS, MAX_VALUES, SmokeField, check_values, field_of_arrays

__all__ = ["SmokeField", "field_of_arrays", "read_smoke"]


def read_smoke(name: str, files: Files, height: float) -> SmokeField:
    if name.lower().endswith(".smv"):
        return read_fds(name, files, height)
    if not name.lower().endswith(".npz"):
        raise InputError("a smoke file must be the .smv file of an FDS case, or an .npz file.")
    data = io.BytesIO(files.read(name))
    try:
        with zipfile.ZipFile(data) as archive:
            check_values(min(sum(item.file_size for item in archive.infolist()) // 8, 10 * MAX_VALUES))
        with np.load(data, allow_pickle=False) as arrays:
            return field_of_arrays({key: arrays[key] for key in KEYS if key in arrays}, files.locate(name))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, OSError, EOFError, MemoryError) as error:
        raise InputError(
            f"it is no .npz file of plain arrays ({error}). Write it with numpy.savez."
        ) from None
