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
from patternlang.runtime.values import Record
from patternlang.sets.job import ItemResult

_MOST_BYTES_IN_MEMORY = 1 << 20


def _column_of(number: int) -> str:
    """Return the name of an output's column: `file` for the first, then `file2` and so on."""
    return "file" if number == 1 else f"file{number}"


def _panel_names(panels: Sequence[OutputFile]) -> list[str]:
    """Return the panels' captions if each is a word of its own, and otherwise their numbers."""
    captions = [file.caption for file in panels]
    are_distinct = len(set(captions)) == len(captions)
    are_words = all(re.fullmatch(r"\w+", caption, re.ASCII) for caption in captions)
    if are_distinct and are_words:
        return captions
    return [str(number) for number in range(len(panels))]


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
            for panel_name, file in zip(_panel_names(parts), parts, strict=True):
                columns[f"{name}_{panel_name}"] = file.name
        elif parts:
            columns[name] = parts[0].name
            columns[f"{name}_frames"] = [file.name for file in parts]
        else:
            columns[name] = path
    return columns


def _frame_times(paths: list[str], written: Sequence[OutputFile]) -> dict[str, list[float]]:
    """Return the column `file_seconds`, or the like, for each output with `{frame}`."""
    columns = {}
    for number, path in enumerate(paths, 1):
        times = [file.seconds for file in written if file.asked == path and file.seconds]
        if times:
            columns[f"{_column_of(number)}_seconds"] = times
    return columns


def _record_columns(records: Sequence[Record]) -> dict[str, object]:
    """Return each recorded name with its value, or with a list if it has several."""
    columns: dict[str, object] = {}
    for name in table_writing.columns_of(records):
        values = [record[name] for record in records if name in record]
        columns[name] = values[0] if len(values) == 1 else values
    return columns


def _add_columns(row: dict[str, object], columns: Mapping[str, object], prefix: str) -> None:
    """Add columns to the row. A name that is taken gets the prefix, as often as it needs."""
    for name, value in columns.items():
        while name in row or name == "digest":
            name = f"{prefix}_{name}"
        row[name] = value


def _seen_from(folder: Path, file: object) -> object:
    """Return a file's path from `folder`, with `./` in front if it could be taken for a formula."""
    if isinstance(file, list):
        return [_seen_from(folder, one) for one in file]
    try:
        path = Path(os.path.relpath(str(file), folder)).as_posix()
    except ValueError:
        # Windows has no relative path from one drive to another.
        path = Path(str(file)).absolute().as_posix()
    if table_writing.cell(path) != path:
        return f"./{path}"
    return path


class Manifest:
    """Collects the items' rows in a temporary file, as the columns are known only at the end."""

    def __init__(self) -> None:
        self._spool = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY, "w+")  # noqa: SIM115
        self._columns: dict[str, None] = {}

    def add(self, result: ItemResult, seed: int, paths: list[str]) -> None:
        """Add an item's row. `paths` are the names of its outputs."""
        files = _file_columns(paths, result.files)
        row: dict[str, object] = {**files, "item": result.task.item, "seed": seed}
        _add_columns(row, result.params, "param")
        _add_columns(row, _record_columns(result.records), "record")
        _add_columns(row, _frame_times(paths, result.files), "frames")
        # The digest is not among these, since it comes after the columns of all the items.
        self._columns |= dict.fromkeys(row)
        row["digest"] = result.digest
        try:
            self._spool.write(json.dumps([list(files), row]) + "\n")
        except OSError as error:
            raise Fault(f"cannot keep the manifest's rows: {reason(error)}") from None

    def lines(self, path: Path) -> Iterator[bytes]:
        """Yield the lines of the table to write at `path`, with files named from its folder."""

        def rows() -> Iterator[dict[str, object]]:
            self._spool.seek(0)
            for line in self._spool:
                file_columns, row = json.loads(line)
                for name in file_columns:
                    row[name] = _seen_from(path.parent, row[name])
                yield row

        return table_writing.encoded(rows(), [*self._columns, "digest"], path.suffix)
