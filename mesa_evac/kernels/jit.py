"""The decorators that every kernel uses, and where compiled code is kept."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from mesa_evac.kernels.cache_files import add_checksums

F = TypeVar("F", bound=Callable[..., Any])

# Everything but the promise of no NaN and no infinity, which the kernels use as markers.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_COMMON: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "nogil": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk. It may not allocate arrays.

    Without allocation there is no reference counting, which is slow where threads share arrays.
    """
    return _cached(function, _nrt=False)


def formula(function: F) -> F:
    """Compile a function that only other kernels call, into its callers. It may not allocate arrays."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(**_COMMON, **options)(function))


def _cached(function: F, **options: Any) -> F:
    """Numba notices changes to a function's own file only, so the folder is named for all that it uses."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mesa_evac")
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(Path(root) / _digest(function.__module__.removeprefix("mesa_evac.kernels.")))
    try:
        compiled = numba.njit(cache=True, **_COMMON, **options)(function)
        add_checksums(compiled)
        return cast(F, compiled)
    except RuntimeError:  # no folder can be written to
        return cast(F, numba.njit(**_COMMON, **options)(function))
    finally:
        config.CACHE_DIR = previous


@cache
def _digest(module: str) -> str:
    """A fingerprint of a kernel module's source and of every kernel module that it imports."""
    source = Path(__file__).parent.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    imported = re.findall(r"^from mesa_evac\.kernels\.([\w.]+) import", source, flags=re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]
