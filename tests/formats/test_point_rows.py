"""How the rows of a table become points, and how the points are written back into it."""

from dataclasses import replace

import numpy as np
import pytest

from patternlang.formats.tables import points
from patternlang.formats.tables.point_columns import NamedColumns
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault


def read(text, **limits):
    """The points, and the notes."""
    with notes.collected() as said:
        return points.read(text, NamedColumns(), Limits(limits)), said


def refusal(text, **limits):
    with pytest.raises(Fault) as raised:
        read(text, **limits)
    return raised.value.args


def with_values(*values):
    return "x;y;v\n" + "".join(f"{x};0;{value}\n" for x, value in enumerate(values))


def test_one_point():
    found, said = read("v,y,x\noak,2,3")
    assert (found.x.tolist(), found.y.tolist(), found.values) == ([3], [2], ("oak",))
    assert (found.codes.tolist(), found.excluded.tolist(), said) == ([0], [False], [])


@pytest.mark.parametrize("text", ["", "x,y,v", "x,y,v\n\n , ,\n"])
def test_no_points(text):
    assert refusal(text)[0] == "it holds no points"


def test_the_limit_on_points():
    assert len(read(with_values(1, 2), points=3)[0]) == 2
    assert "the `points` limit" in refusal(with_values(1, 2, 3, 4), points=3)[0]


@pytest.mark.parametrize(
    ("above", "told"),
    [
        ("\n---\n", None),
        ("A survey\n", "1 line"),
        ("# a,x,y\n\nA; title\n", "2 lines"),
        ("title\n" * 499, "499 lines"),
    ],
    ids=range(4),
)
def test_lines_above_the_names(above, told):
    found, said = read(above + "x,y,v\n1,2,3\n4,5,6\n```\n")
    assert found.array().tolist() == [[1, 2, 3], [4, 5, 6]]
    note = f"the {told} above its line of names will not be written back"
    assert said == ([note] if told else [])


def test_names_are_looked_for_in_500_lines():
    text = "title\n" * 500 + "x,y,v\n1,2,3"
    assert refusal(text)[0] == "it does not name two columns of coordinates"


def test_names_in_a_comment_count_if_they_come_first():
    assert read("#id,x,y,z\n0,1,2,3")[0].array().tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("field", "number"),
    [
        ("1e9", 1e9),
        ("-1E+9", -1e9),
        ("−.5", -0.5),
        ("–2.", -2),
        ("1,5", 1.5),
        (" ３ ", 3),
        ("0", 0),
    ],
)
@pytest.mark.parametrize("separator", ";\t|")
def test_a_coordinate(field, number, separator):
    assert read(f"x;y;v\n{field};0;a".replace(";", separator))[0].x.tolist() == [number]


@pytest.mark.parametrize("field", ["1000000001", "-1000000001", "1e999", "inf", "1_0", "a" * 31])
def test_what_is_no_coordinate(field):
    assert refusal(f"title\nx,y ,v\n\n0,{field},a") == (
        f'line 4: "{field[:30]}" under y is not a coordinate',
    )


def test_a_comma_in_a_coordinate_gets_a_hint():
    assert refusal('x,y,v\n0, "1,5",a') == (
        'line 2: "1,5" under y is not a coordinate',
        "a decimal takes a point here, and thousands take no separator",
    )


def test_a_quote_that_is_left_open():
    assert refusal('a\nb\nx,y,v\n0,0,"a')[0] == "line 4: unexpected end of data"


def test_rows_without_coordinates_are_passed_through():
    text = "x,y,v\r\n1,2,a\r\nNA,4,b\r\n5,6,c\r\n7,,d\r\n?,,e\r\n"
    found, said = read(text)
    assert (found.x.tolist(), found.values) == ([1, 5], ("a", "c"))
    assert said == ["3 rows with no coordinates, from line 3 on, will be passed through unchanged"]
    assert points.encode(found, ",").decode() == text
    assert refusal("x,y,v\n1,,a") == ("none of its rows has both coordinates",)


def test_rows_are_fitted_to_the_names():
    found, _ = read("x,y,v,more,z\n1,2\n3,4,a,b,c, ,\n")
    assert found.sheet.rows == [["1", "2", "", "", ""], ["3", "4", "a", "b", "c"]]
    assert refusal("x,y,v\n1,2,3,5")[0] == "line 2 has 4 fields, but the first has 3"


def test_values_have_one_spelling():
    missing = ["", "NA", "n/a", "#N/A", "NaN", "null", " ? "]
    found, _ = read(with_values("1", "1,0", "10e-1", "-0", "0", "2.50", "oak ", "1e999", *missing))
    assert found.values == ("1", "0", "2.5", "oak", "1e999")
    assert found.codes.tolist() == [0, 0, 0, 1, 1, 2, 3, 4] + [-1] * 7


def test_three_near_twins_are_told_at_most():
    _, said = read(with_values("oak", "elm", "Oak", "elm.", "ash", "oak..", "ASH"))
    pairs = [("oak", "Oak"), ("elm", "elm."), ("oak", "oak..")]
    assert said == [f'"{first}" and "{twin}" count as two classes' for first, twin in pairs]


# Writing


def written(found, separator=","):
    return points.encode(found, separator).decode().splitlines()


@pytest.mark.parametrize(
    ("old", "wanted", "line"),
    [
        (",", ",", '1.5,2,"a,b"'),
        (",", "\t", "1.5\t2\ta,b"),
        (";", ",", "1,5;2;a,b"),
        (";", "\t", "1,5\t2\ta,b"),
        ("\t", ",", '1.5,2,"a,b"'),
        ("|", ",", '1.5,2,"a,b"'),
    ],
)
def test_separators_and_decimal_marks(old, wanted, line):
    x = "1.5" if old == "," else "1,5"
    found, _ = read(f'x{old}y{old}v\n{x}{old}2{old}"a,b"')
    assert written(found, wanted)[1] == line


@pytest.mark.parametrize(
    ("name", "value", "lines"),
    [
        ("v", "-3", ["x,y,v", "-1,0,-3"]),
        ("v", "=A1", ["x,y,v", "-1,0,'=A1"]),
        ("@v", "a", ["x,y,'@v", "-1,0,a"]),
        ("v", " +a", ["x,y,v", "-1,0,'+a"]),
    ],
)
def test_formulas_are_guarded_with_a_note(name, value, lines):
    with notes.collected() as said:
        assert written(read(f"x,y,{name}\n-1,0,{value}")[0]) == lines
    note = "text that a spreadsheet would run as a formula has an apostrophe in front"
    assert said == ([note] if "'" in "".join(lines) else [])


def test_only_changed_values_are_spelt_anew():
    found, _ = read(with_values("1.00", "1.0", "NA", "NA", "7", "1"))
    before = written(found)
    changed = replace(found, codes=np.array([0, 0, 0, -1, -1, 1]))
    values = [line.split(";")[2] for line in written(changed)[1:]]
    assert values == ["1.00", "1.0", "1.00", "NA", "", "7"]
    assert written(found) == before


@pytest.mark.parametrize(
    ("separator", "other", "spelt"),
    [(";", "1,5", "2,5"), ("\t", "1,5", "2,5"), (";", "1.5", "2.5"), (",", '"a,b"', "2.5")],
)
def test_a_new_number_has_the_columns_decimal_mark(separator, other, spelt):
    found, _ = read(with_values(other, "").replace(";", separator))
    filled = found.with_numbers([1], np.array([2.5]))
    assert written(filled, separator)[2] == separator.join(["1", "0", spelt])


def test_half_a_surrogate_pair_is_replaced():
    assert written(read("x,y,v\n1,2,\ud83c")[0])[1] == "1,2,?"
