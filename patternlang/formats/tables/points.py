"""Scattered points in CSV or TSV: reads them, and writes them back into their own table."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from patternlang.formats.tables import point_columns, table_reading, table_writing
from patternlang.formats.tables.point_columns import NamedColumns, normalized
from patternlang.formats.tables.table_reading import NumberedRow
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.patterns.scatter import Scatter, SourceTable, places_of

_TITLE_LINES = 500
"""How many lines are searched for the header, since titles and comments may stand above it."""
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "?")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_CLOSING_FENCE = re.compile(r"\n```\s*\Z")
"""The end of a table that was copied from Markdown. The opening fence is skipped as a title."""
_LARGEST_COORDINATE = 1e9
_MOST_TWINS_TOLD = 3


def read(text: str, wanted: NamedColumns, limits: Limits) -> Scatter:
    """Read scattered points from a table's text. `wanted` has the columns that the user named."""
    limits.check("points", text.count("\n"))
    rows, separator = _rows_from_header(text, wanted)
    if len(rows) < 2:
        hint = "it needs a line of names, such as x,y,value, then one for each point"
        raise Fault("it holds no points", hint)
    (_, header), *body = rows
    *xy_columns, value_column = point_columns.choose(header, wanted)

    coordinates = []
    codes = []
    unplaced = []
    code_of: dict[str, int] = {}
    for index, (line, row) in enumerate(body):
        watch.poll()
        if len(row) != len(header):
            row[:] = _fitted_to_header(row, line, header)
        point = _coordinates(row, line, header, xy_columns, separator)
        if point is None:
            unplaced.append(index)
            continue
        coordinates.append(point)
        value = _value(row[value_column], separator)
        if value is None:
            codes.append(-1)
        else:
            codes.append(code_of.setdefault(value, len(code_of)))

    if not coordinates:
        raise Fault("none of its rows has both coordinates")
    if unplaced:
        first_line, _ = body[unplaced[0]]
        notes.tell(
            f"{counted(len(unplaced), 'row')} with no coordinates, from line "
            f"{first_line} on, will be passed through unchanged"
        )
    values = tuple(code_of)
    for first, twin in islice(_near_twins(values), _MOST_TWINS_TOLD):
        notes.tell(f'"{first}" and "{twin}" count as two classes')

    x, y = np.array(coordinates, np.float64).T.copy()
    excluded = np.zeros(len(x), np.bool_)
    fields = [row for _, row in body]
    sheet = SourceTable(
        header, fields, value_column, separator, frozenset(unplaced), tuple(xy_columns)
    )
    return Scatter(x, y, np.array(codes, np.int64), values, excluded, sheet)


def _rows_from_header(text: str, wanted: NamedColumns) -> tuple[list[NumberedRow], str]:
    """Return the rows from the header on, without the blank ones, and the separator."""
    lines = _CLOSING_FENCE.sub("\n", text).split("\n", _TITLE_LINES)
    start = _header_index(lines[:_TITLE_LINES], wanted)
    titles = [line for line in lines[:start] if re.search(r"\w", line)]
    if titles:
        notes.tell(
            f"the {counted(len(titles), 'line')} above its line of names will not be written back"
        )
    separator = table_reading.separator_of(lines[start])
    rows = table_reading.rows(
        "\n".join(lines[start:]), separator, strict_quotes=True, lines_above=start
    )
    return [(line, row) for line, row in rows if "".join(row).strip()], separator


def _header_index(lines: list[str], wanted: NamedColumns) -> int:
    """Return the index of the first line that names coordinates, or 0 if none does."""
    for index, line in enumerate(lines):
        if line.startswith("#"):
            continue
        if point_columns.names_coordinates(line.split(table_reading.separator_of(line)), wanted):
            return index
    return 0


def _fitted_to_header(row: list[str], line: int, header: list[str]) -> list[str]:
    """Return a field for each name. Any further fields must be blank."""
    if "".join(row[len(header) :]).strip():
        hint = "with commas between fields, a decimal takes a point"
        raise Fault(f"line {line} has {len(row)} fields, but the first has {len(header)}", hint)
    return table_reading.padded(row, len(header))


def _coordinates(
    row: list[str], line: int, header: list[str], xy_columns: list[int], separator: str
) -> list[float] | None:
    """Return a row's x and y, or None if one of them is missing."""
    point = []
    for column in xy_columns:
        field = row[column]
        number = _number(field, separator)
        if number is not None and abs(number) <= _LARGEST_COORDINATE:
            point.append(number)
        elif normalized(field).casefold() not in _MISSING:
            name = header[column].strip()
            message = f'line {line}: "{field[:30]}" under {name} is not a coordinate'
            if "," in field:
                hint = "a decimal takes a point here, and thousands take no separator"
                raise Fault(message, hint)
            raise Fault(message)
    return point if len(point) == 2 else None


def _value(field: str, separator: str) -> str | None:
    """Return a field's value in one spelling, so that 1 and 1.0 are one class; None if missing."""
    number = _number(field, separator)
    if number is not None:
        # Adding zero turns -0 into 0.
        return repr(number + 0.0).removesuffix(".0")
    text = normalized(field)
    return None if text.casefold() in _MISSING else text


def _number(field: str, separator: str) -> float | None:
    """Parse a finite number, or return None. A comma is a decimal mark if not the separator."""
    text = normalized(field).replace("−", "-").replace("–", "-")
    if separator != ",":
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text)
    return number if math.isfinite(number) else None


def _near_twins(values: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Yield the pairs of values that differ only in case, or by full stops at the end."""
    first_spellings: dict[str, str] = {}
    for value in values:
        first = first_spellings.setdefault(value.casefold().rstrip("."), value)
        if first != value:
            yield first, value


def encode(points: Scatter, separator: str) -> bytes:
    """Encode the points as the table that they came from, with the filled values put in.

    A table that came with semicolons keeps them in place of commas.
    """
    sheet = points.sheet
    if sheet is None:
        return _coordinates_alone(points, separator)
    old_separator = sheet.separator
    if separator == "," and old_separator == ";":
        separator = ";"

    def written(field: str) -> str:
        if _number(field, old_separator) is not None:
            return field.replace(",", ".") if separator == "," else field
        safe = table_writing.guarded(field)
        if safe != field:
            notes.tell("text that a spreadsheet would run as a formula has an apostrophe in front")
        return safe

    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(map(written, sheet.header))
    for row in _updated_rows(points, sheet):
        watch.poll()
        writer.writerow(map(written, row))
    return out.getvalue().encode("utf-8", "replace")


def _coordinates_alone(points: Scatter, separator: str) -> bytes:
    """Encode dots that came from no table."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(["x", "y"])
    writer.writerows(places_of(points).tolist())
    return out.getvalue().encode()


def _updated_rows(points: Scatter, sheet: SourceTable) -> Iterator[list[str]]:
    """Yield the table's rows, each with its point's present value and place."""
    _, rows, column, separator, unplaced, place_columns, have_moved = sheet
    # A filled value is spelt as the file first spells it.
    spellings = {_value(row[column], separator): row[column] for row in reversed(rows)}
    has_decimal_commas = separator != "," and any("," in row[column] for row in rows)

    def spelt(value: str | None) -> str:
        if value is None:
            return ""
        if value in spellings:
            return spellings[value]
        return value.replace(".", ",") if has_decimal_commas else value

    # The code of a missing value is -1, which picks the last entry.
    values = [*points.values, None]
    codes = iter(points.codes.tolist())
    places = iter(places_of(points))
    for index, row in enumerate(rows):
        if index not in unplaced:
            value = values[next(codes)]
            if value != _value(row[column], separator):
                row = row.copy()
                row[column] = spelt(value)
            if have_moved:
                row = row.copy()
                for own_column, number in zip(place_columns, next(places).tolist(), strict=True):
                    text = repr(number)
                    row[own_column] = text.replace(".", ",") if "," in row[own_column] else text
        yield row
