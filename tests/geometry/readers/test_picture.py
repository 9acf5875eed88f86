import io

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageDraw

from mesa_evac import InputError
from mesa_evac.geometry.readers.raster import trace
from mesa_evac.geometry.shapes import parts


def room(wall="black", door="red", floor="white", mode="RGB", zoom=1):
    """8 by 5 m inside at 0.05 m a pixel, with a margin, a pillar at the top left and a door on the right."""
    picture = Image.new(mode, (200 * zoom, 140 * zoom), floor)
    draw = ImageDraw.Draw(picture)
    for (left, top, right, bottom), colour in (
        ((16, 16, 184, 124), wall),
        ((20, 20, 180, 120), floor),
        ((40, 40, 60, 60), wall),
        ((180, 60, 184, 80), door),
    ):
        draw.rectangle((left * zoom, top * zoom, right * zoom - 1, bottom * zoom - 1), colour)
    return picture


def saved(picture, kind="PNG", **options):
    data = io.BytesIO()
    picture.save(data, kind, **options)
    return data.getvalue()


def turned_with_exif():
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(room().rotate(90, expand=True), "JPEG", exif=exif, quality=90)


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (lambda: saved(room()), {}),
        (lambda: saved(room(door="#22b14c", wall="#404040", floor="#f5f0e6")), {}),
        (lambda: saved(room(), "JPEG", quality=50), {}),
        (lambda: saved(room(), "GIF"), {}),
        (lambda: saved(room(), "BMP"), {}),
        (lambda: saved(room(floor=(0, 0, 0, 0), mode="RGBA")), {}),
        (lambda: saved(room(zoom=3).rotate(0.01, translate=(1, 1), fillcolor="white").reduce(3)), {}),
        (turned_with_exif, {}),
        (lambda: saved(room("#e0c000", "blue")), {"wall_colours": "#e0c000", "exit_colours": ["blue"]}),
        (lambda: saved(room("white", floor="black")), {"wall_colours": "white"}),
    ],
)
def test_the_same_room_however_it_is_drawn(read, data, keys):
    reading = read("room.png", data(), scale=0.05, **keys)
    plan = reading.plan
    assert reading.area == pytest.approx(39.2, rel=0.02)
    assert plan.exit_names == ("exit 1",)
    assert plan.exits["exit 1"].centroid.coords[0] == pytest.approx((9.1, 3.5), abs=0.06)
    assert plan.exit_width("exit 1") == pytest.approx(1, abs=0.11)
    assert not plan.walkable.contains(shapely.Point(2.5, 4.5))
    assert "outdoors" in reading.said


def test_a_thin_blurred_slanted_wall_is_tight_and_straight(read):
    picture = Image.new("L", (1600, 800), 255)
    ImageDraw.Draw(picture).line((300, -10, 1250, 810), 0, 8)
    plan = read("a.png", saved(picture.reduce(8)), scale=0.05).plan
    assert len(list(parts(plan.walkable))) == 2
    assert len(plan.walls) < 30


def test_sixteen_bit_grey_and_coarse_pixels_stay_exact(read):
    pixels = np.full((6, 8), 60_000, np.uint16)
    pixels[1, 1:3] = pixels[2, 3] = 9_000
    assert read("a.png", saved(Image.fromarray(pixels)), scale=0.5).area == 45 * 0.25


def test_other_colours_are_reported_and_can_be_named(read):
    picture = room()
    ImageDraw.Draw(picture).rectangle((100, 40, 139, 79), "blue")
    assert "#0000ff and like colours as wall" in read("a.png", saved(picture), scale=0.05).said
    reading = read("a.png", saved(picture), scale=0.05, start_colours="blue")
    assert reading.starts[0].area.area == pytest.approx(4)


def test_refusals(read):
    both = room()
    ImageDraw.Draw(both).rectangle((100, 40, 110, 50), "lime")
    for data, keys, words in (
        (saved(room()), {"scale": None}, r"200 by 140 pixels.*plan\.scale="),
        (saved(both), {}, "both red.*exit_colours"),
        (saved(room()), {"exit_colours": "blue"}, "no pixel is of that colour"),
        (saved(room()), {"exit_colours": "reddish"}, "Write a colour"),
        (saved(room())[:200], {}, "damaged"),
        (saved(Image.new("1", (8000, 8000))), {}, "50,000,000 pixels"),
        (saved(Image.new("L", (9, 9))), {}, "no floor"),
    ):
        with pytest.raises(InputError, match=words):
            read("a.png", data, **{"scale": 0.05, **keys})


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=8)).filter(np.any))
def test_tracing_equals_the_union_of_squares(mask):
    squares = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for y, x in np.argwhere(mask)])
    assert trace(mask).is_valid
    assert trace(mask).equals(squares)


def deep_room(white, kind):
    grey = np.zeros((6, 8), kind)
    grey[1:-1, 1:-1] = white
    return grey


@pytest.mark.parametrize(
    ("white", "kind"),
    [(65_535, np.uint16), (4_095, np.uint16), (255, np.int32), (2**31 - 1, np.int32), (1, np.float32)],
)
def test_deep_grey_of_any_range(read, white, kind):
    reading = read("a.tif", saved(Image.fromarray(deep_room(white, kind)), "TIFF"), scale=1)
    assert reading.area == 24
    assert ("shades of grey" in reading.said) == (white not in (1, 65_535))


@pytest.mark.parametrize(("white", "kind"), [(65_535, np.uint16), (1, np.float32)])
def test_deep_grey_in_which_zero_is_white(read, white, kind):
    picture = Image.fromarray(white - deep_room(white, kind))
    assert read("a.tif", saved(picture, "TIFF", tiffinfo={262: 0}), scale=1).plan.bounds == (1, 1, 7, 5)


def test_a_transparent_shade_of_deep_grey_is_floor(read):
    picture = Image.fromarray(deep_room(7, np.uint16))
    assert read("a.png", saved(picture, transparency=7), scale=1).plan.bounds == (1, 1, 7, 5)


def test_further_pages_and_oblong_pixels_are_noted(read):
    pages = saved(room(), "TIFF", save_all=True, append_images=[room()])
    assert "only the first was read" in read("a.tif", pages, scale=0.05).said
    assert "taken as square" in read("a.tif", saved(room(), "TIFF", dpi=(200, 100)), scale=0.05).said
    assert "square" not in read("a.png", saved(room(), dpi=(96, 96)), scale=0.05).said
