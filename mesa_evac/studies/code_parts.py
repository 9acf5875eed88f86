"""What a function, a class or a module consists of, as far as that can change a result."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib.util import resolve_name
from types import CodeType, FunctionType, ModuleType
from typing import Any

from pydantic import BaseModel

from mesa_evac.studies.bytecode import reads_of
from mesa_evac.studies.origins import edition, is_users

_READS_ANY_GLOBAL = {("globals",), ("eval",), ("exec",)}
_READS_ARGUMENTS = {"argv", "parse_args", "parse_known_args"}
_BUILT_IN_TYPE = 1 << 8
_HEAP_TYPE = 1 << 9


def home(definition: type | FunctionType) -> str | None:
    """The module whose code this is. A function's ``__module__`` may be copied from one that it wraps."""
    return definition.__module__ if isinstance(definition, type) else definition.__globals__.get("__name__")


def is_librarys(definition: type | FunctionType) -> bool:
    """Whether a library has it under its name. What a library builds for the user does not count."""
    if isinstance(definition, type) and definition.__flags__ & (_BUILT_IN_TYPE | _HEAP_TYPE) != _HEAP_TYPE:
        return True
    if is_users(home(definition)):
        return False
    found: Any = sys.modules.get(definition.__module__)
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is definition


def library_name(module: str | None, name: str) -> list[str]:
    return [str(module).partition(".")[0], name, edition(module)]


def code_parts(code: CodeType) -> list[Any]:
    """Without the file's name and the line numbers."""
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    return [code.co_code, code.co_exceptiontable, code.co_names, code.co_consts, arguments]


def class_parts(cls: type) -> list[Any]:
    parts = [cls.__name__, type(cls), cls.__bases__, members(vars(cls))]
    if issubclass(cls, BaseModel):
        fields = cls.model_fields.items()
        parts += [[name, f.annotation, f.default, f.default_factory, f.metadata] for name, f in fields]
        parts += [[name, f.default, f.default_factory] for name, f in cls.__private_attributes__.items()]
    return parts


def module_parts(module: ModuleType) -> list[Any]:
    if not is_users(module.__name__):
        return library_name(module.__name__, module.__name__)
    return [module.__name__, members(vars(module))]


def members(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The contents of a class or module, without Python's own bookkeeping."""
    return {
        name: member
        for name, member in sorted(namespace.items())
        if name not in ("_abc_impl", "__class__", "__loader__", "__annotate__", "__annotate_func__")
        and (not (name.startswith("__") and name.endswith("__")) or _is_code(member))
    }


def function_parts(function: FunctionType, *, importing: bool) -> list[Any]:
    """The code and all that it can see. ``importing`` loads the user's modules that its body imports."""
    enclosed = [_contents(cell) for cell in function.__closure__ or ()]
    parts = [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), enclosed]
    if not is_users(home(function)):
        return [*parts, library_name(home(function), function.__code__.co_qualname)]
    reads, namespace = reads_of(function.__code__), function.__globals__
    parts += [
        [path, _follow(namespace[path[0]], path[1:])] for path in sorted(reads.paths) if path[0] in namespace
    ]
    if reads.paths & _READS_ANY_GLOBAL:
        parts.append(members(namespace))
    if reads.names & _READS_ARGUMENTS:
        parts.append(sys.argv[1:])
    if importing:
        parts += [_imported(*item, namespace.get("__package__")) for item in sorted(reads.imports)]
    return parts


def _is_code(member: Any) -> bool:
    return callable(member) or isinstance(member, classmethod | property)


def _contents(cell: Any) -> Any:
    with suppress(ValueError):  # not assigned yet
        return cell.cell_contents
    return None


def _follow(value: Any, attributes: Iterable[str]) -> Any:
    """Go down through the user's modules, so that only the member that is read counts."""
    for name in attributes:
        if not isinstance(value, ModuleType) or not is_users(value.__name__) or name not in vars(value):
            break
        value = vars(value)[name]
    return value


def _imported(name: str, taken: tuple[str, ...], dots: int, package: str | None) -> Any:
    """What an import gives. A library is not loaded for this, and an error is left for the run to meet."""
    try:
        name = resolve_name("." * dots + name, package)
        if not is_users(name):
            return library_name(name, name)
        module = __import__(name, fromlist=taken)  # without a fromlist, the whole top package
    except (Exception, SystemExit) as error:
        return type(error).__name__
    return [_follow(module, [member]) for member in taken] or module
