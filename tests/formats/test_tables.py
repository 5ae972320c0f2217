"""Reading and writing delimited text, against pandas and values worked out by hand."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import fault, run, said

from patternlang.formats.disk import text
from patternlang.formats.tables import points, table_reading, table_writing
from patternlang.messages.errors import Fault

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    ("name", "separator", "decimal"),
    [("a.csv", ",", "."), ("a.CSV", ";", ","), ("a.tsv", "\t", "."), ("a.tsv", "\t", ",")],
)
def test_records_that_pandas_wrote(name, separator, decimal):
    rows = [{"size": 1.5, "kind": 'an "oak", old'}, {"size": -2e-9, "kind": "two\nlines;"}]
    table = pd.DataFrame(rows).to_csv(sep=separator, decimal=decimal, index=False)
    assert table_reading.records(table, Path(name)) == rows


def test_records_may_have_spaces_short_rows_blank_lines_and_loose_quotes():
    records = table_reading.records(' a , b\n 1 , "x"\n\n2\n"3"4,y', Path("a.csv"))
    assert records == [{"a": 1, "b": '"x"'}, {"a": 2, "b": ""}, {"a": 34, "b": "y"}]
    assert table_reading.records("", Path("a.csv")) == []


def test_a_record_with_too_many_fields_names_its_own_line():
    with pytest.raises(Fault, match=r"line 4 of a\.csv has more fields"):
        table_reading.records("a,b\n1,2\n\n1,2,3\n", Path("a.csv"))


def test_a_separator_in_quotes_does_not_count():
    assert table_reading.separator_of('"a,b,c,d"|x|y') == "|"
    assert table_reading.separator_of("alone") == ","


def scatter(table, options=""):
    Path("a.csv").write_text(table)
    return run(f'load "a.csv"{options}').pattern


@pytest.mark.parametrize(
    ("header", "options", "expected"),
    [
        ("y,x,z,value", "", [2, 1, 4]),
        ("lon,lat,x,y,class", "", [3, 4, 5]),
        ("POINT_X,POINT_Y,lon,lat,z", "", [3, 4, 5]),
        ("decimalLatitude,decimalLongitude,oak", "", [2, 1, 3]),
        ("e,n,utm_e,utm_n,z", "", [3, 4, 5]),
        ("lat,x,oak", "", [2, 1, 3]),
        ("a,A,b,c", ', x="A", y="B", column="c"', [2, 3, 4]),
    ],
)
def test_which_columns_are_chosen(header, options, expected):
    row = ",".join(str(n) for n in range(1, header.count(",") + 2))
    assert np.asarray(scatter(f"{header}\n{row}", options)).tolist() == [expected]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("x,X,y,v\n1,2,3,4", "", "two of its columns have the same name"),
        ("x,y\n1,2", "", "no column of values"),
        ("x,y,height\n1,2,3", ', column="hieght"', "did you mean `height`"),
        ("x,y,v\n1,2,3", ', x="x", y="x"', "two different columns"),
        ("x,y,v\n1,NA,3", "", "none of its rows has both"),
        ("title\n\nx,y,v\n1,2,3\n2e9,2,3", "", 'line 5: "2e9" under x'),
    ],
)
def test_refusals(table, options, message):
    Path("a.csv").write_text(table)
    assert message in fault(f'load "a.csv"{options}')


def test_a_choice_between_names_that_differ_only_in_case_is_told():
    assert np.asarray(scatter("x,y,v,V\n1,2,3,4")).tolist() == [[1, 2, 4]]
    assert "values are taken from V" in said('load "a.csv"')
    assert said('load "a.csv", column="v"') == ""


def test_numbers_are_one_class_however_they_are_spelt():
    pattern = scatter("x,y,v\n0,0,1\n1,0,1.0\n2,0,-0\n3,0,0e0\n4,0,n/a\n5,0,1e999")
    assert pattern.values == ("1", "0", "1e999")
    assert pattern.codes.tolist() == [0, 0, 1, 1, -1, 2]


def test_titles_and_rows_with_no_place_are_counted():
    scatter("Plots\n---\nof 2024\nx,y,v\n0,0,1\n,0,1\n?,?,1")
    notes = said('load "a.csv"')
    assert "the 2 lines above" in notes
    assert "2 rows with no coordinates, from line 6 on" in notes


def test_new_values_are_written_in_the_tables_own_spelling():
    pattern = scatter("x;y;v\n0;0;1,50\n;;7\n1;0;1,5\n2;0;\n3;0;NA\n4,5;0;NA")
    filled = pattern.with_numbers([2, 3], np.array([1.5, 2.25]))
    expected = ["x;y;v", "0;0;1,50", ";;7", "1;0;1,5", "2;0;1,50", "3;0;2,25", "4,5;0;NA"]
    assert points.encode(filled, ",").decode().splitlines() == expected


def test_decimal_commas_become_points_between_commas():
    assert points.encode(scatter("x\ty\tv\n0,5\t1\ta,b"), ",") == b'x,y,v\r\n0.5,1,"a,b"\r\n'


def test_results_as_json_and_as_tsv():
    rows = [{"a": 1.5, "b": "<x>"}, {"a": -2, "c": [True, "true"]}]
    columns = table_writing.columns_of(rows)
    as_json = b"".join(table_writing.encoded(rows, columns, ".json"))
    assert json.loads(as_json) == [{"c": None, **rows[0]}, {"b": None, **rows[1]}]
    assert b"<" not in as_json
    as_tsv = b"".join(table_writing.encoded(rows, columns, ".TSV"))
    table = pd.read_csv(io.BytesIO(as_tsv), sep="\t", keep_default_na=False)
    assert table.to_dict("list") == {"a": [1.5, -2], "b": ["<x>", ""], "c": ["", '[1, "true"]']}


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_an_encoding_is_found_with_or_without_its_mark(encoding, mark):
    data = f"{mark}é,b\r\n1\r2\x1a".encode(encoding)
    assert text.decode(data, "it") == ("é,b\n1\n2", None)


def test_utf32_is_not_taken_for_utf16():
    assert text.decode("\ufeffé".encode("utf-32-le"), "it") == ("é", None)


def test_windows_text_names_the_line_that_gave_it_away():
    content, warning = text.decode(b"a\nb\n\x80", "it")
    assert content == "a\nb\n€"
    assert "see line 3" in warning
