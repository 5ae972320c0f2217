"""Restricts the files that a spec embedded in a picture may read, since it is not trusted."""

import os
from collections.abc import Collection, Mapping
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
from patternlang.messages.errors import Diagnostic, Fault, Level


class FileReadNote(Diagnostic):
    """Tells which file the spec in a picture has read. Where other notes are cut, this stays."""

    __slots__ = ()

    @classmethod
    def about(cls, path: Path) -> "FileReadNote":
        return cls(f"the picture's spec read {path}", level=Level.NOTE)


def listed_name(request: Request, inputs: Collection[str]) -> str:
    """Return the name under which the picture lists a requested file; refuse an unlisted file."""
    for name in (portable(request.path), PureWindowsPath(request.path).name):
        if name in inputs:
            return name
    raise Fault(
        f"the picture's spec asks for {request.path}, which is not among the inputs that it lists",
        "if you trust it, set the path yourself, or `patternlang extract` the spec and run that",
    )


def changed_inputs(recipe: Recipe, hashes: Mapping[str, str]) -> list[str]:
    """Return the names of the files, among those just read, that a picture lists as different."""
    listed = recipe.inputs
    return [name for name, sha in hashes.items() if name in listed and listed[name] != sha]


def _path_within(folder: Path, listed: PureWindowsPath) -> Path | None:
    """Return where a listed path leads from the folder, or None if that is outside it."""
    if listed.anchor or ".." in listed.parts:
        return None
    path = folder.joinpath(*listed.parts)
    if not is_inside(path, folder):
        return None
    return path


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
        written = PureWindowsPath(listed)
        folders = (self.folder, Path())
        deeper = [path for folder in folders if (path := _path_within(folder, written))]
        beside = [folder / written.name for folder in folders]

        for path in dict.fromkeys(deeper + beside):
            if os.path.isfile(path) and self._hash_of(path) == self._hashes[listed]:
                return path
        # The input has changed, so only a file that is no link to another place will do.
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
        return self._hash_of(side) in self._hashes.values()

    def _hash_of(self, path: Path) -> str:
        return input_hash(read_bytes(path, self.limits))
