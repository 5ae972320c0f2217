"""Lays a spec out in the one standard way. Line breaks, comments and meaning stay as they are."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, Span
from patternlang.syntax import nodes
from patternlang.syntax.builder import PLAIN
from patternlang.syntax.parser import grammar, parse

_INDENT = "  "
_SIGNS = r"[-−–]>|[<>=!]=|\.\.|\n|[^\s\u200b\u2060\ufeff]"


class Token(NamedTuple):
    """A word, sign or comment of a spec.

    `kind` is COMMENT, STRING, NUMBER, NAME or SIGN. `gap` counts the blank characters before it.
    """

    kind: str
    text: str
    start: int
    gap: int


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of a text, with signs and quotes in their standard spelling."""
    patterns = {terminal.name: terminal.pattern.to_regexp() for terminal in grammar().terminals}
    kinds = [f"(?P<{kind}>{patterns[kind]})" for kind in ("COMMENT", "STRING", "NUMBER", "NAME")]
    end = 0
    for found in re.finditer("|".join([*kinds, f"(?P<SIGN>{_SIGNS})"]), text):
        kind, word = found.lastgroup or "", found[0]
        if kind in ("SIGN", "NUMBER"):
            word = word.translate(PLAIN).replace("→", "->")
        elif kind == "STRING" and '"' not in word[1:-1]:
            word = f'"{word[1:-1]}"'
        yield Token(kind, word.rstrip() or word, found.start(), found.start() - end)
        end = found.end()


def meaning(node: object) -> object:
    """Strip the source positions from a syntax tree, so that two layouts can be compared."""
    if not isinstance(node, list | tuple):
        return type(node), node
    return type(node), [meaning(part) for part in node if not isinstance(part, Span)]


class _Places(NamedTuple):
    """The offsets of the tokens that are spaced in a special way.

    `clinging` tokens, such as a minus sign or a called name, take no space after them. `named` are
    names of arguments, whose `=` takes no spaces. `indexed` are the `[` that open an index.
    """

    clinging: set[int]
    named: set[int]
    indexed: set[int]


def _places(statements: list[nodes.Statement]) -> _Places:
    places = _Places(set(), set(), set())
    for node in nodes.walk(statements):
        if isinstance(node, nodes.Operation) and node.operator in ("neg", "pos"):
            places.clinging.add(node.span.start)
        elif isinstance(node, nodes.Operation) and node.operator == "[]":
            at = node.operands[0].span.end
            places.indexed.add(at + _ahead(node.span.source.text[at:]))
        elif isinstance(node, nodes.Call | nodes.FunctionDefinition | nodes.PatternDefinition):
            places.clinging.add(node.name.span.start)
        elif isinstance(node, nodes.TableLiteral) or (
            isinstance(node, nodes.Production) and node.parameters
        ):
            places.clinging.add(node.span.start)
        elif isinstance(node, nodes.Argument | nodes.DefinedParameter) and node.name:
            places.named.add(node.name.span.start)
    return places


def _ahead(text: str) -> int:
    found = re.match(r"(?:#[^\n]*|[^\[#])*", text)
    return found.end() if found else 0


def _spaced(before: Token | None, last: Token, token: Token, places: _Places) -> bool:
    if (
        token.text in (",", ";", ")", "]")
        or last.text in ("(", "[")
        or token.start in places.indexed
    ):
        return False
    if {last.text, token.text} & {"..", "^"}:
        return last.text.endswith(".") and token.text.startswith(".")
    if last.start in places.named or (last.text == "=" and before and before.start in places.named):
        return token.text != "=" and last.text != "="
    return last.start not in places.clinging or token.text == "{"


def _laid_out(text: str, places: _Places) -> Iterator[str]:
    opened: list[tuple[str, int]] = []
    line: list[Token] = []
    continued = False
    for token in [*tokens(text), Token("SIGN", "\n", len(text), 0)]:
        if token.text != "\n":
            line.append(token)
            continue
        inside = bool(opened) and opened[-1][0] != "{"
        closing = bool(line) and line[0].text in (")", "]", "}")
        level = (opened[-1][1] + (not closing) if opened else 0) + (continued and not inside)
        parts = [_INDENT * level] if line else []
        for n, word in enumerate(line):
            if n and word.kind == "COMMENT":
                parts.append(" " * max(word.gap, 2))
            elif n and _spaced(line[n - 2] if n > 1 else None, line[n - 1], word, places):
                parts.append(" ")
            parts.append(word.text)
            if word.text in ("(", "[", "{"):
                opened.append((word.text, level))
            elif word.text in (")", "]", "}"):
                opened.pop()
        code = [word.text for word in line if word.kind != "COMMENT"]
        continued, line = code[-1] == "," if code else continued, []
        yield "".join(parts)


def formatted(source: Source, limits: Limits | None = None) -> str:
    """Return a spec's text in the standard layout. Raise a fault if that changes its meaning."""
    statements = parse(source, limits)
    text = "\n".join(_laid_out(source.text, _places(statements)))
    text = re.sub(r"\n{3,}", "\n\n", text).strip("\n")
    text += "\n" * bool(text)
    if meaning(parse(Source(source.name, text), limits)) != meaning(statements):
        raise Fault(f"{source.name} cannot be laid out without changing its meaning, so it is left")
    return text


def shortest(source: Source) -> str:
    """Return a spec's text without comments, and with no more space than it needs."""
    words = [token for token in tokens(source.text) if token.kind != "COMMENT"]
    parts = [
        " " * (last.kind in ("NAME", "NUMBER") and token.kind in ("NAME", "NUMBER")) + token.text
        for last, token in zip([Token("SIGN", "", 0, 0), *words], words, strict=False)
    ]
    return re.sub(r"\n+", "\n", "".join(parts)).strip()
