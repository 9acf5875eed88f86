"""A run as a GIF or MP4 film."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mesa_evac.errors import InputError, shorten
from mesa_evac.results.result import Result
from mesa_evac.viz.film_frames import FilmFrames

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_FRAMES = {".gif": 1_000, ".mp4": 100_000}
"""A GIF is held in memory until it is complete."""
_FASTEST = 25
"""Frames a second on screen."""
_USUAL_SECONDS = 20


def save_animation(
    result: Result,
    path: str | os.PathLike[str],
    *,
    speed: float | None = None,
    colour_by: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Save a run that has trajectories as a film. Everyone is drawn at the run's typical body size.

    Args:
        result: From ``model.run(fps=10)`` or ``Result.load``.
        path: Ends in ``.gif``, or in ``.mp4``, which needs the program ffmpeg.
        speed: Model time for each second of film. Default: real time, but at most 20 seconds of film.
        colour_by: ``exit`` (the one that each takes), ``knowledge``, ``speed`` or a declared state. Default:
            knowledge if anyone learns of an exit on the way, else the exit where there are several, else
            speed.
        overwrite: Whether an existing file may be replaced.
    """
    path = Path(path)
    if not isinstance(result, Result):
        raise InputError(f"cannot film {shorten(result)}. Give the result of model.run(fps=10).")
    if path.is_dir() or (path.exists() and not overwrite):
        raise InputError(f"{path} exists. Choose another name, or allow it with overwrite=True.")
    if speed is not None and not (isinstance(speed, int | float | np.number) and 0 < float(speed) < np.inf):
        raise InputError(f"speed = {shorten(speed)}: it must be a number above 0.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".filming-") as scratch:
            draft = Path(scratch, path.name)
            write_animation(result, draft, speed, colour_by or "")
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot save to {path}: {error.strerror}. Choose another folder.") from None
    return path


def write_animation(
    result: Result,
    path: Path,
    speed: float | None,
    colour_by: str,
    go_on: Callable[[float], bool] | None = None,
) -> None:
    """``go_on`` is given the share done after each frame, and ends the film by returning False."""
    suffix = path.suffix.lower()
    if suffix not in MAX_FRAMES:
        raise InputError(f"{path.name}: the name must end in .gif or .mp4.")
    if suffix == ".mp4" and shutil.which("ffmpeg") is None:
        raise InputError(
            "an MP4 needs the program ffmpeg, which is not on the PATH. Install it, or save a GIF."
        )
    if not result.fps or result.trajectories.empty:
        raise InputError("the run has no trajectories of anyone. Record them with model.run(fps=10).")
    film = FilmFrames(result, colour_by)
    duration = (film.last - film.first) / result.fps
    speed = speed or max(duration / _USUAL_SECONDS, 1 if result.time_unit == "s" else 10)
    stride = max(1, int(np.ceil(speed * result.fps / _FASTEST)))
    numbers = [*range(film.first, film.last, stride), film.last]
    if len(numbers) > MAX_FRAMES[suffix]:
        raise InputError(
            f"speed = {speed:g} gives {len(numbers):,} frames; the limit for {suffix} is "
            f"{MAX_FRAMES[suffix]:,}. Raise the speed."
        )

    def pictures() -> Iterator[Image]:
        for done, number in enumerate(numbers, 1):
            yield film.draw(number)
            if go_on and not go_on(done / len(numbers)):
                return

    (_write_gif if suffix == ".gif" else _write_mp4)(path, pictures(), speed * result.fps / stride)


def _write_gif(path: Path, pictures: Iterator[Image], rate: float) -> None:
    from PIL.Image import Quantize

    reduced = (picture.quantize(255, Quantize.FASTOCTREE) for picture in pictures)
    milliseconds = min(10 * round(100 / rate), 600_000)  # a GIF counts in hundredths of a second
    next(reduced).save(
        path, save_all=True, append_images=reduced, duration=milliseconds, loop=0, optimize=False
    )


def _write_mp4(path: Path, pictures: Iterator[Image], rate: float) -> None:
    first = next(pictures)
    source = f"-f rawvideo -pix_fmt rgb24 -s {first.width}x{first.height} -r {rate:.6f} -i -"
    command = ["ffmpeg", *f"-v error {source} -pix_fmt yuv420p -movflags +faststart".split(), path.absolute()]
    with tempfile.TemporaryFile() as log:
        process: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log, bufsize=0)  # type: ignore[arg-type]
        with process:
            try:
                process.stdin.write(first.tobytes())
                for picture in pictures:
                    process.stdin.write(picture.tobytes())
            except BrokenPipeError:
                pass  # its log says why
        if process.returncode:
            log.seek(0)
            raise InputError(f"ffmpeg failed: {log.read().decode(errors='replace').strip()[-300:]}")
