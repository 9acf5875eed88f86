import pytest
import shapely

from mesa_evac import InputError

MAP = "######\n#S.#.#\n#....E\n#....E\n######\n"


def apart(separator, text=MAP):
    return "\n".join(separator.join(line) for line in text.split())


@pytest.mark.parametrize(
    "text",
    [
        MAP,
        MAP.lower().replace("\n", "\r\n"),
        MAP.replace(".", " "),
        MAP.replace("#", "X"),
        MAP.replace("\n", "\n\n"),
        "Ground floor\n\n" + MAP + "\nDrawn in May\n",
        "  " + MAP.replace("\n", "  \n  "),
        apart(" ", MAP.replace("#", "W").replace(".", "_")),
        apart(" ").replace(".", " "),
        apart(",", MAP.replace("#", "1").replace(".", "0")).replace("1", "1.0"),
        "sep=;\n" + apart(";").replace(".", ""),
        apart("\t"),
        MAP.replace("#", "█").encode("utf-16"),
    ],
)
def test_the_same_map_however_it_is_typed(read, text):
    reading = read("a.txt", text)
    assert reading.area == 13 * 0.25
    assert reading.plan.exits["exit 1"].equals(shapely.box(2.5, 0.5, 3, 1.5))
    assert reading.starts[0].area.equals(shapely.box(0.5, 1.5, 1, 2))
    assert "0.5 m" in reading.said


def test_a_legend_and_a_scale(read):
    legend = {"9": "wall", "X": "exit", "@": "person"}
    reading = read("a.txt", "9999\n9@.X\n9.@X\n9999", legend=legend, scale=1)
    assert (reading.area, reading.plan.exit_width("exit 1")) == (6, 2)
    assert reading.starts[0].settings == {"count": 2, "positions": [[2.5, 1.5], [1.5, 2.5]]}


def test_blanks_around_a_building_are_outdoors(read):
    text = "   ####\n   #  #\n####  #\n#     #\n#     #\n##EE###\n"
    assert read("a.txt", text, scale=1).area == 16


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MAP.replace("S", "?"), r"line 2, cell 2 .* '\?'.*legend"),
        (MAP.replace("E", "X"), "'X', whose meaning is not clear"),
        (MAP.replace(".", "F"), "'F', whose meaning is not clear"),
        (MAP.replace("#S", "S"), "line 2 .* 5 cells, but most have 6"),
        ("Dear colleague,\nplease find the plan attached.", "no plan"),
        (("." * 4000 + "\n") * 2600, "10,000,000 cells"),
    ],
    ids=range(6),
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=words):
        read("a.txt", text)
