"""Lays a spec out in the one standard way. Line breaks, comments and meaning stay as they are."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, Span
from patternlang.syntax import nodes
from patternlang.syntax.parser import parse
from patternlang.syntax.tokens import CLOSER_OF, OPENER_OF, PLAIN, Token, tokenize

_INDENT = "  "
_LEAST_GAP_BEFORE_A_COMMENT = 2


def formatted(source: Source, limits: Limits | None = None) -> str:
    """Return a spec's text in the standard layout. Raise a fault if that changes its meaning."""
    statements = parse(source, limits)
    text = "\n".join(_laid_out(source.text, _special_places(statements)))
    text = re.sub(r"\n{3,}", "\n\n", text).strip("\n")
    if text:
        text += "\n"
    if _meaning(parse(Source(source.name, text), limits)) != _meaning(statements):
        raise Fault(f"{source.name} cannot be laid out without changing its meaning, so it is left")
    return text


def shortest(source: Source) -> str:
    """Return a spec's text without comments, and with no more space than it needs."""
    parts = []
    follows_a_word = False
    for token in tokenize(source.text):
        if token.kind == "COMMENT":
            continue
        is_a_word = token.kind in ("NAME", "NUMBER")
        if is_a_word and follows_a_word:
            parts.append(" ")
        parts.append(_standard_spelling(token))
        follows_a_word = is_a_word
    return re.sub(r"\n+", "\n", "".join(parts)).strip()


def _standard_spelling(token: Token) -> str:
    if token.kind == "ARROW":
        return "->"
    if token.kind in ("SIGN", "NUMBER"):
        return token.text.translate(PLAIN)
    if token.kind == "COMMENT":
        return token.text.rstrip()
    if token.kind == "STRING" and '"' not in token.text[1:-1]:
        return f'"{token.text[1:-1]}"'
    return token.text


def _meaning(node: object) -> object:
    """Strip the source positions from a syntax tree, so that two layouts can be compared."""
    if not isinstance(node, list | tuple):
        return type(node), node
    return type(node), [_meaning(part) for part in node if not isinstance(part, Span)]


class _SpecialPlaces(NamedTuple):
    """The offsets of the tokens that are spaced in a special way, which only the tree can tell.

    Attributes:
        prefixes: tokens that take no space after them, such as a minus sign or a called name
        argument_names: names whose `=` takes no spaces
        index_brackets: each `[` that opens an index, and not a list
    """

    prefixes: set[int]
    argument_names: set[int]
    index_brackets: set[int]


def _special_places(statements: list[nodes.Statement]) -> _SpecialPlaces:
    places = _SpecialPlaces(set(), set(), set())
    for node in nodes.walk(statements):
        match node:
            case nodes.Operation(operator="neg" | "pos") | nodes.TableLiteral():
                places.prefixes.add(node.span.start)
            case nodes.Production() if node.parameters:
                places.prefixes.add(node.left.span.start)
            case nodes.ContextSymbol() if node.parameters:
                places.prefixes.add(node.span.start)
            case nodes.Call() | nodes.FunctionDefinition() | nodes.PatternDefinition():
                places.prefixes.add(node.name.span.start)
            case nodes.Argument() | nodes.DefinedParameter() if node.name:
                places.argument_names.add(node.name.span.start)
            case nodes.Operation(operator="[]"):
                places.index_brackets.add(_bracket_after(node.operands[0].span))
    return places


def _bracket_after(indexed: Span) -> int:
    """Return the offset of the `[` after a value. A `)` or a comment may come between them."""
    following = tokenize(indexed.source.text, indexed.end)
    return next(token.start for token in following if token.text == "[")


class _OpenBracket(NamedTuple):
    """A bracket that is not closed yet, and the level of indentation of its line."""

    text: str
    level: int


def _laid_out(text: str, places: _SpecialPlaces) -> Iterator[str]:
    """Yield each line of a spec, indented and spaced."""
    opened: list[_OpenBracket] = []
    follows_a_comma = False
    for line in _lines(text):
        if not line:
            yield ""
            continue
        level = _level(line[0], opened, follows_a_comma)
        yield _INDENT * level + _spaced(line, places)
        for token in line:
            if token.text in CLOSER_OF:
                opened.append(_OpenBracket(token.text, level))
            elif token.text in OPENER_OF:
                opened.pop()
            if token.kind != "COMMENT":
                follows_a_comma = token.text == ","


def _lines(text: str) -> list[list[Token]]:
    lines: list[list[Token]] = [[]]
    for token in tokenize(text):
        if token.text == "\n":
            lines.append([])
        else:
            lines[-1].append(token)
    return lines


def _level(first: Token, opened: list[_OpenBracket], follows_a_comma: bool) -> int:
    """Return how far to indent the line that starts with the token `first`."""
    level = 0
    if opened:
        level = opened[-1].level
        if first.text not in OPENER_OF:
            level += 1
    # Inside round or square brackets, a line that goes on is indented already.
    is_among_statements = not opened or opened[-1].text == "{"
    if follows_a_comma and is_among_statements:
        level += 1
    return level


def _spaced(line: list[Token], places: _SpecialPlaces) -> str:
    parts = [_standard_spelling(line[0])]
    for index in range(1, len(line)):
        token = line[index]
        if token.kind == "COMMENT":
            # A wider gap is kept, since it may line several comments up.
            gap = token.start - line[index - 1].end
            parts.append(" " * max(gap, _LEAST_GAP_BEFORE_A_COMMENT))
        elif _has_space_before(line, index, places):
            parts.append(" ")
        parts.append(_standard_spelling(token))
    return "".join(parts)


def _has_space_before(line: list[Token], index: int, places: _SpecialPlaces) -> bool:
    left = line[index - 1]
    right = line[index]
    if left.text in ("(", "[") or right.text in (",", ";", ")", "]"):
        return False
    if right.start in places.index_brackets:
        return False
    if left.text in ("..", "^") or right.text in ("..", "^"):
        # The points of `1. ..` or `.. .5` must not run together.
        return left.text.endswith(".") and right.text.startswith(".")
    if left.start in places.argument_names:
        return right.text != "="
    if left.text == "=" and index >= 2 and line[index - 2].start in places.argument_names:
        return False
    # A pattern with no parameters has its block straight after its name.
    return left.start not in places.prefixes or right.text == "{"
