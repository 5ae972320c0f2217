"""Leaves the settings of the program that imports patternlang as they were, from any thread."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import cast

SETTINGS_LOCK = threading.RLock()
"""Held while a library's process-wide settings are changed: matplotlib's, Pillow's or GDAL's."""

_stack_lock = threading.Lock()
_stack_users = 0
_usual_recursion_limit = 0


class _FromThisThread:
    """Takes the place of a warning filter's pattern, and matches in one thread only."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self.thread


@contextmanager
def ignoring_warnings(*more: type[Warning]) -> Iterator[None]:
    """Ignore what libraries warn of in the user's data, and `more` kinds, in this thread alone.

    Deprecations are not ignored, so that the tests see them.

    `warnings.catch_warnings` swaps the list of filters for the whole process, and two threads that
    overlap in it can leave every warning ignored for good.
    """
    pattern = _FromThisThread()
    filters = cast(list[object], warnings.filters)
    # A filter is (action, pattern of the message, category, pattern of the module, line).
    entries = [("ignore", pattern, kind, None, 0) for kind in (UserWarning, RuntimeWarning, *more)]
    filters[:0] = entries
    try:
        yield
    finally:
        # Another thread may have copied the filters meanwhile, and a copy must match no more.
        pattern.thread = None
        for entry in entries:
            with suppress(ValueError):
                filters.remove(entry)


@contextmanager
def room_on_the_stack(frames: int) -> Iterator[None]:
    """Raise Python's recursion limit by `frames`. The last thread to leave puts it back."""
    global _stack_users, _usual_recursion_limit
    with _stack_lock:
        if not _stack_users:
            _usual_recursion_limit = sys.getrecursionlimit()
        _stack_users += 1
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _usual_recursion_limit + frames))
    try:
        yield
    finally:
        with _stack_lock:
            _stack_users -= 1
            if not _stack_users:
                sys.setrecursionlimit(_usual_recursion_limit)
