"""Numba's cache files, with checksums. A file that is damaged counts as missing, so its kernel is rebuilt.

Catching errors would not do: machine code with a few wrong bytes loads, and then crashes or miscalculates.
This module holds every use of the private names of Numba's cache.
"""

from __future__ import annotations

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def add_checksums(dispatcher: Any) -> None:
    """Make a cached function check its files. With NUMBA_DISABLE_JIT it has none."""
    files = getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)
    if isinstance(files, IndexDataCacheFile):
        files.__class__ = _CheckedFiles


class _CheckedFiles(IndexDataCacheFile):
    """Each file ends with its checksum, which pickle ignores. Code is stored with what it was built for.

    A new index reuses the names of old files, so a file can be whole and yet hold another signature's code.
    """

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # a full or read-only disk only costs time
            super().save(key, (self._purpose(key), data))

    def load(self, key: Any) -> Any:
        purpose, data = super().load(key) or (None, None)
        return data if purpose == self._purpose(key) else None

    def _purpose(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + _checksum(filepath, content.getvalue()))


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    return stored[-_CHECKSUM_BYTES:] == _checksum(path, stored[:-_CHECKSUM_BYTES])


def _checksum(path: str, content: bytes) -> bytes:
    return hashlib.sha256(Path(path).name.encode() + content).digest()
