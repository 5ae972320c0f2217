"""Reads a string of L-system letters, such as "F[+X]-X", sign by sign."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from patternlang.compiler.context import Context
from patternlang.messages.errors import Span
from patternlang.models.grammars.moves import SIGNS
from patternlang.syntax import nodes
from patternlang.syntax.tokens import plain_signs

BRACKETS = ("[", "]", "{", "}")
_PAIR_UP = "brackets must pair up within one string"


class Sign(NamedTuple):
    """One letter, digit, sign or bracket of a string, and its place."""

    text: str
    span: Span


def read(context: Context, node: nodes.Literal, symbols: Set[str]) -> list[Sign]:
    """Return a string's signs. Any sign that is among a grammar's `symbols` may stand there.

    A stray sign or a lone square bracket is reported at its own place, and then none is returned.
    """
    signs = list(_signs(node.span))
    open_brackets: list[Span] = []
    for text, span in signs:
        if text == "[":
            open_brackets.append(span)
        elif text == "]" and open_brackets:
            open_brackets.pop()
        elif text == "]":
            context.error(span, "this `]` closes no `[`", _PAIR_UP)
            return []
        elif not (text.isalnum() or text in SIGNS or text in BRACKETS or text in symbols):
            context.error(span, f"`{text}` means nothing to the pen", _advice_on(text))
            return []
    if open_brackets:
        context.error(open_brackets[-1], "this `[` is never closed", _PAIR_UP)
        return []
    return signs


def _signs(string: Span) -> Iterator[Sign]:
    """Yield each sign between a string's quotes, other than spaces.

    They are taken from the source, since the string's value does not tell where each one stood.
    """
    source = string.source
    start = string.start + 1
    while start < string.end - 1:
        is_escape = source.text[start] == "\\"
        span = Span(source, start, start + (2 if is_escape else 1))
        text = span.text
        if is_escape and text != "\\n":
            text = text[1]
        # As for a name, so that a letter finds its production however it is encoded.
        if text := plain_signs(text):
            yield Sign(text, span)
        start = span.end


def _advice_on(sign: str) -> str:
    """Return the hint for a sign that the pen does not know."""
    if sign in "<>":
        return 'a context stands before the arrow, outside the quotes: `A < B > C -> "BB"`'
    if sign in "(),":
        return 'values go outside the quotes: `"F+", X(2), turn(30)`'
    if sign == ".":
        return "a polygon needs no dots: its corners are where `F` and `f` take the pen"
    if sign in "'’′":
        return 'where a book takes the next colour, write `pen(color="green")` or `pen(fill="red")`'
    known = " ".join([*SIGNS, *BRACKETS])
    return f'a string holds letters, digits and {known}; `draw "{sign}" -> ...` gives it a meaning'
