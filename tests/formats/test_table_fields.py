"""The fields of tables of records, as they are read and written."""

from pathlib import Path

import pytest

from patternlang.formats.tables import table_reading, table_writing
from patternlang.messages import notes
from patternlang.messages.errors import Fault


@pytest.mark.parametrize(
    ("line", "separator"),
    [("a", ","), ("a;b,c", ","), ("a;b;c,d", ";"), ('"a,b,c"\td', "\t"), ("a|b", "|")],
)
def test_the_separator_of_a_line(line, separator):
    assert table_reading.separator_of(line) == separator


def test_rows_have_the_number_of_their_last_line():
    text = 'a, "b"\n\n"c\nd",e'
    loose = table_reading.rows(text, ",", strict_quotes=False)
    assert list(loose) == [(1, ["a", ' "b"']), (2, []), (4, ["c\nd", "e"])]
    strict = table_reading.rows(text, ",", strict_quotes=True, lines_above=3)
    assert list(strict) == [(4, ["a", "b"]), (5, []), (7, ["c\nd", "e"])]


@pytest.mark.parametrize(
    ("name", "text", "records"),
    [
        ("a.csv", "", []),
        ("a.csv", "a,b", []),
        ("a.CSV", " a ,b\n1.5, c \n\n2\n", [{"a": 1.5, "b": "c"}, {"a": 2, "b": ""}]),
        ("a.csv", 'a,b\n"1,5",c;d', [{"a": "1,5", "b": "c;d"}]),
        ("a.csv", "a;b\n1,5;c,d", [{"a": 1.5, "b": "c,d"}]),
        ("a.tsv", "a;b\tc\n1,5\t2", [{"a;b": 1.5, "c": 2}]),
        ("a.csv", 'a,b\n"c"d, "e"', [{"a": "cd", "b": '"e"'}]),
    ],
)
def test_records(name, text, records):
    assert table_reading.records(text, Path(name)) == records


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n1,2,3", "line 3 of a.csv has more fields than there are names"),
        ("a\n" + "b" * 200_000, "a.csv is not a table: line 2: field larger"),
    ],
    ids=range(2),
)
def test_what_is_no_table(text, message):
    with pytest.raises(Fault, match=message):
        table_reading.records(text, Path("a.csv"))


@pytest.mark.parametrize(
    ("count", "fields"),
    [(1, ["a"]), (2, ["a", "b"]), (3, ["a", "b", ""]), (5, ["a", "b", "", "", ""])],
)
def test_padding(count, fields):
    assert table_reading.padded(["a", "b"], count) == fields


@pytest.mark.parametrize(
    ("value", "field"),
    [
        *[(text, text) for text in ("a=b", "-1,5e3 %", "+.5", "+/-", "=", "[a", "a]", "true")],
        *[(text, f"'{text}") for text in ("=1", " +a", "-1-1", "@a", "[a]")],
        (None, ""),
        (0, "0"),
        (False, "false"),
        ([True, [False], "true é"], '[1, [0], "true é"]'),
        (['a\n\\n"\t'], r'["a\u000a\u005cn\"\t"]'),
    ],
)
def test_a_value_as_a_field(value, field):
    assert table_writing.cell(value) == field


def encoded(rows, ending):
    with notes.collected() as said:
        pieces = table_writing.encoded(rows, table_writing.columns_of(rows), ending)
        return b"".join(pieces).decode(), said


@pytest.mark.parametrize(
    ("ending", "text"),
    [
        (".CSV", "b,a\r\n1,\r\n-2,<é?\r\n"),
        (".tsv", "b\ta\r\n1\t\r\n-2\t<é?\r\n"),
        (".json", '[\n{"b": 1, "a": null},\n{"b": -2, "a": "\\u003c\\u00e9\\ud83c"}\n]\n'),
    ],
)
def test_each_format(ending, text):
    assert encoded([{"b": 1}, {"a": "<é\ud83c", "b": -2}], ending) == (text, [])


def test_an_apostrophe_is_told_once_for_each_column():
    long = "=" + "a" * 50
    text, said = encoded([{"a": long, "b": "c", "=c": 1}, {"a": "=1", "b": " =2"}], ".csv")
    assert text == f"a,b,'=c\r\n'{long},c,1\r\n'=1,' =2,\r\n"
    assert [note.partition(" is written with an apostrophe")[0] for note in said] == [
        "in the column `=c`, =c",
        f"in the column `a`, {long[:40]}",
        "in the column `b`,  =2",
    ]
