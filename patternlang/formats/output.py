"""Writes a file whole or not at all, and never over an input."""

import contextlib
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from patternlang.errors import Fault
from patternlang.formats.files import reason


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse early what `write` would refuse late."""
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
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Fault(f"cannot make the folder {path.parent}: {reason(error)}") from None


def write(
    path: Path,
    data: bytes | Iterable[bytes],
    inputs: Iterable[Path] = (),
    make_folder: bool = False,
) -> None:
    if make_folder:
        make_folder_for(path)
    check_target(path, inputs)
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
            if target.exists():
                # A crash must not leave an empty file where a whole one was.
                file.flush()
                os.fsync(file.fileno())
                shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise Fault(f"cannot write {path}: {reason(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
