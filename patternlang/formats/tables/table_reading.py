"""Reads CSV and TSV, as spreadsheets and statistics programs save them."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from patternlang.formats import faults
from patternlang.formats.tables.table_writing import SEPARATORS
from patternlang.messages.errors import Fault

NumberedRow = tuple[int, list[str]]
"""The number of the line on which a row ends, and the row's fields."""

_POSSIBLE_SEPARATORS = ",;\t|"


def separator_of(line: str) -> str:
    """Guess a line's separator: the one that it has most of, outside quotes."""
    unquoted = re.sub('"[^"]*"', "", line)
    return max(_POSSIBLE_SEPARATORS, key=unquoted.count)


def rows(
    text: str, separator: str, *, strict_quotes: bool, lines_above: int = 0
) -> Iterator[NumberedRow]:
    """Split a table into rows. An empty line is a row with no fields.

    With `strict_quotes`, a field is quoted even if spaces come before its quote, and a quote that
    is badly closed is a fault. `lines_above` counts the lines that the file has before `text`.
    """
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=strict_quotes, strict=strict_quotes
    )
    try:
        for fields in reader:
            yield lines_above + reader.line_num, fields
    except csv.Error as error:
        line = lines_above + reader.line_num
        raise Fault(f"line {line}: {error}", "is a quote left open?") from None


def records(text: str, path: Path) -> list[dict[str, object]]:
    """Read a line of names, and under it rows of values, which are numbers where they can be.

    The ending of `path` gives the separator, but a .csv may have semicolons in place of commas.
    """
    separator = SEPARATORS[path.suffix.lower()]
    first_line = text.partition("\n")[0]
    if separator == "," and ";" in first_line:
        separator = ";"
    with faults.prefixed(f"{path} is not a table"):
        numbered_rows = list(rows(text, separator, strict_quotes=False))
    if not numbered_rows:
        return []

    (_, names), *body = numbered_rows
    table = []
    for line, fields in body:
        if len(fields) > len(names):
            raise Fault(f"line {line} of {path} has more fields than there are names")
        if fields:
            by_name = dict(zip(names, padded(fields, len(names)), strict=True))
            table.append(
                {name.strip(): _value(field, separator) for name, field in by_name.items()}
            )
    return table


def padded(fields: list[str], count: int) -> list[str]:
    """Return exactly `count` fields, since programs differ on whether to write empty last ones."""
    return fields[:count] + [""] * (count - len(fields))


def _value(field: str, separator: str) -> object:
    """Return a number, or else text. A comma that is no separator is a decimal mark."""
    digits = field if separator == "," else field.replace(",", ".")
    try:
        return float(digits)
    except ValueError:
        return field.strip()
