"""A spec that has been checked, and can be run any number of times."""

import itertools
import operator
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, SupportsIndex

import numpy as np

from patternlang.compiler import idle_lines, statements
from patternlang.compiler.context import Context
from patternlang.compiler.kind_checker import KindChecker
from patternlang.compiler.resolver import resolve
from patternlang.formats.disk.files import Files
from patternlang.formats.disk.text import SAVE_AS_UTF8
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import (
    Diagnostic,
    Fault,
    Source,
    Span,
    SpecError,
    did_you_mean,
    listing,
)
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.progress import ProgressReporter
from patternlang.runtime.state import Progress, RetryItem, Run
from patternlang.runtime.values import describe
from patternlang.syntax import nodes
from patternlang.syntax.parser import parse_leniently

_MOST_ERRORS = 20
_PYTHON_FRAMES = 12_000
_FRAMES_FOR_A_CALL = 14
"""The room on Python's stack that is added for each level of the `recursion` limit."""


@contextmanager
def _evaluating(limits: Limits) -> Iterator[None]:
    """Make room on Python's stack, and silence NumPy: results are checked where they arise."""
    frames = _PYTHON_FRAMES + _FRAMES_FOR_A_CALL * int(limits["recursion"])
    with python_settings.room_on_the_stack(frames), np.errstate(all="ignore"):
        yield


def _too_deep() -> Fault:
    return Fault("this spec nests its calls or its lists too deeply", "use a loop instead")


def whole_number(what: str, value: object) -> int:
    """Return a seed or an item number as an int, or raise a fault that calls it `what`."""
    if isinstance(value, SupportsIndex) and not isinstance(value, bool):
        number = operator.index(value)
        if 0 <= number < 2**63:
            return number
    raise Fault(f"{what} must be a whole number from 0 to 2^63 - 1, not {describe(value)}")


class Checked(NamedTuple):
    """All that is known of a spec before it runs. With `errors`, `action` must not be run."""

    statements: list[nodes.Statement]
    context: Context
    kinds: KindChecker
    seed: int
    action: Action
    errors: list[Diagnostic]
    notes: list[Diagnostic]


def checked(source: Source, files: Files, asked: Span | None = None) -> Checked:
    """Parse, resolve and compile a spec, as far as its mistakes allow. `asked` is for `resolve`."""
    told: list[Diagnostic] = []
    try:
        with _evaluating(files.limits), notes.sent_to(told.append):
            parsed, errors = parse_leniently(source, files.limits)
            names = resolve(parsed, files, asked)
            for guess in files.encoding_guesses:
                notes.tell(guess, SAVE_AS_UTF8)
            told += names.warnings
            context = Context(files, names)
            seed = _seed(context, parsed)
            action = statements.block(context, parsed)
            kinds = KindChecker()
            errors += names.errors + context.errors + kinds.check(context.effects)
            if not errors:
                idle_lines.warn_of(context, parsed)
    except RecursionError:
        raise _too_deep().at(Span(source, 0, 0)) from None
    distinct_notes = list(dict.fromkeys(told))
    return Checked(parsed, context, kinds, seed, action, _in_order(errors), distinct_notes)


class Program:
    """A parsed, checked and compiled spec. Making one raises `SpecError` if it has mistakes."""

    def __init__(self, source: Source, files: Files) -> None:
        self.source = source
        self.files = files
        spec = checked(source, files)
        if spec.errors:
            raise SpecError(*spec.errors[:_MOST_ERRORS])
        self.statements = spec.statements
        self.names = spec.context.names
        self.seed = spec.seed
        self.notes = spec.notes
        """Notes and warnings that were found without running the spec."""
        self.defaults = spec.context.defaults
        self.params = {
            statement.name.name: statement
            for statement in spec.statements
            if isinstance(statement, nodes.Param)
        }
        self._action = spec.action

    def execute(
        self,
        seed: int | None = None,
        item: int = 0,
        settings: Mapping[str, object] | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """Run the spec, trying again until every `require` is met, and return the last run."""
        seed = self.seed if seed is None else whole_number("the seed", seed)
        item = whole_number("the item", item)
        self.check_settings(settings or {})
        limits = self.files.limits
        rounds = 0
        with _evaluating(limits), watch.watching(limits):
            for attempt in itertools.count():
                run = Run(self.files, limits, self.source, seed, item, attempt, settings)
                # All attempts count towards one `rounds` limit.
                run.rounds = rounds
                if self._attempt(run, progress):
                    break
                run.allow_another_attempt(attempt)
                rounds = run.rounds
        return run

    def _attempt(self, run: Run, progress: Progress | None) -> bool:
        """Run the spec once. Returns False if a `require` was not met."""
        reporter = ProgressReporter(progress, run.loops)
        try:
            with notes.sent_to(run.keep_note), watch.followed_by(reporter.follow):
                self._action(CallFrame(run))
                watch.poll()
        except RetryItem:
            return False
        except RecursionError:
            place = run.calls[-1] if run.calls else run.site
            raise _too_deep().at(place) from None
        except Fault as fault:
            raise fault.at(run.site, run.calls) from None
        return True

    def check_settings(self, settings: Mapping[str, object]) -> None:
        """Raise a fault if a setting is for no parameter of the spec."""
        for name in settings:
            if name not in self.params:
                known = f"it has {listing(self.params, 'and')}" if self.params else "it has none"
                hints = did_you_mean(name, self.params) or (known,)
                raise Fault(f"{self.source.name} has no parameter `{name}`", *hints)


def _seed(context: Context, parsed: list[nodes.Statement]) -> int:
    """Return the seed that the spec sets, or 0."""
    seeds = [statement for statement in parsed if isinstance(statement, nodes.Seed)]
    for second in seeds[1:]:
        context.error(second.span, f"the seed is already set, on line {seeds[0].span.line}")
    if not seeds:
        return 0
    value = seeds[0].value
    if isinstance(value, nodes.Literal) and type(value.value) is int:
        return value.value
    context.error(value.span, "the seed must be written as a whole number, 0 or more")
    return 0


def _in_order(errors: list[Diagnostic]) -> list[Diagnostic]:
    """Sort errors by file and position, keeping only the first at each place."""
    # Backwards, so that the first error at a place is the one that stays.
    by_place = {error.span: error for error in reversed(errors)}
    return sorted(by_place.values(), key=_position)


def _position(error: Diagnostic) -> tuple[str, int]:
    if error.span is None:
        return "", 0
    return error.span.source.name, error.span.start
