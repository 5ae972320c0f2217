"""A set's table: one row for each item, with names that experiment software takes for variables."""

import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from patternlang.errors import Fault
from patternlang.formats import tables
from patternlang.formats.files import reason
from patternlang.sets.job import Made


class Manifest:
    """Rows wait on disk, since the columns are known only at the end."""

    def __init__(self) -> None:
        self._spool = tempfile.SpooledTemporaryFile(1 << 20, "w+")  # noqa: SIM115
        self._columns: dict[str, None] = {}

    def add(self, made: Made, seed: int, paths: list[str]) -> None:
        """A name that an item records several times gets the list of its values."""
        names = ["file", *(f"file{number}" for number in range(2, len(paths) + 1))]
        row: dict[str, Any] = {
            **dict(zip(names, paths, strict=False)),
            "item": made.task.item,
            "seed": seed,
        }
        recorded = {
            name: [r[name] for r in made.records if name in r]
            for name in tables.columns_of(made.records)
        }
        columns = {
            "param": made.params,
            "record": {k: v[0] if len(v) == 1 else v for k, v in recorded.items()},
        }
        for prefix, values in columns.items():
            for name, value in values.items():
                while name in row or name == "digest":
                    name = f"{prefix}_{name}"
                row[name] = value
        self._columns |= dict.fromkeys(row)
        try:
            self._spool.write(
                json.dumps([names[: len(paths)], {**row, "digest": made.digest}]) + "\n"
            )
        except OSError as error:
            raise Fault(f"cannot keep the manifest's rows: {reason(error)}") from None

    def lines(self, path: Path) -> Iterator[bytes]:
        """Files are named from the manifest's own folder."""

        def rows() -> Iterator[dict[str, Any]]:
            self._spool.seek(0)
            for names, row in map(json.loads, self._spool):
                relative = {
                    name: Path(os.path.relpath(row[name], path.parent)).as_posix() for name in names
                }
                yield row | {
                    name: "./" * (tables.cell(file) != file) + file
                    for name, file in relative.items()
                }

        return tables.lines(
            rows(), [*self._columns, "digest"], tables.SEPARATORS[path.suffix.lower()]
        )
