"""The files that a run reads: noting them as it goes, and telling later whether they are still the same."""

from __future__ import annotations

import ast
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from types import FrameType
from typing import Any, TypedDict

from mesa_evac.studies.origins import is_users, is_users_file

_MISSING = "missing"
_LARGE = 10_000_000
"""Bytes from which a file is not read again while its size and times stay the same."""
_NOT_FILES = ("/proc/", "/sys/")
_MACHINERY = (
    *("importlib._bootstrap", "importlib.metadata", "zipimport", "linecache", "numba."),
    *("matplotlib.font_manager", "shutil.rmtree", "mesa_evac.results.result.save"),
)
"""Modules and functions that read for their own ends: to load code or fonts, to delete or to save."""
_thread = threading.local()


class Inputs(TypedDict):
    directory: str
    """The working directory of the run."""
    files: dict[str, str]
    """The digest of each file or folder, by the name under which it was opened."""


@contextmanager
def watching(named: Iterable[str]) -> Iterator[Inputs]:
    """Note the ``named`` files and those that this thread reads. The result is whole after the block."""
    _listen()
    inputs: Inputs = {"directory": os.getcwd(), "files": {}}
    watch, outer = _Watch(named), getattr(_thread, "watch", None)
    _thread.watch = watch
    try:
        yield inputs
    finally:
        _thread.watch = outer
        inputs["files"].update(watch.inputs())


def changed_files(stored: Iterable[Inputs]) -> Iterator[str]:
    """The files that are no longer as these runs found them."""
    digest = cache(_digest)
    found = {(inputs["directory"], *item) for inputs in stored for item in inputs["files"].items()}
    for directory, name, then in sorted(found):
        now = {digest(place) for place in _places(name, directory)} - {_MISSING}
        if (now or {_MISSING}) != {then}:
            yield name


def _places(name: str, directory: str) -> list[str]:
    """Where a run would look today. In a project that was moved or copied, that may be the new place."""
    if os.path.isabs(name) and Path(name).is_relative_to(directory):
        return [name, os.path.relpath(name, directory)]
    return [name]


class _Watch:
    def __init__(self, named: Iterable[str]) -> None:
        self._named = {name: _digest(name) for name in named if os.path.isfile(name)}
        self._read: dict[str, str] = {}
        self._written: set[str] = set()

    def read(self, name: str) -> None:
        if name not in self._read and not name.startswith(_NOT_FILES) and not self._made(name):
            self._read[name] = _digest(name)

    def wrote(self, name: str) -> None:
        self._written.add(os.path.abspath(name))

    def inputs(self) -> dict[str, str]:
        """Without the run's own output, and the temporary files that are gone again."""
        found = {name: digest for name, digest in self._named.items() if not self._made(name)} | self._read
        return {name: digest for name, digest in found.items() if digest == _MISSING or os.path.exists(name)}

    def _made(self, name: str) -> bool:
        return os.path.abspath(name) in self._written


def _opened(watch: _Watch, name: str, _mode: Any, flags: int) -> None:
    if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
        watch.wrote(name)
    else:
        watch.read(name)


def _connected(watch: _Watch, name: str) -> None:
    file = name.removeprefix("file:").partition("?")[0]
    if os.path.isfile(file):
        watch.read(file)


_EVENTS: dict[str, Callable[..., None]] = {
    "open": _opened,
    "os.listdir": _Watch.read,
    "os.scandir": _Watch.read,
    "os.rename": lambda watch, _source, target, *_: watch.wrote(os.fsdecode(target)),
    "sqlite3.connect": _connected,
}


@cache
def _listen() -> None:
    """Python has no way to take the hook off again, so it does nothing outside ``watching``."""
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if (event not in _EVENTS and event != "exec") or (watch := getattr(_thread, "watch", None)) is None:
        return
    _thread.watch = None  # taking a digest opens the file too
    try:
        if event == "exec":
            _executed(watch, arguments[0])
        elif not isinstance(arguments[0], int) and _is_for_the_model(sys._getframe(1)):
            _EVENTS[event](watch, os.fsdecode(arguments[0] or "."), *arguments[1:])
    finally:
        _thread.watch = watch


def _executed(watch: _Watch, code: Any) -> None:
    """A module of the user's that the run loads. Its source is not opened if Python has it compiled."""
    file = getattr(code, "co_filename", "")
    if os.path.isfile(file) and is_users_file(file):
        watch.read(file)


def _is_for_the_model(frame: FrameType | None) -> bool:
    """Whether the user's code or the model asked for a file, with none of Python's machinery in between."""
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if f"{module}.{frame.f_code.co_name}".startswith(_MACHINERY):
            return False
        if is_users(module) or module == "mesa_evac.studies.task":
            break
        frame = frame.f_back
    return True


def _digest(name: str) -> str:
    """Of a file's content, or of the names in a folder. Pipes and devices are left unread."""
    with suppress(OSError, ValueError):
        if os.path.isdir(name):
            return _hash(repr(sorted(set(os.listdir(name)) - {"__pycache__"})).encode())
        if os.path.isfile(name):
            status = os.stat(name)
            if status.st_size >= _LARGE:
                return _large(os.path.abspath(name), (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
            content = Path(name).read_bytes()
            return _hash(_without_comments(content) if name.endswith(".py") else content)
    return _MISSING


@lru_cache(maxsize=256)
def _large(name: str, _status: tuple[int, ...]) -> str:
    with open(name, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]


def _without_comments(source: bytes) -> bytes:
    try:
        return ast.dump(ast.parse(source)).encode()
    except (SyntaxError, ValueError, RecursionError):
        return source


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
