"""A set's table: one row for each item, with names that experiment software takes for variables."""

import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from patternlang.export import file_names
from patternlang.export.writing import OutputFile
from patternlang.formats.disk.files import reason
from patternlang.formats.tables import table_writing
from patternlang.messages.errors import Fault
from patternlang.sets.job import ItemResult


def _column_of(number: int) -> str:
    """Return the name of an output's column: `file` for the first, then `file2` and so on."""
    return "file" if number == 1 else f"file{number}"


def _file_columns(paths: list[str], written: Sequence[OutputFile]) -> dict[str, str | list[str]]:
    """Return the manifest's columns for an item's files: `file`, `file2` and so on.

    An output with `{frame}` gets two: its first frame, and the list of all its frames. One with
    `{panel}` gets a column for each panel, named by its caption if that is a word of its own.
    """
    columns: dict[str, str | list[str]] = {}
    for number, path in enumerate(paths, 1):
        name = _column_of(number)
        parts = [file for file in written if file.asked == path]
        if "panel" in file_names.fields(path):
            captions = [file.caption for file in parts]
            are_words = len({*captions}) == len(parts) and all(
                re.fullmatch(r"\w+", c, re.A) for c in captions
            )
            columns |= {
                f"{name}_{file.caption if are_words else n}": file.name
                for n, file in enumerate(parts)
            }
        elif parts:
            columns |= {name: parts[0].name, f"{name}_frames": [file.name for file in parts]}
        else:
            columns[name] = path
    return columns


def _frame_times(paths: list[str], written: Sequence[OutputFile]) -> dict[str, list[float]]:
    """Return the column `file_seconds`, or the like, for each output with `{frame}`."""
    columns = {}
    for number, path in enumerate(paths, 1):
        if times := [file.seconds for file in written if file.asked == path and file.seconds]:
            columns[f"{_column_of(number)}_seconds"] = times
    return columns


def _seen_from(folder: Path, file: object) -> object:
    """Return a file's path from `folder`, with `./` in front if it could be taken for a formula."""
    if isinstance(file, list):
        return [_seen_from(folder, one) for one in file]
    try:
        path = Path(os.path.relpath(str(file), folder)).as_posix()
    except ValueError:
        # Windows has no relative path from one drive to another.
        path = Path(str(file)).absolute().as_posix()
    return "./" * (table_writing.cell(path) != path) + path


class Manifest:
    """Collects the items' rows in a temporary file, as the columns are known only at the end."""

    def __init__(self) -> None:
        self._spool = tempfile.SpooledTemporaryFile(1 << 20, "w+")  # noqa: SIM115
        self._columns: dict[str, None] = {}

    def add(self, made: ItemResult, seed: int, paths: list[str]) -> None:
        """Add an item's row. A name that it records several times gets the list of its values."""
        files = _file_columns(paths, made.files)
        row: dict[str, object] = {
            **files,
            "item": made.task.item,
            "seed": seed,
        }
        recorded = {
            name: [r[name] for r in made.records if name in r]
            for name in table_writing.columns_of(made.records)
        }
        columns: dict[str, Mapping[str, object]] = {
            "param": made.params,
            "record": {k: v[0] if len(v) == 1 else v for k, v in recorded.items()},
            "frames": _frame_times(paths, made.files),
        }
        for prefix, values in columns.items():
            for name, value in values.items():
                while name in row or name == "digest":
                    name = f"{prefix}_{name}"
                row[name] = value
        self._columns |= dict.fromkeys(row)
        try:
            self._spool.write(json.dumps([[*files], {**row, "digest": made.digest}]) + "\n")
        except OSError as error:
            raise Fault(f"cannot keep the manifest's rows: {reason(error)}") from None

    def lines(self, path: Path) -> Iterator[bytes]:
        """Yield the lines of the table to write at `path`, with files named from its folder."""

        def rows() -> Iterator[dict[str, object]]:
            self._spool.seek(0)
            for names, row in map(json.loads, self._spool):
                yield row | {name: _seen_from(path.parent, row[name]) for name in names}

        return table_writing.encoded(rows(), [*self._columns, "digest"], path.suffix)
