"""Runs lark over a source. No error of lark's own gets past this module."""

import functools
import re
import sys
from collections.abc import Iterator

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.lark import PostLex

from patternlang import resources
from patternlang.errors import Diagnostic, Fault, Source, Span, SpecError, error_at
from patternlang.limits import Limits
from patternlang.syntax import mistakes, nodes
from patternlang.syntax.builder import Builder
from patternlang.version import LANGUAGE_VERSION

_MOST_ERRORS = 8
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
    text = (resources.shipped("grammar") / "patternlang.lark").read_text("utf-8")
    folder = resources.cache_folder()
    return Lark(
        text,
        parser="lalr",
        start=["spec", "expr"],
        postlex=_JoinLines(),
        propagate_positions=True,
        cache=str(folder / f"parser-{sys.implementation.cache_tag}") if folder else False,
    )


def parse(source: Source, limits: Limits | None = None) -> list[nodes.Statement]:
    """The statements of a spec."""
    limits = limits or Limits()
    try:
        limits.check("source", len(source.text))
    except Fault as fault:
        raise fault.at(Span(source, 0, 0)) from None
    _check_version(source)
    return Builder(source, 0, limits, parse_expression).statements(_spec_tree(source))


def parse_expression(span: Span, limits: Limits) -> nodes.Expression:
    """The one expression that fills a span: a `{field}` of a string, or a `--set` value."""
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


def _spec_tree(source: Source) -> Tree[Token]:
    """Parse; after a mistake, blank its line and go on, to report several at once."""
    text = source.text
    found: list[Diagnostic] = []
    while len(found) < _MOST_ERRORS:
        try:
            tree = grammar().parse(text, start="spec")
        except UnexpectedInput as error:
            found.append(mistakes.explain(error, text, Span(source, 0, len(text))))
        else:
            if not found:
                return tree
            break
        span = found[-1].span
        assert span
        start = span.start - span.column + 1
        line = text[start:].partition("\n")[0]
        if not line.strip() or not _stands_alone(text[:start], line):
            break
        text = text[:start] + " " * len(line) + text[start + len(line) :]
    raise SpecError(*found)


def _stands_alone(before: str, line: str) -> bool:
    """Whether the spec's other lines still make sense without this one."""
    balanced = all(line.count(a) == line.count(b) for a, b in ("()", "[]", "{}"))
    inside = any(before.count(a) != before.count(b) for a, b in ("()", "[]"))
    joined = before.rstrip().endswith(",") or line.rstrip().endswith(",")
    return balanced and not inside and not joined
