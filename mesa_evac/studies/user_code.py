"""The user's own classes, functions and values: telling whether they changed, and sending them to workers."""

from __future__ import annotations

import dis
import hashlib
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
from pydantic import BaseModel
from shapely.geometry.base import BaseGeometry

from mesa_evac.errors import InputError
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.parameters import Parameters

_REGISTRY_LOCK = threading.Lock()


def fingerprint(value: Any) -> str:
    """A digest that is the same in every process, and changes with the value or with the user's code in it.

    Comments, line numbers and file names do not count. A library's code counts by its name, and its
    objects by their ``repr``.

    >>> fingerprint({"a": 1, "b": lambda x: x + 1}) == fingerprint({"b": lambda x: x + 1, "a": 1.0})
    True
    """
    return hashlib.sha256(repr(_Walk().describe(value)).encode()).hexdigest()[:20]


def pack(value: Any) -> bytes:
    """Pickle, with the user's modules by value, as a worker may be unable to import them."""
    walk = _Walk()
    walk.describe(value)
    with _REGISTRY_LOCK:
        names = walk.modules - cloudpickle.list_registry_pickle_by_value()
        modules = [sys.modules[name] for name in names if name in sys.modules]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(value)
        except Exception:  # a module holds something like a lock; workers may still be able to import it
            pass
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        try:
            return cloudpickle.dumps(value)
        except Exception as error:
            raise InputError(
                f"the model, a value or a measure cannot be sent to a worker ({error}). Create such "
                "things inside your function, or run in this process with workers=0."
            ) from error


def _is_users(module: str | None) -> bool:
    """Whether a module is a script, a notebook or a file of the user's, rather than an installed library."""
    top = (module or "").partition(".")[0]
    if top == "mesa_evac" or top in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    return top == "__main__" or not {"site-packages", "dist-packages"} & set(Path(file or "").parts)


class _Walk:
    """Turns a value into nested lists of plain values, noting which of the user's modules it meets."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self._open: set[int] = set()
        self._code: dict[Any, Any] = {}

    def describe(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or value is ... or isinstance(value, bool | str | bytes | complex | range | slice):
            return repr(value)
        if isinstance(value, int | float):
            return int(value) if isinstance(value, int) or value.is_integer() else float(value)
        if id(value) in self._open:
            return "itself"
        self._open.add(id(value))
        try:
            if isinstance(value, type | FunctionType):
                return self._definition(value)
            return self._data(value)
        finally:
            self._open.remove(id(value))

    def _data(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return ["map", *sorted((self.describe([key, item]) for key, item in value.items()), key=repr)]
        if isinstance(value, set | frozenset):
            return sorted(map(self.describe, value), key=repr)
        if isinstance(value, list | tuple):
            return [self.describe(item) for item in value]
        if isinstance(value, np.ndarray):
            return self.describe(value.tolist())
        if isinstance(value, pd.DataFrame | pd.Series):
            return value.to_csv()
        if isinstance(value, BaseGeometry):
            return value.wkb_hex
        if isinstance(value, PurePath):
            return str(value)
        if isinstance(value, FloorPlan):
            return self.describe([value.walkable, list(value.exits.items())])
        if isinstance(value, Parameters):
            return self.describe({name: getattr(value, name) for name in value.model_fields_set})
        return self._object(value)

    def _object(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            if _is_users(value.__name__):
                self.modules.add(value.__name__)
            return value.__name__
        if isinstance(value, CodeType):
            return self.describe([value.co_code, value.co_names, value.co_consts])
        if isinstance(value, partial):
            return self.describe([value.func, value.args, value.keywords])
        if isinstance(value, MethodType):
            return self.describe([value.__func__, value.__self__])
        if isinstance(value, property):
            return self.describe([value.fget, value.fset])
        if isinstance(value, cached_property):
            return self.describe(value.func)
        if callable(getattr(value, "__wrapped__", None)):  # decorated: by Numba, cache, classmethod
            return self.describe(value.__wrapped__)
        kind = type(value)
        if _is_users(kind.__module__) or kind.__module__.partition(".")[0] in (
            "mesa_evac",
            "types",
            "argparse",
        ):
            return self.describe([kind, getattr(value, "__dict__", None)])
        return self.describe([kind, re.sub(r" at 0x\w+", "", repr(value))])

    def _definition(self, value: Any) -> Any:
        if not _is_users(value.__module__):
            return f"{(value.__module__ or '').partition('.')[0]}.{value.__qualname__}"
        if value not in self._code:
            self.modules.add(value.__module__)
            parts = _class_parts(value) if isinstance(value, type) else _function_parts(value)
            self._code[value] = hashlib.sha256(repr(self.describe(parts)).encode()).hexdigest()
        return self._code[value]


def _class_parts(cls: type) -> list[Any]:
    if issubclass(cls, BaseModel):
        return [cls.__name__, {name: field.default for name, field in cls.model_fields.items()}]
    members = {
        name: member
        for name, member in vars(cls).items()
        if not name.startswith("__") or isinstance(member, FunctionType)
    }
    return [cls.__name__, cls.__bases__, members]


def _function_parts(function: FunctionType) -> list[Any]:
    """The code, and all that it can see: defaults, enclosed values, globals, and their modules' members."""
    instructions = list(_instructions(function.__code__))
    names = {item.argval for item in instructions if item.opcode in dis.hasname}
    read = {item.argval for item in instructions if item.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = {name: function.__globals__[name] for name in sorted(read) if name in function.__globals__}
    enclosed = []
    for cell in function.__closure__ or ():
        try:
            enclosed.append(cell.cell_contents)
        except ValueError:  # not assigned yet
            enclosed.append(None)
    modules = [m for m in (*used.values(), *enclosed) if isinstance(m, ModuleType) and _is_users(m.__name__)]
    members = [{name: value for name, value in vars(module).items() if name in names} for module in modules]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, enclosed, used, members]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
