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
_JSON_STRING_OR_BOOLEAN = re.compile(r'"(?:[^"\\]|\\.)*"|true|false')


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    A signed number or a bare sign is left as it is.
    """
    stripped = text.strip()
    if stripped.startswith(("=", "+", "-", "@")) and not _HARMLESS.fullmatch(stripped):
        return f"'{text}"
    return text


def cell(value: object) -> str:
    """Format a record's or a parameter's value as a field of a table.

    PsychoPy runs a field in square brackets as Python. So a list is written in the part of JSON
    that is Python as well, and text that looks like a list gets an apostrophe in front.
    """
    if value is None:
        return ""
    if isinstance(value, str):
        if value.startswith("[") and value.endswith("]"):
            return f"'{value}"
        return guarded(value)
    text = json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return _JSON_STRING_OR_BOOLEAN.sub(_as_python_too, text)
    return text


def _as_python_too(token: re.Match[str]) -> str:
    """Rewrite a JSON string or boolean so that PsychoPy reads it correctly as Python.

    Booleans become 1 and 0. Newlines and backslashes become Unicode escapes, since PsychoPy would
    turn the escape `\\n` into a line break too soon.
    """
    escapes = {"\\n": "\\u000a", "\\\\": "\\u005c"}
    text = re.sub(r"\\.", lambda escape: escapes.get(escape[0], escape[0]), token[0])
    return {"true": "1", "false": "0"}.get(text, text)


def columns_of(rows: Iterable[Mapping[str, object]]) -> list[str]:
    """Return every name that the rows use, in order of first appearance."""
    return list(dict.fromkeys(name for row in rows for name in row))


def encoded(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str], ending: str
) -> Iterator[bytes]:
    """Yield the pieces of a table in the format that a file's ending names."""
    if separator := SEPARATORS.get(ending.lower()):
        return _delimited_lines(rows, columns, separator)
    return _json_lines(rows, columns)


def _json_lines(rows: Iterable[Mapping[str, object]], columns: Sequence[str]) -> Iterator[bytes]:
    """Yield a JSON array, with an object on each line."""
    yield b"["
    comma = ""
    for row in rows:
        text = json.dumps({name: row.get(name) for name in columns}).replace("<", "\\u003c")
        yield f"{comma}\n{text}".encode()
        comma = ","
    yield b"\n]\n"


def _delimited_lines(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str], separator: str
) -> Iterator[bytes]:
    """Yield the header line and then a line for each row, as UTF-8 bytes."""
    header = {name: name for name in columns}
    noted_columns: set[str] = set()
    for row in itertools.chain([header], rows):
        fields = [cell(row.get(name)) for name in columns]
        for name, field in zip(columns, fields, strict=True):
            value = row.get(name)
            if isinstance(value, str) and field != value and name not in noted_columns:
                noted_columns.add(name)
                notes.tell(
                    f"in the column `{name}`, {value[:40]} is written with an apostrophe in front, "
                    "so that no program runs it as a formula",
                    "take that off before you show the text, or write a .json, which has none",
                )
        out = io.StringIO()
        csv.writer(out, delimiter=separator).writerow(fields)
        yield out.getvalue().encode("utf-8", "replace")
