"""Everything that one run of a spec knows and gathers."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from patternlang.formats.disk.files import Files
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Fault, Level, Source, Span
from patternlang.numerics.streams import Stream, Streams
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import Figure, Frame, Panel
from patternlang.patterns.kind import Kind
from patternlang.runtime.canvas import Canvas
from patternlang.runtime.elements import Elements
from patternlang.runtime.values import Data, Record, Value, describe

Progress = Callable[[float | None], None]
"""A callback that is told now and then what share of the outermost loop is done, or None."""

_PROGRESS_SECONDS = 0.1
_NOTES_AT_A_PLACE = 12
_NOTES_ALIKE = 3
"""The most notes at one place that may differ only in their numbers."""
_NO_DIGITS = str.maketrans("", "", "0123456789.,-")


_SET_BY_CALLS = ("canvas", "elements", "rule", "site", "stream_prefix", "streams", "item", "figure")
_ADDED_TO = ("calls", "loops", "panels", "frames", "records", "expectations", "notes")


class RetryItem(Exception):
    """A `require` was not met: the item starts again, on fresh streams."""


class Expectation(NamedTuple):
    """One run of an `expect`. `values` are what it compared, as "name = value"."""

    claim: str
    holds: bool
    values: tuple[str, ...]
    span: Span

    def diagnostic(self) -> Diagnostic:
        return Diagnostic(self.claim, self.span, self.values, level=Level.FAILED_EXPECTATION)


class Choice(NamedTuple):
    """What a `param` may be set to: `among` is a list, the two ends of a range, or None."""

    default: Data
    among: object


class Loop:
    """One run of a loop. `done` is the share finished, and `share` that of the present round."""

    def __init__(self, repeats: bool) -> None:
        self.repeats = repeats
        self.step = 0
        self.done: float | None = None
        self.share = 0.0
        self.fired: set[int] = set()


class Run:
    """The state of one attempt at one item: its canvas, streams, loops and what it has output."""

    def __init__(
        self,
        files: Files,
        limits: Limits,
        source: Source,
        seed: int = 0,
        item: int = 0,
        attempt: int = 0,
        settings: Mapping[str, object] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.files = files
        self.limits = limits
        self.seed = seed
        self.item = item
        self.settings = settings or {}
        self.canvas = Canvas(limits)

        self.params: Record = {}
        self.figure = Figure()
        self.panels: list[Panel] = []
        self.frames: list[Frame] = []
        self.choices: dict[str, Choice] = {}
        self.inputs: dict[str, str] = {}
        """The SHA-256 of each file that has been read."""
        self.paths: dict[str, Path] = {}
        """Each name that a file was asked for by, and where the file was found."""
        self.user_texts: set[str] = set()
        """The text that the user has set parameters to. A carried spec may read these paths."""
        self.background_measured: int | None = None
        """The figure's background, as it was when a measure last depended on it."""
        self.measured_light = False
        """Whether something has depended on the figure's `gamma`."""
        self.records: list[Record] = []
        self.expectations: list[Expectation] = []
        self.notes: list[Diagnostic] = []

        self.site = Span(source, 0, 0)
        """The name of the built-in that is running."""
        self.calls: list[Span] = []
        self.loops: list[Loop] = []
        self.elements: Elements | None = None
        self.rule = ""
        """The rule and argument for which `elements` are being computed."""
        self.stream_prefix = ""
        """Set while `show`, `record` and the like compute: their draws shift no others."""
        self.compared_values: list[tuple[Span, Value]] = []
        self.volatile = False
        """Set when something is read that may differ in the next round of a loop."""

        self.rounds = 0
        self._next_report = time.monotonic() + _PROGRESS_SECONDS
        self.streams = Streams(seed, item, attempt)
        self._progress = progress
        self._kept: dict[str, Pattern] = {}

    def kept(self, pattern: Pattern) -> Pattern:
        """Return the stored pattern with the same digest, so that repeats share memory.

        A new pattern is stored and returned. Charts are never shared, since they can differ in ways
        that their digests leave out.
        """
        return (
            pattern
            if pattern.kind == Kind.CHART
            else self._kept.setdefault(pattern.digest, pattern)
        )

    def stream(self, name: str) -> Stream:
        return self.streams.next(self.stream_prefix + name)

    @contextmanager
    def drawing_on(self, streams: Streams, elements: Elements | None) -> Iterator[None]:
        """Compute inside the block for these elements, on these streams alone."""
        before = self.streams, self.elements, self.rule, self.stream_prefix, self.site
        self.streams, self.elements, self.rule, self.stream_prefix = streams, elements, "", ""
        yield
        self.streams, self.elements, self.rule, self.stream_prefix, self.site = before

    @contextmanager
    def undone_on(self, *errors: type[Exception]) -> Iterator[None]:
        """If the block raises one of these errors, go on after it as if it had not run."""
        before = {name: getattr(self, name) for name in _SET_BY_CALLS}
        lengths = {name: len(getattr(self, name)) for name in _ADDED_TO}
        try:
            yield
        except errors:
            vars(self).update(before)
            for name, length in lengths.items():
                del getattr(self, name)[length:]

    def allow_another_attempt(self, attempt: int) -> None:
        """Check the limits after an attempt has failed a `require`. They count from 0."""
        *parts, (span, _) = self.compared_values
        last = [f"in the last, {part.text} = {describe(value)}" for part, value in parts]
        try:
            self.count_round()
            self.limits.check("attempts", attempt + 2, *last)
        except Fault as fault:
            raise fault.at(span) from None

    def keep_note(self, note: Diagnostic) -> None:
        """Listen to a note. One with no place gets that of the built-in that is running.

        A loop could tell a note in every round, so each place keeps only a few.
        """
        span = note.span or self.site
        earlier = [other.message for other in self.notes if other.span == span]
        if note.message in earlier or len(earlier) >= _NOTES_AT_A_PLACE:
            return
        wording = note.message.translate(_NO_DIGITS)
        alike = [message for message in earlier if message.translate(_NO_DIGITS) == wording]
        if len(alike) < _NOTES_ALIKE:
            self.notes.append(note._replace(span=span))

    def count_round(self) -> None:
        """Count a loop's round or a call towards the `rounds` limit."""
        self.rounds += 1
        self.limits.check("rounds", self.rounds)
        watch.poll()

    def report_progress(self, stage: str, share: float) -> None:
        """Follow the polls, and now and then tell the caller how far the spec's loops have come."""
        if self._progress and time.monotonic() >= self._next_report:
            # The callback may run a spec of its own, whose polls must not call it again.
            self._next_report = math.inf
            self._progress(self._share_done())
            self._next_report = time.monotonic() + _PROGRESS_SECONDS

    def _share_done(self) -> float | None:
        done, scale = None, 1.0
        for loop in self.loops:
            if loop.done is None:
                break
            done, scale = (done or 0.0) + scale * loop.done, scale * loop.share
        return done
