"""``mesa-evac serve``: the app in the browser."""

from __future__ import annotations

import os
from typing import Annotated, Any

import typer

from mesa_evac.cli.options import Settings, parse_settings, resolve_target
from mesa_evac.cli.terminal import say
from mesa_evac.errors import InputError, shorten


def serve(
    target: Annotated[
        str | None,
        typer.Argument(
            help="A scenario file, a plan file, a preset, or a Python file that makes a model.",
            show_default=False,
        ),
    ] = None,
    settings: Settings = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other computers in, with no login.")] = "127.0.0.1",
) -> None:
    """Explore the presets, your own plans and your own models in the browser."""
    if target is None and settings:
        raise InputError("--set needs something to apply to. Name a scenario file, a plan file or a preset.")
    script = target if target and target.lower().endswith(".py") else None
    if script and not os.path.isfile(script):
        raise InputError(f"there is no file {shorten(script)}.")
    scenario = None if target is None or script else resolve_target(target, settings)
    try:
        from mesa_evac.viz import make_page

        page = _page_of_script(script, settings) if script else make_page(scenario)
    except ImportError as error:
        raise InputError(str(error).replace("make_page", "the app")) from None

    from mesa_evac.viz.app import serving

    with serving.listen(host, port) as listener:
        address = f"[{host}]" if ":" in host else host
        say(f"Open http://{address}:{listener.getsockname()[1]} in a browser. Ctrl-C stops the server.")
        serving.serve(page, listener)


def _page_of_script(path: str, settings: Settings) -> Any:
    from mesa_evac.viz.app.gallery import Served, gallery
    from mesa_evac.viz.app.page import page_of

    served = Served(path, parse_settings(settings))
    if error := served.current()[1]:
        say(error)
    return page_of(gallery(None), served)
