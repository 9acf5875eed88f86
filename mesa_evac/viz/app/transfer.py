"""Files to and from the browser."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import anywidget
import traitlets

from mesa_evac.errors import InputError
from mesa_evac.viz.stage import static

MAX_UPLOAD_BYTES = 10_000_000


def too_large(size: float) -> str:
    return (
        f"the upload holds {size / 1e6:,.1f} MB; the limit is {MAX_UPLOAD_BYTES / 1e6:g} MB. Export only "
        "what the evacuation needs, or name the file when you start mesa-evac serve."
    )


def check_upload(files: Mapping[str, bytes]) -> None:
    if (size := sum(map(len, files.values()))) > MAX_UPLOAD_BYTES:
        raise InputError(too_large(size))


class Transfer(anywidget.AnyWidget):
    """The upload button, which also takes dropped files. Of too large an upload, only the size is sent."""

    _esm = static("dom.js", "transfer.js")
    _limit = traitlets.Int(MAX_UPLOAD_BYTES).tag(sync=True)

    def __init__(
        self, on_upload: Callable[[dict[str, bytes]], object], on_refusal: Callable[[str], object]
    ) -> None:
        super().__init__()
        self._on_upload, self._on_refusal = on_upload, on_refusal
        self.on_msg(self._receive)

    def download(self, name: str, data: bytes | str) -> None:
        self.send({"name": name}, [data.encode() if isinstance(data, str) else data])

    def _receive(self, _widget: object, message: dict[str, Any], buffers: Sequence[memoryview]) -> None:
        if "names" in message:
            contents = map(bytes, buffers or [])
            self._on_upload({str(name)[:200]: next(contents, b"") for name in message["names"]})
        else:
            self._on_refusal(too_large(message["size"]))
