"""``mesa-evac serve``: the app in the browser."""

from __future__ import annotations

from typing import Annotated

import typer

from mesa_evac.cli.options import Settings, resolve_target
from mesa_evac.cli.terminal import say
from mesa_evac.errors import InputError


def serve(
    target: Annotated[
        str | None,
        typer.Argument(help="The scenario file, plan file or preset to open with.", show_default=False),
    ] = None,
    settings: Settings = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other computers in, with no login.")] = "127.0.0.1",
) -> None:
    """Explore the presets and your own plans in the browser."""
    if target is None and settings:
        raise InputError("--set needs something to apply to. Name a scenario file, a plan file or a preset.")
    scenario = None if target is None else resolve_target(target, settings)
    try:
        from mesa_evac.viz import make_page

        page = make_page(scenario)
    except ImportError as error:
        raise InputError(str(error).replace("make_page", "the app")) from None

    from mesa_evac.viz.app import serving

    with serving.listen(host, port) as listener:
        address = f"[{host}]" if ":" in host else host
        say(f"Open http://{address}:{listener.getsockname()[1]} in a browser. Ctrl-C stops the server.")
        serving.serve(page, listener)
