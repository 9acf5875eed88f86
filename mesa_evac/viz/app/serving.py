"""Solara's server, set up to call nobody and to say so when the page would be blank."""

from __future__ import annotations

import os
import re
import socket
import sys
import types
import warnings
from importlib.resources import files
from pathlib import Path
from typing import Any

from mesa_evac.errors import InputError
from mesa_evac.viz.needs import how_to_install

_PATIENCE = 5
_KEPT_AFTER_DISCONNECT = "10m"
_MODULE = "mesa_evac_served_page"


def prepare_solara() -> None:
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # in development mode, the page loads a frame from solara.dev
    settings.theme.show_banner = False
    settings.theme.title = "mesa_evac"
    if "SOLARA_KERNEL_CULL_TIMEOUT" not in os.environ:
        settings.kernel.cull_timeout = _KEPT_AFTER_DISCONNECT
    warnings.filterwarnings("ignore", "Cookies with samesite=none")  # about frames in other sites
    _check_assets()


def assets_are_local() -> bool:
    """Whether the page's scripts are installed, or were kept from an earlier visit."""
    from solara.server import settings

    return all((settings.assets.proxy_cache_dir / script).is_file() for script in _scripts())


def _scripts() -> list[str]:
    """The two scripts without which the page stays blank, in the versions that this Solara asks for."""
    page = (files("solara.server") / "templates" / "solara.html.j2").read_text(encoding="utf-8")
    found = (
        re.search(pattern, page) for pattern in (r"@widgetti/solara-vuetify-app@[\d.]+", r"requirejs@[\d.]+")
    )
    names = ("dist/solara-vuetify-app8.min.js", "require.js")
    return [f"{package[0]}/{name}" for package, name in zip(found, names, strict=True) if package]


def _check_assets() -> None:
    import requests
    import solara.settings

    source = solara.settings.assets
    if assets_are_local() or not source.proxy:  # without the proxy, it is the browser that fetches them
        return
    try:
        requests.head(source.cdn + _scripts()[0], timeout=_PATIENCE, allow_redirects=True).raise_for_status()
    except requests.RequestException:
        raise ImportError(
            f"the page's scripts are not installed, and {source.cdn} does not supply them, so the page would "
            f"be blank. Install them (solara-assets, 240 MB). {how_to_install('offline')}"
        ) from None


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, TypeError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "No such address"
        raise InputError(
            f"cannot listen on {host}, port {port}: {reason}. Change --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else each frame can wait 40 ms
    return listener


def serve(page: Any, listener: socket.socket) -> None:
    """Until Ctrl-C. Solara finds its app by a module's name, so the page gets a module."""
    import uvicorn

    module = sys.modules[_MODULE] = types.ModuleType(_MODULE)
    vars(module).update(Page=page, __file__=str(Path(__file__)))
    os.environ["SOLARA_APP"] = _MODULE
    config = uvicorn.Config(
        "solara.server.starlette:app",
        log_level="warning",
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run([listener])
