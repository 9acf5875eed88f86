"""A walk through a value, the code in it, and all that this code can see."""

from __future__ import annotations

import hashlib
import os
import re
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

from mesa_evac.studies import code_parts
from mesa_evac.studies.bytecode import reads_of
from mesa_evac.studies.origins import is_users
from mesa_evac.studies.value_parts import value_parts

_ATOMS = (type(None), type(...), type(NotImplemented), bool, int, float, complex, str)


class Walk:
    """Reduces values to digests that are the same in every process, and notes what it meets on the way.

    Attributes:
        modules: The user's modules that hold some of the code.
        names: The globals and attributes that the user's code mentions.
        texts: Every string and path, as these may name files or environment variables.
        opaque: What could not be looked into, so that a change in it would not show in the digest.
    """

    def __init__(self, *, importing: bool) -> None:
        self.modules: set[str] = set()
        self.names: set[str] = set()
        self.texts: set[str] = set()
        self.opaque: set[str] = set()
        self._importing = importing
        self._open: dict[int, int] = {}
        self._done: dict[int, tuple[str, Any]] = {}

    def digest(self, value: Any) -> str:
        if isinstance(value, str | PurePath):
            self.texts.add(str(value))
        if type(value) in _ATOMS:
            return repr(value)
        if type(value) is bytes:
            return hashlib.sha256(value).hexdigest()
        key = id(value)
        if key in self._open:
            return f"{len(self._open) - self._open[key]} up"
        if key not in self._done:
            self._open[key] = len(self._open)
            try:
                text = repr(self._digests(value))
            finally:
                del self._open[key]
            # The value is kept, so that no other gets its id.
            self._done[key] = hashlib.sha256(text.encode()).hexdigest(), value
        return self._done[key][0]

    def _digests(self, value: Any) -> list[str]:
        kind = type(value)
        try:
            if isinstance(value, set | frozenset):
                items = sorted(map(self.digest, sorted(value, key=_rough_order)))
                return [self.digest([kind, getattr(value, "__dict__", None)]), *items]
            return [kind.__name__, *map(self.digest, self._parts(value))]
        except RecursionError:
            self.opaque.add("a value that is nested too deeply")
        except Exception:
            self.opaque.add(f"an object of the type {kind.__name__}")
        return [kind.__name__]

    def _parts(self, value: Any) -> Any:
        if type(value) in (list, tuple):
            return value
        if type(value) is dict:
            return [part for item in value.items() for part in item]
        if value is os.environ:
            self.names.add("environ")
            return []
        if isinstance(value, CodeType):
            return code_parts.code_parts(value)
        if isinstance(value, ModuleType):
            self._note(value.__name__)
            return code_parts.module_parts(value)
        if isinstance(value, type | FunctionType):
            return self._definition(value)
        return value_parts(value)

    def _definition(self, value: type | FunctionType) -> list[Any]:
        home = code_parts.home(value)
        if code_parts.is_librarys(value):
            return code_parts.library_name(home, value.__qualname__)
        self._note(value.__module__)
        if isinstance(value, type):
            return code_parts.class_parts(value)
        if is_users(home):
            self.names |= reads_of(value.__code__).names
        return code_parts.function_parts(value, importing=self._importing)

    def _note(self, module: str) -> None:
        if is_users(module):
            self.modules.add(module)


def _rough_order(item: Any) -> str:
    """A set's order differs between processes, and a cycle's digests depend on where it is entered."""
    return re.sub(r" at 0x\w+", "", repr(item))
