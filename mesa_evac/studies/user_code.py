"""The user's own classes, functions and values: telling whether they changed, and sending them to workers."""

from __future__ import annotations

import hashlib
import os
import sys
import threading
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from mesa_evac.errors import InputError
from mesa_evac.parameters import Distribution
from mesa_evac.studies.bytecode import IMPORTERS
from mesa_evac.studies.origins import is_users
from mesa_evac.studies.walk import Walk

_REGISTRY_LOCK = threading.Lock()
_REACHES_ANY_MODULE = {*IMPORTERS, "modules"}
_READS_ENVIRONMENT = {"environ", "getenv"}


@dataclass(frozen=True)
class Survey:
    """What can be told about a value before any run."""

    fingerprint: str
    opaque: tuple[str, ...]
    """What it holds that the fingerprint cannot see into."""
    files: tuple[str, ...]
    """The files that it names. A run may read them in ways that cannot be watched."""


def survey(value: Any) -> Survey:
    walk, digest = _walk(value)
    return Survey(digest, tuple(sorted(walk.opaque)), tuple(sorted(_files(walk))))


def fingerprint(value: Any) -> str:
    """A digest that is the same in every process, and changes with the value or with the user's code in it.

    Comments, line numbers and file names do not count. A mapping is taken to hold keywords, so neither
    does its order, nor whether a number is written 1 or 1.0.

    >>> fingerprint({"a": 1, "b": lambda x: x + 1}) == fingerprint({"b": lambda x: x + 1, "a": 1.0})
    True
    """
    return _walk(value)[1]


def pack(value: Any) -> bytes:
    """Pickle, with the user's modules by value, as a worker may be unable to import them."""
    walk = Walk(importing=False)
    walk.digest(value)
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


def _walk(value: Any) -> tuple[Walk, str]:
    """An import on the way can add to what was already seen, so the walk is repeated after one."""
    if type(value) is dict:
        value = [[name, _as_keyword(value[name])] for name in sorted(value, key=str)]
    for _ in range(2):
        loaded, walk = len(sys.modules), Walk(importing=True)
        digest = walk.digest(value)
        if len(sys.modules) == loaded:
            break
    if walk.names & _READS_ENVIRONMENT:
        digest += repr(sorted(item for item in os.environ.items() if item[0] in walk.texts))
    return walk, hashlib.sha256(digest.encode()).hexdigest()[:20]


def _as_keyword(value: Any) -> Any:
    """One form for a value, whether it came from Python, a scenario file or the command line."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if type(value) is Distribution:
        value = value.model_dump(exclude_unset=True)
    if type(value) is dict and isinstance(value.get("distribution"), str):
        return {name: _as_keyword(value[name]) for name in sorted(value, key=str)}
    if type(value) in (list, tuple):
        return [_as_keyword(item) for item in value]
    return int(value) if type(value) is float and value.is_integer() else value


def _files(walk: Walk) -> set[str]:
    """Code is left out, as the walk has seen it; unless modules are imported by a name that is computed."""
    texts = (text for text in walk.texts if "." in text or os.sep in text)
    files = {text for text in texts if not text.endswith(".py") and os.path.isfile(text)}
    if walk.names & _REACHES_ANY_MODULE:
        modules = [module for name, module in list(sys.modules.items()) if is_users(name)]
        script = getattr(sys.modules.get("__main__"), "__file__", None)
        files |= {getattr(module, "__file__", None) or "" for module in modules} - {"", script}
    return files
