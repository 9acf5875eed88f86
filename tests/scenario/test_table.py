import pytest

from mesa_evac import InputError, Scenario

TABLE = "id,x,y,desired_speed\n1,1.5,2.25,1.2\n2,3,1,0.95\n"
GERMAN = TABLE.replace(",", ";").replace(".", ",")


def read(table, more=""):
    text = f'[plan]\nwkt = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"\n[[groups]]\ntable = "t.csv"\n{more}'
    return Scenario.read("s.toml", {"s.toml": text, "t.csv": table})


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        TABLE.replace(",", " , "),
        "# " + TABLE.replace(",", "  "),
        GERMAN,
        f"```csv\n{TABLE}```\n",
        TABLE.replace("1.5", "\uff11\uff0e\uff15"),
        ("sep=;\nGäste, Halle 3;;;\n;;;\n" + GERMAN.replace("\n", ";\n\n")).encode("cp1252"),
        'X (m),Y [m],Speed (m/s),name\n"1,5","2,25","1,2","Doe, J."\n3,1,"0,95",Roe',
    ],
)
def test_the_same_people_however_the_table_is_saved(table):
    (group,) = read(table).groups
    assert (group.count, group.positions, group.desired_speed) == (2, ((1.5, 2.25), (3, 1)), (1.2, 0.95))


def test_one_column_with_decimal_commas_and_no_positions():
    (group,) = read("start_delay\n1,5\n20\n").groups
    assert (group.positions, group.start_delay) == (None, (1.5, 20))


def test_what_is_left_out_is_noted():
    notes = "\n".join(read("Class 4b\nx,y,age\n1,1,9\n").notes)
    assert "Class 4b" in notes
    assert "'age' are not used" in notes


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        ("1,1\n2,2\n", "", "no line names the columns"),
        ("x,y\n", "", "no rows"),
        ("x,mass\n1,70\n", "", "both x and y"),
        ("x,y,X\n1,1,1\n", "", "two columns"),
        ("x,y\n1,5,2,5\n", "", "line 2 has 4 cells"),
        ("x,y\n1,1\n2,\n", "", "line 3 has y = ''"),
        ("x,y\n1,nan\n", "", "line 2 has y = 'nan'"),
        ("x (cm),y (cm)\n100,100\n", "", "must be in m"),
        ("x,y,desired_sped\n1,1,1\n", "", "Did you mean 'desired_speed'"),
        ("x,y,mass\n1,1,70\n2,2,7000\n", "", "line 3 has mass = 7000"),
        ("x;y;start_delay\n1,5;1;1.500\n", "", "one decimal mark"),
        ('x,y,start_delay\n1,1,"1,500"\n', "", "decimals or thousands"),
        (TABLE + "Total,4.5,3.25,2.15\n", "", "line 4 sums up"),
        (TABLE, "count = 3", "lists 2 people"),
        (TABLE, "desired_speed = 1", "both in the group and in"),
    ],
)
def test_a_doubtful_table_is_refused(table, more, words):
    with pytest.raises(InputError, match=f"s.toml: group 1: .*{words}"):
        read(table, more)
