"""Follows the kinds that the pattern so far may have, to find rules that can never apply."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from patternlang.library import refusals
from patternlang.library.declare import ANY, Builtin, Role
from patternlang.messages.errors import Diagnostic, Span
from patternlang.patterns.kind import Kind

Kinds = frozenset[Kind]
_EMPTY: Kinds = frozenset([Kind.EMPTY])


class Applies(NamedTuple):
    """A use of a built-in that needs the pattern so far to be of a kind that it works on."""

    builtin: Builtin
    span: Span


class Calls(NamedTuple):
    """A call of a user's definition. If `fresh`, it starts empty and leaves the pattern alone."""

    body: list[Effect]
    span: Span
    fresh: bool = False


class Either(NamedTuple):
    """A choice between two branches, of which one runs."""

    first: list[Effect]
    second: list[Effect]


class Repeats(NamedTuple):
    """A loop, whose body may run any number of times, or not at all."""

    body: list[Effect]


class Becomes(NamedTuple):
    """The pattern so far is replaced by what a definition makes."""

    body: list[Effect]


class Anything(NamedTuple):
    """After a mistake the kind is unknown, so that the rules that follow are not blamed."""


Effect = Applies | Calls | Either | Repeats | Becomes | Anything


class KindChecker:
    """Walks a spec's effects, and reports each built-in that can never meet a kind it works on."""

    def __init__(self) -> None:
        self.errors: list[Diagnostic] = []
        self._outcomes: dict[tuple[int, Kinds, bool], Kinds] = {}
        """The kinds that a block leaves, by its `id` and the other arguments of `_block`."""
        self._calls: list[Span] = []
        self._met: dict[Span, Kinds] = {}
        """The kinds that the built-in at each place can meet."""

    def kinds_at(self, span: Span, bodies: Iterable[list[Effect]]) -> Kinds:
        """After `check`, return the kinds that the built-in at a place can meet.

        `bodies` are those of the spec's definitions. One that nothing calls may start on any kind.
        """
        if span not in self._met:
            for body in bodies:
                self._block(body, ANY, report=False)
        return self._met.get(span, ANY)

    def check(self, effects: list[Effect]) -> list[Diagnostic]:
        """Follow a whole spec's effects from the empty pattern, and return the mistakes."""
        self._block(effects, _EMPTY, report=True)
        return self.errors

    def _block(self, effects: list[Effect], kinds: Kinds, report: bool) -> Kinds:
        """Return the kinds that a block may leave, if it meets one of `kinds`."""
        key = (id(effects), kinds, report)
        if key not in self._outcomes:
            # What a recursive call sees while its own answer is still open.
            self._outcomes[key] = ANY
            for effect in effects:
                kinds = self._effect(effect, kinds, report)
            self._outcomes[key] = kinds
        return self._outcomes[key]

    def _effect(self, effect: Effect, kinds: Kinds, report: bool) -> Kinds:
        match effect:
            case Applies(builtin, span):
                return self._builtin(builtin, span, kinds, report)
            case Calls(body, span, fresh):
                self._calls.append(span)
                if fresh:
                    self._block(body, _EMPTY, report)
                else:
                    kinds = self._block(body, kinds, report)
                self._calls.pop()
                return kinds
            case Becomes(body):
                # The call itself is an effect too, and has reported the body's mistakes.
                return self._block(body, _EMPTY, report=False)
            case Anything():
                return ANY
            case Either(first, second):
                return self._block(first, kinds, report) | self._block(second, kinds, report)
            case Repeats(body):
                kinds = self._in_any_round(body, kinds)
                return kinds | self._block(body, kinds, report)

    def _in_any_round(self, body: list[Effect], kinds: Kinds) -> Kinds:
        """Return the kinds that a loop's body may meet.

        Nothing is reported, since a rule that does not fit the first round may fit a later one.
        """
        while True:
            wider = kinds | self._block(body, kinds, report=False)
            if wider == kinds:
                return kinds
            kinds = wider

    def _builtin(self, builtin: Builtin, span: Span, kinds: Kinds, report: bool) -> Kinds:
        self._met[span] = self._met.get(span, frozenset()) | kinds
        fitting = kinds & builtin.on
        if not fitting:
            if not report:
                return kinds
            self.errors += refusals.wrong_kind(builtin, kinds).at(span, self._calls).diagnostics
            # Once it has been reported, one missing `sprout` should not fault every later rule.
            return ANY
        if builtin.role is not Role.RULE:
            return kinds
        if builtin.gives is None:
            return fitting
        return frozenset(after for kind in fitting for after in builtin.gives(kind))
