"""Messages and the progress bar. Both go to standard error."""

import sys
import time
from typing import Any, Self

from patternlang.errors import Diagnostic, SpecError

_PATIENCE = 0.7
"""Seconds of work before a bar appears."""


class Misuse(SpecError):
    """A wrong call, as opposed to a fault in a spec."""

    def __init__(self, message: str, *hints: str) -> None:
        super().__init__(Diagnostic(message, None, hints))


def say(message: object) -> None:
    if Bar.shown:
        Bar.shown.clear()
    print(message, file=sys.stderr, flush=True)


class Bar:
    """Appears on a terminal once the work has taken a while, and leaves no trace."""

    shown: Any = None

    def __init__(self, label: str) -> None:
        self._label = label
        self._due = time.monotonic() + _PATIENCE

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if Bar.shown:
            Bar.shown.close()
        Bar.shown = None

    def __call__(self, share: float | None) -> None:
        if time.monotonic() < self._due or not sys.stderr.isatty():
            return
        if Bar.shown is None:
            from tqdm import tqdm

            Bar.shown = tqdm(desc=self._label, total=1, leave=False, bar_format="{desc}")
        measured = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
        Bar.shown.bar_format = "{desc} {elapsed}" if share is None else measured
        Bar.shown.n = min(share or 0, 1)
        Bar.shown.refresh()
