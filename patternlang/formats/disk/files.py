"""The one way in which a spec reaches the files that it names."""

import hashlib
import os
import posixpath
import re
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from patternlang.formats.disk import side_files, text
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, did_you_mean

_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+://|/vsi[a-z0-9_]+[/?]|[\\/]{2}", re.IGNORECASE)
"""The start of a URL, of one of GDAL's virtual file systems, or of a network share."""
_TABLE_ENDINGS = {".csv", ".tsv"}
_MOST_BYTES_IN_A_CHARACTER = 4


class GivenPath(str):
    """Text from outside the spec, such as `--set`. As a path it starts from the current folder."""


class CarriedText(str):
    """Text of a setting that came in a picture. The user did not choose it."""


class Request(NamedTuple):
    """A file's path from the main spec's folder or, if `given`, from the current folder.

    `by_user` says that the user has set a parameter to this path, or to a folder that holds it.
    """

    path: str
    given: bool = False
    by_user: bool = False


class Input(NamedTuple):
    """A file that has been read: its path and bytes. `sides` has a raster's side files, by role."""

    path: Path
    data: bytes
    is_table: bool = False
    sides: Mapping[str, "Input"] = {}

    def side_bytes(self) -> dict[str, bytes]:
        return {role: side.data for role, side in self.sides.items()}


def reason(error: OSError) -> str:
    """Return an OS error's description in lower case, for use in a message."""
    return (error.strerror or str(error)).lower()


def portable(path: str) -> str:
    """Cut an absolute path to its last part, since the rest says who and where its user is."""
    # A Windows path takes both kinds of slash, so it serves for a path from any system.
    parsed = PureWindowsPath(path)
    if parsed.root and len(path) > 1:
        return parsed.name
    return path


def input_hash(data: bytes) -> str:
    """Return the SHA-256 of an input file's bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def is_inside(path: Path, folder: Path) -> bool:
    """Whether the path leads into the folder, once links are followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def lies_under(path: str, start: str) -> bool:
    """Whether the path is `start` itself, or goes on from there without climbing out."""
    path_parts = PureWindowsPath(posixpath.normpath(path)).parts
    start_parts = PureWindowsPath(posixpath.normpath(start)).parts
    depth = len(start_parts)
    return depth > 0 and path_parts[:depth] == start_parts and ".." not in path_parts[depth:]


def existing_file(path: Path) -> Path:
    """Return the path if it is a regular file, or raise a fault: a pipe or device might not end."""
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


def read_bytes(path: Path, limits: Limits) -> bytes:
    """Read a regular file that is within the `bytes` limit. Any failure is a fault."""
    try:
        limits.check("bytes", existing_file(path).stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise Fault(f"cannot read {path}: {reason(error)}") from None


def _check_local(name: str) -> None:
    if _REMOTE.match(name) or "\0" in name:
        raise Fault(f"{name} is not a local file", "download it first, and give its path")
    if not name:
        raise Fault("no file is named here")


def named_in(request: Request, name: str) -> Request:
    """Return the request for a file that the requested one names. It is trusted no further."""
    _check_local(name)
    folder = posixpath.dirname(request.path.replace(os.sep, "/"))
    return request._replace(path=posixpath.normpath(posixpath.join(folder, name)))


class Files:
    """Finds and reads a spec's files, and remembers which, so that no output replaces one.

    `uses` gathers the text of every spec that a `use` names. If those texts are given as `packed`,
    no used spec is read from disk.
    """

    def __init__(
        self, limits: Limits, folder: Path = Path(), packed: Mapping[str, str] | None = None
    ):
        self.limits = limits
        self.folder = folder
        self.read: set[Path] = set()
        self.encoding_guesses: list[str] = []
        """Kept here, so that they are told whenever a spec is checked with these files."""
        self.uses: dict[str, str] = dict(packed or {})
        self._is_packed = packed is not None
        self._folders_of_used: dict[Source, str] = {}

    def request(self, name: str, named_in: Source, user_texts: Iterable[str] = ()) -> Request:
        """Turn a file name that the spec `named_in` gives into a `Request`. URLs are refused.

        `user_texts` are the values that the user has set parameters to.
        """
        _check_local(name)
        if isinstance(name, GivenPath):
            return Request(str(name), given=True, by_user=True)
        if isinstance(name, CarriedText):
            return Request(str(name), given=True)
        folder = self._folders_of_used.get(named_in, "")
        path = posixpath.normpath(posixpath.join(folder, name))
        return Request(path, by_user=any(lies_under(name, text) for text in user_texts))

    def path_of(self, request: Request) -> Path:
        if request.given:
            return Path(os.path.expanduser(Path(request.path)))
        return self.folder / request.path

    def may_read_side_file(self, side: Path, request: Request) -> bool:
        """Whether this spec may read a raster's side file, which could be a link."""
        return True

    def fetch(self, request: Request) -> Input:
        """Read the requested input: a picture with its side files, or a table."""
        path = self.path_of(request)
        data = self._bytes_of(path)
        # A link counts as a table only if what it leads to is one too.
        is_table = {path.suffix.lower(), path.resolve().suffix.lower()} <= _TABLE_ENDINGS
        sides = {}
        for role, side in side_files.beside(path).items():
            if not self.may_read_side_file(side, request):
                raise Fault(f"{side} is a link to a file elsewhere", "put a copy in its place")
            sides[role] = Input(side, self._bytes_of(side))
        return Input(path, data, is_table, sides)

    def _bytes_of(self, path: Path) -> bytes:
        data = read_bytes(path, self.limits)
        self.read.add(path.resolve())
        return data

    def decode(self, data: bytes, name: str) -> str:
        """Decode a spec's bytes. If the encoding had to be guessed, keep the guess."""
        if name.endswith(".pat"):
            self.limits.check("source", len(data) / _MOST_BYTES_IN_A_CHARACTER)
        decoded, warning = text.decode(data, name)
        if warning:
            self.encoding_guesses.append(warning)
        return decoded

    def spec(self, path: Path) -> Source:
        return Source(str(path), self.decode(self._bytes_of(path), str(path)))

    def used(self, name: str, named_in: Source) -> Source:
        """Return the source of the spec that a `use` names, reading it if it is not in `uses`."""
        if not name.lower().endswith(".pat"):
            raise Fault("`use` reads only specs, whose names end in .pat")
        request = self.request(name, named_in)
        if request.path not in self.uses:
            if self._is_packed:
                raise Fault(f"{name} is not among the specs that came with this one")
            path = existing_file(self.path_of(request))
            if path.resolve().suffix.lower() != ".pat":
                raise Fault(f"{path} is a link to something that is not a spec")
            self.uses[request.path] = self.spec(path).text
        source = Source(str(self.folder / request.path), self.uses[request.path])
        self._folders_of_used[source] = posixpath.dirname(request.path)
        return source
