"""Runs lark over a source. No error of lark's own gets past this module."""

import functools
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

from lark import Lark, Token, UnexpectedInput, UnexpectedToken
from lark.lark import PostLex

from patternlang.host import folders
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Fault, Source, Span, SpecError, error_at
from patternlang.syntax import mistakes, nodes
from patternlang.syntax.builder import Builder
from patternlang.syntax.splitting import statements_in
from patternlang.version import LANGUAGE_VERSION

_MOST_ERRORS = 20
_GAP = r"[^\S\n]|[\u200b\u2060\ufeff]"
_VERSION_LINE = re.compile(rf"(?:{_GAP}|[\n;]|#.*+)*+patternlang(?:{_GAP})++([0-9.][\w.]{{0,8}})")


class _JoinLines(PostLex):
    """Drops line breaks after a comma and inside round or square brackets.

    Where no name can stand, lark would read `order` as `or der`; that is refused here.
    """

    always_accept = ("_END",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[str] = []
        previous = Token("", "")
        for token in stream:
            if token == "\n" and (previous == "," or (opened and opened[-1] != "{")):
                continue
            if previous.isalpha() and previous.end_pos == token.start_pos and _is_word(token):
                word = Token.new_borrow_pos("NAME", previous + token, previous)
                raise UnexpectedToken(word, set())  # type: ignore[no-untyped-call]
            if token in ("(", "[", "{"):
                opened.append(token)
            elif token in (")", "]", "}") and opened:
                opened.pop()
            previous = token
            yield token


def _is_word(token: Token) -> bool:
    return token[0].isalnum() or token[0] == "_"


@functools.cache
def grammar() -> Lark:
    """Return lark's parser for the language. It is built once, and cached on disk if possible."""
    text = (folders.shipped("grammar") / "patternlang.lark").read_text("utf-8")
    folder = folders.cache_folder()
    return Lark(
        text,
        parser="lalr",
        start=["spec", "expr"],
        postlex=_JoinLines(),
        propagate_positions=True,
        cache=str(folder / f"parser-{sys.implementation.cache_tag}") if folder else False,
    )


class Parsed(NamedTuple):
    """A spec's statements, and its mistakes of syntax. Each mistake leaves an `Unreadable`."""

    statements: list[nodes.Statement]
    errors: list[Diagnostic]


def parse(source: Source, limits: Limits | None = None) -> list[nodes.Statement]:
    """Parse a spec into statements. Mistakes of syntax raise a `SpecError` that lists them."""
    statements, errors = parse_leniently(source, limits or Limits())
    if errors:
        raise SpecError(*errors)
    return statements


def parse_leniently(source: Source, limits: Limits) -> Parsed:
    """Parse as much as can be. Only a spec that is too long, or of another version, raises."""
    try:
        limits.check("source", len(source.text))
    except Fault as fault:
        raise fault.at(Span(source, 0, 0)) from None
    _check_version(source)
    whole = Span(source, 0, len(source.text))
    try:
        return Parsed(_statements(source.text, whole, limits), [])
    except SpecError as error:
        recovery = _Recovery(source, limits)
        statements = recovery.block(0, whole.end, 0)
        return Parsed(statements, recovery.errors or [*error.diagnostics])


def _statements(text: str, place: Span, limits: Limits) -> list[nodes.Statement]:
    """Parse `text`, which starts where `place` does."""
    try:
        tree = grammar().parse(text, start="spec")
    except UnexpectedInput as error:
        raise SpecError(mistakes.explain(error, text, place)) from None
    return Builder(place.source, place.start, limits, parse_expression).statements(tree)


def parse_expression(span: Span, limits: Limits) -> nodes.Expression:
    """Parse the one expression that fills a span: a `{field}` of a string, or a `--set` value."""
    try:
        tree = grammar().parse(span.text, start="expr")
    except UnexpectedInput as error:
        raise SpecError(mistakes.explain(error, span.text, span)) from None
    return Builder(span.source, span.start, limits, parse_expression).expression(tree)


def _check_version(source: Source) -> None:
    # Before parsing: a newer spec may use syntax that this grammar does not have.
    found = _VERSION_LINE.match(source.text)
    if not found or found[1] == str(LANGUAGE_VERSION):
        return
    span = Span(source, *found.span(1))
    if found[1].isdigit() and int(found[1]) > LANGUAGE_VERSION:
        message = f"this spec is in version {found[1]} of the language"
        raise error_at(span, message, f"this release reads {LANGUAGE_VERSION}: upgrade patternlang")
    raise error_at(span, f"there is no language version {found[1]}", "write `patternlang 1`")


class _Recovery:
    """Parses a faulty spec one statement at a time, and each block apart from its heading."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self._source = source
        self._limits = limits
        self.errors: list[Diagnostic] = []

    def block(self, start: int, end: int, depth: int) -> list[nodes.Statement]:
        """Parse the statements between two offsets, which lie inside `depth` blocks."""
        found: list[nodes.Statement] = []
        for stretch in statements_in(self._source.text, start, end):
            span = Span(self._source, stretch.start, stretch.end)
            if len(self.errors) >= _MOST_ERRORS:
                return [*found, nodes.Unreadable(span._replace(end=end), [])]
            if stretch.block is None:
                found += self._read(span.text, span, [])
            elif depth >= self._limits["nesting"]:
                self.errors += self._limits.refusal("nesting").at(span).diagnostics
                found.append(nodes.Unreadable(span, []))
            else:
                self._add_with_block(found, span, stretch.block, stretch.is_closed, depth)
        return found

    def _read(self, text: str, span: Span, body: list[nodes.Statement]) -> list[nodes.Statement]:
        try:
            return _statements(text, span, self._limits)
        except SpecError as error:
            self.errors += error.diagnostics
            return [nodes.Unreadable(span, body)]

    def _add_with_block(
        self, found: list[nodes.Statement], span: Span, opened: int, is_closed: bool, depth: int
    ) -> None:
        if not is_closed:
            brace = Span(self._source, opened, opened + 1)
            self.errors.append(
                Diagnostic("this `{` is never closed", brace, ("add the matching `}`",))
            )
        body = self.block(opened + 1, span.end - is_closed, depth + 1)
        heading = span._replace(end=opened + 1)
        text = heading.text + "}"
        if text.startswith("else") and found and isinstance(found[-1], nodes.If | nodes.Unreadable):
            # The spec will not run, so the branch can stand as an `if` of its own.
            is_plain = text[4:].lstrip().startswith("{")
            text = "if 1>0{}" if is_plain else "    " + text[4:]
        for statement in self._read(text, heading, body):
            if isinstance(statement, nodes.WithBlock):
                statement = statement._replace(span=span, body=body)
            found.append(statement)
