"""Where the repository's studies and benchmarks find the files that ``make data`` fetches."""

from __future__ import annotations

import os
from pathlib import Path


def public_data(name: str, script: str) -> Path:
    """The path of a file or folder, which need not exist. ``script`` is the ``__file__`` of who asks."""
    if folder := os.environ.get("MESA_EVAC_DATA"):
        return Path(folder, name)
    above = Path(script).resolve().parents
    checkout = next((folder for folder in above if (folder / "data" / "sources.toml").is_file()), above[0])
    places = [checkout / "data" / name, checkout.parent / "shared" / "data" / name]
    return next((place for place in places if place.exists()), places[0])
