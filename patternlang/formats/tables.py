"""Rows of results as CSV or TSV."""

import csv
import io
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

SEPARATORS = {".csv": ",", ".tsv": "\t"}


def cell(value: Any) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe, and so stays text."""
    if isinstance(value, str):
        return (
            f"'{value}"
            if value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r")
            else value
        )
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def lines(
    rows: Iterable[Mapping[str, Any]], columns: Sequence[str], separator: str
) -> Iterator[bytes]:
    for row in itertools.chain([dict(zip(columns, columns, strict=True))], rows):
        out = io.StringIO()
        csv.writer(out, delimiter=separator).writerow(cell(row.get(name)) for name in columns)
        yield out.getvalue().encode("utf-8", "replace")
