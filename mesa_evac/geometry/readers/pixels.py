"""The pixels of a picture file, as a viewer shows them."""

from __future__ import annotations

import io
import math
import warnings
from typing import Any

import numpy as np

from mesa_evac.errors import InputError
from mesa_evac.geometry.readers.keys import how_to_set

MAX_PIXELS = 50_000_000

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")
_PHOTOMETRIC, _SAMPLE_FORMAT = 262, 339  # TIFF tags


def read_pixels(data: bytes, scale: float | None, notes: list[str]) -> np.ndarray:
    """Rows of red, green and blue, upright, with white behind whatever is transparent."""
    from PIL import Image, ImageOps

    too_large = f"the picture has more than {MAX_PIXELS:,} pixels, which is the limit. Scale it down."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            picture: Image.Image = Image.open(io.BytesIO(data), formats=_FORMATS)
            if picture.width * picture.height > MAX_PIXELS:
                raise InputError(too_large)
            if scale is None:
                raise InputError(
                    f"a picture has no scale. This one is {picture.width:,} by {picture.height:,} pixels; "
                    f"give the metres a pixel with {how_to_set('scale', '0.05')}."
                )
            _note_what_is_assumed(picture, notes)
            tags = dict(getattr(picture, "tag_v2", {}))
            picture = ImageOps.exif_transpose(picture)
            if picture.mode.startswith(("I", "F")):
                picture = _eight_bit(picture, tags, notes)
            picture = picture.convert("RGBA")
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(f"the file is damaged, or none of {', '.join(_FORMATS)}. Export it again.") from None
    # A light floor on nothing has no walls but its edge, so there the nothing is black.
    lightest_only = picture.getchannel("A").getextrema()[0] == 0 and _is_white(picture)
    backdrop = Image.new("RGBA", picture.size, "black" if lightest_only else "white")
    return np.asarray(Image.alpha_composite(backdrop, picture))[..., :3]


def _is_white(picture: object) -> bool:
    """Whether what is opaque is mostly white, and nowhere dark."""
    pixels = np.asarray(picture)
    opaque = pixels[pixels[..., 3] > 127][:, :3]
    return bool(len(opaque) and opaque.max(axis=1).min() > 100 and (opaque.min(axis=1) > 200).mean() > 0.5)


def _note_what_is_assumed(picture: Any, notes: list[str]) -> None:
    if getattr(picture, "is_animated", False):
        notes.append("the file holds several pages or frames, and only the first was read.")
    across, down = map(float, picture.info.get("dpi") or picture.info.get("aspect") or (1, 1))
    if across > 0 and down > 0 and not math.isclose(across, down, rel_tol=0.01):
        notes.append(
            f"the file gives a resolution of {across:.4g} across and {down:.4g} down, but its pixels were "
            "taken as square. If the plan looks stretched, save it with square pixels."
        )


def _eight_bit(picture: Any, tags: dict[int, Any], notes: list[str]) -> Any:
    """Grey of 16 or 32 bits. Pillow would clip it, and ignore its transparency and which end is white."""
    from PIL import Image

    raw = np.asarray(picture)
    if picture.mode == "I" and tags and tags.get(_SAMPLE_FORMAT, (1,))[0] == 1:  # unsigned
        raw = raw.view(np.uint32)
    grey = np.nan_to_num(raw, posinf=0).clip(0)
    top = 1 if grey.max() <= 1 else 2 ** max(8, int(grey.max()).bit_length()) - 1
    if top != (1 if picture.mode == "F" else 65_535):
        notes.append(f"took the shades of grey to run from 0 to {top:,}.")
    grey = (grey * np.float32(255 / top)).round().astype(np.uint8)
    if tags.get(_PHOTOMETRIC) == 0:  # white is zero
        grey = 255 - grey
    opaque = raw != picture.info.get("transparency", np.nan)
    return Image.fromarray(np.dstack([grey, opaque * np.uint8(255)]))
