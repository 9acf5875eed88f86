"""Plans as pictures. Each pixel goes to the nearest of the colours that have a meaning."""

from __future__ import annotations

import numpy as np

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.keys import PlanKeys, how_to_set
from mesa_evac.geometry.readers.pixels import read_pixels
from mesa_evac.geometry.readers.raster import CODES, EXIT, FLOOR, START, TOUCHING, WALL, sketch_of
from mesa_evac.geometry.readers.sketch import Sketch, counted

_SAME_COLOUR = 70.0
"""Colours closer than this, in the space of ``_coordinates``, are one colour after compression."""
_WALL_COVER = 0.4
"""A pixel that is this much wall counts as wall, so that a thin, blurred line has no holes."""
_COARSE = 0.1
"""From this many metres a pixel on, pixels are cells whose corners are meant."""
_SPECK = 4

Palette = dict[int, list[np.ndarray]]


def read(data: bytes, keys: PlanKeys) -> Sketch:
    notes: list[str] = []
    pixels = read_pixels(data, keys.scale, notes)
    scale = keys.scale or 0.0
    packed = (pixels[..., 0].astype(np.int32) << 16) | (pixels[..., 1].astype(np.int32) << 8) | pixels[..., 2]
    counts = np.bincount(packed.ravel())
    present = np.flatnonzero(counts)
    colours = np.column_stack([present >> 16, present >> 8 & 255, present & 255]).astype(np.float32)

    def image(values: np.ndarray) -> np.ndarray:
        """A value for each colour, as a value for each pixel."""
        table = np.zeros(len(counts), values.dtype)
        table[present] = values
        return table[packed]

    palette = _palette(colours, counts[present], keys, notes)
    distance = {code: _distance(colours, members) for code, members in palette.items()}
    is_wall = distance[WALL] * _WALL_COVER < distance[FLOOR] * (1 - _WALL_COVER)
    cells = image(np.where(is_wall, WALL, FLOOR).astype(np.uint8))
    nearest = np.min(list(distance.values()), axis=0)
    for code in (START, EXIT):
        if palette[code]:
            cells[_grown(image(distance[code] < _SAME_COLOUR), image(distance[code] == nearest))] = code
    _note_other_colours(image(nearest > _SAME_COLOUR), packed, cells, notes)
    if scale < _COARSE:
        _remove_specks(cells, notes)
        _seal_diagonals(cells)
    return sketch_of(cells, scale, notes, smooth=scale < _COARSE)


def _palette(colours: np.ndarray, counts: np.ndarray, keys: PlanKeys, notes: list[str]) -> Palette:
    palette: Palette = {}
    for role in ("floor", "wall", "exit", "start"):
        names = getattr(keys, f"{role}_colours") or ()
        palette[CODES[role]] = [_colour(name, f"{role}_colours", colours) for name in names]
    named = [colour for members in palette.values() for colour in members]
    # White and black keep their meaning beside the named colours, and swap if one is given the other's.
    for shade, code, other in ((255.0, FLOOR, WALL), (0.0, WALL, FLOOR)):
        plain = np.full((1, 3), shade, np.float32)
        if _distance(plain, named)[0] > _SAME_COLOUR:
            swapped = _distance(255 - plain, palette[code])[0] <= _SAME_COLOUR and not palette[other]
            palette[other if swapped else code].append(plain[0])
    if keys.exit_colours is None:
        free = _distance(colours, named) > _SAME_COLOUR
        palette[EXIT] = _exit_colour(colours[free], counts[free], notes)
    if not palette[FLOOR] or not palette[WALL]:
        raise InputError("black and white have other meanings, so give both floor_colours and wall_colours.")
    return palette


def _colour(name: str, key: str, colours: np.ndarray) -> np.ndarray:
    from PIL import ImageColor

    try:
        colour = np.array(ImageColor.getrgb(name.strip())[:3], np.float32)
    except ValueError:
        raise InputError(f'{key} has {shorten(name)}. Write a colour like "red" or "#ff0000".') from None
    distance = _distance(colours, [colour])
    if distance.min() > _SAME_COLOUR:
        raise InputError(
            f"{key} has {name!r}, but no pixel is of that colour. "
            f"The nearest is {_hex(colours[distance.argmin()])}."
        )
    return colour


def _exit_colour(colours: np.ndarray, counts: np.ndarray, notes: list[str]) -> list[np.ndarray]:
    """The picture's own shade of red or of green, whichever it has."""
    red, green, blue = colours.T
    hues = {
        "red": (red - np.maximum(green, blue) > 100) & (np.abs(green - blue) < 60),
        "green": green - np.maximum(red, blue) > 60,
    }
    shades = {
        hue: colours[mask][np.argmax(counts[mask] * np.ptp(colours[mask], axis=1) ** 4)]
        for hue, mask in hues.items()
        if mask.any()
    }
    if len(shades) > 1:
        first = f'"{_hex(shades["red"])}"'
        raise InputError(
            f"the picture has both red ({_hex(shades['red'])}) and green ({_hex(shades['green'])}). Say "
            f"which marks the exits with {how_to_set('exit_colours', first)}."
        )
    notes.extend(f"took {hue} ({_hex(shade)}) as the colour of exits." for hue, shade in shades.items())
    return list(shades.values())


def _coordinates(colours: np.ndarray) -> np.ndarray:
    """Lightness, and two differences of hue, so that no grey is near a pure colour."""
    red, green, blue = colours.T
    return np.column_stack([(red + green + blue) / 3, (red - green) * 0.6, (red + green - 2 * blue) * 0.35])


def _distance(colours: np.ndarray, members: list[np.ndarray]) -> np.ndarray:
    """From each colour to the nearest member."""
    points, nearest = _coordinates(colours), np.full(len(colours), np.inf, np.float32)
    for member in members:
        nearest = np.minimum(nearest, np.linalg.norm(points - _coordinates(member[None]), axis=1))
    return nearest


def _grown(core: np.ndarray, fringe: np.ndarray) -> np.ndarray:
    """The pixels of a colour with their blurred rim, but no other patch that merely resembles it."""
    from scipy import ndimage

    return ndimage.binary_dilation(core & fringe, TOUCHING, iterations=2, mask=fringe)


def _note_other_colours(other: np.ndarray, packed: np.ndarray, cells: np.ndarray, notes: list[str]) -> None:
    from scipy import ndimage

    filled = ndimage.binary_erosion(other, TOUCHING) if other.any() else other  # not the blur along edges
    for code, role, rival in ((WALL, "wall", "floor"), (FLOOR, "floor", "wall")):
        values, counts = np.unique(packed[filled & (cells == code)], return_counts=True)
        if counts.sum() > _SPECK**2:
            notes.append(
                f"took #{values[counts.argmax()]:06x} and like colours as {role}. If not, name them "
                f"in {rival}_colours, exit_colours or start_colours."
            )


def _remove_specks(cells: np.ndarray, notes: list[str]) -> None:
    from scipy import ndimage

    labels, _ = ndimage.label(cells == WALL, TOUCHING)
    tiny = np.bincount(labels.ravel()) < _SPECK
    tiny[0] = False
    if tiny.any():
        cells[tiny[labels]] = FLOOR
        notes.append(f"removed {counted(int(tiny.sum()), 'speck')} of fewer than {_SPECK} pixels.")


def _seal_diagonals(cells: np.ndarray) -> None:
    """Thicken a wall wherever its pixels meet at a corner only."""
    wall = cells == WALL
    upper_left, upper_right, lower_left, lower_right = (
        wall[:-1, :-1],
        wall[:-1, 1:],
        wall[1:, :-1],
        wall[1:, 1:],
    )
    cells[:-1, 1:][upper_left & lower_right & ~upper_right & ~lower_left] = WALL
    cells[:-1, :-1][upper_right & lower_left & ~upper_left & ~lower_right] = WALL


def _hex(colour: np.ndarray) -> str:
    return "#" + bytes(colour.astype(np.uint8)).hex()
