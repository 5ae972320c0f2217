"""Rewords the messages of a shipped tool for a user who has never seen its source."""

import functools
from pathlib import Path

from patternlang.host import folders
from patternlang.messages.errors import Diagnostic, Hint, Source


@functools.cache
def _texts() -> dict[Path, str]:
    folder = folders.shipped("specs") / "tools"
    return {path: path.read_text("utf-8") for path in folder.glob("*.pat")}


def is_tool(source: Source, is_carried: bool) -> bool:
    """Whether this is a shipped tool, run by its name or from a picture that it made."""
    for path, text in _texts().items():
        if text != source.text:
            continue
        if is_carried or path.resolve() == Path(source.name).resolve():
            return True
    return False


def for_its_user(diagnostic: Diagnostic) -> Diagnostic:
    """Return the diagnostic without the tool's source lines, and with hints that use `--set`."""
    hints = (hint.for_tool if isinstance(hint, Hint) else hint for hint in diagnostic.hints)
    return diagnostic._replace(span=None, calls=(), hints=tuple(filter(None, hints)))
