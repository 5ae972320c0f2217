"""The one way in which a spec reaches the files that it names."""

import os
import re
from pathlib import Path

from patternlang.errors import Diagnostic, Fault, Source, did_you_mean
from patternlang.formats import text
from patternlang.limits import Limits


class GivenPath(str):
    """Text from outside the spec, such as `--set`. As a path it starts from the current folder."""


def reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def existing_file(path: Path) -> Path:
    """The path, if it is a plain file: a device or a pipe might never end."""
    try:
        if path.is_file():
            return path
        if path.exists():
            raise Fault(f"{path} is not a file")
        nearby = os.listdir(path.parent) if path.parent.is_dir() else []
    except OSError as error:
        raise Fault(f"cannot read {path}: {reason(error)}") from None
    alike = [name for name in nearby if Path(name).suffix.lower() in (path.suffix.lower(), ".pat")]
    raise Fault(f"there is no file {path}", *did_you_mean(path.name, alike))


class Files:
    """Finds and reads a spec's files, and remembers which, so that no output replaces one."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.read: set[Path] = set()
        self.notes: list[Diagnostic] = []
        self._folders: dict[Source, Path] = {}

    def adopt(self, source: Source, folder: Path) -> Source:
        """Say where the paths in a source start from."""
        self._folders[source] = folder
        return source

    def locate(self, name: str, named_in: Source) -> Path:
        if (
            re.match(r"[a-z][a-z0-9+.-]+://|/vsi[a-z0-9_]+[/?]|[\\/]{2}", name, re.IGNORECASE)
            or "\0" in name
        ):
            raise Fault(f"{name} is not a local file", "download it first, and give its path")
        folder = Path() if isinstance(name, GivenPath) else self._folders.get(named_in, Path())
        path = existing_file(folder / name)
        self.read.add(path.resolve())
        return path

    def input(self, name: str, named_in: Source) -> tuple[Path, bytes]:
        """A picture or a table that a spec names."""
        path = self.locate(name, named_in)
        try:
            self.limits.check("bytes", path.stat().st_size)
            return path, path.read_bytes()
        except OSError as error:
            raise Fault(f"cannot read {path}: {reason(error)}") from None

    def decode(self, data: bytes, name: str) -> str:
        decoded, warning = text.decode(data, name)
        if warning:
            hint = "if any letters come out wrong, save it as UTF-8"
            self.notes.append(Diagnostic(warning, hints=(hint,), level="note"))
        return decoded

    def spec(self, path: Path) -> Source:
        try:
            # No encoding takes more than four bytes for a character.
            self.limits.check("source", existing_file(path).stat().st_size / 4)
            data = path.read_bytes()
        except OSError as error:
            raise Fault(f"cannot read {path}: {reason(error)}") from None
        self.read.add(path.resolve())
        return self.adopt(Source(str(path), self.decode(data, str(path))), path.parent)

    def used(self, name: str, named_in: Source) -> Source:
        """The spec that a `use` names."""
        if not name.lower().endswith(".pat"):
            raise Fault("`use` reads only specs, whose names end in .pat")
        path = self.locate(name, named_in)
        if path.resolve().suffix.lower() != ".pat":
            raise Fault(f"{path} is a link to something that is not a spec")
        return self.spec(Path(os.path.relpath(path.resolve())) if ".." in path.parts else path)
