"""Says in plain words what stopped the parser."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from lark import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from patternlang.messages.errors import Diagnostic, Span, did_you_mean
from patternlang.syntax.tokens import CLOSER_OF, OPENER_OF, OPENING_QUOTES, Token, tokenize

_DEFINING_OR_LOOPING = ("let", "param", "pattern", "repeat", "for", "once", "grammar")
_AFTER_A_SYMBOL = {"_ARROW", "WHEN", "LPAR", "RSQB", "COMMA", "LESSTHAN", "MORETHAN", "_END"}
_LONGEST_QUOTE = 40
_LOOK_BEHIND = 200
"""How many characters before a mistake are searched, since a search can take quadratic time."""

# Habits from other languages. They are outside the grammar, so they are told by their look: what
# the line ends in up to the mistake, what follows from there, and the advice. The first that fits
# is given.
_HABITS = [
    (r"[^\W\d]\)?\s*(->|→)[^\"(]*", r"[-+\[|&^/]", 'letters go in quotes: `F -> "F[+F]F"`'),
    (r"\bweight\s*", r"=", "a weight takes no `=`: `weight 2`"),
    (r"(->|→).*[)\"\]]\s+", r"[\d.]", "a weight is written `weight 2`"),
    (
        r"\b(let|param)\s+\w+\s*=\s*load\s+",
        r"",
        '`load` is a rule: write `load "file"; let name = this`',
    ),
    (r"\d\.\.[\d.]+", r":", "for even steps, write `linspace(first, last, count)`"),
    (
        r"^\s*grammar\b[^{]*",
        r"",
        "it is written `grammar name { productions }`, with no parameters",
    ),
    (r"\d,", r"\d", "a decimal takes a point, not a comma: `0.5`"),
    (r"^\s*\w+\s*[-+*/]\s*", r"=(?!=)", "write it out, as in `n = n + 1`"),
    (r"^\s*\w+\[.*\]\s*", r"=(?!=)", "a list is replaced whole: `name = [... for k in ...]`"),
    (r"^\s*\w+\s*=.*", r"when\b", "only a rule takes `when`: write `if COND { name = value }`"),
    (r"^\s*seed\s*", r"=(?!=)", "the seed takes no `=`: `seed 7`"),
    (r"^\s*\w+\(.*", r"", "a rule takes no brackets: write `grow ST=2`, not `grow(ST=2)`"),
    (r"\*", r"\*", "a power is written `a^b`"),
    (r"", r"&", "write `and`"),
    (r"", r"\|", "write `or`"),
    (r"", r"!", "write `not`"),
    (r"(^\s*|\s/)", r"/", "a comment starts with `#`"),
    (r"^\s*(if|for|repeat|once|else|pattern)\b.*", r"(:|$)", "put the body in `{ }`, opened here"),
    (r"\b(if|when|until)\b[^,]*", r"=(?!=)", "compare with `==`"),
    (r"\w\s*", r":", "a named argument is written `name=value`"),
    (r"^\s*while\b.*", r"", "the loop is written `repeat until COND { }`"),
    (r"^\s*(\}\s*)?", r"elif\b", "write `else if`"),
    (r"^\s*elif\b.*", r"", "write `else if`"),
    (r"^\s*once\s*", r"", "it is written `once when COND { }`"),
    (r"^\s*for\b.*", r"", "it is written `for name in LIST { }`"),
    (r"^\s*\w+\b[^(\[]*\S\s+if\b.*", r"$", "`a if c` needs an `else`; a rule takes `when COND`"),
    (r"=\s*", r"#", 'a colour goes in quotes: "#rrggbb"'),
    (r"\d\s*", r"(°|deg)", "angles are in degrees already: leave the unit out"),
    (r"\d\s*", r"(mm|cm|px|pt)\b", 'a length with a unit goes in quotes: "120mm"'),
    (r"\d", r"[^\W\d]", "write `*` to multiply"),
    (r"[\w)\]\"]\s+", r"[\w\"]", "is a comma missing before this?"),
    (r"", r"[-+*/]", "to go on over several lines, put the expression in `( )`"),
]

# How books write L-systems, where that differs from here: what follows from the mistake on, a
# message and a hint.
_FROM_BOOKS = [
    (
        r"\*\s*(<|->|→|when\b)",
        "`*` is no symbol",
        "where any context will do, leave it out: `A > B -> ...`",
    ),
    (r":", "a condition follows `when`, and not `:`", "as in `A(n) when n > 0 -> A(n - 1)`"),
    (
        r"(\d|[-+&^/|!$])\s*(<|>|->|→)",
        "a symbol that is a digit or a sign is written in quotes",
        'as in `"0" < "1" > "0" -> "1F1"`, or `"+" -> "-"`',
    ),
    (
        r"[-+&^/\\!]\(",
        "a sign takes no value",
        "write `turn(30)`, `pitch(30)`, `roll(30)` or `pen(width=2)`",
    ),
    (r"\{", "a polygon's braces go in quotes", 'as in `"{f+f+f}"`, or `"{", edge(2), "}"`'),
]


class _Stop(NamedTuple):
    """Where the parser stopped, the text that it found there, and the terminals that could follow.

    At the end of the input, `text` is empty.
    """

    offset: int
    text: str
    expected: set[str]


def explain(error: UnexpectedInput, text: str, whole: Span) -> Diagnostic:
    """Turn lark's error into a diagnostic. `text` is what was parsed, and `whole` is its place."""

    def place(start: int, length: int) -> Span:
        return Span(whole.source, whole.start + start, whole.start + start + length)

    stop = _stop_of(error, text)
    if stop.text in OPENING_QUOTES:
        hint = "end it with the same quote on this line"
        return Diagnostic("this string is never closed", place(stop.offset, 1), (hint,))

    earlier = list(tokenize(text[: stop.offset]))
    bracket = _innermost_open(earlier)
    if bracket and _is_to_blame(bracket, text, stop):
        hint = f"add the matching `{CLOSER_OF[bracket.text]}`"
        return Diagnostic(
            f"this `{bracket.text}` is never closed", place(bracket.start, 1), (hint,)
        )

    offset = stop.offset
    if stop.text == "\n" and earlier and earlier[-1].kind == "COMMENT":
        # What is missing belongs before the comment, which may be a colour without its quotes.
        offset = earlier[-1].start
    span = place(offset, len(stop.text))
    before = text[:offset].rpartition("\n")[2]
    after = text[offset:].partition("\n")[0]
    if slip := _slip_in_a_grammar(earlier, after):
        message, hint = slip
        return Diagnostic(message, span, (hint,))
    return Diagnostic(_describe(stop.text), span, _advice(before, after, stop.expected))


def _stop_of(error: UnexpectedInput, text: str) -> _Stop:
    if isinstance(error, UnexpectedCharacters):
        return _Stop(error.pos_in_stream or 0, error.char, set())
    end = len(text.rstrip())
    if not isinstance(error, UnexpectedToken):
        return _Stop(end, "", set())
    if error.token.type == "$END":
        return _Stop(end, "", error.expected)
    return _Stop(error.token.start_pos or 0, str(error.token), error.expected)


def _innermost_open(tokens: list[Token]) -> Token | None:
    """Return the innermost bracket that these tokens leave open, or None."""
    opened: list[Token] = []
    for token in tokens:
        if token.text in CLOSER_OF:
            opened.append(token)
        elif token.text in OPENER_OF and opened:
            opened.pop()
    return opened[-1] if opened else None


def _is_to_blame(bracket: Token, text: str, stop: _Stop) -> bool:
    """Whether this open bracket is what led the parser as far as the place where it stopped."""
    if not stop.text:
        return True
    if bracket.text == "{":
        return False
    is_on_an_earlier_line = "\n" in text[bracket.start : stop.offset]
    if not is_on_an_earlier_line and stop.text not in OPENER_OF:
        return False
    counts = Counter(token.text for token in tokenize(text))
    return counts[bracket.text] > counts[CLOSER_OF[bracket.text]]


def _slip_in_a_grammar(earlier: list[Token], after: str) -> tuple[str, str] | None:
    """Name the notation of a textbook's L-system that stopped the parser, with a hint."""
    bracket = _innermost_open(earlier)
    if not bracket:
        return None
    heading = [token.text for token in earlier if token.start <= bracket.start][-3:]
    if heading[::2] != ["grammar", "{"]:
        return None
    # A sign in quotes is looked at together with the bracket that follows it.
    if after.startswith("(") and earlier[-1].kind == "STRING":
        after = earlier[-1].text[-2] + after
    for ahead, message, hint in _FROM_BOOKS:
        if re.match(ahead, after):
            return message, hint
    return None


def _describe(unexpected: str) -> str:
    if unexpected in ("", "\n"):
        return "this ends too soon"
    if len(unexpected) == 1 and not unexpected.isascii():
        # Its name tells it from the sign that it looks like.
        name = unicodedata.name(unexpected, "no printable character").lower()
        return f"unexpected `{unexpected}` ({name})"
    return f"unexpected `{unexpected[:_LONGEST_QUOTE]}`"


def _advice(before: str, after: str, expected: set[str]) -> tuple[str, ...]:
    """Return the hint for a mistake, given its line before it and from it on."""
    if hints := _misspelt_keyword(before, after):
        return hints
    if "_ARROW" in expected and expected <= _AFTER_A_SYMBOL:
        return ("a production is written `symbol(parameters) when COND -> items weight W`",)
    if "LETTERS" in expected:
        return ('a production has symbols, pen words and text in quotes, such as "F+F" or "01"',)
    for behind, ahead, hint in _HABITS:
        if re.match(ahead, after) and re.search(f"(?:{behind})$", before[-_LOOK_BEHIND:]):
            return (hint,)
    if after[:1] in OPENER_OF and "NUMBER" not in expected:
        return ("it closes nothing that is open here",)
    if "NUMBER" in expected:
        return ("a value is missing here",)
    if "NAME" in expected and "_END" not in expected:
        return ("a name is missing here",)
    return ("a rule is written `verb value, name=value when COND`, one to a line",)


def _misspelt_keyword(before: str, after: str) -> tuple[str, ...]:
    """Guess at the keyword in a line such as `repat 3 {`, which reads as a rule up to the brace."""
    if not after.startswith(("{", "=")):
        return ()
    first_word = re.match(r"\s*(\w{3,})\s", before)
    if not first_word or first_word[1] in _DEFINING_OR_LOOPING:
        return ()
    return did_you_mean(first_word[1], _DEFINING_OR_LOOPING)
