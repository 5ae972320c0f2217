"""Scattered points in CSV or TSV, as spreadsheets and statistics programs save them."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from patternlang.formats.tables import point_columns, table_writing
from patternlang.formats.tables.point_columns import Wanted, plain
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.patterns.scatter import Scatter, SourceTable

_TITLE_LINES = 500
"""How many lines are searched for the header, since titles and comments may stand above it."""
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "?")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)


def _number(text: str, separator: str) -> float | None:
    """Parse a finite number, or return None. A comma is a decimal mark if not the separator."""
    text = plain(text).replace("−", "-").replace("–", "-")
    text = text if separator == "," else text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def _separator(line: str) -> str:
    return max(",;\t|", key=re.sub('"[^"]*"', "", line).count)


def _rows(text: str, wanted: Wanted) -> tuple[list[tuple[int, list[str]]], str]:
    """Return the non-empty rows from the header on, with their line numbers, and the separator."""
    lines = re.sub(r"\n```\s*\Z", "\n", text).split("\n", _TITLE_LINES)
    headers = (
        number
        for number, line in enumerate(lines[:_TITLE_LINES])
        if not line.startswith("#")
        and point_columns.names_coordinates(line.split(_separator(line)), wanted)
    )
    skipped = next(headers, 0)
    if titles := sum(bool(re.search(r"\w", line)) for line in lines[:skipped]):
        notes.tell(
            f"the {counted(titles, 'line')} above its line of names will not be written back"
        )
    separator, body = _separator(lines[skipped]), io.StringIO("\n".join(lines[skipped:]))
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return [
            (skipped + reader.line_num, row) for row in reader if "".join(row).strip()
        ], separator
    except csv.Error as error:
        raise Fault(f"line {skipped + reader.line_num}: {error}", "is a quote left open?") from None


def _near_twins(values: tuple[str, ...]) -> Iterator[str]:
    first: dict[str, str] = {}
    for value in values:
        if (twin := first.setdefault(value.casefold().rstrip("."), value)) != value:
            yield f'"{twin}" and "{value}" count as two classes'


def _coordinates(
    row: list[str], line: int, header: list[str], places: list[int], separator: str
) -> list[float] | None:
    """Return a row's x and y, or None if one of them is missing."""
    point = []
    for place in places:
        number = _number(row[place], separator)
        if number is not None and abs(number) <= 1e9:
            point.append(number)
        elif plain(row[place]).casefold() not in _MISSING:
            hint = "a decimal takes a point here, and thousands take no separator"
            found = f'"{row[place][:30]}" under {header[place].strip()}'
            raise Fault(f"line {line}: {found} is not a coordinate", *[hint] * ("," in row[place]))
    return point if len(point) == 2 else None


def _value(field: str, separator: str) -> str | None:
    """Return a field's value in one spelling, so that 1 and 1.0 are one class; None if missing."""
    number = _number(field, separator)
    if number is not None:
        return repr(number + 0.0).removesuffix(".0")
    return None if plain(field).casefold() in _MISSING else plain(field)


def read(text: str, wanted: Wanted, limits: Limits) -> Scatter:
    """Read scattered points from a table's text. `wanted` has the columns that the user named."""
    limits.check("points", text.count("\n"))
    rows, separator = _rows(text, wanted)
    if len(rows) < 2:
        hint = "it needs a line of names, such as x,y,value, then one for each point"
        raise Fault("it holds no points", hint)
    (_, header), *body = rows
    *places, value_place = point_columns.choose(header, wanted)
    coordinates, codes, unplaced = [], [], []
    seen: dict[str, int] = {}
    for number, (line, row) in enumerate(body):
        watch.poll()
        if "".join(row[len(header) :]).strip():
            hint = "with commas between fields, a decimal takes a point"
            raise Fault(f"line {line} has {len(row)} fields, but the first has {len(header)}", hint)
        row[:] = [*row, *[""] * len(header)][: len(header)]
        if (point := _coordinates(row, line, header, places, separator)) is None:
            unplaced.append(number)
            continue
        value = _value(row[value_place], separator)
        coordinates.append(point)
        codes.append(-1 if value is None else seen.setdefault(value, len(seen)))
    if not coordinates:
        raise Fault("none of its rows has both coordinates")
    if unplaced:
        notes.tell(
            f"{counted(len(unplaced), 'row')} with no coordinates, from line "
            f"{body[unplaced[0]][0]} on, will be passed through unchanged"
        )
    for warning in islice(_near_twins(tuple(seen)), 3):
        notes.tell(warning)
    x, y = np.array(coordinates, np.float64).T.copy()
    sheet = SourceTable(
        header, [row for _, row in body], value_place, separator, frozenset(unplaced)
    )
    return Scatter(x, y, np.array(codes, np.int64), tuple(seen), np.zeros(len(x), np.bool_), sheet)


def encode(points: Scatter, separator: str) -> bytes:
    """Encode the points as the table that they came from, with the filled values put in.

    A table that came with semicolons keeps them in place of commas.
    """
    header, rows, column, came_with, unplaced = points.sheet
    separator = came_with if (separator, came_with) == (",", ";") else separator
    # A filled value is spelt as the file first spells it.
    spelling = {_value(row[column], came_with): row[column] for row in reversed(rows)} | {None: ""}
    has_commas = came_with != "," and any("," in row[column] for row in rows)
    values, codes = [*points.values, None], iter(points.codes.tolist())

    def new_number(value: str | None) -> str:
        return (value or "").replace(".", "," if has_commas else ".")

    def field(text: str) -> str:
        if _number(text, came_with) is not None:
            return text.replace(",", ".") if separator == "," else text
        if (safe := table_writing.guarded(text)) != text:
            notes.tell("text that a spreadsheet would run as a formula has an apostrophe in front")
        return safe

    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(map(field, header))
    for number, row in enumerate(rows):
        watch.poll()
        if number not in unplaced and (value := values[next(codes)]) != _value(
            row[column], came_with
        ):
            row = [*row[:column], spelling.get(value) or new_number(value), *row[column + 1 :]]
        writer.writerow(map(field, row))
    return out.getvalue().encode("utf-8", "replace")
