"""The commands' input and output. Messages and the progress bar go to standard error."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Self

from patternlang.formats.disk.files import reason
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Fault, SpecError, printable

_PATIENCE = 0.7
"""Seconds of work before a bar appears."""


_SECONDS_BETWEEN_REDRAWS = 0.1


class Misuse(SpecError):
    """A wrong call, as opposed to a fault in a spec."""

    def __init__(self, message: str, *hints: str) -> None:
        super().__init__(Diagnostic(message, None, hints))


def say(message: object) -> None:
    """Print a message to standard error, after clearing any progress bar."""
    if Bar.shown:
        Bar.shown.clear()
    with suppress(OSError):
        print("\n".join(map(printable, str(message).split("\n"))), file=sys.stderr, flush=True)


def prepare_streams() -> None:
    """Stand in for closed output streams, and send UTF-8 to a file or a pipe."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    if hasattr(sys.stdout, "reconfigure"):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def read_standard_input(limits: Limits) -> bytes:
    """Read standard input, up to a size that allows for a spec or a picture that carries one."""
    if sys.stdin is None:
        raise Fault("standard input is closed", "name a file in place of `-`")
    try:
        return sys.stdin.buffer.read(int(min(64 * limits["source"], 2**31 - 1)))
    except OSError as error:
        raise Fault(f"cannot read standard input: {reason(error)}") from None


def show(text: str) -> None:
    """Write text to standard output.

    On a terminal it is made printable first, so that untrusted text cannot control the terminal. A
    file or a pipe gets it unchanged.
    """
    if sys.stdout.isatty():
        text = "\n".join(map(printable, text.expandtabs().split("\n")))
    sys.stdout.write(text)


def for_each(names: Iterable[str], work: Callable[[str], int]) -> int:
    """Call `work` on each name and return the exit status. A fault in one does not stop others."""
    status = 0
    for name in names:
        try:
            status |= work(name)
        except Misuse:
            raise
        except SpecError as error:
            say(error)
            status = 1
    return status


def print_item(made: Any, seed: int, item: int, outputs: list[str]) -> None:
    """Print one item's line of JSON for `--json`. `made` is a `Result` or an `ItemResult`."""
    line = {"digest": made.digest, "seed": seed, "item": item, "params": made.params}
    print(
        json.dumps({**line, "records": made.records, "ok": made.ok, "outputs": outputs}), flush=True
    )


class Bar:
    """A progress bar that appears on a terminal after a short delay, and is erased at the end."""

    shown: Any = None

    def __init__(self, label: str) -> None:
        self.warned: set[str] = set()
        """The messages that have been shown already."""
        self._label = label
        self._began = self._stage_began = time.monotonic()
        self._due = self._began + _PATIENCE
        self._stage = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if Bar.shown:
            Bar.shown.close()
        Bar.shown = None

    def __call__(self, share: float | None) -> None:
        """Show the share of the whole spec that is done, unless a long stage is being shown."""
        if not self._stage:
            self._show(self._label, share, self._began)

    def stage(self, name: str, share: float) -> None:
        if not name:
            return
        if name != self._stage:
            self._stage_began = time.monotonic()
        self._stage = name if share < 1 else ""
        if self._stage:
            self._show(f"{self._label}: {name}", share, self._stage_began)

    def warn(self, note: Diagnostic) -> None:
        if note.message not in self.warned:
            self.warned.add(note.message)
            say(note)

    def _show(self, label: str, share: float | None, began: float) -> None:
        if (now := time.monotonic()) < self._due or not sys.stderr.isatty():
            return
        from tqdm import tqdm

        self._due = now + _SECONDS_BETWEEN_REDRAWS
        Bar.shown = Bar.shown or tqdm(total=1, leave=False, bar_format="{desc}")
        times = tqdm.format_interval(now - self._began)
        if share and now - began > _SECONDS_BETWEEN_REDRAWS:
            times += f", {tqdm.format_interval((now - began) * max(1 / share - 1, 0))} left"
        Bar.shown.bar_format = (
            "{desc} " + "{percentage:3.0f}%|{bar}| " * (share is not None) + times
        )
        Bar.shown.desc, Bar.shown.n = label, min(share or 0, 1)
        Bar.shown.refresh()
