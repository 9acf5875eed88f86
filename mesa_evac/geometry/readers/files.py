"""Where readers get their bytes: a folder on disk, or only the files that were handed over."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from mesa_evac.errors import InputError, shorten

MAX_FILE_BYTES = 200_000_000


class Files:
    """The files in a folder, or those of ``given`` alone, in which case the disk is never touched.

    Names may use either kind of slash, and any letter case that fits only one file.
    """

    def __init__(
        self, folder: str | os.PathLike[str] = "", given: Mapping[str, bytes | str] | None = None
    ) -> None:
        self._folder = Path(folder)
        self._given = None if given is None else {_tidy(name): data for name, data in given.items()}

    def beside(self, name: str) -> Files:
        """The same files, with names counted from the folder of this one."""
        return Files((self._folder / _tidy(name)).parent, self._given)

    def exists(self, name: str) -> bool:
        return self._find(name) is not None

    def locate(self, name: str) -> str:
        """The full path of a file on disk; else its name."""
        found = self._find(name)
        return os.path.abspath(found) if isinstance(found, Path) else name

    def is_folder(self, name: str) -> bool:
        found = self._find(name)
        return isinstance(found, Path) and found.is_dir()

    def read(self, name: str) -> bytes:
        found = self._find(name)
        if found is None and self._given is not None:
            raise InputError(
                f"{shorten(name)} is not among the given files ({', '.join(self._given)}). Add it to them."
            )
        if found is None:
            escaped = "" if name.isprintable() else " Write the path with / in place of \\."
            where = os.path.abspath(self._folder / _tidy(name))
            raise InputError(f"there is no file {shorten(where, 200)}. Check the name.{escaped}")
        if isinstance(found, Path):
            return _read_disk(found)
        data = (self._given or {})[found]
        check_size(len(data))
        return data.encode() if isinstance(data, str) else bytes(data)

    def _find(self, name: str) -> Path | str | None:
        path = self._folder / _tidy(name)
        if self._given is None:
            return _find_on_disk(path)
        wanted = _tidy(path.as_posix())
        if wanted in self._given:
            return wanted
        # A browser drops the folders from the names of uploads.
        for form in (str.casefold, lambda text: posixpath.basename(text).casefold()):
            matches = [known for known in self._given if form(known) == form(wanted)]
            if len(matches) == 1:
                return matches[0]
        return None


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"the file holds {size / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB. "
            "Export only what the evacuation needs."
        )


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the file or place that the block deals with before any InputError's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}" if subject else str(error)) from None


def _tidy(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _find_on_disk(path: Path) -> Path | None:
    try:
        if path.exists():
            return path
        parent = _find_on_disk(path.parent) if path.parent != path else None
        siblings = parent.iterdir() if parent else ()
        matches = [entry for entry in siblings if entry.name.casefold() == path.name.casefold()]
    except (OSError, ValueError, RecursionError):
        return None
    return matches[0] if len(matches) == 1 else None


def _read_disk(path: Path) -> bytes:
    if not path.is_file():  # a device or a pipe may never end
        raise InputError(f"{path} is not an ordinary file. Name a file.")
    try:
        check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
