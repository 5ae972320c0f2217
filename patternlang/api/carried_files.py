"""Restricts the files that a spec embedded in a picture may read, since it is not trusted."""

import os
from collections.abc import Collection
from pathlib import Path, PureWindowsPath

from patternlang.export.recipe import Recipe
from patternlang.formats.disk.files import (
    Files,
    Request,
    input_hash,
    is_inside,
    portable,
    read_bytes,
)
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault


def listed_name(request: Request, inputs: Collection[str]) -> str:
    """Return the name under which the picture lists a requested file; refuse an unlisted file."""
    for name in (portable(request.path), PureWindowsPath(request.path).name):
        if name in inputs:
            return name
    raise Fault(
        f"the picture's spec asks for {request.path}, which is not among the inputs that it lists",
        "if you trust it, set the path yourself, or `patternlang extract` the spec and run that",
    )


class CarriedFiles(Files):
    """Reads only the inputs that a picture lists, from beside it or from the current folder.

    A file in a subfolder, or behind a link, is used only if it is the very file that the picture
    was made from. A path that the user sets is read wherever it leads.
    """

    def __init__(self, limits: Limits, folder: Path, recipe: Recipe) -> None:
        super().__init__(limits, folder, recipe.uses)
        self._hashes = recipe.inputs

    def path_of(self, request: Request) -> Path:
        if request.by_user:
            return super().path_of(request)
        listed = listed_name(request, self._hashes)
        folders, written = (self.folder, Path()), PureWindowsPath(listed)
        beside = [folder / written.name for folder in folders]
        deeper = [
            path
            for folder in folders
            if not written.anchor and ".." not in written.parts
            if is_inside(path := folder.joinpath(*written.parts), folder)
        ]
        for path in filter(os.path.isfile, dict.fromkeys([*deeper, *beside])):
            if input_hash(read_bytes(path, self.limits)) == self._hashes[listed]:
                return path
        for path in beside:
            if os.path.isfile(path) and is_inside(path, path.parent):
                return path
        raise Fault(
            f"its input {request.path} is missing",
            f"put {written.name} beside the picture, or in the current folder",
        )

    def may_read_side_file(self, side: Path, request: Request) -> bool:
        if request.by_user or is_inside(side, side.parent):
            return True
        return input_hash(read_bytes(side, self.limits)) in self._hashes.values()
