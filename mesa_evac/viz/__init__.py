"""Watch models in the browser and in notebooks, and save runs as films.

``save_animation`` and ``model_of_script`` need only the core. The other names need the extra ``app``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mesa_evac.viz.needs import require

if TYPE_CHECKING:
    from mesa_evac.viz.animation import save_animation
    from mesa_evac.viz.app.page import make_page
    from mesa_evac.viz.component import CrowdComponent
    from mesa_evac.viz.script import model_of_script
    from mesa_evac.viz.view import CrowdView

_HOMES = {
    "CrowdComponent": ("component", "anywidget", "solara", "altair"),
    "CrowdView": ("view", "anywidget"),
    "make_page": ("app.page", "anywidget", "solara"),
    "model_of_script": ("script",),
    "save_animation": ("animation",),
}

__all__ = ["CrowdComponent", "CrowdView", "make_page", "model_of_script", "save_animation"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mesa_evac.viz' has no attribute {name!r}")
    home, *packages = _HOMES[name]
    require(name, *packages)
    return getattr(import_module(f"mesa_evac.viz.{home}"), name)


def __dir__() -> list[str]:
    return list(__all__)
