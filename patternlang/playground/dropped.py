"""The files that were dropped on the page."""

import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from patternlang.formats.disk.files import reason
from patternlang.messages.errors import Fault


class DroppedFiles(Mapping[str, bytes]):
    """Their contents by name. They are kept in a private folder, so a worker is sent only paths."""

    def __init__(self, folder: Path, paths: Mapping[str, Path] | None = None) -> None:
        self._folder = folder
        self._paths = paths or {}

    def with_file(self, name: str, data: bytes) -> "DroppedFiles":
        """Return these files and one more, which replaces any of the same name."""
        path = self._folder / os.urandom(8).hex()
        try:
            path.write_bytes(data)
        except OSError as error:
            raise Fault(f"cannot keep {name}: {reason(error)}") from None
        return DroppedFiles(self._folder, {**self._paths, name: path})

    def only(self, names: Collection[object]) -> "DroppedFiles":
        """Return those of these files that are named."""
        paths = {name: path for name, path in self._paths.items() if name in names}
        return DroppedFiles(self._folder, paths)

    def __getitem__(self, name: str) -> bytes:
        try:
            return self._paths[name].read_bytes()
        except OSError as error:
            raise Fault(f"{name} is lost: {reason(error)}", "drop it on the page again") from None

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)
