"""Everything that one run of a spec knows and gathers."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from patternlang.errors import Diagnostic, Source, Span
from patternlang.formats.files import Files
from patternlang.limits import Limits, memory_in_use
from patternlang.numerics.streams import Stream, Streams
from patternlang.patterns.base import CHART, Pattern
from patternlang.patterns.figure import Figure, Frame, Panel
from patternlang.runtime.canvas import Canvas
from patternlang.runtime.elements import Elements

Progress = Callable[[float | None], None]
"""Told now and then what share of the outermost loop is done, if that is known."""

_PROGRESS_SECONDS = 0.1
_NOTES_AT_A_PLACE = 3


class Redraw(Exception):
    """A `require` was not met: the item starts again, on fresh streams."""


class Expectation(NamedTuple):
    """One run of an `expect`. `values` are what it compared, as "name = value"."""

    claim: str
    holds: bool
    values: tuple[str, ...]
    span: Span

    def diagnostic(self) -> Diagnostic:
        return Diagnostic(self.claim, self.span, self.values, level="expectation failed")


class Choice(NamedTuple):
    """What a `param` may be set to: `among` is a list, the two ends of a range, or None."""

    default: Any
    among: Any


class Loop:
    """One run of a loop. `done` is the share finished, and `share` that of the present round."""

    def __init__(self, repeats: bool) -> None:
        self.repeats = repeats
        self.step = 0
        self.done: float | None = None
        self.share = 0.0
        self.fired: set[int] = set()


class Run:
    def __init__(
        self,
        files: Files,
        limits: Limits,
        source: Source,
        seed: int = 0,
        item: int = 0,
        attempt: int = 0,
        settings: Mapping[str, Any] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.files = files
        self.limits = limits
        self.seed = seed
        self.item = item
        self.settings = settings or {}
        self.canvas = Canvas(limits)

        self.params: dict[str, Any] = {}
        self.figure = Figure()
        self.panels: list[Panel] = []
        self.frames: list[Frame] = []
        self.choices: dict[str, Choice] = {}
        self.inputs: dict[str, str] = {}
        """The SHA-256 of each file that has been read."""
        self.records: list[dict[str, Any]] = []
        self.expectations: list[Expectation] = []
        self.notes: list[Diagnostic] = []

        self.site = Span(source, 0, 0)
        """The name of the built-in that is running."""
        self.calls: list[Span] = []
        self.loops: list[Loop] = []
        self.elements: Elements | None = None
        self.rule = ""
        """The rule and argument for which `elements` are being computed."""
        self.aside = ""
        """Set while `show`, `record` and the like compute: their draws shift no others."""
        self.witnessed: list[tuple[Span, Any]] = []
        self.volatile = False
        """Set when something is read that may differ in the next round of a loop."""

        self.rounds = 0
        self.started = self._reported = time.monotonic()
        self.streams = Streams(seed, item, attempt)
        self._progress = progress
        self._kept: dict[str, Pattern] = {}
        self._memory = memory_in_use()

    def kept(self, pattern: Pattern) -> Pattern:
        """An equal pattern that is held already, or this. Charts differ beyond their digests."""
        return pattern if pattern.kind == CHART else self._kept.setdefault(pattern.digest, pattern)

    def stream(self, name: str) -> Stream:
        return self.streams.next(self.aside + name)

    def note(self, message: str, *hints: str, span: Span | None = None) -> None:
        """Tell the user something that is no fault; a few times at most for each place."""
        span = span or self.site
        earlier = [note.message for note in self.notes if note.span == span]
        if message not in earlier and len(earlier) < _NOTES_AT_A_PLACE:
            self.notes.append(Diagnostic(message, span, hints, level="note"))

    def tick(self) -> None:
        """Count a round or a call."""
        self.rounds += 1
        self.limits.check("rounds", self.rounds)
        self.pulse()

    def pulse(self, steps: float = 0) -> None:
        """Called now and then from long work, with the voter model's steps so far."""
        if steps:
            self.limits.check("steps", steps)
        now = time.monotonic()
        if now - self._reported > _PROGRESS_SECONDS:
            self._reported = now
            self.limits.check("seconds", now - self.started)
            self.limits.check("memory", memory_in_use() - self._memory)
            if self._progress:
                self._progress(self._share_done())

    def _share_done(self) -> float | None:
        done, scale = None, 1.0
        for loop in self.loops:
            if loop.done is None:
                break
            done, scale = (done or 0.0) + scale * loop.done, scale * loop.share
        return done
