"""A spec's files, when it may read only inside one folder."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path, PureWindowsPath

from patternlang.api.carried_files import FileReadNote, listed_name
from patternlang.formats.disk import side_files
from patternlang.formats.disk.files import Files, Input, Request, is_inside
from patternlang.formats.tables import table_writing
from patternlang.host import IN_A_BROWSER
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault

_DROP_IT = "drop the file on the page, or use Open"


class ConfinedFiles(Files):
    """Reads a spec's files from inside the `root` folder only. In a browser there is no folder.

    Inputs that were dropped on the page, and specs that came along, are used before those on disk.
    A path in a parameter starts from the spec's folder, so that it means the same once it is
    written into the spec. A spec that came in a picture or a link reads only its `listed` inputs,
    dropped files, and paths that the user sets.
    """

    def __init__(
        self,
        limits: Limits,
        root: Path,
        folder: Path,
        uses: Mapping[str, str],
        dropped: Mapping[str, bytes],
        listed: Collection[str] | None = None,
    ) -> None:
        super().__init__(limits, folder)
        self.uses.update(uses)
        self._root = root
        self._dropped = dropped
        self._listed = listed

    def path_of(self, request: Request) -> Path:
        if IN_A_BROWSER:
            raise Fault(f"there is no file {request.path} here", _DROP_IT)
        path = self.folder / request.path
        if self._listed is not None and not request.by_user:
            if not self._listed:
                message = f"{request.path} is not among the inputs that came with this spec"
                raise Fault(message, f"if you trust it, {_DROP_IT}")
            path = self.folder / PureWindowsPath(listed_name(request, self._listed)).name
        if not is_inside(path, self._root):
            raise Fault(
                f"{request.path} is outside the folder that the playground was started in",
                "drop the file on the page, or start the playground in a folder that holds it",
            )
        return path

    def may_read_side_file(self, side: Path, request: Request) -> bool:
        return is_inside(side, self._root)

    def fetch(self, request: Request) -> Input:
        if request.path in self._dropped:
            return self._dropped_input(request.path)
        on_disk = super().fetch(request)
        if self._listed is not None:
            notes.tell(FileReadNote.about(on_disk.path).message)
        return on_disk

    def _dropped_input(self, name: str) -> Input:
        path = Path(name)
        if os.path.lexists(self.folder / path):
            notes.tell(f"{path} is the file that was dropped on the page, not the one on disk")
        sides = {}
        # In reverse, so that the first candidate for a role is the one that stays.
        for role, side in reversed(side_files.candidates(path)):
            if str(side) in self._dropped:
                sides[role] = Input(side, self._dropped[str(side)])
        is_table = path.suffix.lower() in table_writing.SEPARATORS
        return Input(path, self._dropped[name], is_table, sides)
