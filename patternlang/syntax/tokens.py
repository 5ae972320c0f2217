"""Cuts any text into the grammar's tokens, even one that is half typed or faulty.

lark's own lexer stops at the first mistake, and drops comments. This one is made of the same
terminals, but goes on to the end.
"""

import functools
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from patternlang.syntax import grammar

KEYWORDS = frozenset(
    ["and", "else", "false", "for", "if", "in", "let", "not", "once", "or", "param", "pattern",
     "repeat", "table", "true", "until", "use", "when"]
)  # fmt: skip
"""The grammar's words that cannot name anything. Its others, such as `seed` and `weight`, can."""
PLAIN = str.maketrans({"−": "-", "–": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="})
"""Turns each typographic sign that the grammar accepts into its plain spelling."""
CLOSER_OF = {"(": ")", "[": "]", "{": "}"}
OPENER_OF = {")": "(", "]": "[", "}": "{"}
OPENING_QUOTES = ('"', "'", "“", "„", "‘")

STRING_PIECE = re.compile(
    r"""
      \\(?P<escaped>.)
    | (?P<doubled> \{\{ | \}\} )
    | \{ (?P<field> (?: [^{}"] | "[^"]*+" )*+ ) \}
    | (?P<lone> [{}] )
    | [^\\{}]+
    """,
    re.VERBOSE,
)
"""One piece of what stands between a string's quotes. The grammar takes a string as a whole."""


class Token(NamedTuple):
    """A word, sign or comment of a spec.

    `kind` is COMMENT, STRING, NUMBER, NAME, ARROW, SIGN or STRAY. A keyword is a NAME, and a line
    break is a SIGN. STRAY is a character that starts no token, such as a quote with no partner.
    """

    kind: str
    text: str
    start: int
    end: int


@functools.cache
def _any_token() -> re.Pattern[str]:
    # The first kind that matches is taken.
    kinds = {
        "NAME": grammar.terminal("NAME"),
        "NUMBER": grammar.terminal("NUMBER"),
        "STRING": grammar.terminal("STRING"),
        "COMMENT": grammar.terminal("COMMENT"),
        "ARROW": grammar.terminal("_ARROW"),
        "SIGN": "|".join(grammar.signs()),
        "STRAY": ".",
    }
    token = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    # Blanks at the very end match too, or the search would try again from each of them.
    return re.compile(rf"(?:{grammar.blanks()})?(?:{token}|\Z)")


@functools.cache
def _name() -> re.Pattern[str]:
    return re.compile(grammar.terminal("NAME"))


def tokenize(text: str, start: int = 0) -> Iterator[Token]:
    """Yield the tokens of a text, from an offset that is not inside one."""
    for match in _any_token().finditer(text, start):
        if kind := match.lastgroup:
            yield Token(kind, match[kind], match.start(kind), match.end())


def is_name(text: str) -> bool:
    """Whether the whole text is spelt as one name."""
    return _name().fullmatch(text) is not None


def normal_name(text: str) -> str:
    """Return one spelling for the several encodings of an accent, a ligature or a Greek letter."""
    return unicodedata.normalize("NFKC", text)


def plain_signs(letters: str) -> str:
    """Return a production's letters and signs in their plain spelling, and without spaces."""
    # Books print `^` as a wedge.
    plain = normal_name(letters).translate(PLAIN).replace("∧", "^")
    return "".join(plain.split())


def possible_names(text: str) -> list[str]:
    """Return every word of a faulty statement that could be a name.

    Words in strings and comments count, since the fault may be a quote that is out of place.
    """
    return [normal_name(word) for word in _name().findall(text)]


def word_at(text: str, offset: int) -> Token:
    """Return the name that touches an offset, even in a string, or else an empty one there."""
    line_start = text.rfind("\n", 0, offset) + 1
    for match in _name().finditer(text, line_start):
        if match.start() > offset:
            break
        if match.end() >= offset:
            return Token("NAME", match[0], match.start(), match.end())
    return Token("NAME", "", offset, offset)


def ends_in_a_field(beginning: str) -> bool:
    """Whether the beginning of a string leaves a `{field}` open."""
    lone_braces = [piece["lone"] for piece in STRING_PIECE.finditer(beginning) if piece["lone"]]
    return lone_braces[-1:] == ["{"]
