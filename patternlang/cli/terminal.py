"""The commands' input and output. Messages and the progress bar go to standard error."""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from patternlang.formats.disk.files import reason
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Fault, SpecError, printable

_PATIENCE = 0.7
"""Seconds of work before a bar appears."""
_SECONDS_BETWEEN_REDRAWS = 0.1
_INPUT_BYTES_PER_CHARACTER = 64
"""The room on standard input for each character that a spec may have."""
_LARGEST_READ = 2**31 - 1

_open_bar: "_ProgressBar | None" = None


class Misuse(SpecError):
    """A wrong call, as opposed to a fault in a spec."""

    def __init__(self, message: str, *hints: str) -> None:
        super().__init__(Diagnostic(message, None, hints))


def _printable_lines(text: str) -> str:
    return "\n".join(printable(line) for line in text.split("\n"))


def say(message: object) -> None:
    """Print a message to standard error, after clearing any progress bar."""
    if _open_bar:
        _open_bar.erase()
    with suppress(OSError):
        print(_printable_lines(str(message)), file=sys.stderr, flush=True)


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
    most_bytes = min(_INPUT_BYTES_PER_CHARACTER * limits["source"], _LARGEST_READ)
    try:
        return sys.stdin.buffer.read(int(most_bytes))
    except OSError as error:
        raise Fault(f"cannot read standard input: {reason(error)}") from None


def show(text: str) -> None:
    """Write text to standard output.

    On a terminal it is made printable first, so that untrusted text cannot control the terminal. A
    file or a pipe gets it unchanged.
    """
    if sys.stdout.isatty():
        text = _printable_lines(text.expandtabs())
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


def print_item(result: Any, seed: int, item: int, outputs: list[str]) -> None:
    """Print one item's line of JSON for `--json`. `result` is a `Result` or an `ItemResult`."""
    line = {
        "digest": result.digest,
        "seed": seed,
        "item": item,
        "params": result.params,
        "records": result.records,
        "ok": result.ok,
        "outputs": outputs,
    }
    print(json.dumps(line), flush=True)


@contextmanager
def progress_bar(label: str, *, with_stages: bool = False) -> Iterator[None]:
    """On a terminal, show how far the block has come, as it tells `watch.poll_whole_job`.

    `with_stages` also shows a long stage within the job, such as "filling". That is only for a
    single run: a set's forked workers would each draw the bar too.
    """
    global _open_bar
    if not sys.stderr.isatty():
        yield
        return
    _open_bar = _ProgressBar(label, with_stages)
    try:
        with watch.followed_by(_open_bar.follow):
            yield
    finally:
        _open_bar.close()
        _open_bar = None


class _ProgressBar:
    """Follows the polls, and draws a bar once the work has proved long."""

    def __init__(self, label: str, with_stages: bool) -> None:
        self._label = label
        self._with_stages = with_stages
        self._began = time.monotonic()
        self._next_redraw = self._began + _PATIENCE
        self._stage = ""
        """The stage that is under way, and is shown in place of the whole job."""
        self._stage_began = self._began
        self._tqdm: Any = None

    def follow(self, stage: str, share: float) -> None:
        if stage == watch.WHOLE_JOB:
            if not self._stage:
                self._draw(self._label, share, self._began)
        elif stage and self._with_stages:
            self._follow_stage(stage, share)

    def erase(self) -> None:
        """Clear the bar's line, until it is next drawn."""
        if self._tqdm is not None:
            self._tqdm.clear()

    def close(self) -> None:
        if self._tqdm is not None:
            self._tqdm.close()

    def _follow_stage(self, stage: str, share: float) -> None:
        if share >= 1:
            self._stage = ""
            return
        if stage != self._stage:
            self._stage = stage
            self._stage_began = time.monotonic()
        self._draw(f"{self._label}: {stage}", share, self._stage_began)

    def _draw(self, label: str, share: float, began: float) -> None:
        """Draw the share that is done of work that `began` then; only the time, if it is NaN."""
        now = time.monotonic()
        if now < self._next_redraw:
            return
        self._next_redraw = now + _SECONDS_BETWEEN_REDRAWS
        # Most runs end before a bar is due, and should not pay for the import.
        from tqdm import tqdm

        if self._tqdm is None:
            self._tqdm = tqdm(total=1, leave=False, bar_format="{desc}")
        times = tqdm.format_interval(now - self._began)
        if share > 0 and now - began > _SECONDS_BETWEEN_REDRAWS:
            seconds_left = (now - began) * max(1 / share - 1, 0)
            times += f", {tqdm.format_interval(seconds_left)} left"

        self._tqdm.desc = label
        if math.isnan(share):
            self._tqdm.bar_format = "{desc} " + times
        else:
            self._tqdm.bar_format = "{desc} {percentage:3.0f}%|{bar}| " + times
            self._tqdm.n = min(share, 1)
        self._tqdm.refresh()
