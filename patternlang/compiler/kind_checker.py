"""Follows the kinds that the pattern so far may have, to find rules that can never apply."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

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
        self._known: dict[tuple[int, Kinds, bool], Kinds] = {}
        self._calls: list[Span] = []
        self._met: dict[Span, Kinds] = {}

    def kinds_at(self, span: Span, bodies: Iterable[list[Effect]]) -> Kinds:
        """After `check`, return the kinds that the built-in at a place can meet.

        If nothing calls the definition that it is in, one of `bodies`, that may start from any
        kind.
        """
        for body in () if span in self._met else bodies:
            self._block(body, ANY, report=False)
        return self._met.get(span, ANY)

    def check(self, effects: list[Effect]) -> list[Diagnostic]:
        self._block(effects, _EMPTY, report=True)
        return self.errors

    def _block(self, effects: list[Effect], kinds: Kinds, report: bool) -> Kinds:
        key = (id(effects), kinds, report)
        if key not in self._known:
            # What a recursive call sees while its own answer is still open.
            self._known[key] = ANY
            for effect in effects:
                kinds = self._effect(effect, kinds, report)
            self._known[key] = kinds
        return self._known[key]

    def _effect(self, effect: Effect, kinds: Kinds, report: bool) -> Kinds:
        match effect:
            case Applies(builtin, span):
                return self._builtin(builtin, span, kinds, report)
            case Calls(body, span, fresh):
                self._calls.append(span)
                after = self._block(body, _EMPTY if fresh else kinds, report)
                self._calls.pop()
                return kinds if fresh else after
            case Becomes(body):
                return self._block(body, _EMPTY, False)
            case Anything():
                return ANY
            case Either(first, second):
                return self._block(first, kinds, report) | self._block(second, kinds, report)
            case Repeats(body):
                while (wider := kinds | self._block(body, kinds, False)) != kinds:
                    kinds = wider
                return kinds | self._block(body, kinds, report)

    def _builtin(self, builtin: Builtin, span: Span, kinds: Kinds, report: bool) -> Kinds:
        self._met[span] = self._met.get(span, kinds) | kinds
        fitting = kinds & builtin.on
        if not fitting:
            if report:
                self.errors += builtin.refusal(kinds).at(span, self._calls).diagnostics
            # Once it has been reported, one missing `sprout` should not fault every later rule.
            return ANY if report else kinds
        if builtin.role is not Role.RULE:
            return kinds
        if builtin.gives is None:
            return fitting
        return frozenset(after for kind in fitting for after in builtin.gives(kind))
