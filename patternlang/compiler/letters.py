"""Reads a string of L-system letters, such as "F[+X]-X", into items."""

import re
import unicodedata
from collections.abc import Iterator

from patternlang.compiler.context import Context
from patternlang.messages.errors import Span
from patternlang.models.grammars.moves import SIGNS, Move, Op
from patternlang.runtime.grammars import SymbolItem, WordItem
from patternlang.syntax import nodes
from patternlang.syntax.builder import PLAIN
from patternlang.syntax.mistakes import NO_CONTEXT, NO_DIGITS

_RAW_SIGN = re.compile(r"\\.|.")


def _why_not(sign: str) -> tuple[str, str]:
    if sign.isdigit():
        return NO_DIGITS
    if sign in "<>":
        return NO_CONTEXT
    hint = f"a string holds letters and {' '.join(SIGNS)} [ ]"
    if sign in "(),.":
        hint = 'a symbol with values goes outside the quotes: `"F+", X(2)`'
    return f"`{sign}` means nothing to the pen", hint


def read(context: Context, node: nodes.Literal) -> Iterator[WordItem]:
    """Yield the string's items, and report a stray sign or a bracket with no partner at its
    place.
    """
    opened: list[Span] = []
    text = node.span.text
    for found in _RAW_SIGN.finditer(text, 1, len(text) - 1):
        span = Span(node.span.source, *(node.span.start + at for at in found.span()))
        sign = "\\" if found[0] == "\\\\" else found[0].translate(PLAIN)
        if sign in SIGNS:
            yield SIGNS[sign]
        elif sign == "[":
            opened.append(span)
            yield Move(Op.OPEN)
        elif sign == "]" and opened:
            opened.pop()
            yield Move(Op.CLOSE)
        elif sign == "]":
            context.error(span, "this `]` closes no `[`", "brackets must pair up within one string")
        elif sign.isalpha():
            yield SymbolItem(unicodedata.normalize("NFKC", sign), [], span)
        elif not sign.isspace():
            context.error(span, *_why_not(sign))
            return
    for span in opened[-1:]:
        context.error(span, "this `[` is never closed", "brackets must pair up within one string")
