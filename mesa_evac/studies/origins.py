"""Where code comes from: the user's own files, an installed package, or the software that runs the models."""

from __future__ import annotations

import hashlib
import os
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.machinery import all_suffixes
from importlib.util import find_spec
from pathlib import Path

import mesa_evac
from mesa_evac.results.record import package_versions

_STANDARD_LIBRARY = Path(os.__file__).parent


def versions() -> dict[str, str]:
    """The versions that a run's numbers depend on. Ours is from the source, as metadata can be stale."""
    return package_versions() | {"mesa-evac": mesa_evac.__version__}


def own_build() -> str:
    """Our version with a digest of our source, which also tells two checkouts of one version apart."""
    return f"{mesa_evac.__version__}+{package_digest('mesa_evac')[:8]}"


def is_users(module: str | None) -> bool:
    """Whether a module is a script, a notebook or a file of the user's, rather than an installed library."""
    top = _top(module)
    if top in ("__main__", "mesa_evac"):
        return top == "__main__"
    return not _is_standard(top) and not any(map(_is_installed, _locations(top)))


def is_users_file(path: str) -> bool:
    libraries = (_STANDARD_LIBRARY, Path(mesa_evac.__file__).parent)
    return not _is_installed(path) and not any(map(Path(path).is_relative_to, libraries))


def edition(module: str | None) -> str:
    """A digest of the package that holds a module. Empty where ``versions`` already stands for it."""
    top = _top(module)
    if top == "mesa_evac" or top in package_versions() or _is_standard(top):
        return ""
    return package_digest(top)


@cache
def package_digest(top: str) -> str:
    """A digest of a package's code. A version would not do, as people reinstall their own under the same."""
    digest = hashlib.sha256()
    for place in map(Path, _locations(top)):
        files = sorted(place.rglob("*.py")) if place.is_dir() else [place]
        for file in files:
            if file.name.endswith(tuple(all_suffixes())) and "tests" not in file.relative_to(place).parts:
                with suppress(OSError):
                    digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _top(module: str | None) -> str:
    return str(module or "").partition(".")[0]


def _is_installed(path: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(re.split(r"[/\\]", path))


def _is_standard(top: str) -> bool:
    """The name alone does not tell, as a user's file may be called ``statistics.py``."""
    return top in sys.stdlib_module_names and all(map(_in_python, _locations(top)))


@cache
def _in_python(place: str) -> bool:
    return not place.endswith(".py") or Path(place).is_relative_to(_STANDARD_LIBRARY)


def _locations(top: str) -> list[str]:
    """The file of a top-level module or the folders of a package, found without importing it."""
    if top in sys.modules:
        members = getattr(sys.modules[top], "__dict__", {})
        file, folders = members.get("__file__"), members.get("__path__")
    else:
        spec = find_spec(top) if top else None
        if spec is None:
            return []
        file, folders = spec.origin if spec.has_location else None, spec.submodule_search_locations
    if top in sys.stdlib_module_names and file:
        return [file]
    return list(folders or ([file] if file else []))
