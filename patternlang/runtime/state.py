"""Everything that one run of a spec knows and gathers."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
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
from patternlang.runtime import repeated_notes
from patternlang.runtime.canvas import Canvas
from patternlang.runtime.elements import Elements
from patternlang.runtime.values import Data, Record, Value, describe

Progress = Callable[[float | None], None]
"""A callback that is told now and then what share of the outermost loop is done, or None."""

MadePatterns = dict[Hashable, tuple[Value, Counter[str]]]
"""The pattern that each call has made, and the state in which it left the streams."""

# What `Run.undone_on` puts back: the attributes that a call sets for its length and an error would
# leave set, and the lists that a call adds to.
_SET_BY_CALLS = (
    "canvas", "elements", "rule", "site", "stream_prefix", "streams", "item", "attempt", "figure",
    "made_patterns",
)  # fmt: skip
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
    """One run of a loop.

    Attributes:
        is_repeat: whether it is a `repeat`, whose rounds the name `step` counts, and not a `for`
        step: how many rounds it has finished
        share_done: the share of it that is finished, or None if that is not known
        share_of_a_round: the share that one round stands for, or 0 if that is not known
        fired: the `id` of each `once` that has run in it
    """

    def __init__(self, is_repeat: bool) -> None:
        self.is_repeat = is_repeat
        self.step = 0
        self.share_done: float | None = None
        self.share_of_a_round = 0.0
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
    ) -> None:
        self.files = files
        self.limits = limits
        self.seed = seed
        self.item = item
        self.attempt = attempt
        self.settings = settings or {}

        # What the spec has made.
        self.canvas = Canvas(limits)
        self.figure = Figure()
        self.panels: list[Panel] = []
        self.frames: list[Frame] = []
        self.records: list[Record] = []
        self.expectations: list[Expectation] = []
        self.notes: list[Diagnostic] = []
        self._patterns_by_digest: dict[str, Pattern] = {}

        # What that has depended on.
        self.params: Record = {}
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

        # Where the run has got to.
        self.site = Span(source, 0, 0)
        """The name of the built-in that is running."""
        self.calls: list[Span] = []
        """The open calls of the spec's own functions and patterns, outermost first."""
        self.loops: list[Loop] = []
        self.rounds = 0
        self.elements: Elements | None = None
        """The points, edges or cells for which an expression is being computed."""
        self.rule = ""
        """The rule and argument for which `elements` are being computed."""
        self.made_patterns: MadePatterns | None = None
        """Set while one expression is computed over and over, on the same streams."""
        self.compared_values: list[tuple[Span, Value]] = []
        """The parts of the last claim or goal, with their values. A claim's whole comes last."""
        self.volatile = False
        """Set when something is read that may differ in the next round of a loop."""

        self.streams = Streams(seed, item, attempt)
        self.stream_prefix = ""
        """Set while `show`, `record` and the like compute: their draws shift no others."""

    def kept(self, pattern: Pattern) -> Pattern:
        """Return the first pattern that came here with this digest, so repeats share memory."""
        if pattern.kind == Kind.CHART:
            # Charts can differ in ways that their digests leave out.
            return pattern
        return self._patterns_by_digest.setdefault(pattern.digest, pattern)

    def stream(self, name: str) -> Stream:
        """Return the next random stream of this name."""
        return self.streams.next(self.stream_prefix + name)

    @contextmanager
    def drawing_on(self, streams: Streams, elements: Elements | None) -> Iterator[None]:
        """Compute inside the block for these elements, on these streams alone."""
        before = self.streams, self.elements, self.rule, self.stream_prefix, self.site
        self.streams = streams
        self.elements = elements
        # Both go into the names of streams.
        self.rule = ""
        self.stream_prefix = ""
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

    def outputs_so_far(self) -> tuple[object, ...]:
        """Return a value that changes when the spec outputs anything, or changes its figure."""
        count = len(self.panels) + len(self.frames) + len(self.records) + len(self.expectations)
        return count, self.figure

    def allow_another_attempt(self, attempt: int) -> None:
        """Check the limits after an attempt has failed a `require`. Attempts count from 0."""
        *parts, (condition_span, _) = self.compared_values
        hints = [f"in the last, {part.text} = {describe(value)}" for part, value in parts]
        attempts_made = attempt + 1
        try:
            self.count_round()
            self.limits.check("attempts", attempts_made + 1, *hints)
        except Fault as fault:
            raise fault.at(condition_span) from None

    def keep_note(self, note: Diagnostic) -> None:
        """Listen to a note. One with no place gets that of the built-in that is running."""
        placed = note._replace(span=note.span or self.site)
        if repeated_notes.is_worth_keeping(placed, self.notes):
            self.notes.append(placed)

    def count_round(self) -> None:
        """Count a loop's round or a call towards the `rounds` limit."""
        self.rounds += 1
        self.limits.check("rounds", self.rounds)
        watch.poll()
