"""Rows of results as CSV or TSV."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

SEPARATORS = {".csv": ",", ".tsv": "\t"}
_NUMBER = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?\s*%?"
_HARMLESS = re.compile(rf"[-+]{_NUMBER}|[-+=@/\s]*")
_JSON_PIECE = re.compile(r'"(?:[^"\\]|\\.)*"|true|false')


def guarded(text: str) -> str:
    """Text that a spreadsheet would run gets an apostrophe. A number or a bare sign does not."""
    start = text.strip()
    is_formula = start.startswith(tuple("=+-@")) and not _HARMLESS.fullmatch(start)
    return f"'{text}" if is_formula else text


def cell(value: object) -> str:
    """A record's or a parameter's value as a field.

    PsychoPy runs a field in square brackets as Python. So a list is written in the part of JSON
    that is Python as well, and text that looks like a list is guarded.
    """
    if isinstance(value, str):
        return f"'{value}" if value.startswith("[") and value.endswith("]") else guarded(value)
    text = "" if value is None else json.dumps(value, ensure_ascii=False)
    return _JSON_PIECE.sub(_as_python_too, text) if isinstance(value, list) else text


def _as_python_too(found: re.Match[str]) -> str:
    """Truths become 1 and 0. PsychoPy would turn the escape `\\n` into a line break too soon."""
    escapes = {"\\n": "\\u000a", "\\\\": "\\u005c"}
    text = re.sub(r"\\.", lambda escape: escapes.get(escape[0], escape[0]), found[0])
    return {"true": "1", "false": "0"}.get(text, text)


def columns_of(rows: Iterable[Mapping[str, object]]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def lines(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str], separator: str
) -> Iterator[bytes]:
    for row in itertools.chain([dict(zip(columns, columns, strict=True))], rows):
        out = io.StringIO()
        csv.writer(out, delimiter=separator).writerow(cell(row.get(name)) for name in columns)
        yield out.getvalue().encode("utf-8", "replace")
