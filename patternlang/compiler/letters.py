"""Reads a string of L-system letters, such as "F[+X]-X", into items."""

import unicodedata
from collections.abc import Iterator

from patternlang.compiler.context import Context
from patternlang.messages.errors import Span
from patternlang.models.grammars.moves import SIGNS, Move, Op
from patternlang.runtime.grammars import SymbolItem, WordItem
from patternlang.syntax import nodes
from patternlang.syntax.mistakes import NO_CONTEXT, NO_DIGITS
from patternlang.syntax.tokens import PLAIN

_PAIR_UP = "brackets must pair up within one string"


def read(context: Context, node: nodes.Literal) -> Iterator[WordItem]:
    """Yield the string's items. A stray sign or a lone bracket is reported at its own place."""
    open_brackets: list[Span] = []
    for sign, span in _signs(node.span):
        if sign in SIGNS:
            yield SIGNS[sign]
        elif sign == "[":
            open_brackets.append(span)
            yield Move(Op.OPEN)
        elif sign == "]" and open_brackets:
            open_brackets.pop()
            yield Move(Op.CLOSE)
        elif sign == "]":
            context.error(span, "this `]` closes no `[`", _PAIR_UP)
        elif sign.isalpha():
            # As for a name, so that the letter finds its production however it is encoded.
            yield SymbolItem(unicodedata.normalize("NFKC", sign), [], span)
        elif not sign.isspace():
            context.error(span, *_why_not(sign))
            return
    if open_brackets:
        context.error(open_brackets[-1], "this `[` is never closed", _PAIR_UP)


def _signs(string: Span) -> Iterator[tuple[str, Span]]:
    """Yield each sign between a string's quotes, with its place.

    They are taken from the source, since the string's value does not tell where each one stood.
    """
    source = string.source
    start = string.start + 1
    while start < string.end - 1:
        is_escape = source.text[start] == "\\"
        span = Span(source, start, start + (2 if is_escape else 1))
        if span.text == "\\\\":
            yield "\\", span
        else:
            yield span.text.translate(PLAIN), span
        start = span.end


def _why_not(sign: str) -> tuple[str, str]:
    """Return the message and the hint for a sign that the pen does not know."""
    if sign.isdigit():
        return NO_DIGITS
    if sign in "<>":
        return NO_CONTEXT
    if sign in "(),.":
        hint = 'a symbol with values goes outside the quotes: `"F+", X(2)`'
    else:
        hint = f"a string holds letters and {' '.join(SIGNS)} [ ]"
    return f"`{sign}` means nothing to the pen", hint
