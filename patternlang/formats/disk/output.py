"""Writes a file whole or not at all, and never over an input."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from patternlang.formats.disk import side_files
from patternlang.formats.disk.files import reason
from patternlang.messages import notes
from patternlang.messages.errors import Fault

_drafts: set[Path] = set()
"""The unfinished files that are being written now."""


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise a fault if `path` cannot be written or is an input, so that work can stop early."""
    try:
        if not path.resolve().parent.is_dir():
            raise Fault(f"cannot write {path}: there is no folder {path.resolve().parent}")
        if not path.exists():
            return
        if not path.is_file():
            raise Fault(f"cannot write {path}: it is not a plain file")
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise Fault(
                f"{path} is an input, and will not be replaced", "give the output another name"
            )
        if not os.access(path, os.W_OK):
            raise Fault(f"cannot write {path}: it is read-only")
    except OSError as error:
        raise Fault(f"cannot write {path}: {reason(error)}") from None
    except (RuntimeError, ValueError):
        raise Fault(f"cannot write {path}: the path leads nowhere") from None


def make_folder_for(path: Path) -> None:
    """Create the folder that is to hold `path`, with any missing parents."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Fault(f"cannot make the folder {path.parent}: {reason(error)}") from None


def write(
    path: Path,
    data: bytes | Iterable[bytes],
    inputs: Iterable[Path] = (),
    make_folder: bool = False,
    sides: Mapping[str, bytes] | None = None,
) -> None:
    """Write a draft beside the target, and rename it.

    A raster's old side files are removed, and `sides`, by name, are written in their place.
    """
    new_sides = {Path(name): content for name, content in (sides or {}).items()}
    if make_folder:
        make_folder_for(path)
    for name in (path, *new_sides):
        check_target(name, inputs)
    chunks = [data] if isinstance(data, bytes) else data
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    _drafts.add(draft)
    try:
        with open(draft, "xb") as file:
            file.writelines(chunks)
            if target.exists():
                # A crash must not leave an empty file where a whole one was.
                file.flush()
                os.fsync(file.fileno())
                shutil.copymode(target, draft)
        _remove_side_files(path, inputs, new_sides)
        os.replace(draft, target)
    except OSError as error:
        raise Fault(f"cannot write {path}: {reason(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)
    for name, content in new_sides.items():
        write(name, content, inputs)
        notes.tell(f"{name.name} is written beside it, and belongs with it")


def _remove_side_files(path: Path, inputs: Iterable[Path], renewed: Iterable[Path]) -> None:
    for side in side_files.left_stale_by(path):
        if side.resolve() in inputs:
            notes.tell(f"{side.name} belongs to an input and stays, but GDAL reads it for this too")
        elif os.path.lexists(side) and side not in renewed:
            side.unlink()
            notes.tell(f"{side.name} described the file that was here before, and is removed")


def remove_drafts() -> None:
    """Delete the unfinished files, before the process is ended from another thread."""
    # The thread that writes may change the set meanwhile.
    for draft in list(_drafts):
        with contextlib.suppress(OSError):
            draft.unlink()
