"""Runs lark over a source. No error of lark's own gets past this module."""

import functools
import re
from typing import NamedTuple

from lark import UnexpectedInput

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Diagnostic, Fault, Source, Span, SpecError, error_at
from patternlang.syntax import grammar, mistakes, nodes
from patternlang.syntax.builder import Builder
from patternlang.syntax.splitting import Stretch, statements_in
from patternlang.syntax.tokens import Token, tokenize
from patternlang.version import LANGUAGE_VERSION

_MOST_ERRORS = 20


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
    except (UnexpectedInput, SpecError) as error:
        recovery = _Recovery(source, limits)
        tokens = [token for token in tokenize(source.text) if token.kind != "COMMENT"]
        statements = recovery.block(tokens, whole.end, depth=0)
        if recovery.errors:
            return Parsed(statements, recovery.errors)
        # Each statement is sound by itself, as when only their nesting is too deep.
        return Parsed(statements, _diagnostics(error, source.text, whole))


def _statements(text: str, place: Span, limits: Limits) -> list[nodes.Statement]:
    """Parse `text`, which starts where `place` does. It raises lark's error, or the builder's."""
    tree = grammar.lark_parser().parse(text, start="spec")
    return Builder(place.source, place.start, limits, parse_expression).statements(tree)


def _diagnostics(error: UnexpectedInput | SpecError, text: str, place: Span) -> list[Diagnostic]:
    if isinstance(error, SpecError):
        return list(error.diagnostics)
    return [mistakes.explain(error, text, place)]


def parse_expression(span: Span, limits: Limits) -> nodes.Expression:
    """Parse the one expression that fills a span: a `{field}` of a string, or a `--set` value."""
    try:
        tree = grammar.lark_parser().parse(span.text, start="expr")
    except UnexpectedInput as error:
        raise SpecError(mistakes.explain(error, span.text, span)) from None
    return Builder(span.source, span.start, limits, parse_expression).expression(tree)


@functools.cache
def _version_line() -> re.Pattern[str]:
    """Match a first statement that names a version, even one that is no number, as 1.1.0."""
    blanks = grammar.blanks()
    nothing = "|".join([blanks, grammar.terminal("_END"), grammar.terminal("COMMENT")])
    return re.compile(rf"(?>(?:{nothing})*)patternlang{blanks}(?P<version>[0-9.][\w.]{{0,8}})")


def _check_version(source: Source) -> None:
    # Before parsing: a newer spec may use syntax that this grammar does not have.
    line = _version_line().match(source.text)
    if not line or line["version"] == str(LANGUAGE_VERSION):
        return
    version = line["version"]
    span = Span(source, *line.span("version"))
    if version.isdecimal() and int(version) > LANGUAGE_VERSION:
        message = f"this spec is in version {version} of the language"
        raise error_at(span, message, f"this release reads {LANGUAGE_VERSION}: upgrade patternlang")
    raise error_at(span, f"there is no language version {version}", "write `patternlang 1`")


class _Recovery:
    """Parses a faulty spec one statement at a time, and each block apart from its heading."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self._source = source
        self._limits = limits
        self.errors: list[Diagnostic] = []

    def block(self, tokens: list[Token], end: int, depth: int) -> list[nodes.Statement]:
        """Parse the tokens of a text that ends at the offset `end`, inside `depth` blocks."""
        statements: list[nodes.Statement] = []
        for stretch in statements_in(tokens, end):
            span = Span(self._source, stretch.start, stretch.end)
            if len(self.errors) >= _MOST_ERRORS:
                statements.append(nodes.Unreadable(span._replace(end=end), []))
                break
            if stretch.brace is None:
                statements += self._read(span.text, span, [])
            elif depth >= self._limits["nesting"]:
                self.errors += self._limits.refusal("nesting").at(span).diagnostics
                statements.append(nodes.Unreadable(span, []))
            else:
                body = self._body(stretch, stretch.brace, depth)
                heading = stretch.tokens[: stretch.brace + 1]
                above = statements[-1] if statements else None
                statements += self._with_body(span, heading, body, above)
        return statements

    def _read(self, text: str, span: Span, body: list[nodes.Statement]) -> list[nodes.Statement]:
        """Parse `text`. If it is faulty, return an `Unreadable` that holds `body`."""
        try:
            return _statements(text, span, self._limits)
        except (UnexpectedInput, SpecError) as error:
            self.errors += _diagnostics(error, text, span)
            return [nodes.Unreadable(span, body)]

    def _body(self, stretch: Stretch, brace: int, depth: int) -> list[nodes.Statement]:
        """Parse the block that opens at the statement's token number `brace`."""
        opening, *inside = stretch.tokens[brace:]
        if stretch.is_closed:
            closing = inside.pop()
            return self.block(inside, closing.start, depth + 1)
        place = Span(self._source, opening.start, opening.end)
        self.errors.append(Diagnostic("this `{` is never closed", place, ("add the matching `}`",)))
        return self.block(inside, stretch.end, depth + 1)

    def _with_body(
        self,
        whole: Span,
        heading: list[Token],
        body: list[nodes.Statement],
        above: nodes.Statement | None,
    ) -> list[nodes.Statement]:
        """Parse a heading as if its block were empty, and then put `body` in."""
        place = whole._replace(end=heading[-1].end)
        text = place.text + "}"
        if heading[0].text == "else" and isinstance(above, nodes.If | nodes.Unreadable):
            # The spec will not run, so the branch can stand as an `if` of its own.
            if heading[1].text == "{":
                text = "if 1>0{}"
            else:
                # Blanks keep the offsets of what follows.
                text = text.replace("else", "    ", 1)
        statements = []
        for statement in self._read(text, place, body):
            if isinstance(statement, nodes.WithBlock):
                statement = statement._replace(span=whole, body=body)
            statements.append(statement)
        return statements
