"""Say what to install, in place of a traceback or a blank page."""

from importlib import metadata
from importlib.util import find_spec


def how_to_install(extra: str) -> str:
    return f"""In the mesa_evac checkout, run: pip install ".[{extra}]\""""


def require(user: str, *packages: str) -> None:
    """Raise ImportError unless the packages are there, and Solara is on the Vue that Mesa's viewer needs."""
    if missing := [name for name in packages if find_spec(name) is None]:
        raise ImportError(f"{user} needs {' and '.join(missing)}. {how_to_install('app')}")
    for name in ("ipyvue", "ipyvuetify") if "solara" in packages else ():
        if int((version := metadata.version(name)).split(".")[0]) >= 3:
            raise ImportError(f"{user} needs {name} below 3, not {version}. {how_to_install('app')}")
