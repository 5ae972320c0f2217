"""Scattered points in CSV or TSV, as spreadsheets and statistics programs save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from patternlang.errors import Fault, did_you_mean, listing
from patternlang.formats import tables
from patternlang.limits import Limits
from patternlang.patterns.scatter import Scatter, Sheet

_NAMES = {
    "x": ("x", "lon", "long", "lng", "longitude", "easting"),
    "y": ("y", "lat", "latitude", "northing"),
}
_TITLE_LINES = 500
"""So many lines of titles and comments may stand above the names."""
_VALUE_NAMES = ("value", "class", "z")
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "?")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\u200b", "").strip()


def _number(text: str, separator: str) -> float | None:
    """A comma is a decimal mark where it cannot be a separator."""
    text = _plain(text).replace("−", "-").replace("–", "-")
    text = text if separator == "," else text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def _separator(line: str) -> str:
    return max(",;\t|", key=re.sub('"[^"]*"', "", line).count)


def _places(header: list[str]) -> list[int]:
    """Of the columns of x and y, where it has them."""
    names = [_plain(name).strip('"').casefold() for name in header]
    found = [
        next((names.index(n) for n in options if n in names), None) for options in _NAMES.values()
    ]
    return [place for place in found if place is not None]


def _rows(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    """From the line of names on, the rows that hold anything, by line number; and the separator."""
    lines = re.sub(r"\n```\s*\Z", "\n", text).split("\n", _TITLE_LINES)
    headers = (
        number
        for number, line in enumerate(lines[:_TITLE_LINES])
        if not line.startswith("#") and len(_places(line.split(_separator(line)))) == 2
    )
    skipped = next(headers, 0)
    separator, body = _separator(lines[skipped]), io.StringIO("\n".join(lines[skipped:]))
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return [
            (skipped + reader.line_num, row) for row in reader if "".join(row).strip()
        ], separator
    except csv.Error as error:
        raise Fault(f"line {skipped + reader.line_num}: {error}", "is a quote left open?") from None


def _columns(header: list[str], wanted: str | None) -> list[int]:
    names, places = [_plain(name).casefold() for name in header], _places(header)
    if len(places) < 2:
        hint = "name them x and y, lon and lat, or easting and northing"
        raise Fault("it does not name two columns of coordinates", hint)
    others = [name for place, name in enumerate(names) if place not in places and name]
    usual = [name for name in _VALUE_NAMES if name in others] or others * (len(others) == 1)
    name = _plain(wanted).casefold() if wanted else usual[0] if usual else None
    if name not in others:
        if not others:
            raise Fault("it has coordinates but no column of values")
        hints = did_you_mean(name or "", others) or [
            f"choose {listing(others[:12])} with `column=`"
        ]
        raise Fault(
            f"it has no column `{wanted}`" if wanted else "several columns could hold the values",
            *hints,
        )
    if any(names.count(names[place]) > 1 for place in (*places, names.index(name))):
        raise Fault("two of its columns have the same name")
    return [*places, names.index(name)]


def _near_twins(values: tuple[str, ...]) -> Iterator[str]:
    first: dict[str, str] = {}
    for value in values:
        if (twin := first.setdefault(value.casefold().rstrip("."), value)) != value:
            yield f'"{twin}" and "{value}" count as two classes'


def read(text: str, column: str | None, limits: Limits, warn: Callable[[str], None]) -> Scatter:
    limits.check("points", text.count("\n"))
    rows, separator = _rows(text)
    if len(rows) < 2:
        raise Fault(
            "it holds no points",
            "it needs a line of names, such as x,y,value, then one for each point",
        )
    (_, header), *body = rows
    *places, value_place = _columns(header, column)
    coordinates, codes = [], []
    seen: dict[float | str, tuple[int, str]] = {}
    for line, row in body:
        if "".join(row[len(header) :]).strip():
            hint = "with commas between fields, a decimal takes a point"
            raise Fault(f"line {line} has {len(row)} fields, but the first has {len(header)}", hint)
        row[:] = [*row, *[""] * len(header)][: len(header)]
        point = [_number(row[place], separator) for place in places]
        for place, number in zip(places, point, strict=True):
            if number is None or abs(number) > 1e9:
                hint = "a decimal takes a point here, and thousands take no separator"
                found = f'"{row[place][:30]}" under {header[place].strip()}'
                message = f"line {line}: {found} is not a coordinate"
                raise Fault(message, *[hint] * ("," in row[place]))
        coordinates.append(point)
        value, number = _plain(row[value_place]), _number(row[value_place], separator)
        key = value if number is None else number + 0.0
        codes.append(
            -1 if value.casefold() in _MISSING else seen.setdefault(key, (len(seen), value))[0]
        )
    x, y = np.array(coordinates, np.float64).T.copy()
    values = tuple(key if isinstance(key, str) else f"{key!r}".removesuffix(".0") for key in seen)
    for warning in islice(_near_twins(values), 3):
        warn(warning)
    sheet = Sheet(header, [row for _, row in body], value_place, separator)
    return Scatter(x, y, np.array(codes, np.int64), values, np.zeros(len(x), np.bool_), sheet)


def encode(points: Scatter, separator: str) -> bytes:
    """The table as it came, with the filled values. A table with semicolons keeps them."""
    header, rows, column, came_with = points.sheet
    separator = came_with if (separator, came_with) == (",", ";") else separator
    # A filled value is spelt as the file spells it.
    by_name = {name: code for code, name in enumerate(points.values)}
    spelling = {-1: ""}
    for row in rows:
        number = _number(row[column], came_with)
        name = _plain(row[column]) if number is None else repr(number + 0.0).removesuffix(".0")
        spelling.setdefault(by_name.get(name, -1), row[column])

    def field(text: str) -> str:
        if _number(text, came_with) is None:
            return tables.cell(text)
        return text.replace(",", ".") if separator == "," else text

    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerow(map(tables.cell, header))
    for row, code in zip(rows, points.codes.tolist(), strict=True):
        writer.writerow(map(field, [*row[:column], spelling[code], *row[column + 1 :]]))
    return out.getvalue().encode("utf-8", "replace")
