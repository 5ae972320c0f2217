"""Which columns of a table are taken for coordinates and values, and what is said of the choice."""

import pytest

from patternlang.formats.tables import point_columns
from patternlang.formats.tables.point_columns import NamedColumns
from patternlang.messages import corrections, notes
from patternlang.messages.errors import Fault

HOW = "`x=` and `y=` name the columns of coordinates"
NUMBERED = ",".join(f"c{n}" for n in range(1, 15))


def chosen(header, **named):
    """The columns of x, y and the values, and the notes."""
    with notes.collected() as said:
        return point_columns.choose(header.split(","), NamedColumns(**named)), said


@pytest.mark.parametrize(
    ("header", "columns", "told"),
    [
        ("x,y,v", (0, 1, 2), None),
        ('v, "Y",\u200bＸ', (2, 1, 0), None),
        ("v,lat,lon", (2, 1, 0), "lon and lat"),
        ("x,lat,v", (0, 1, 2), "x and lat"),
        ("x,z,latitude", (0, 2, 1), "x and latitude"),
        ("v, lng ,y", (1, 2, 0), "lng and y"),
        ("easting,lat,lon,y,z", (2, 1, 4), "lon and lat"),
        ("northing,long,y,z", (1, 2, 3), "long and y"),
        ("y,easting,lng,z", (2, 0, 3), "lng and y"),
        ("lon,lat,x,y,z", (2, 3, 4), "x and y"),
        ("east,north,easting,northing,z", (2, 3, 4), "easting and northing"),
        ("utm_e,utm_n,v", (0, 1, 2), "utm_e and utm_n"),
        ("xcoord,ycoord,v", (0, 1, 2), "xcoord and ycoord"),
        ("v,decimalLatitude,decimalLongitude", (2, 1, 0), "decimalLongitude and decimalLatitude"),
        ("a_x,a_y,east,north,z", (2, 3, 4), "east and north"),
        ("a_lon,a_lat,a_b_x,a_b_y,z", (2, 3, 4), "a_b_x and a_b_y"),
        ("b_x,a_y,a_x,b_y,z", (0, 3, 4), "b_x and b_y"),
        ("x_z,y_z,v", (0, 1, 2), "x_z and y_z"),
    ],
)
def test_coordinates_are_guessed_from_their_names(header, columns, told):
    said = [f"its coordinates are taken from {told}; {HOW}"] if told else []
    assert chosen(header) == (columns, said)


@pytest.mark.parametrize(
    ("header", "is_corrected"),
    [
        ("x,y,z", False),
        ("x,lat,z", False),
        ("east,north,z", False),
        ("x,lon,lat,z", True),
        ("lon,lat,x,z", True),
    ],
)
def test_a_matching_pair_that_overrules_a_loose_one_is_a_correction(header, is_corrected):
    with corrections.collected() as applied:
        chosen(header)
    assert applied == ({corrections.Correction.COORDINATES} if is_corrected else set())


@pytest.mark.parametrize(
    ("header", "named", "columns"),
    [
        ("a,b,v", {"x": "B", "y": "a"}, (1, 0, 2)),
        ("a,b,v", {"x": "a", "y": "b"}, (0, 1, 2)),
        ("a,A,v", {"x": "A", "y": "a"}, (1, 0, 2)),
        ("x,y,value,z,w", {"value": "W"}, (0, 1, 4)),
        ("x,y,v,V", {"value": "v"}, (0, 1, 2)),
        ("x,y,v,V", {"value": "V"}, (0, 1, 3)),
        ("x,y,,v, ", {}, (0, 1, 3)),
        ("x,y,a,Class,b", {}, (0, 1, 3)),
    ],
)
def test_a_choice_without_doubt_has_no_note(header, named, columns):
    assert chosen(header, **named) == (columns, [])


@pytest.mark.parametrize(
    ("header", "column", "told"),
    [
        ("x,y,z, Class", 3, "Class; choose z or class"),
        ("x,y,z,value,class", 3, "value; choose z, value or class"),
    ],
)
def test_the_likeliest_column_of_values(header, column, told):
    assert chosen(header) == ((0, 1, column), [f"its values are taken from {told} with `column=`"])


@pytest.mark.parametrize(
    ("header", "named", "words"),
    [
        *[
            (header, {}, ["it does not name two columns of coordinates"])
            for header in ("e,n,v", "x,b,v", "a,y,v", "a_x,b_y,v")
        ],
        *[
            ("x,y,v", named, ["two different columns must be named for x and y", HOW])
            for named in ({"x": "x"}, {"y": "y"}, {"x": "lon", "y": "lon"})
        ],
        ("x,y,X,z", {}, ["two of its columns have the same name, x", HOW]),
        ("x,Y,y,y,z", {}, ["two of its columns have the same name, Y", HOW]),
        ("x,y,v,v", {}, ["two of its columns have the same name, v"]),
        ("x,y,ab,AB", {"value": "Ab"}, ["two of its columns have the same name, Ab"]),
        ("x,y, ", {}, ["it has coordinates but no column of values"]),
        ("x,y,a,b", {}, ["several columns could hold the values", "choose a or b with `column=`"]),
        ("x,y,a", {"value": "x"}, ["it has no column `x`", "choose a with `column=`"]),
        ("x,y,depth", {"value": "Dept"}, ["it has no column `Dept`", "did you mean `depth`?"]),
        ("east,y,v", {"x": "eats", "y": "y"}, ["it has no column `eats`", "did you mean `east`?"]),
        (
            NUMBERED,
            {"x": "c1", "y": "y"},
            ["it has no column `y`", "it has c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11 and c12"],
        ),
        (
            f"x,y,{NUMBERED}",
            {},
            [
                "several columns could hold the values",
                "choose c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11 or c12 with `column=`",
            ],
        ),
    ],
)
def test_refusals(header, named, words):
    with pytest.raises(Fault) as raised:
        chosen(header, **named)
    assert list(raised.value.args[: len(words)]) == words


@pytest.mark.parametrize(
    ("line", "x", "is_header"),
    [
        ("a_x,a_y", "", True),
        ("x,lat", "", True),
        ("x,b", "", False),
        ("A,b", "a", True),
        ("x,y", "a", False),
    ],
)
def test_a_line_that_could_be_the_header(line, x, is_header):
    assert point_columns.names_coordinates(line.split(","), NamedColumns(x)) is is_header
