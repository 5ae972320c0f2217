"""Rows of results as CSV, TSV or JSON."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from patternlang.messages import notes

SEPARATORS = {".csv": ",", ".tsv": "\t"}
_NUMBER = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?\s*%?"
_HARMLESS = re.compile(rf"[-+]{_NUMBER}|[-+=@/\s]*")
_JSON_PIECE = re.compile(r'"(?:[^"\\]|\\.)*"|true|false')


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    A signed number or a bare sign is left as it is.
    """
    start = text.strip()
    is_formula = start.startswith(tuple("=+-@")) and not _HARMLESS.fullmatch(start)
    return f"'{text}" if is_formula else text


def cell(value: object) -> str:
    """Format a record's or a parameter's value as a field of a table.

    PsychoPy runs a field in square brackets as Python. So a list is written in the part of JSON
    that is Python as well, and text that looks like a list gets an apostrophe in front.
    """
    if isinstance(value, str):
        return f"'{value}" if value.startswith("[") and value.endswith("]") else guarded(value)
    text = "" if value is None else json.dumps(value, ensure_ascii=False)
    return _JSON_PIECE.sub(_as_python_too, text) if isinstance(value, list) else text


def _as_python_too(found: re.Match[str]) -> str:
    """Rewrite a JSON string or boolean so that PsychoPy reads it correctly as Python.

    Booleans become 1 and 0. Newlines and backslashes become Unicode escapes, since PsychoPy would
    turn the escape `\\n` into a line break too soon.
    """
    escapes = {"\\n": "\\u000a", "\\\\": "\\u005c"}
    text = re.sub(r"\\.", lambda escape: escapes.get(escape[0], escape[0]), found[0])
    return {"true": "1", "false": "0"}.get(text, text)


def columns_of(rows: Iterable[Mapping[str, object]]) -> list[str]:
    """Return every name that the rows use, in order of first appearance."""
    return list(dict.fromkeys(name for row in rows for name in row))


def encoded(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str], ending: str
) -> Iterator[bytes]:
    """Yield the pieces of a table in the format that a file's ending names."""
    if separator := SEPARATORS.get(ending.lower()):
        yield from lines(rows, columns, separator)
        return
    yield b"["
    for number, row in enumerate(rows):
        text = json.dumps({name: row.get(name) for name in columns}).replace("<", "\\u003c")
        yield f"{',' * bool(number)}\n{text}".encode()
    yield b"\n]\n"


def lines(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str], separator: str
) -> Iterator[bytes]:
    """Yield the header line and then a line for each row, as UTF-8 bytes."""
    told: set[str] = set()
    for row in itertools.chain([dict(zip(columns, columns, strict=True))], rows):
        fields = [cell(row.get(name)) for name in columns]
        for name, field in zip(columns, fields, strict=True):
            value = row.get(name)
            if isinstance(value, str) and field != value and name not in told:
                told.add(name)
                notes.tell(
                    f"in the column `{name}`, {value[:40]} is written with an apostrophe in front, "
                    "so that no program runs it as a formula",
                    "take that off before you show the text, or write a .json, which has none",
                )
        out = io.StringIO()
        csv.writer(out, delimiter=separator).writerow(fields)
        yield out.getvalue().encode("utf-8", "replace")
