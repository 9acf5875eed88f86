"""The libraries that only some studies need."""

from importlib.util import find_spec

from mesa_evac.errors import InputError


def require(package: str, user: str) -> None:
    if find_spec(package) is None:
        raise InputError(f"{user} needs {package}. Install it: pip install 'mesa-evac[studies]'")
