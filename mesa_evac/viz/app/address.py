"""The widget that keeps the page's address and the tab's storage up to date."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from mesa_evac.viz.stage import static

LONGEST_LINK = 30_000
LONGEST_STORED = 2_000_000


class Address(anywidget.AnyWidget):
    """Its button copies the link. The browser says ``hello`` first, and ``poll`` each second if asked to."""

    _esm = static("dom.js", "address.js")
    _kept = traitlets.Dict().tag(sync=True)
    """``link`` for the address, or ``why`` there is none; ``shown`` and ``others`` for the storage."""
    _polls = traitlets.Bool().tag(sync=True)

    def __init__(self, on_message: Callable[[dict[str, Any]], object], polls: bool) -> None:
        super().__init__(_polls=polls)
        self.on_msg(lambda _widget, message, _buffers: on_message(message))
