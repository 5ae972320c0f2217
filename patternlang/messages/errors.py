"""Places in a spec, the one way in which faults are reported, and help in wording them."""

import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from patternlang.host import IN_A_BROWSER
from patternlang.messages.text_enum import TextEnum

BY_COMMAND = "the command can do it: download the spec as `.pat`, and run `patternlang SPEC.pat`"
"""The hint for what cannot be done in a browser."""

_EXCERPT_WIDTH = 120
_CALLS_SHOWN = 6
# How alike two words must be, from 0 to 1, for one to be suggested for the other.
_LEAST_LIKENESS = 0.65
_LEAST_LIKENESS_OF_ANAGRAMS = 0.3


class Source(NamedTuple):
    """A spec's text, under the name by which messages refer to it."""

    name: str
    text: str


class Span(NamedTuple):
    """A stretch of a source, from `start` up to but not including `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


class Hint(str):
    """A hint for a spec's author, with other words for someone who runs a shipped tool."""

    for_tool: str

    def __new__(cls, text: str, for_tool: str = "") -> "Hint":
        hint = super().__new__(cls, text)
        hint.for_tool = for_tool
        return hint


class Suggestion(str):
    """A hint to write `meant` in place of `written`, which an editor can offer to do."""

    written: str
    meant: str

    # Unpickling gives the text alone, and sets the attributes afterwards.
    def __new__(cls, text: str, written: str = "", meant: str = "") -> "Suggestion":
        hint = super().__new__(cls, text)
        hint.written = written
        hint.meant = meant
        return hint


class Level(TextEnum):
    """How serious a message is. Only an error keeps a spec from running."""

    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"
    FAILED_EXPECTATION = "expectation failed"


class Diagnostic(NamedTuple):
    """One message about a spec. `str` gives it as the command prints it.

    Attributes:
        message: what is wrong, or what was noticed
        span: its place, with `line` and `column`, if it has one
        hints: what to do about it
        calls: the calls that led there, innermost first
        level: "error", "warning", "note" or "expectation failed"

    Example:
        >>> patternlang.check("sprout; grw")[0].hints
        ('did you mean `grow`?',)
    """

    message: str
    span: Span | None = None
    hints: tuple[str, ...] = ()
    calls: tuple[Span, ...] = ()
    level: Level = Level.ERROR

    def __str__(self) -> str:
        lines = [f"{self.level}: {self.message}"]
        gutter = " "
        if self.span:
            gutter += " " * len(str(self.span.line))
            lines += _excerpt(self.span, gutter)
        notes = list(self.hints)
        notes += [f"in `{call.text}`, called at {call}" for call in self.calls[:_CALLS_SHOWN]]
        if len(self.calls) > _CALLS_SHOWN:
            notes.append(f"and {len(self.calls) - _CALLS_SHOWN} more calls")
        lines += [f"{gutter} = {note}" for note in notes]
        return "\n".join(printable(line) for line in lines)


def printable(text: str) -> str:
    """Replace control characters in the text, since they could drive a terminal or break a file."""
    one_line = text.replace("\t", " ").replace("\n", " ")
    return "".join(
        # Controls, lone surrogates, and the two characters that XML forbids besides.
        "\ufffd" if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c
        for c in one_line
    )


def _excerpt(span: Span, gutter: str) -> list[str]:
    """Return the lines that show a span's first line, with marks under the span."""
    column = span.column - 1
    line = span.source.text[span.start - column :].partition("\n")[0]
    if len(line) > _EXCERPT_WIDTH:
        skipped = max(0, column - _EXCERPT_WIDTH // 2)
        line = line[skipped : skipped + _EXCERPT_WIDTH]
        column -= skipped
    marks = max(1, min(span.end - span.start, len(line) - column))
    return [
        f"{gutter}--> {span}",
        f"{gutter} |",
        f" {span.line} | {line}".rstrip(),
        f"{gutter} | {' ' * column}{'^' * marks}",
    ]


class SpecError(Exception):
    """One or more faults in a spec or its inputs. `str` gives them as the command prints them.

    Attributes:
        diagnostics: all of them
        message, hints, file, line, column: those of the first; the last three may be None

    Example:
        >>> try:
        ...     patternlang.run("polygon 3, raduis=2")
        ... except SpecError as error:
        ...     print(error.line, error.column, error.message)
        1 12 `polygon` has no argument `raduis`
    """

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics
        first = diagnostics[0]
        self.message = first.message
        self.hints = first.hints
        self.file: str | None = None
        self.line: int | None = None
        self.column: int | None = None
        if first.span:
            self.file = first.span.source.name
            self.line = first.span.line
            self.column = first.span.column

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class Fault(SpecError):
    """A fault raised by code that does not know its place; whoever called that code adds it.

    `argument` names the argument of a built-in that is to blame, if one is.
    """

    def __init__(self, message: str, *hints: str, argument: str | None = None) -> None:
        super().__init__(Diagnostic(message, None, hints))
        # Unpickling calls the class with `args`.
        self.args = (message, *hints)
        self.argument = argument

    def at(self, span: Span | None, calls: Sequence[Span] = ()) -> SpecError:
        """Return this fault with its place, and the calls that led there, given outermost first."""
        return SpecError(Diagnostic(self.message, span, self.hints, tuple(reversed(calls))))


class CannotVary(Fault):
    """A value differs from element to element, where one value is needed."""

    def at(self, span: Span | None, calls: Sequence[Span] = ()) -> SpecError:
        return NotForAllAtOnce(*super().at(span, calls).diagnostics)


class NotForAllAtOnce(SpecError):
    """An expression cannot be computed for all the elements in hand, but may be for each."""


def error_at(span: Span | None, message: str, *hints: str) -> SpecError:
    """Make a `SpecError` with one message at a known place."""
    return SpecError(Diagnostic(message, span, hints))


# Wording


def closest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that `word` is most likely a misspelling of, or None."""

    def plain(name: str) -> str:
        return name.casefold().replace("our", "or").replace("grey", "gray").replace("_", "")

    by_plain = {plain(name): name for name in sorted(known) if name != word}
    wanted = plain(word)
    if wanted in by_plain:
        return by_plain[wanted]
    # Swapped letters are the likeliest slip, but leave short words with little in common.
    anagrams = [name for name in by_plain if sorted(name) == sorted(wanted)]
    if anagrams:
        matches = difflib.get_close_matches(wanted, anagrams, 1, _LEAST_LIKENESS_OF_ANAGRAMS)
    else:
        matches = difflib.get_close_matches(wanted, by_plain, 1, _LEAST_LIKENESS)
    return by_plain[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> tuple[str, ...]:
    """Return a tuple with one hint that names the closest known word, or an empty tuple."""
    match = closest(word, known)
    if not match:
        return ()
    return (Suggestion(f"did you mean `{match}`?", word, match),)


def listing(words: Iterable[str], last: str = "or") -> str:
    """Join words as in a sentence: "a, b or c"."""
    *most, final = words
    if not most:
        return final
    return f"{', '.join(most)} {last} {final}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Write a number with its noun: "1 row", "2,000 rows".

    Give the `plural` if it is not the noun with an s.
    """
    if count == 1:
        return f"{count:,} {noun}"
    if plural is None:
        plural = f"{noun}s"
    return f"{count:,} {plural}"


def missing_extra(what: str, extra: str) -> Fault:
    """Make the fault for a feature that needs an optional extra, with a hint on installing it."""
    install = f'in patternlang\'s folder, run `pip install ".[{extra}]"`'
    if IN_A_BROWSER:
        return not_in_a_browser(what, f"that may need an extra: {install}")
    return Fault(f"{what} needs the extra `{extra}`", install)


def not_in_a_browser(what: str, *hints: str) -> Fault:
    """Make the fault for a feature that the site lacks, with the command that has it."""
    return Fault(f"{what} is not possible in a browser", BY_COMMAND, *hints)
