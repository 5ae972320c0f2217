"""A spec's files, when it may read only inside one folder."""

import os
from collections.abc import Mapping
from pathlib import Path

from patternlang.errors import Diagnostic, Fault
from patternlang.formats import tables
from patternlang.formats.files import Files, Input, Request
from patternlang.limits import Limits


def is_inside(path: Path, root: Path) -> bool:
    """After links are followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root))


class Confined(Files):
    """Inputs that were dropped on the page, and specs that came along, go before the disk.

    A path in a parameter starts from the spec's folder, so that it means the same once it is
    written into the spec.
    """

    def __init__(
        self,
        limits: Limits,
        root: Path,
        folder: Path,
        uses: Mapping[str, str],
        dropped: Mapping[str, bytes],
    ) -> None:
        super().__init__(limits, folder)
        self.uses.update(uses)
        self._root, self._dropped = root, dropped

    def path_of(self, request: Request) -> Path:
        path = self.folder / request.path
        if not is_inside(path, self._root):
            raise Fault(
                f"{request.path} is outside the folder that the playground was started in",
                "drop the file on the page, or start the playground in a folder that holds it",
            )
        return path

    def fetch(self, request: Request) -> Input:
        if request.path not in self._dropped:
            return super().fetch(request)
        path = Path(request.path)
        if os.path.lexists(self.folder / path):
            message = f"{path} is the file that was dropped on the page, not the one on disk"
            self.notes.append(Diagnostic(message, level="note"))
        return Input(path, self._dropped[request.path], path.suffix.lower() in tables.SEPARATORS)
